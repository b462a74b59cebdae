import { At, Tag } from "./constants.ts";
import type { ElfSymbol } from "./elf.ts";
import type { Entry } from "./unit.ts";

const SCOPES: readonly Tag[] = [Tag.Namespace, Tag.ClassType, Tag.StructureType, Tag.UnionType];

/** A name with the namespaces and classes in which it is declared, such as `hal::Uart::send`. */
export function qualifiedName(entry: Entry): string | undefined {
  let { name } = entry;
  if (name === undefined) return undefined;
  for (let scope = entry.origins.at(-1)?.parent; scope && SCOPES.includes(scope.tag); scope = scope.parent) {
    const own = scope.name ?? scope.reference(At.Signature)?.name;
    name = `${own ?? (scope.tag === Tag.Namespace ? "(anonymous namespace)" : "(unnamed)")}::${name}`;
  }
  return name;
}

/** Whether a symbol can be that of something with this plain name: a clone, a function's static, or a mangled C++ name. */
export function mayBeSymbolOf({ name: symbol }: ElfSymbol, name: string): boolean {
  if (!symbol.includes(name)) return false;
  return symbol.startsWith("_Z") ? symbol.includes(`${name.length}${name}`) : symbol.split(".").includes(name);
}

/** Whether a symbol is that of a function or variable. */
export function isSymbolOf(symbol: ElfSymbol, entry: Entry): boolean {
  const linkage = [At.LinkageName, At.MipsLinkageName].map((name) => entry.originWith(name)?.string(name));
  return [...linkage, entry.name].some(
    (name) => name !== undefined && (symbol.name === name || mayBeSymbolOf(symbol, name)),
  );
}
