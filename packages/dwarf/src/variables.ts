import type { CodeIndex } from "./code-index.ts";
import { enclosingFunction, type UnitCode } from "./compile-unit.ts";
import { At, Tag } from "./constants.ts";
import type { ElfFile } from "./elf.ts";
import { isSymbolOf, mayBeSymbolOf, qualifiedName } from "./names.ts";
import { Reader, unlessDamaged } from "./reader.ts";
import { resolveType, sizeOf, type Type } from "./types.ts";
import type { Entry } from "./unit.ts";

/** A variable with a fixed address. */
export interface Variable {
  /** With its namespaces and classes. */
  readonly name: string;
  /** For a static variable of a function. */
  readonly function: string | undefined;
  readonly isExternal: boolean;
  readonly address: number;
  readonly size: number;
  readonly type: Type;
  readonly entry: Entry;
  readonly code: UnitCode;
}

const OP_ADDR = 0x03;
const OP_PLUS_UCONST = 0x23;
const OP_ADDRX = 0xa1;

/** Undefined unless the location is one address, or such an address and an offset, as for merged globals. */
function staticAddressOf(entry: Entry): { base: number; offset: number } | undefined {
  const expression = entry.block(At.Location);
  if (expression?.[0] !== OP_ADDR && expression?.[0] !== OP_ADDRX) return undefined;
  return unlessDamaged(() => {
    const reader = new Reader(expression, 1);
    const { unit } = entry;
    const base = expression[0] === OP_ADDR ? reader.unsigned(unit.addressSize) : unit.indexedAddress(reader.uleb());
    const offset = reader.isDone ? 0 : reader.u8() === OP_PLUS_UCONST ? reader.uleb() : undefined;
    return reader.isDone && base !== undefined && offset !== undefined ? { base, offset } : undefined;
  }, undefined);
}

/** DWARF has no dependable index of variables, so the symbols say where one starts, and so which units to parse. */
export class VariableIndex {
  private readonly byUnit = new Map<UnitCode, Variable[]>();
  private readonly byStart = new Map<number, Variable | undefined>();

  constructor(
    private readonly elf: ElfFile,
    private readonly codes: CodeIndex,
  ) {}

  holding(address: number): Variable | undefined {
    if (!this.elf.isAllocated(address)) return undefined;
    const holds = (variable: Variable): boolean =>
      address >= variable.address && address < variable.address + variable.size;
    const symbol = this.elf.symbolAt(address);
    if (symbol?.isFunction) return undefined;
    const first = symbol && this.startingAt(symbol.address);
    return first && holds(first) ? first : this.search(this.codes.all, holds);
  }

  /** Those with this name, which has no scopes. */
  named(name: string): Variable[] {
    const symbols = this.elf.symbols.filter((symbol) => !symbol.isFunction && mayBeSymbolOf(symbol, name));
    const isNamed = (variable: Variable | undefined): variable is Variable => variable?.entry.name === name;
    const likely = symbols.map(({ address }) => this.startingAt(address)).filter(isNamed);
    const found = likely.length > 0 ? likely : this.codes.all.flatMap((code) => this.variablesOf(code).filter(isNamed));
    return [...new Map(found.map((variable) => [variable.address, variable])).values()];
  }

  private startingAt(address: number): Variable | undefined {
    if (!this.byStart.has(address)) {
      const operation = Buffer.of(OP_ADDR, 0, 0, 0, 0);
      operation.writeUInt32LE(address, 1);
      const likely = this.codes.all.filter(
        ({ unit }) => unit.root?.has(At.AddrBase) || unit.bytes.subarray(unit.start, unit.end).includes(operation),
      );
      this.byStart.set(
        address,
        this.search(likely, (variable) => variable.address === address && variable.size > 0),
      );
    }
    return this.byStart.get(address);
  }

  private search(codes: readonly UnitCode[], matches: (variable: Variable) => boolean): Variable | undefined {
    for (const code of codes) {
      const found = this.variablesOf(code).find(matches);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  private variablesOf(code: UnitCode): Variable[] {
    let variables = this.byUnit.get(code);
    if (variables === undefined) {
      variables = code.unit.entries.flatMap((entry) => (entry.tag === Tag.Variable && this.read(entry, code)) || []);
      this.byUnit.set(code, variables);
    }
    return variables;
  }

  private read(entry: Entry, code: UnitCode): Variable | undefined {
    const { elf } = this;
    const location = staticAddressOf(entry);
    const name = location && qualifiedName(entry);
    if (location === undefined || name === undefined || !elf.isAllocated(location.base)) return undefined;
    if (location.base === 0 && !elf.symbolsAtZero.some((symbol) => isSymbolOf(symbol, entry))) return undefined;
    const address = location.base + location.offset;
    const type = resolveType(entry.type);
    const owner = enclosingFunction(entry);
    const symbol = elf.symbolAt(address);
    // A flexible array at the end makes a variable larger than its type.
    const size = Math.max(sizeOf(type), symbol?.address === address && isSymbolOf(symbol, entry) ? symbol.size : 0);
    const isExternal = entry.originWith(At.External) !== undefined;
    return { name, function: owner && qualifiedName(owner), isExternal, address, size, type, entry, code };
  }
}
