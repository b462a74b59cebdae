// The address seam: how translated code gets from a guest address to the bytes.
import { accessKind, Digest } from "../../memory/access-digest.ts";
import { type AccessSize, Touch } from "../../memory/address-space.ts";
import { PAGE_BYTES, RIGHTS_ENTRIES, Rights } from "../../memory/rights-table.ts";
import { type Instruction, NO_BASE } from "../../state/instruction.ts";
import { type AddressRange, burstCycles, PAGE_SHIFT, Slot } from "../../state/layout.ts";
import { type Assembler, type Scope, W } from "../../wasm/assembler.ts";
import type { LoopGuard, Node, Span } from "../analyse/graph.ts";
import type { AccessShape } from "../analyse/summary.ts";
import { COUNTER_SHIFT, CYCLE, ExitReason, Helper, Local } from "../convention.ts";
import { Lease, leaseFor } from "../leases.ts";
import { emitDataAccess } from "./caches.ts";
import type { Frame } from "./frame.ts";

/** Guest addresses from `base` lie at `offset` in the core's memory. For a lease, that is its first slot. */
interface Window {
  readonly base: number;
  readonly size: number;
  readonly offset: number;
}

const LOADS = { 1: W.Load8U, 2: W.Load16U, 4: W.Load } as const;
const STORES = { 1: W.Store8, 2: W.Store16, 4: W.Store } as const;

/** Emits accesses at `Local.Address` that are known to fall in one window. */
export class Port {
  constructor(
    private readonly frame: Frame,
    private readonly window: Window,
    private readonly size: AccessSize,
    private readonly kind: "private" | "checked" | "shared" | "rom" | "leased",
    /** The local that the window's offset is to be added to. */
    private readonly pointer = Local.Address,
  ) {}

  /** Pushes the zero-extended value. */
  load(displacement: number): Assembler {
    const { code } = this.frame;
    if (this.kind === "leased") return this.frame.loadSlot(this.window.offset + Lease.Value);
    this.index().memory(LOADS[this.size], this.window.offset + displacement);
    if (this.kind !== "shared") return code;
    code.tee(Local.B);
    return this.digest(displacement, false);
  }

  store(displacement: number, pushValue: () => void): void {
    const { code } = this.frame;
    const isShared = this.kind === "shared";
    if (this.kind === "private" && this.frame.parts.dirty !== undefined) this.markDirty(displacement);
    this.index();
    pushValue();
    if (isShared && this.size < 4) code.with(W.And, (1 << (8 * this.size)) - 1);
    if (isShared) code.tee(Local.B);
    code.memory(STORES[this.size], this.window.offset + displacement);
    if (isShared) this.digest(displacement, true);
  }

  private markDirty(displacement: number): void {
    const { code, addressing } = this.frame;
    code
      .get(Local.Address)
      .with(W.Add, displacement - this.window.base)
      .with(W.ShrU, PAGE_SHIFT);
    addressing.rebase(code).int(1).memory(W.Store8, addressing.offsetOf("dirtyMap"));
  }

  private index(): Assembler {
    const { code, addressing } = this.frame;
    if (this.kind === "checked") return code.get(Local.Host);
    code.get(this.pointer).with(W.Sub, this.window.base);
    return this.kind === "private" ? addressing.rebase(code) : code;
  }

  /** `digestAccess`, with the value in `Local.B`. */
  private digest(displacement: number, write: boolean): Assembler {
    const { frame } = this;
    const { code } = frame;
    frame.base();
    frame.loadSlot(Slot.DigestLow).with(W.Rotl, Digest.LowRotation).get(Local.B).op(W.Xor);
    code.with(W.Mul, Digest.LowFactor);
    frame.loadSlot(Slot.BudgetEnd).op(W.Add);
    emitCyclesLeft(frame).op(W.Sub).tee(Local.B);
    frame.storeSlot(Slot.DigestLow);
    frame.base();
    frame.loadSlot(Slot.DigestHigh).with(W.Rotl, Digest.HighRotation);
    code.get(Local.Address).with(W.Add, displacement).op(W.Xor).with(W.Xor, accessKind(this.size, write));
    code.with(W.Mul, Digest.HighFactor).get(Local.B).op(W.Add);
    return frame.storeSlot(Slot.DigestHigh);
  }
}

/** Pushes the cycles of the budget that are left when the current instruction starts. */
function emitCyclesLeft(frame: Frame): Assembler {
  return frame.code.get(Local.Counter).long(COUNTER_SHIFT).op(W.I64ShrS).op(W.Wrap).with(W.Sub, frame.owedCycles);
}

