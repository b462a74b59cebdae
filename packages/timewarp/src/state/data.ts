// Copies of data. `structuredClone` takes fifty times as long for a small object.
import { copyTypedArray, Kind, kindOf, type TypedArray } from "./kinds.ts";

const MAX_NESTING = 100;
export const OBJECT_BYTES = 32;
export const SLOT_BYTES = 8;
/** What a typed array, a map or a set takes when it is empty, beyond a plain object. */
export const COLLECTION_BYTES = 160;
/** V8 stores a shorter string by itself. A longer one may be a view that keeps the whole of another string alive. */
const SHORTEST_VIEW = 13;
/** Objects of one shape share their keys. Keys that are longer or more than this are data, as in a dictionary. */
const SHARED_KEYS = { length: 32, count: 32 };

/** For any value that is not an object. Throws TypeError for what is not data. */
export function copyPrimitive<T>(value: T): T {
  // Slicing a joined string makes V8 copy its characters, so the result holds no more than `sizeOf` counts.
  if (typeof value === "string") return value.length < SHORTEST_VIEW ? value : (` ${value}`.slice(1) as T);
  if (typeof value === "function" || typeof value === "symbol") throw new TypeError(`a ${typeof value} is not data`);
  return value;
}

/** Copies trees of data. An instance of a class becomes what its `toJSON` gives, or else a plain object. */
export class Copier {
  /** Throws TypeError for what is not data. */
  copy<T>(value: T, nesting = 0): T {
    if (typeof value !== "object" || value === null) return copyPrimitive(value);
    if (nesting >= MAX_NESTING)
      throw new TypeError(`data must be a tree of at most ${MAX_NESTING} levels, with no cycle`);
    const kind = kindOf(value);
    return (
      kind === Kind.Fields ? this.copyFields(value, nesting + 1) : this.copyCollection(value, kind, nesting + 1)
    ) as T;
  }

  protected copyFields(value: object, nesting: number): unknown {
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON === "function" && !Object.hasOwn(value, "toJSON")) return this.copy(toJSON.call(value), nesting);
    return this.copyOwnFields(value, nesting);
  }

  protected copyOwnFields(value: object, nesting: number): object {
    const fields: Record<string, unknown> = { ...value };
    for (const key in fields) if (typeof fields[key] !== "number") fields[key] = this.copy(fields[key], nesting);
    return fields;
  }

  private copyCollection(value: object, kind: Kind, nesting: number): object {
    if (kind === Kind.Array) {
      const items = (value as unknown[]).slice();
      for (let i = 0; i < items.length; i++) if (typeof items[i] !== "number") items[i] = this.copy(items[i], nesting);
      return items;
    }
    if (kind === Kind.TypedArray) return copyTypedArray(value as TypedArray);
    const items = [...(value as Iterable<[unknown, unknown]>)].map((item) => this.copy(item, nesting));
    return kind === Kind.Map ? new Map(items) : new Set(items);
  }
}

const PLAIN = new Copier();

/** A copy as plain data, which is how outputs and results leave a run. */
export function copy<T>(value: T): T {
  return PLAIN.copy(value);
}

/** An estimate of the bytes that a `copy` of the value takes. */
export function sizeOf(value: unknown): number {
  if (typeof value !== "object" || value === null) return sizeOfPrimitive(value);
  let bytes = OBJECT_BYTES;
  if (Array.isArray(value)) for (const item of value) bytes += typeof item === "number" ? SLOT_BYTES : sizeOf(item);
  else if (ArrayBuffer.isView(value)) bytes += COLLECTION_BYTES + value.byteLength;
  else if (value instanceof Map || value instanceof Set) {
    bytes += COLLECTION_BYTES;
    for (const item of value) bytes += sizeOf(item);
  } else {
    let count = 0;
    for (const key in value) {
      const field = (value as Record<string, unknown>)[key];
      bytes += (typeof field === "number" ? SLOT_BYTES : sizeOf(field)) + sizeOfKey(key, count++);
    }
  }
  return bytes;
}

export function sizeOfPrimitive(value: unknown): number {
  if (typeof value === "string")
    return SLOT_BYTES + value.length * (value.length >= SHORTEST_VIEW && /[\u0100-\uffff]/.test(value) ? 2 : 1);
  return typeof value === "bigint" ? OBJECT_BYTES + (value.toString(16).length >> 1) : SLOT_BYTES;
}

/** 0 for a key that objects of one shape share. `index` is its place among its object's keys. */
export function sizeOfKey(key: string, index: number): number {
  return index >= SHARED_KEYS.count || key.length > SHARED_KEYS.length ? OBJECT_BYTES + sizeOfPrimitive(key) : 0;
}

/** The order of keys counts, since a process can observe it. */
export function isSameData(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return Object.is(a, b);
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  if (ArrayBuffer.isView(a)) return Buffer.compare(bytesOf(a), bytesOf(b as ArrayBufferView)) === 0;
  const [left, right] = [a, b].map((value) =>
    Symbol.iterator in value ? [...(value as unknown[])] : Object.entries(value),
  );
  return left.length === right.length && left.every((part, index) => isSameData(part, right[index]));
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
