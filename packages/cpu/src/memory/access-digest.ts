import { Slot } from "../state/layout.ts";

/** Odd, so that each step of the digest is one-to-one. The translator emits the same arithmetic. */
export const enum Digest {
  LowFactor = -0x61c88647,
  HighFactor = -0x7a143595,
  LowRotation = 13,
  HighRotation = 17,
}

/** Tells apart the accesses that one address can have. */
export function accessKind(size: number, write: boolean): number {
  return (size << 28) | (write ? 1 << 27 : 0);
}

function nextLow(low: number, time: number, value: number): number {
  const rotated = (low << Digest.LowRotation) | (low >>> (32 - Digest.LowRotation));
  return (Math.imul(rotated ^ value, Digest.LowFactor) + time) | 0;
}

function nextHigh(high: number, addressAndKind: number, low: number): number {
  const rotated = (high << Digest.HighRotation) | (high >>> (32 - Digest.HighRotation));
  return (Math.imul(rotated ^ addressAndKind, Digest.HighFactor) + low) | 0;
}

/** Folds one shared access into the core's running 64-bit digest. `value` is zero-extended. */
export function digestAccess(state: Int32Array, time: number, address: number, kind: number, value: number): void {
  const low = nextLow(state[Slot.DigestLow], time | 0, value);
  state[Slot.DigestLow] = low;
  state[Slot.DigestHigh] = nextHigh(state[Slot.DigestHigh], address ^ kind, low);
}

/** A read of shared RAM in a loop, this many cycles `after` the start of a lap. */
export interface SharedRead {
  readonly after: number;
  readonly address: number;
  readonly kind: number;
  readonly value: number;
}

/** `digestAccess` for the reads of many laps, of which the first begins at `start`. */
export function digestLaps(
  state: Int32Array,
  reads: readonly SharedRead[],
  start: number,
  period: number,
  laps: number,
): void {
  if (reads.length === 1) {
    const [{ after, address, kind, value }] = reads;
    digestRepeats(state, start + after, period, laps, address ^ kind, value);
    return;
  }
  for (let lap = 0; lap < laps; lap++) {
    for (const { after, address, kind, value } of reads)
      digestAccess(state, start + lap * period + after, address, kind, value);
  }
}

/** Each step needs the one before, so this takes six cycles of the host for a read: a third of what the general case does. */
function digestRepeats(
  state: Int32Array,
  start: number,
  period: number,
  count: number,
  tag: number,
  value: number,
): void {
  let low = state[Slot.DigestLow];
  let high = state[Slot.DigestHigh];
  const stride = period | 0;
  const word = value | 0;
  const addressAndKind = tag | 0;
  for (let left = count | 0, time = start | 0; left > 0; left = (left - 1) | 0, time = (time + stride) | 0) {
    low = nextLow(low, time, word);
    high = nextHigh(high, addressAndKind, low);
  }
  state[Slot.DigestLow] = low;
  state[Slot.DigestHigh] = high;
}
