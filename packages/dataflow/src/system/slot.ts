// Time on a TDMA wheel, as the owner of one slot sees it. All values are whole.

export interface Slot {
  /** The time of a turn of the wheel, and when and for how long in each turn the slot is open. */
  readonly wheel: number;
  readonly start: number;
  readonly length: number;
}

/** How long ago the slot last opened. */
function positionOf({ wheel, start }: Slot, time: number): number {
  return (time - start + wheel) % wheel;
}

/** The first time from this one on at which the slot is open. */
export function nextOpening(slot: Slot, time: number): number {
  const position = positionOf(slot, time);
  return position < slot.length ? time : time - position + slot.wheel;
}

/** When work above 0 ends, that starts while the slot is open. */
export function endOfWork(slot: Slot, start: number, work: number): number {
  const turns = Math.floor((positionOf(slot, start) + work - 1) / slot.length);
  return start + work + turns * (slot.wheel - slot.length);
}

/** The inverse of `endOfWork`. */
export function startOfWork(slot: Slot, end: number, work: number): number {
  const turns = Math.ceil((work - positionOf(slot, end - 1) - 1) / slot.length);
  return end - work - turns * (slot.wheel - slot.length);
}

/** For how long the slot is open from a time at which it is, up to another. */
export function workBetween(slot: Slot, start: number, end: number): number {
  const position = positionOf(slot, start);
  const span = position + end - start;
  return Math.floor(span / slot.wheel) * slot.length + Math.min(span % slot.wheel, slot.length) - position;
}
