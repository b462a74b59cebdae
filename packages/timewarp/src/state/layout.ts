// Most states keep one shape: objects with fixed keys, and short arrays. Such a state is saved into two rings by a function
// that is compiled for its shape, ten times as fast as a `Snapshot` and with no garbage.
import { copyPrimitive, sizeOfKey, sizeOfPrimitive } from "./data.ts";
import { asSmallInteger, Kind, kindOf } from "./kinds.ts";
import { fill } from "./snapshot.ts";

/** Positions in the rings count modulo this plus one, which keeps them small integers. */
export const WRAP = 2 ** 29 - 1;
/** What the arrays of one state may add to each ring, and the slots that a layout may have. */
const MAX_ITEMS = 512;
const MAX_SLOTS = 128;
const MAX_DEPTH = 6;
/** The room that a save needs in each ring. */
export const MOST_WRITTEN = MAX_ITEMS + 2 * MAX_SLOTS;

/** The lengths of both are powers of two. */
export interface Rings {
  readonly numbers: Float64Array;
  readonly references: unknown[];
  numberAt: number;
  referenceAt: number;
  /** Of the strings and bigints that a save has kept. */
  extraBytes: number;
}

/** What a field or an item has been seen to hold. Unless that is always a number, it may also be any primitive. */
export interface Slot {
  readonly isNumber: boolean;
  /** For an object: its prototype, and its fields or else what its items are. */
  readonly prototype?: object;
  readonly fields?: readonly (readonly [key: string, slot: Slot])[];
  readonly items?: Slot;
}

const NUMBER: Slot = { isNumber: true };
const PRIMITIVE: Slot = { isNumber: false };

/** A slot that fits both the value and all that `known` does, if there is one. Throws TypeError for what is not data. */
export function widen(known: Slot | undefined, value: unknown, depth = 0): Slot | undefined {
  if (typeof value === "number") return known ?? NUMBER;
  if (typeof value !== "object" || value === null) return known?.prototype ? known : PRIMITIVE;
  const [kind, prototype] = [kindOf(value), Object.getPrototypeOf(value)];
  if (depth >= MAX_DEPTH || (known?.prototype ?? prototype) !== prototype) return undefined;
  if (kind === Kind.Map || kind === Kind.Set) return undefined;
  if (kind !== Kind.Fields) {
    if ((value as unknown[]).length > MAX_ITEMS) return undefined;
    let items: Slot | undefined = known?.items ?? NUMBER;
    for (const item of value as unknown[]) items &&= widen(items, item, depth + 1);
    return items && (kind === Kind.Array || items.isNumber) ? { isNumber: false, prototype, items } : undefined;
  }
  const entries = Object.entries(value);
  if (entries.length !== (known?.fields ?? entries).length) return undefined;
  const fields: [string, Slot][] = [];
  for (const [index, [key, field]] of entries.entries()) {
    const [knownKey, knownSlot] = known?.fields?.[index] ?? [key];
    const slot = knownKey === key && sizeOfKey(key, index) === 0 ? widen(knownSlot, field, depth + 1) : undefined;
    if (slot === undefined) return undefined;
    fields.push([key, slot]);
  }
  return { isNumber: false, prototype, fields };
}

function slotsIn({ fields = [], items }: Slot): number {
  return fields.reduce((sum, [, slot]) => sum + slotsIn(slot), items ? 1 + slotsIn(items) : 1);
}

export function isSameSlot(a: Slot | undefined, b: Slot | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  const [left, right] = [a.fields ?? [], b.fields ?? []];
  if (a.isNumber !== b.isNumber || a.prototype !== b.prototype || left.length !== right.length) return false;
  return (
    isSameSlot(a.items, b.items) &&
    left.every(([key, slot], at) => key === right[at][0] && isSameSlot(slot, right[at][1]))
  );
}

