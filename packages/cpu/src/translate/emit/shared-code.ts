// Code in writable shared RAM. Each fetch waits for its turn, and checks that the instruction is still there.
import type { Instruction } from "../../state/instruction.ts";
import { Slot } from "../../state/layout.ts";
import { W } from "../../wasm/assembler.ts";
import type { Node } from "../analyse/graph.ts";
import { CYCLE, ExitReason } from "../convention.ts";
import type { Frame } from "./frame.ts";

/** Before an instruction. The fetch is accounted for afterwards, since an exit must leave no trace of it. */
export function emitSharedFetch(frame: Frame, node: Node, insn: Instruction): void {
  const { code } = frame;
  const { base, offset } = frame.parts.shared[insn.sharedRam];
  const load = ((insn.nextKey - insn.key) | 0) === 2 ? W.Load16U : W.Load;
  frame.awaitTurn(node);
  frame.exitIf(node, ExitReason.Uncovered, 0, () =>
    code
      .int(0)
      .memory(load, offset + (((insn.key & ~1) - base) >>> 0))
      .with(W.Ne, insn.word),
  );
  frame.time().with(W.Add, insn.fetchCycles).set(frame.sharedEnd);
}

/** For its accesses to data in shared RAM, which keep the bus after the fetch. */
export function emitAfterFetch(frame: Frame, cycles: number): void {
  frame.addToSlot(Slot.SharedCycles, cycles);
  frame.code.get(frame.sharedEnd).with(W.Add, cycles).set(frame.sharedEnd);
}

/** Once it has run, or its condition has failed: the accounts of `AddressSpace.retire`. */
export function retireSharedFetch(frame: Frame, { fetchCycles }: Instruction): void {
  frame.addToSlot(Slot.SharedCount, 1);
  frame.addToSlot(Slot.SharedCycles, fetchCycles);
  frame.base().get(frame.sharedEnd);
  frame.storeSlot(Slot.SharedEnd);
  frame.owed += fetchCycles * CYCLE;
}
