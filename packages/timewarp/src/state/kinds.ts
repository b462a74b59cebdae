// What counts as data: objects whose whole contents the engine can see.

export const enum Kind {
  /** A plain object, or an instance of a class. */
  Fields,
  Array,
  TypedArray,
  Map,
  Set,
}

export type TypedArray = Uint8Array;

const PRIVATE_ACCESS = /\.#[\p{ID_Start}_$]/u;
/** The prototypes of the classes that `checkClass` has passed. */
const soundClasses = new WeakSet<object>();

export function classNameOf(prototype: object): string {
  return prototype.constructor?.name || "a class with no name";
}

function checkClass(prototype: object | null): void {
  if (prototype === null) throw new TypeError("an object with no prototype is not data; use plain objects or maps");
  const name = classNameOf(prototype);
  for (let each = prototype; each !== Object.prototype && each !== null; each = Object.getPrototypeOf(each)) {
    const source = String(each.constructor);
    if (!Object.hasOwn(each, "constructor") || source.endsWith("{ [native code] }"))
      throw new TypeError(`${name} is not data; use plain objects, arrays, maps, sets and your own classes`);
    if (PRIVATE_ACCESS.test(source)) throw new TypeError(`${name} is not data, since its #private fields are hidden`);
  }
  soundClasses.add(prototype);
}

/** Throws TypeError for what is not data. */
export function kindOf(value: object): Kind {
  if (Array.isArray(value)) return Kind.Array;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || soundClasses.has(prototype)) return Kind.Fields;
  if (ArrayBuffer.isView(value) && "slice" in value) return Kind.TypedArray;
  if (value instanceof Map || value instanceof Set) {
    if (Object.keys(value).length === 0) return value instanceof Map ? Kind.Map : Kind.Set;
    throw new TypeError(`${classNameOf(prototype)} is not data, since it is a map or set with fields of its own`);
  }
  checkClass(prototype);
  return Kind.Fields;
}

/** Throws TypeError for fields that a checkpoint would miss. It is too slow to be part of each one. */
export function checkFields(value: object): void {
  if (Object.getOwnPropertySymbols(value).some((key) => Object.prototype.propertyIsEnumerable.call(value, key)))
    throw new TypeError("a field whose key is a symbol is not data");
  if (Array.isArray(value) && /\D/.test(Object.keys(value).at(-1) ?? ""))
    throw new TypeError(
      `${classNameOf(Object.getPrototypeOf(value))} is not data, since it is an array with fields of its own`,
    );
}

/** A Buffer's own `slice` makes no copy. */
export function copyTypedArray(value: TypedArray): TypedArray {
  return value instanceof Uint8Array ? Uint8Array.prototype.slice.call(value) : (value as TypedArray).slice();
}

/** As an assignment would, even for a key such as `__proto__`. */
export function define(target: object, key: string, value: unknown): void {
  Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

/** The same number. One from a Float64Array would make V8 keep the field that it goes to as a boxed float, for good. */
export function asSmallInteger(value: number): number {
  const small = value | 0;
  return Object.is(small, value) ? small : value;
}