function keep(value: unknown, rings: Rings): unknown {
  rings.extraBytes += sizeOfPrimitive(value);
  return copyPrimitive(value);
}

/** Statements that save the variable `v{depth}`, or return false. Keys enter them only as JSON strings. */
function sourceFor({ isNumber, prototype, fields, items }: Slot, depth: number, constants: unknown[]): string {
  const [value, inner, index] = [`v${depth}`, `v${depth + 1}`, `i${depth}`];
  if (isNumber) return `if (typeof ${value} !== "number") return false; numbers[n++ & numberMask] = ${value};`;
  const constant = (each: unknown): string => `c${constants.push(each) - 1}`;
  let body = "return false;";
  // V8 folds this test into that of the object's map, which it does not do for `getPrototypeOf`.
  if (prototype !== undefined) body = `if (${value}.constructor !== ${constant(prototype.constructor)}) return false;`;
  if (fields !== undefined) {
    const keys = constant(fields.map(([key]) => key));
    body += `let ${index} = 0; for (const key in ${value}) if (key !== ${keys}[${index}++]) return false;
      if (${index} !== ${fields.length}) return false;`;
    for (const [key, slot] of fields)
      body += `{ const ${inner} = ${value}[${JSON.stringify(key)}]; ${sourceFor(slot, depth + 1, constants)} }`;
  } else if (items !== undefined) {
    body += `numbers[n++ & numberMask] = ${value}.length;
      for (let ${index} = 0; ${index} < ${value}.length; ${index}++) {
        const ${inner} = ${value}[${index}];
        if (${inner} === undefined || n > numberEnd || r > referenceEnd) return false;
        ${sourceFor(items, depth + 1, constants)}
      }`;
  }
  return `if (typeof ${value} === "object" && ${value} !== null) { references[r++ & referenceMask] = ${value}; ${body} }
    else references[r++ & referenceMask] = keep(${value}, rings);`;
}

/** Returns false if the state does not fit, and has then left the positions as they were. */
type Saver = (state: object | undefined, rings: Rings) => boolean;

function compileSaver(root: Slot): Saver {
  const constants: unknown[] = [];
  const source = `return (v0, rings) => {
    const { numbers, references } = rings;
    const numberMask = numbers.length - 1, referenceMask = references.length - 1;
    let n = rings.numberAt, r = rings.referenceAt;
    const numberEnd = n + ${MAX_ITEMS}, referenceEnd = r + ${MAX_ITEMS};
    ${sourceFor(root, 0, constants)}
    rings.numberAt = n & ${WRAP};
    rings.referenceAt = r & ${WRAP};
    return true;
  };`;
  const names = constants.map((_, index) => `c${index}`);
  return new Function("keep", ...names, source)(keep, ...constants);
}

/** Reads from the positions of the rings, and moves them on. Returns the value of the slot. */
function restore({ isNumber, fields, items }: Slot, rings: Rings): unknown {
  const { numbers, references } = rings;
  if (isNumber) return asSmallInteger(numbers[rings.numberAt++ & (numbers.length - 1)]);
  const value = references[rings.referenceAt++ & (references.length - 1)];
  if (typeof value !== "object" || value === null) return value;
  const contents: unknown[] = [];
  if (items === undefined) for (const [key, slot] of fields ?? []) contents.push(key, restore(slot, rings));
  else for (let left = restore(NUMBER, rings) as number; left > 0; left--) contents.push(restore(items, rings));
  fill(value, contents);
  return value;
}

export class Layout {
  readonly save: Saver;

  constructor(
    readonly id: number,
    readonly root: Slot,
  ) {
    this.save = compileSaver(root);
  }

  static fits(root: Slot | undefined): root is Slot {
    return root !== undefined && slotsIn(root) <= MAX_SLOTS;
  }

  /** Refills the objects that were saved from the rings' positions on, and returns the state. */
  restore(rings: Rings): object | undefined {
    return restore(this.root, rings) as object | undefined;
  }
}
