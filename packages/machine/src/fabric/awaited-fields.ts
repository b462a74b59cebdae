// Works out which fields of an SVD file's registers a load is made for, and which override would let the code go on.
import type { CoreInstance } from "@tandemsim/cpu";
import { bitsOf, type ChipRegister, type Field, maskAt, nameOf, type RegisterBlock, registersAt } from "../svd/chip.ts";

/** Every value of a field with up to this many bits is tried. */
const MAX_SEARCHED_BITS = 8;
/** Stands in an override for a value that only the user knows. */
const UNKNOWN = "VALUE";

/** A read by the core's present instruction. */
export interface BlockRead {
  readonly block: RegisterBlock;
  readonly address: number;
  readonly size: number;
  readonly value: number;
}

/** A field or a register that firmware tests. */
export interface AwaitedField {
  readonly name: string;
  readonly value: number;
  /** The value of an override, as a platform file writes it. */
  readonly cure: string;
}

/** A field, and its bits in the value that has been read. */
interface Part {
  readonly register: ChipRegister;
  readonly field: Field;
  readonly mask: number;
}

export function shown(value: number): string {
  return value < 10 ? `${value}` : `0x${value.toString(16)}`;
}

function lowestBitOf(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

function valueIn(value: number, mask: number): number {
  return (value & mask) >>> lowestBitOf(mask);
}

function candidatesFor(mask: number): number[] {
  const most = valueIn(-1, mask);
  if (most < 2 ** MAX_SEARCHED_BITS) return Array.from({ length: most + 1 }, (_, value) => value);
  return [0, ...Array.from({ length: 32 - Math.clz32(most) }, (_, bit) => 2 ** bit), most];
}

/** A status field often mirrors a control field with a like name: SWS follows SW, and PLLRDY follows PLLON. */
function leaderOf({ register, field: status }: Part, parts: readonly Part[]): Part | undefined {
  const stem = status.name.replace(/_?(RDY|READY|S)$/i, "").toUpperCase();
  const names = ["", "ON", "EN", "_ON", "_EN"].map((ending) => stem + ending);
  const leads = (field: Field): boolean =>
    field !== status && names.includes(field.name.toUpperCase()) && field.width === status.width;
  return parts.find((part) => part.register === register && leads(part.field));
}

/** The parts that decide where the code goes, each with a value that changes that, if one is known. */
function decisiveParts(core: CoreInstance, value: number, parts: readonly Part[]): [Part, number | undefined][] {
  const usual = core.pathAfterRead?.(value)?.join();
  if (usual === undefined) {
    const tested = parts.filter(({ mask }) => core.testsBits?.(mask) === true);
    // Code that seems to test all of them is beyond what `testsBits` can follow.
    if (parts.length > 1 && tested.length === parts.length) return [];
    return tested.map((part) => [part, part.field.width === 1 ? valueIn(~value, part.mask) : undefined]);
  }
  const diverts = (other: number): boolean => core.pathAfterRead?.(other)?.join() !== usual;
  const alone = parts.flatMap((part): [Part, number][] => {
    const { mask } = part;
    const wanted = candidatesFor(mask).find((each) => diverts((value & ~mask) | (each << lowestBitOf(mask))));
    return wanted === undefined ? [] : [[part, wanted]];
  });
  if (alone.length > 0) return alone;
  // It may need several flags at once. Naming one of those leads on to the next.
  const flipped = parts.reduce((bits, { mask }) => bits | mask, 0) ^ value;
  const needed = diverts(flipped) ? parts.find(({ mask }) => !diverts(flipped ^ mask)) : undefined;
  return needed === undefined ? [] : [[needed, valueIn(flipped, needed.mask)]];
}

/** During the read. It is empty if no field can be seen to matter. */
export function awaitedFields(core: CoreInstance, { block, address, size, value }: BlockRead): AwaitedField[] {
  const lanes = -1 >>> (32 - 8 * size);
  const parts = registersAt(block, address, size).flatMap((register) =>
    register.fields.flatMap((field) => {
      const mask = maskAt(address, bitsOf(register, field)) & lanes;
      return mask === 0 ? [] : { register, field, mask };
    }),
  );
  return decisiveParts(core, value, parts).map(([part, wanted]) => {
    const { register, field, mask } = part;
    const leader = leaderOf(part, parts);
    const isWhole = valueIn(-1, mask) === 2 ** field.width - 1;
    let cure = wanted !== undefined && isWhole ? shown(wanted) : UNKNOWN;
    if (leader !== undefined && valueIn(value, leader.mask) === wanted) cure = nameOf(register, leader.field);
    return { name: nameOf(register, field), value: valueIn(value, mask), cure };
  });
}

/** For a read of which nothing more is known. */
export function awaitedRegisters({ block, address, size, value }: BlockRead): AwaitedField[] {
  const lanes = -1 >>> (32 - 8 * size);
  return registersAt(block, address, size).map((register) => {
    const mask = maskAt(address, bitsOf(register)) & lanes;
    return { name: register.name, value: valueIn(value, mask), cure: UNKNOWN };
  });
}
