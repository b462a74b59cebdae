// The address seam: how translated code gets from a guest address to the bytes.
import { Touch } from "../../memory/address-space.ts";
import type { Bank } from "../../memory/private-memories.ts";
import { type CoreParts, isCheckedAt, isPaged } from "../../parts.ts";
import { type Instruction, NO_BASE, waitsFor } from "../../state/instruction.ts";
import { type AddressRange, CODE_FILTER_BYTES, Slot, SPARSE_RAM } from "../../state/layout.ts";
import { type Assembler, type Scope, W } from "../../wasm/assembler.ts";
import type { LoopGuard, Node, Span } from "../analyse/graph.ts";
import type { AccessShape } from "../analyse/summary.ts";
import { CYCLE, ExitReason, Local } from "../convention.ts";
import { Lease, leaseFor } from "../leases.ts";
import { emitDataAccess } from "./caches.ts";
import type { Frame } from "./frame.ts";
import { emitProbe } from "./main-memory.ts";
import { emitLocate } from "./paging.ts";
import { Port } from "./port.ts";
import { emitDataCheck } from "./rights.ts";
import { emitAfterFetch } from "./shared-code.ts";

/** What an instruction does once the kind of its memory is known. */
export type AccessBody = (port: Port) => void;

/** The accounts of `AddressSpace.retire`. */
function emitSharedUse(frame: Frame, cycles: number): void {
  frame.addToSlot(Slot.SharedCount, 1);
  frame.addToSlot(Slot.SharedCycles, cycles);
  frame.base();
  frame.time().with(W.Add, cycles);
  frame.storeSlot(Slot.SharedEnd);
}

/** Pushes a value that is not zero if the span is unaligned, or is not in the window from `lowest` up. */
function emitOutside(code: Assembler, window: AddressRange, { start, end, alignment }: Span, lowest = 0): void {
  const first = (skipped: number): Assembler => code.get(Local.Address).with(W.Add, start - window.base - skipped);
  const bytes = end - start;
  if (window.size - lowest < bytes) code.int(1);
  else if (bytes === alignment && (window.size & (window.size - 1)) === 0 && (lowest === 0 || alignment > 1)) {
    first(0);
    if (lowest > 0) first(lowest).op(W.Or);
    code.with(W.And, -window.size | (alignment - 1));
  } else {
    // The rotation takes the bits that spoil alignment to the top, where they spoil the comparison.
    first(lowest);
    if (alignment > 1) code.with(W.Rotr, alignment >> 1);
    code.with(W.GtU, (window.size - lowest - bytes) / alignment);
  }
}

/** The offset in one of the core's memories below which a store may meet code. In main memory, a right to write rules that out. */
function lowestStore({ transaction, code, ram }: CoreParts, { base, size }: AddressRange): number {
  const start = (base - ram.base) >>> 0;
  return transaction === undefined ? Math.max(code.limitIn(start, start + size) - start, 0) : 0;
}

function isSlow({ dataLatency, isWrapped }: Bank): boolean {
  return dataLatency > 0 || isWrapped;
}

function permits({ isReadable, readOnly }: Bank, { writes }: Span): boolean {
  return isReadable && !(writes && readOnly);
}

/** The memories with no wait states that a span is likely to lie in: those that it has, or else those that any access has. */
function likelyMemories({ ram, banks, space }: CoreParts, span: Span): readonly AddressRange[] {
  if (banks.length === 0) return [ram];
  const plain = banks.filter((bank) => !isSlow(bank) && permits(bank, span));
  const seen = span.banks || space.everUsedBanks;
  const likely = plain.filter(({ bit }) => bit & seen);
  const windows = space.hooks?.windows;
  return windows === undefined ? likely : likely.flatMap((bank) => windows.within(bank, span.writes, seen));
}

/**
 * Makes the value on top of the stack other than zero if a span meets what the interpreter must see in some memories: the
 * ranges that have hooks, and for stores the tables of an MMU with a flat map.
 */
function emitOrObserved({ code, parts }: Frame, { start, end, writes }: Span, memories: readonly AddressRange[]): void {
  const meets = ({ base, size }: AddressRange): void => {
    code.get(Local.Address).with(W.Add, end - 1 - base);
    code.with(W.LtU, size + end - start - 1).op(W.Or);
  };
  const tables = parts.paging?.tables;
  // In main memory, a right to write rules the tables out.
  if (writes && tables !== undefined && tables.size > 0 && parts.transaction === undefined) meets(tables);
  for (const watched of parts.space.hooks?.watchedRanges(writes) ?? []) {
    for (const memory of memories) {
      const base = Math.max(watched.base, memory.base);
      const size = Math.min(watched.base + watched.size, memory.base + memory.size) - base;
      if (size > 0) meets({ base, size });
    }
  }
}

