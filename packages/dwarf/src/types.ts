// The layouts of C and C++ types.
import { At, Encoding, Form, Tag } from "./constants.ts";
import { Reader, unlessDamaged } from "./reader.ts";
import type { Entry } from "./unit.ts";

/** The first six are scalars. A union and a class count as a `struct`. */
export type TypeKind = "signed" | "unsigned" | "float" | "bool" | "pointer" | "enum" | "array" | "struct" | "other";

/** A type without its typedefs and qualifiers. `dimension` counts the indexes already applied to an array of several. */
export interface Type {
  readonly entry: Entry | undefined;
  readonly dimension: number;
}

/** A bit field lies in the little-endian number of `size` bytes at its address, from bit `offset` up. */
export interface BitField {
  readonly offset: number;
  readonly width: number;
}

export interface Member {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  readonly type: Type;
  readonly bits?: BitField;
}

/** Bounds the work on types that damage has made circular. */
export const MAX_NESTING = 32;
const MAX_MEMBERS = 1 << 14;
const OP_PLUS_UCONST = 0x23;

const TRANSPARENT: readonly Tag[] = [Tag.Typedef, Tag.ConstType, Tag.VolatileType, Tag.RestrictType, Tag.AtomicType];
const KINDS: Partial<Record<Tag, TypeKind>> = {
  [Tag.PointerType]: "pointer",
  [Tag.ReferenceType]: "pointer",
  [Tag.RvalueReferenceType]: "pointer",
  [Tag.EnumerationType]: "enum",
  [Tag.ArrayType]: "array",
  [Tag.StructureType]: "struct",
  [Tag.ClassType]: "struct",
  [Tag.UnionType]: "struct",
};
const ENCODINGS: Record<number, TypeKind | undefined> = {
  [Encoding.Boolean]: "bool",
  [Encoding.Float]: "float",
  [Encoding.Signed]: "signed",
  [Encoding.SignedChar]: "signed",
  [Encoding.Unsigned]: "unsigned",
  [Encoding.UnsignedChar]: "unsigned",
  [Encoding.Utf]: "unsigned",
};

export function resolveType(named: Entry | undefined): Type {
  let entry = named;
  for (let depth = 0; entry !== undefined && depth < MAX_NESTING; depth++) {
    if (entry.has(At.Signature)) entry = entry.reference(At.Signature);
    else if (TRANSPARENT.includes(entry.tag)) entry = entry.type;
    else return { entry, dimension: 0 };
  }
  return { entry: undefined, dimension: 0 };
}

export function kindOf({ entry }: Type): TypeKind {
  if (entry?.tag === Tag.BaseType) return ENCODINGS[entry.number(At.Encoding) ?? 0] ?? "other";
  return (entry && KINDS[entry.tag]) ?? "other";
}

/** In bytes. It is 0 where it is unknown, as for an array with no bound. */
export function sizeOf(type: Type): number {
  let count = 1;
  let inner = type;
  for (let depth = 0; kindOf(inner) === "array" && depth < MAX_NESTING; depth++) {
    count *= lengthOf(inner) ?? 0;
    inner = elementOf(inner);
  }
  const usual = kindOf(inner) === "pointer" ? inner.entry?.unit.addressSize : 0;
  return Math.max(0, count * (inner.entry?.number(At.ByteSize) ?? usual ?? 0));
}

function dimensionsOf({ entry }: Type): Entry[] {
  return entry?.children.filter(({ tag }) => tag === Tag.SubrangeType) ?? [];
}

/** Undefined for a flexible array. */
export function lengthOf(array: Type): number | undefined {
  const range: Entry | undefined = dimensionsOf(array)[array.dimension];
  const constant = (name: At): number | undefined => (range?.reference(name) ? undefined : range?.number(name));
  const last = constant(At.UpperBound);
  return constant(At.Count) ?? (last === undefined ? undefined : (last + 1 - (constant(At.LowerBound) ?? 0)) >>> 0);
}

export function elementOf(array: Type): Type {
  const dimension = array.dimension + 1;
  return dimension < dimensionsOf(array).length ? { ...array, dimension } : resolveType(array.entry?.type);
}

/** The members that a program can name, with those of base classes and of members that have no name. */
export function membersOf(type: Type): Member[] {
  const members: Member[] = [];
  let budget = MAX_MEMBERS;
  const add = ({ entry: holder }: Type, base: number, depth: number): void => {
    for (const entry of holder?.children ?? []) {
      if ((entry.tag !== Tag.Member && entry.tag !== Tag.Inheritance) || entry.has(At.Declaration)) continue;
      if (budget-- <= 0) return;
      const [offset, own, { name }] = [offsetOf(entry), resolveType(entry.type), entry];
      if (offset === undefined) continue;
      if (name !== undefined) members.push({ name, type: own, ...placeOf(entry, base + offset, sizeOf(own)) });
      else if (depth < MAX_NESTING) add(own, base + offset, depth + 1);
    }
  };
  add(type, 0, 0);
  return members;
}

/** Undefined for a virtual base class, whose place only the object knows. */
function offsetOf(member: Entry): number | undefined {
  const expression = member.block(At.DataMemberLocation);
  if (expression === undefined) return member.number(At.DataMemberLocation) ?? 0;
  return expression[0] === OP_PLUS_UCONST
    ? unlessDamaged(() => new Reader(expression, 1).uleb(), undefined)
    : undefined;
}

function placeOf(member: Entry, offset: number, size: number): Pick<Member, "offset" | "size" | "bits"> {
  const width = member.number(At.BitSize);
  if (width === undefined) return { offset, size };
  // The older attribute counts from the most significant bit of the storage unit.
  const fromTop = member.number(At.BitOffset);
  const old = fromTop === undefined ? 0 : (member.number(At.ByteSize) ?? size) * 8 - fromTop - width;
  const first = offset * 8 + (member.number(At.DataBitOffset) ?? old);
  return {
    offset: Math.floor(first / 8),
    size: Math.ceil(((first % 8) + width) / 8),
    bits: { offset: first % 8, width },
  };
}

/** The values of an enumeration, by name. */
export function enumeratorsOf({ entry }: Type): Map<string, number> {
  const values = new Map<string, number>();
  for (const child of entry?.children ?? []) {
    const [name, value] = [child.name, child.number(At.ConstValue)];
    if (child.tag === Tag.Enumerator && name !== undefined && value !== undefined) values.set(name, value);
  }
  return values;
}

/** Whether the bytes of a scalar are a number in two's complement. */
export function isSigned(type: Type): boolean {
  if (kindOf(type) !== "enum") return kindOf(type) === "signed";
  const isNegative = (child: Entry): boolean =>
    child.form(At.ConstValue) !== Form.Udata && (child.number(At.ConstValue) ?? 0) < 0;
  return kindOf(resolveType(type.entry?.type)) === "signed" || (type.entry?.children.some(isNegative) ?? false);
}
