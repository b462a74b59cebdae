// Values of devices that translated code may use without a call on the bus, for as long as the bus has promised them.
import type { AccessSize } from "../memory/address-space.ts";
import { Slot } from "../state/layout.ts";
import { CYCLE } from "./convention.ts";

/** The words of a lease. It holds while more than `End` cycles of the budget are left. */
export const enum Lease {
  Address,
  Value,
  WaitStates,
  End,
  Words,
}

/** Loads of words share several leases. Those of bytes have the one after these, and those of halfwords the next. */
const FOR_WORDS = 5;

/** The first slot of the lease that the load at a key uses. */
export function leaseFor(key: number, size: AccessSize): number {
  return Slot.Leases + Lease.Words * (size === 4 ? (key >>> 1) % FOR_WORDS : FOR_WORDS - 1 + size);
}

export class Leases {
  /** Zeroed memory would pass for leases. */
  private hasAny = true;

  constructor(private readonly state: Int32Array) {}

  grant(slot: number, address: number, value: number, waitStates: number, end: number): void {
    const { state } = this;
    state[slot + Lease.Address] = address;
    state[slot + Lease.Value] = value;
    state[slot + Lease.WaitStates] = waitStates;
    state[slot + Lease.End] = Math.max(end, -1);
    this.hasAny = true;
  }

  revokeAll(): void {
    if (!this.hasAny) return;
    for (let slot = Slot.Leases; slot < Slot.Count; slot += Lease.Words) this.state[slot + Lease.End] = CYCLE;
    this.hasAny = false;
  }
}
