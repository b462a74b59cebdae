// From a path such as `queue.items[3].next` to an address, and back.
import { posix } from "node:path";
import {
  type BitField,
  elementOf,
  enumeratorsOf,
  isSigned,
  kindOf,
  lengthOf,
  MAX_NESTING,
  membersOf,
  sizeOf,
  type Type,
  type TypeKind,
} from "./types.ts";
import type { Variable, VariableIndex } from "./variables.ts";

/** A variable, or a member or element of one. */
export interface DataObject {
  /** Such as `queue.items[3].next`. */
  readonly path: string;
  readonly address: number;
  readonly size: number;
  readonly kind: TypeKind;
  /** Whether its bytes are a number in two's complement, as those of an `enum` may be. */
  readonly isSigned: boolean;
  readonly bits?: BitField;
  /** For an `enum`. */
  readonly enumerators?: ReadonlyMap<string, number>;
  /** The innermost array of which it is a part. */
  readonly array?: { readonly path: string; readonly address: number; readonly size: number };
  /** The whole variable, with the place of its definition. `function` is for a static variable of a function. */
  readonly variable: {
    readonly name: string;
    readonly address: number;
    readonly size: number;
    readonly function?: string;
    readonly file?: string;
    readonly line?: number;
  };
}

/** A path that names nothing. The message is for the user. */
export class PathError extends Error {
  override name = "PathError";
}

type Part = Pick<DataObject, "path" | "address" | "size" | "bits" | "array"> & { readonly type: Type };

function whole({ name, address, size, type }: Variable): Part {
  return { path: name, address, size, type };
}

function element({ path, address, size, type: array }: Part, index: number): Part {
  const type = elementOf(array);
  const stride = sizeOf(type);
  return {
    path: `${path}[${index}]`,
    address: address + index * stride,
    size: stride,
    type,
    array: { path, address, size },
  };
}

/** A flexible array gets what is left of its holder. */
function members({ path, address, size: total, type: holder, array }: Part): (Part & { name: string })[] {
  return membersOf(holder).map(({ name, offset, size, type, bits }) => {
    const isFlexible = kindOf(type) === "array" && lengthOf(type) === undefined;
    return {
      name,
      path: `${path}.${name}`,
      address: address + offset,
      size: isFlexible ? total - offset : size,
      type,
      bits,
      array,
    };
  });
}

function describe({ path, address, size, type, bits, array }: Part, variable: Variable): DataObject {
  const kind = kindOf(type);
  return {
    path,
    address,
    size,
    kind,
    isSigned: isSigned(type),
    ...(bits && { bits }),
    ...(kind === "enum" && { enumerators: enumeratorsOf(type) }),
    ...(array && { array }),
    variable: {
      name: variable.name,
      address: variable.address,
      size: variable.size,
      ...(variable.function && { function: variable.function }),
      ...variable.code.declarationOf(variable.entry),
    },
  };
}

/** The innermost part of a variable that holds an address. In a union, that is in the first member which reaches it. */
export function objectAt(variable: Variable, address: number): DataObject {
  let part = whole(variable);
  for (let depth = 0; depth < MAX_NESTING; depth++) {
    const kind = kindOf(part.type);
    const stride = kind === "array" ? sizeOf(elementOf(part.type)) : 0;
    const inner =
      kind === "struct"
        ? members(part).find((member) => address >= member.address && address < member.address + member.size)
        : stride > 0 && element(part, Math.floor((address - part.address) / stride));
    if (!inner) break;
    part = inner;
  }
  return describe(part, variable);
}

const NAME = "[A-Za-z_$][\\w$]*";
const PATH = new RegExp(`^(?:(.*)::)?(${NAME})((?:\\.${NAME}|\\[(?:\\d+|0x[\\da-fA-F]+)\\])*)$`);

export function objectWithPath(index: VariableIndex, path: string): DataObject {
  const [, scope, name, steps] = PATH.exec(path.trim()) ?? [];
  if (name === undefined)
    throw new PathError(`"${path}" is not a variable with members and indexes, such as queue.items[3].next`);
  const variable = choose(index.named(name), scope?.replaceAll("'", ""), name);
  let part = whole(variable);
  for (const [step] of steps.matchAll(/\.[^.[]+|\[\w+\]/g))
    part = step[0] === "." ? memberNamed(part, step.slice(1)) : checkedElement(part, Number(step.slice(1, -1)));
  return describe(part, variable);
}

function memberNamed(part: Part, name: string): Part {
  if (kindOf(part.type) !== "struct")
    throw new PathError(`${part.path} is not a struct or a union, so it has no member ${name}`);
  const all = members(part);
  // A class's own member hides that of a base, which comes first.
  const member = all.findLast((each) => each.name === name);
  if (member === undefined)
    throw new PathError(
      `${part.path} has no member ${name}; it has ${all.map((each) => each.name).join(", ") || "none"}`,
    );
  return member;
}

function checkedElement(part: Part, index: number): Part {
  if (kindOf(part.type) !== "array") throw new PathError(`${part.path} is not an array`);
  const length = lengthOf(part.type) ?? Math.floor(part.size / (sizeOf(elementOf(part.type)) || 1));
  if (index >= length) throw new PathError(`${part.path} has ${length} elements, so none has the index ${index}`);
  return element(part, index);
}

/** The ways to name a variable, from the shortest to the one that says most. */
function spellingsOf({ name, function: owner, code }: Variable): string[] {
  const scoped = (owner === undefined ? name : `${owner}::${name}`).replaceAll("(anonymous namespace)::", "");
  const folders = code.file.split("/");
  return [
    scoped,
    ...folders.map((_, count) => `${posix.join(...folders.slice(-count - 1))}::${scoped}`),
    `${code.file}::${scoped}`,
  ];
}

/** With no scope, a global variable wins, and otherwise the name must be that of only one. */
function choose(named: readonly Variable[], scope: string | undefined, name: string): Variable {
  const wanted = scope ? `${scope}::${name}` : name;
  const exact = named.filter((variable) => spellingsOf(variable).includes(wanted));
  const external = exact.filter(({ isExternal }) => isExternal);
  const [found] = [external, exact, scope ? [] : named].filter(({ length }) => length > 0);
  if (found?.length === 1) return found[0];
  const choices = (found ?? named).map((variable) => spellingsOf(variable)[1]).join(", ");
  if (found !== undefined) throw new PathError(`several variables are called ${wanted}: ${choices}`);
  throw new PathError(`no variable with a fixed address is called ${wanted}${choices && `; there is ${choices}`}`);
}
