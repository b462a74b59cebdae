// Small payloads as numbers, which travel twenty times as fast as through `v8.serialize`. A value starts with one number that
// holds a tag and a count or an index. A shape is spelt out the first time that it goes to a partition.
import { asSmallInteger, Kind, kindOf } from "../state/kinds.ts";
import type { PayloadCopier, Shape } from "../state/payloads.ts";

/** The most numbers for one payload. */
export const MAX_TAPE = 1 << 11;
const TAG_BITS = 3;
const CONSTANTS = [undefined, null, false, true];

const enum Tag {
  Constant,
  Number,
  String,
  Numbers,
  Array,
  Fields,
  /** The index of its class and the list of its keys come before the fields. */
  NewShape,
}

/** Writes what goes to one partition. */
export class TapeWriter {
  private readonly told = new Set<Shape>();
  /** Those that the present payload has spelt out. */
  private readonly fresh: Shape[] = [];
  private at = 0;
  private limit = 0;

  constructor(
    private readonly numbers: Float64Array,
    private readonly shapes: PayloadCopier,
  ) {}

  /** Returns where the payload ends, or -1 if it is too large or of a kind that has no tag. */
  write(payload: unknown, start: number): number {
    const { fresh } = this;
    this.at = start;
    this.limit = start + MAX_TAPE;
    const isWritten = this.value(payload);
    for (let shape = fresh.pop(); shape !== undefined; shape = fresh.pop()) if (!isWritten) this.told.delete(shape);
    return isWritten ? this.at : -1;
  }

  /** Returns whether there is room for the tag, and for `count` numbers after it. */
  private begin(tag: Tag, argument: number, count: number): boolean {
    if (this.at + count >= this.limit) return false;
    this.numbers[this.at++] = (argument << TAG_BITS) | tag;
    return true;
  }

  private value(value: unknown): boolean {
    const { numbers } = this;
    if (typeof value === "number") {
      if (!this.begin(Tag.Number, 0, 1)) return false;
      numbers[this.at++] = value;
      return true;
    }
    if (typeof value === "string") {
      if (!this.begin(Tag.String, value.length, value.length)) return false;
      for (let index = 0; index < value.length; index++) numbers[this.at++] = value.charCodeAt(index);
      return true;
    }
    if (typeof value !== "object" || value === null)
      return typeof value !== "bigint" && this.begin(Tag.Constant, CONSTANTS.indexOf(value as boolean), 0);
    const kind = kindOf(value);
    return kind === Kind.Fields ? this.fields(value) : kind === Kind.Array && this.array(value as unknown[]);
  }

  private array(items: readonly unknown[]): boolean {
    let isNumeric = true;
    for (const item of items) isNumeric &&= typeof item === "number";
    if ((items as object).constructor !== Array) return false;
    if (!this.begin(isNumeric ? Tag.Numbers : Tag.Array, items.length, items.length)) return false;
    for (const item of items) {
      if (isNumeric) this.numbers[this.at++] = item as number;
      else if (!this.value(item)) return false;
    }
    return true;
  }

  private fields(object: object): boolean {
    const shape = this.shapes.shapeOf(object);
    if (shape === undefined) return false;
    const isNew = !this.told.has(shape);
    if (!this.begin(isNew ? Tag.NewShape : Tag.Fields, shape.id, 0)) return false;
    if (isNew) {
      this.told.add(shape);
      this.fresh.push(shape);
      if (!this.value(shape.classIndex) || !this.array(shape.keys)) return false;
    }
    for (const key in object) if (!this.value((object as Record<string, unknown>)[key])) return false;
    return true;
  }
}

/** Reads what comes from one partition. */
export class TapeReader {
  /** Where the next payload starts, and afterwards where it has ended. */
  at = 0;
  private readonly shapes = new Map<number, { prototype: object; keys: string[] }>();

  constructor(
    private readonly numbers: Float64Array,
    private readonly prototypes: readonly object[],
  ) {}

  read(): unknown {
    const { numbers } = this;
    const code = numbers[this.at++];
    const tag: Tag = code & ((1 << TAG_BITS) - 1);
    const argument = code >> TAG_BITS;
    if (tag === Tag.Number) return asSmallInteger(numbers[this.at++]);
    if (tag === Tag.Constant) return CONSTANTS[argument];
    if (tag >= Tag.Fields) return this.fields(tag, argument);
    const items: unknown[] = [];
    while (items.length < Math.min(argument, MAX_TAPE))
      items.push(tag === Tag.Array ? this.read() : asSmallInteger(numbers[this.at++]));
    // An array that has been pushed to has room to spare, which the budget does not count.
    return tag === Tag.String ? String.fromCharCode(...(items as number[])) : items.slice();
  }

  private fields(tag: Tag, id: number): object {
    if (tag === Tag.NewShape)
      this.shapes.set(id, { prototype: this.prototypes[this.read() as number], keys: this.read() as string[] });
    const { prototype, keys } = this.shapes.get(id) as { prototype: object; keys: string[] };
    const object: Record<string, unknown> = prototype === Object.prototype ? {} : Object.create(prototype);
    for (const key of keys) object[key] = this.read();
    return object;
  }
}
