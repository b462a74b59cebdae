import { At, Form } from "./constants.ts";
import type { Range } from "./elf.ts";
import { Reader, unlessDamaged } from "./reader.ts";
import type { Entry, Unit } from "./unit.ts";

const enum Rle {
  EndOfList,
  BaseAddressx,
  StartxEndx,
  StartxLength,
  OffsetPair,
  BaseAddress,
  StartEnd,
  StartLength,
}

type Add = (start: number, end: number) => void;

/** Linkers put discarded code at -1, or at -2 where -1 has another meaning. */
export const TOMBSTONE = 0xfffffffe;

/** The addresses of an entry's code, in the order given. Those that start at 0 may be of discarded code. */
export function rangesOf(entry: Entry): Range[] {
  const ranges: Range[] = [];
  const add: Add = (start, end) => {
    if (start < end && start < TOMBSTONE) ranges.push({ start, end });
  };
  const { unit } = entry;
  const [low, list] = [entry.address(At.LowPc), entry.number(At.Ranges)];
  if (list !== undefined) {
    const offset = entry.form(At.Ranges) === Form.Rnglistx ? offsetOfList(unit, list) : list;
    const base = unit.root?.address(At.LowPc) ?? 0;
    unlessDamaged(() => (unit.version < 5 ? readPairs : readList)(unit, offset, base, add), undefined);
  } else if (low !== undefined) {
    const high = entry.address(At.HighPc) ?? low + (entry.number(At.HighPc) ?? 0);
    // The assembler gives a Thumb function's address with bit 0 set.
    add(low - (low % 2), high - (low % 2 && high % 2));
  }
  return ranges;
}

function offsetOfList(unit: Unit, index: number): number {
  const offset = unit.indexed(".debug_rnglists", At.RnglistsBase, index, unit.offsetSize);
  return offset === undefined ? -1 : offset + (unit.root?.number(At.RnglistsBase) ?? 0);
}

function readPairs({ units, addressSize }: Unit, offset: number, unitBase: number, add: Add): void {
  const reader = new Reader(units.elf.section(".debug_ranges"), offset);
  for (let base = unitBase; ; ) {
    const [start, end] = [reader.unsigned(addressSize), reader.unsigned(addressSize)];
    if (start === 0 && end === 0) return;
    if (start >= 0xffffffff) base = end;
    else add(base + start, base + end);
  }
}

function readList(unit: Unit, offset: number, unitBase: number, add: Add): void {
  const reader = new Reader(unit.units.elf.section(".debug_rnglists"), offset);
  const direct = (): number => reader.unsigned(unit.addressSize);
  const indexed = (): number => unit.indexedAddress(reader.uleb()) ?? TOMBSTONE;
  const withLength = (start: number): void => add(start, start + reader.uleb());
  for (let base = unitBase; ; ) {
    const kind: Rle = reader.u8();
    if (kind === Rle.BaseAddressx) base = indexed();
    else if (kind === Rle.BaseAddress) base = direct();
    else if (kind === Rle.StartxEndx) add(indexed(), indexed());
    else if (kind === Rle.StartEnd) add(direct(), direct());
    else if (kind === Rle.StartxLength) withLength(indexed());
    else if (kind === Rle.StartLength) withLength(direct());
    else if (kind === Rle.OffsetPair) add(base + reader.uleb(), base + reader.uleb());
    else return;
  }
}