/** Pushes a value that is not zero unless the span is in one of those. With `avoidsCode`, it must lie above all code. */
function emitOutsideRam(frame: Frame, span: Span, avoidsCode: boolean): void {
  const { code, parts } = frame;
  const memories = likelyMemories(parts, span);
  if (memories.length === 0) code.int(1);
  for (const [index, memory] of memories.entries()) {
    emitOutside(code, memory, span, avoidsCode ? lowestStore(parts, memory) : 0);
    if (memories.length > 1) code.op(W.Eqz);
    if (index > 0) code.op(W.Or);
  }
  if (memories.length > 1) code.op(W.Eqz);
  emitOrObserved(frame, span, memories);
}

/** Stops at a loop's header unless an access of the coming lap is to private RAM. Its locals must be loaded. */
export function emitGuard(frame: Frame, header: Node, { base, index, shift, distance, span }: LoopGuard): void {
  const { code } = frame;
  code.get(Local.Guest + base).with(W.Add, distance);
  if (index !== NO_BASE)
    code
      .get(Local.Guest + index)
      .with(W.Shl, shift)
      .op(W.Add);
  code.set(Local.Address);
  frame.exitIf(header, ExitReason.Interpret, 0, () => emitOutsideRam(frame, span, span.writes));
}

/**
 * Emits an instruction's accesses, from the address in `Local.Address`, with an exit for any that translated code cannot
 * make. The base must not have changed yet. `body` is called once for each kind of memory that is provided for, and
 * may change registers. `declines` may look at the memory first, and pushes a value that is not zero to leave the
 * instruction to the interpreter.
 */
export function emitAccess(frame: Frame, node: Node, body: AccessBody, declines?: AccessBody): void {
  const shape = node.summary.access as AccessShape;
  if (!isCheckedAt(frame.parts, node.key)) {
    emitFlat(frame, node, shape, body, declines);
    return;
  }
  const { code } = frame;
  const done = node.callsInterpreter ? code.block() : undefined;
  if (!isPaged(frame.parts)) emitDataCheck(frame, node, shape);
  else if (done === undefined) emitLocate(frame, shape, (test) => frame.interpretIf(node, test));
  else
    emitLocate(frame, shape, (test) => {
      test();
      code.if();
      frame.callInterpreter(node, 0);
      code.br(done).end();
    });
  emitPrivate(frame, node, new Port(frame, { base: 0, size: 0, offset: 0 }, shape.size, "checked"), body, declines);
  if (done !== undefined) code.end();
}

function emitPrivate(frame: Frame, node: Node, port: Port, body: AccessBody, declines: AccessBody | undefined): void {
  if (node.probe !== undefined) emitProbe(frame, node, node.probe);
  port.isMonitored ||= node.probe !== undefined && node.token !== 0 && frame.parts.monitor !== undefined;
  if (declines !== undefined) frame.interpretIf(node, () => declines(port));
  frame.parts.instruments?.emitAccess(frame, node, "own");
  emitDataAccess(frame, node);
  body(port);
  frame.charge(frame.parts.dataLatency * (node.summary.access as AccessShape).count * CYCLE);
}

/** Takes the value from a lease if there is one, and otherwise calls the interpreter. It ends by branching to `done`. */
function emitBusAccess(frame: Frame, node: Node, done: Scope, body: AccessBody): void {
  const { code } = frame;
  const { size, count, writes } = node.summary.access as AccessShape;
  const lease = count === 1 && !writes ? leaseFor(node.key, size) : 0;
  if (lease !== 0) {
    frame
      .loadSlot(lease + Lease.Address)
      .get(Local.Address)
      .op(W.Eq);
    frame.cyclesLeft();
    frame
      .loadSlot(lease + Lease.End)
      .op(W.GtS)
      .op(W.And)
      .if();
    frame.parts.instruments?.emitAccess(frame, node, "other");
    body(new Port(frame, { base: 0, size: 0, offset: lease }, size, "leased"));
    frame.loadSlot(lease + Lease.WaitStates);
    frame.chargeCycles();
    code.br(done).end();
  }
  frame.callInterpreter(node, lease);
  code.br(done);
}

