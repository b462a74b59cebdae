import { accessKind, Digest } from "../../memory/access-digest.ts";
import type { AccessSize } from "../../memory/address-space.ts";
import { FILTER_SIZE } from "../../memory/reservations.ts";
import { PAGE_SHIFT, Slot } from "../../state/layout.ts";
import { type Assembler, W } from "../../wasm/assembler.ts";
import { Helper, Local } from "../convention.ts";
import { Lease } from "../leases.ts";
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
  /** Whether another core may have reserved the word, or this one may. */
  isMonitored: boolean;

  constructor(
    private readonly frame: Frame,
    private readonly window: Window,
    private readonly size: AccessSize,
    private readonly kind: "private" | "main" | "checked" | "shared" | "rom" | "leased",
    /** The local that the window's offset is to be added to. */
    private readonly pointer = Local.Address,
  ) {
    this.isMonitored = kind === "shared" && frame.parts.monitor !== undefined;
  }

  /** Pushes the zero-extended value. */
  load(displacement: number): Assembler {
    const { code } = this.frame;
    if (this.kind === "leased") return this.frame.loadSlot(this.window.offset + Lease.Value);
    this.peek(displacement);
    if (this.kind !== "shared") return code;
    code.tee(Local.B);
    return this.digest(displacement, false);
  }

  /** Pushes the same value from RAM, and leaves no trace in the digest. */
  peek(displacement: number): Assembler {
    return this.index().memory(LOADS[this.size], this.offsetOf(displacement));
  }

  /** Reserves the word with the monitor, if other cores can write it. */
  reserve(): void {
    const { frame } = this;
    if (this.isMonitored) frame.callHelper(Helper.Reserve, () => frame.code.get(Local.Address)).op(W.Drop);
  }

  /** Pushes 0 if the monitor has seen a write to the word since `reserve`, and otherwise 1. */
  holdsReservation(): Assembler {
    const { frame } = this;
    if (!this.isMonitored) return frame.code.int(1);
    return frame.callHelper(Helper.HoldsReservation, () => frame.code.get(Local.Address));
  }

  store(displacement: number, pushValue: () => void): void {
    const { code } = this.frame;
    const isShared = this.kind === "shared";
    if (this.kind === "private" && this.frame.parts.dirty !== undefined) this.markDirty(displacement);
    this.index();
    pushValue();
    if (isShared && this.size < 4) code.with(W.And, (1 << (8 * this.size)) - 1);
    if (isShared) code.tee(Local.B);
    code.memory(STORES[this.size], this.offsetOf(displacement));
    if (isShared) this.digest(displacement, true);
    if (this.isMonitored) this.tellMonitor(displacement);
  }

  private tellMonitor(displacement: number): void {
    const { frame } = this;
    const { code, parts } = frame;
    const address = (): Assembler => code.get(Local.Address).with(W.Add, displacement);
    const placement = parts.monitor?.placement;
    if (placement?.memory === parts.layout.memory)
      address()
        .with(W.ShrU, 1)
        .with(W.And, 2 * (FILTER_SIZE - 1))
        .memory(W.Load16U, placement.offset);
    else code.int(1);
    code.unlikely().if();
    frame.callHelper(Helper.NoteWrite, address).op(W.Drop).end();
  }

  private markDirty(displacement: number): void {
    const { code, addressing } = this.frame;
    code
      .get(Local.Address)
      .with(W.Add, displacement - this.window.base)
      .with(W.ShrU, PAGE_SHIFT);
    addressing.rebase(code).int(1).memory(W.Store8, addressing.offsetOf("dirtyMap"));
  }

  /** What is subtracted from a guest address. The rest of the way to its bytes is the access's constant offset. */
  private get subtrahend(): number {
    const { base, offset } = this.window;
    return offset >= base ? 0 : base;
  }

  private offsetOf(displacement: number): number {
    return this.window.offset - this.window.base + this.subtrahend + displacement;
  }

  private index(): Assembler {
    const { code, addressing } = this.frame;
    if (this.kind === "checked") return code.get(Local.Host);
    code.get(this.pointer).with(W.Sub, this.subtrahend);
    return this.kind === "private" ? addressing.rebase(code) : code;
  }

  /** `digestAccess`, with the value in `Local.B`. */
  private digest(displacement: number, write: boolean): Assembler {
    const { frame } = this;
    const { code } = frame;
    frame.base();
    frame.loadSlot(Slot.DigestLow).with(W.Rotl, Digest.LowRotation).get(Local.B).op(W.Xor);
    code.with(W.Mul, Digest.LowFactor);
    frame.time().op(W.Add).tee(Local.B);
    frame.storeSlot(Slot.DigestLow);
    frame.base();
    frame.loadSlot(Slot.DigestHigh).with(W.Rotl, Digest.HighRotation);
    code.get(Local.Address).with(W.Add, displacement).op(W.Xor).with(W.Xor, accessKind(this.size, write));
    code.with(W.Mul, Digest.HighFactor).get(Local.B).op(W.Add);
    return frame.storeSlot(Slot.DigestHigh);
  }
}
