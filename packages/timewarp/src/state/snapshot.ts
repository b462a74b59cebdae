// A state is saved as the contents of each object in it, and restored into those same objects. So references to them stay
// good, and they may be shared or form cycles.
import { COLLECTION_BYTES, copyPrimitive, OBJECT_BYTES, SLOT_BYTES, sizeOfKey, sizeOfPrimitive } from "./data.ts";
import { copyTypedArray, define, Kind, kindOf, type TypedArray } from "./kinds.ts";

/** What one object holds. Fields and a map's entries are keys and values in turn. */
export type Contents = unknown[] | TypedArray;

/** Up to this many objects, a search of their list is quicker than a set. */
const SHORT_LIST = 24;
const { hasOwnProperty: hasOwn } = Object.prototype;

function fillFields(target: Record<string, unknown>, contents: readonly unknown[]): void {
  // The order of keys can be observed, so all go from the first that differs.
  const keys = Object.keys(target);
  let kept = 0;
  while (kept < keys.length && keys[kept] === contents[2 * kept]) kept++;
  for (let index = keys.length - 1; index >= kept; index--) Reflect.deleteProperty(target, keys[index]);
  for (let at = 0; at < contents.length; at += 2) {
    const key = contents[at] as string;
    if (at >= 2 * kept) define(target, key, contents[at + 1]);
    else if (!Object.is(target[key], contents[at + 1])) Reflect.set(target, key, contents[at + 1]);
  }
}

function fillArray(target: unknown[], items: readonly unknown[]): void {
  if (target.length > items.length) target.length = items.length;
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    if (item === undefined && !(index in items)) Reflect.deleteProperty(target, index);
    else if (!Object.is(target[index], item) || !(index in target)) target[index] = item;
  }
  if (target.length < items.length) target.length = items.length;
}

/** It assigns only what differs, so that a frozen object does not stop it. */
export function fill(target: object, contents: Contents): void {
  if (ArrayBuffer.isView(target) || !Array.isArray(contents)) (target as TypedArray).set(contents as TypedArray);
  else if (Array.isArray(target)) fillArray(target, contents);
  else if (target instanceof Map) {
    target.clear();
    for (let at = 0; at < contents.length; at += 2) target.set(contents[at], contents[at + 1]);
  } else if (target instanceof Set) {
    target.clear();
    for (const item of contents) target.add(item);
  } else fillFields(target as Record<string, unknown>, contents);
}

function isSameContents(a: Contents, b: Contents): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (!Object.is(a[at], b[at])) return false;
  return true;
}

/** It can be taken again and again, and then allocates next to nothing. */
export class Snapshot {
  /** The first `count` of each list are in use. */
  readonly objects: object[] = [];
  readonly contents: Contents[] = [];
  count = 0;
  /** An estimate of what it holds. */
  bytes = 0;
  private readonly fieldLists: unknown[][] = [];
  private seen: Set<object> | undefined = undefined;

  /** Throws TypeError for what is not data. */
  take(root: object | undefined, keepsBytes = true): this {
    const { objects, contents } = this;
    this.count = this.bytes = 0;
    this.seen = undefined;
    if (root !== undefined) objects[this.count++] = root;
    for (let index = 0; index < this.count; index++) {
      const object = objects[index];
      const kind = kindOf(object);
      if (kind === Kind.Fields) contents[index] = this.takeFields(object, index);
      else contents[index] = this.takeCollection(object, kind, keepsBytes);
    }
    this.bytes += OBJECT_BYTES * this.count;
    this.seen = undefined;
    return this;
  }

  /** As `take`, but it copies no typed array, and so cannot be restored. */
  list(root: object): this {
    return this.take(root, false);
  }

  /** Returns the root. */
  restore(): object | undefined {
    for (let index = 0; index < this.count; index++) fill(this.objects[index], this.contents[index]);
    return this.count > 0 ? this.objects[0] : undefined;
  }

  /** Whether the same objects had the same contents. */
  equals({ objects, contents, count }: Snapshot): boolean {
    for (let index = 0; index < Math.min(count, this.count); index++)
      if (objects[index] !== this.objects[index] || !isSameContents(contents[index], this.contents[index]))
        return false;
    return count === this.count;
  }

  private takeFields(object: object, index: number): unknown[] {
    const { fieldLists } = this;
    while (fieldLists.length <= index) fieldLists.push([]);
    const list = fieldLists[index];
    let length = 0;
    for (const key in object) {
      if (!hasOwn.call(object, key)) continue;
      const value = (object as Record<string, unknown>)[key];
      const kept = typeof value === "number" ? value : this.keep(value);
      this.bytes += SLOT_BYTES + sizeOfKey(key, length >> 1);
      list[length++] = key;
      list[length++] = kept;
    }
    if (list.length > length) list.length = length;
    return list;
  }

  private takeCollection(object: object, kind: Kind, keepsBytes: boolean): Contents {
    if (kind !== Kind.Array) this.bytes += COLLECTION_BYTES;
    if (kind === Kind.TypedArray) {
      this.bytes += (object as TypedArray).byteLength;
      return keepsBytes ? copyTypedArray(object as TypedArray) : (object as TypedArray);
    }
    const items = kind === Kind.Array ? (object as unknown[]).slice() : [];
    if (kind === Kind.Set) for (const item of object as Set<unknown>) items.push(item);
    if (kind === Kind.Map) for (const [key, value] of object as Map<unknown, unknown>) items.push(key, value);
    for (let at = 0; at < items.length; at++) {
      const item = items[at];
      if (typeof item !== "number" && item !== undefined) items[at] = this.keep(item);
    }
    this.bytes += SLOT_BYTES * items.length;
    return items;
  }

  /** Gives what to hold for a value, and puts an object on the list. */
  private keep(value: unknown): unknown {
    if (typeof value !== "object") {
      this.bytes += sizeOfPrimitive(value) - SLOT_BYTES;
      return copyPrimitive(value);
    }
    if (value !== null && this.isNew(value)) this.objects[this.count++] = value;
    return value;
  }

  private isNew(object: object): boolean {
    const { objects, count } = this;
    if (count < SHORT_LIST) {
      for (let index = 0; index < count; index++) if (objects[index] === object) return false;
      return true;
    }
    this.seen ??= new Set(objects.slice(0, count));
    return this.seen.size < this.seen.add(object).size;
  }
}

/** All the objects that can be reached from one, in an order that depends only on their shapes. */
export function objectsIn(root: object): object[] {
  return new Snapshot().list(root).objects;
}