/** Compares the address with the bounds of private RAM, and of each shared RAM that it has been seen to touch. */
function emitFlat(
  frame: Frame,
  node: Node,
  { size, count, mayBeUnaligned }: AccessShape,
  body: AccessBody,
  declines: AccessBody | undefined,
): void {
  const { code, parts, addressing } = frame;
  const { layout, ram } = parts;
  const { span } = node;
  const insn = node.insn as Instruction;
  const isMain = parts.transaction !== undefined;
  const kind = isMain ? "main" : "private";
  const window = { base: ram.base, size: ram.size, offset: isMain ? layout.ram : addressing.offsetOf("ram") };
  const exitIf = (test: () => void): void => frame.interpretIf(node, test);
  if (span === undefined) {
    const { base, displacement = 0 } = node.summary.access as AccessShape;
    if (node.hasBaseInRam) code.get(Local.Guest + base).set(Local.Host);
    const port = node.hasBaseInRam
      ? new Port(frame, { ...window, offset: window.offset + displacement }, size, kind, Local.Host)
      : new Port(frame, window, size, kind);
    emitPrivate(frame, node, port, body, declines);
    return;
  }

  const done = insn.touched >= Touch.Shared || node.callsInterpreter ? code.block() : undefined;
  for (let index = 0; done !== undefined && index < parts.shared.length; index++) {
    const shared = parts.shared[index];
    if ((insn.touched & (Touch.Shared << index)) === 0 || shared.memory !== layout.memory) continue;
    if (span.writes && (shared.readOnly || shared.onWrite !== undefined)) continue;
    // A transaction cannot take such an access back.
    if (isMain && !shared.readOnly) continue;
    const cycles = waitsFor(shared, index, insn, count);
    emitOutside(code, shared, span);
    code.op(W.Eqz).if();
    const port = new Port(frame, shared, size, shared.readOnly ? "rom" : "shared");
    if (!shared.readOnly && insn.sharedRam < 0) frame.awaitTurn(node);
    if (declines !== undefined) exitIf(() => declines(port));
    parts.instruments?.emitAccess(frame, node, shared.readOnly ? "other" : "shared");
    if (!shared.readOnly) (insn.sharedRam < 0 ? emitSharedUse : emitAfterFetch)(frame, cycles);
    body(port);
    frame.charge(cycles * CYCLE);
    code.br(done).end();
  }

  for (const bank of insn.touched & Touch.Slow ? parts.banks : []) {
    if (!isSlow(bank) || !permits(bank, span)) continue;
    emitOutside(code, bank, span, span.writes ? lowestStore(parts, bank) : 0);
    emitOrObserved(frame, span, [bank]);
    code.op(W.Eqz).if();
    const port = new Port(frame, bank.isWrapped ? { ...window, base: window.base >>> 0 } : window, size, kind);
    emitPrivate(frame, node, port, body, declines);
    frame.charge(bank.dataLatency * count * CYCLE);
    code.br(done as Scope).end();
  }

  // A store that stays above the code needs no other check. One that has strayed below consults the code map.
  const checksMap = span.writes && parts.transaction === undefined && (insn.touched & Touch.Guarded) !== 0;
  // The models of lines and pages take an access to lie in one of them.
  const takesUnaligned = mayBeUnaligned && node.callsInterpreter && !checksMap && !parts.dataCache && !parts.dirty;
  const isOutside = (): void =>
    emitOutsideRam(frame, takesUnaligned ? { ...span, alignment: 1 } : span, span.writes && !checksMap);
  if (node.callsInterpreter) {
    isOutside();
    code.if();
    emitBusAccess(frame, node, done as Scope, body);
    code.end();
  } else exitIf(isOutside);
  if (checksMap) {
    exitIf(() => {
      for (let word = 0; word < span.end / 4; word++) {
        code.get(Local.Address).with(W.Sub, ram.base).with(W.ShrU, 2);
        if (ram === SPARSE_RAM) code.with(W.Add, word).with(W.And, CODE_FILTER_BYTES - 1);
        addressing.rebase(code).memory(W.Load8U, addressing.offsetOf("codeMap") + (ram === SPARSE_RAM ? 0 : word));
        if (word > 0) code.op(W.Or);
      }
    });
  }
  emitPrivate(frame, node, new Port(frame, window, size, kind), body, declines);
  if (done !== undefined) code.end();
}