/** Stops unless it is this core's turn, and otherwise does the accounts of `AddressSpace.retire`. */
function emitTurn(frame: Frame, node: Node, cycles: number): void {
  frame.exitIf(node, ExitReason.Turn, node.token, () => {
    emitCyclesLeft(frame);
    frame.loadSlot(Slot.TurnEnd).op(W.LeS);
  });
  frame.addToSlot(Slot.SharedCount, 1);
  frame.addToSlot(Slot.SharedCycles, cycles);
  frame.base();
  frame.loadSlot(Slot.BudgetEnd).with(W.Add, cycles);
  emitCyclesLeft(frame).op(W.Sub);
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

/** Stops at a loop's header unless an access of the coming lap is to private RAM. Its locals must be loaded. */
export function emitGuard(frame: Frame, header: Node, { base, index, shift, distance, span }: LoopGuard): void {
  const { code, parts } = frame;
  code.get(Local.Guest + base).with(W.Add, distance);
  if (index !== NO_BASE)
    code
      .get(Local.Guest + index)
      .with(W.Shl, shift)
      .op(W.Add);
  code.set(Local.Address);
  frame.exitIf(header, ExitReason.Interpret, 0, () =>
    emitOutside(code, parts.ram, span, span.writes ? parts.code.codeLimit : 0),
  );
}

/**
 * Emits an instruction's accesses, from the address in `Local.Address`, with an exit for any that translated code cannot
 * make. The base must not have changed yet. `body` is called once for each kind of memory that is provided for, and
 * may change registers.
 */
export function emitAccess(frame: Frame, node: Node, body: (port: Port) => void): void {
  (frame.parts.isChecked ? emitChecked : emitFlat)(frame, node, node.summary.access as AccessShape, body);
}

/** Looks the address up in the table of rights. The bytes must be aligned and in one page. */
function emitChecked(frame: Frame, node: Node, { size, bytes, writes }: AccessShape, body: (port: Port) => void): void {
  const { code, addressing } = frame;
  const field = (word: Rights): Assembler =>
    code.get(Local.Host).memory(W.Load, addressing.offsetOf("rightsTable") + 4 * word);
  const misses = (): Assembler => {
    // The entry is that of the first access, and its tag is compared with the address of the last.
    code
      .get(Local.Address)
      .with(W.Add, bytes - size)
      .with(W.And, -PAGE_BYTES | (size - 1));
    return field(writes ? Rights.WriteTag : Rights.ReadTag)
      .op(W.Xor)
      .with(W.Ne, -1);
  };
  code
    .get(Local.Address)
    .with(W.ShrU, PAGE_SHIFT - Rights.EntryShift)
    .with(W.And, (RIGHTS_ENTRIES - 1) << Rights.EntryShift);
  addressing.rebase(code).set(Local.Host);
  misses().unlikely().if();
  frame.callHelper(writes ? Helper.GrantWrite : Helper.GrantRead, () => code.get(Local.Address)).op(W.Drop);
  frame.interpretIf(node, misses);
  code.end();
  field(Rights.Addend).get(Local.Address).op(W.Add).set(Local.Host);
  emitDataAccess(frame, node);
  body(new Port(frame, { base: 0, size: 0, offset: 0 }, size, "checked"));
}

/** Takes the value from a lease if there is one, and otherwise calls the interpreter. It ends by branching to `done`. */
function emitBusAccess(frame: Frame, node: Node, done: Scope, body: (port: Port) => void): void {
  const { code } = frame;
  const { size, count, writes } = node.summary.access as AccessShape;
  const lease = count === 1 && !writes ? leaseFor(node.key, size) : 0;
  if (lease !== 0) {
    frame
      .loadSlot(lease + Lease.Address)
      .get(Local.Address)
      .op(W.Eq);
    emitCyclesLeft(frame);
    frame
      .loadSlot(lease + Lease.End)
      .op(W.GtS)
      .op(W.And)
      .if();
    body(new Port(frame, { base: 0, size: 0, offset: lease }, size, "leased"));
    frame.loadSlot(lease + Lease.WaitStates);
    frame.chargeCycles();
    code.br(done).end();
  }
  frame.callInterpreter(node, lease);
  code.br(done);
}

/** Compares the address with the bounds of private RAM, and of each shared RAM that it has been seen to touch. */
function emitFlat(frame: Frame, node: Node, { size, count }: AccessShape, body: (port: Port) => void): void {
  const { code, parts, addressing } = frame;
  const { layout, ram } = parts;
  const { span } = node;
  const insn = node.insn as Instruction;
  const window = { base: ram.base, size: ram.size, offset: addressing.offsetOf("ram") };
  const exitIf = (test: () => void): void => frame.interpretIf(node, test);
  if (span === undefined) {
    const { base, displacement = 0 } = node.summary.access as AccessShape;
    emitDataAccess(frame, node);
    if (node.hasBaseInRam) {
      code.get(Local.Guest + base).set(Local.Host);
      body(new Port(frame, { ...window, offset: window.offset + displacement }, size, "private", Local.Host));
    } else body(new Port(frame, window, size, "private"));
    return;
  }

  const done = insn.touched >= Touch.Shared || node.callsInterpreter ? code.block() : undefined;
  for (let index = 0; done !== undefined && index < parts.shared.length; index++) {
    const shared = parts.shared[index];
    if ((insn.touched & (Touch.Shared << index)) === 0 || shared.memory !== layout.memory) continue;
    if (span.writes && (shared.readOnly || shared.onWrite !== undefined)) continue;
    const cycles = burstCycles(shared, count);
    emitOutside(code, shared, span);
    code.op(W.Eqz).if();
    if (!shared.readOnly) emitTurn(frame, node, cycles);
    body(new Port(frame, shared, size, shared.readOnly ? "rom" : "shared"));
    frame.charge(cycles * CYCLE);
    code.br(done).end();
  }

  // A store that stays above the code needs no other check. One that has strayed below consults the code map.
  const checksMap = span.writes && (insn.touched & Touch.NearCode) !== 0;
  const isOutside = (): void => emitOutside(code, window, span, span.writes && !checksMap ? parts.code.codeLimit : 0);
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
        addressing.rebase(code).memory(W.Load8U, addressing.offsetOf("codeMap") + word);
        if (word > 0) code.op(W.Or);
      }
    });
  }
  emitDataAccess(frame, node);
  body(new Port(frame, window, size, "private"));
  if (done !== undefined) code.end();
}
