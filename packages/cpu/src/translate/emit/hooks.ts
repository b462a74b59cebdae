// Calls of an `Emulator`'s hooks. The region goes on after one unless it has changed the core, so no local is loaded again.
import type { CoreHooks } from "../../state/hooks.ts";
import { type Instruction, NO_KEY } from "../../state/instruction.ts";
import { type AddressRange, RESERVED_RANGE, Slot } from "../../state/layout.ts";
import { type Assembler, W } from "../../wasm/assembler.ts";
import { type Node, Role } from "../analyse/graph.ts";
import { Helper, Local } from "../convention.ts";
import type { Frame } from "./frame.ts";

/** A computed target may have up to this much in its low bits that is no part of its address. */
const TARGET_SLACK = 3;

export function emitCodeHook(frame: Frame, node: Node): void {
  const { key, nextKey } = node.insn as Instruction;
  frame.save();
  frame.callHook(Helper.CodeHook, key, node.interlock, (nextKey - key) | 0);
}

/** After a jump, or after the `Test` of one that has failed. */
export function emitBlockHook(frame: Frame, node: Node): void {
  const { code } = frame;
  const { base, size } = (frame.parts.hooks as CoreHooks).blockRange as AddressRange;
  const key = node.nextBlock;
  const isFiltered = key === NO_KEY && size + TARGET_SLACK < 2 ** 32;
  frame.save();
  if (isFiltered)
    code
      .get(Local.Target)
      .with(W.Sub, base)
      .with(W.LtU, size + TARGET_SLACK)
      .if();
  frame.callHook(Helper.BlockHook, key, node.role === Role.Test ? node.successors[0].interlock : 0, 0);
  if (isFiltered && node.tracesBlock) {
    code.else();
    emitBlockTrace(frame, node);
  }
  if (isFiltered) code.end();
}

/** Lists the block to which a jump leads. The budget leaves room for it. */
export function emitBlockTrace(frame: Frame, { nextBlock }: Node): void {
  const { code, addressing, parts } = frame;
  const isComputed = nextBlock === NO_KEY;
  const isPlain = isComputed || nextBlock >>> 0 < RESERVED_RANGE.base;
  const pushTarget = (): Assembler => (isComputed ? code.get(Local.Target) : code.int(nextBlock));
  if (isComputed) {
    pushTarget().with(W.GeU, RESERVED_RANGE.base | 0);
    // Where instructions of one encoding are aligned to words, such a target stands for another address.
    if (parts.decoder.keyOf(2) !== 2) pushTarget().with(W.And, 3).with(W.Eq, 2).op(W.Or);
    code.unlikely().if();
  }
  if (isComputed || !isPlain) frame.callHelper(Helper.BlockTrace, pushTarget).op(W.Drop);
  if (isComputed) code.else();
  if (isPlain) {
    frame.loadSlot(Slot.TracedBytes);
    pushTarget().with(W.And, ~1).memory(W.Store, addressing.offsetOf("instruments"));
    frame.addToSlot(Slot.TracedBytes, 4);
  }
  if (isComputed) code.end();
}
