import { CodeIndex } from "./code-index.ts";
import type { CompileUnit, SourceFrame } from "./compile-unit.ts";
import { At, Tag } from "./constants.ts";
import { ElfFile } from "./elf.ts";
import type { FrameState } from "./expression.ts";
import { FrameTable } from "./frame-table.ts";
import { qualifiedName } from "./names.ts";
import { type DataObject, objectAt, objectWithPath } from "./paths.ts";
import { type BitField, kindOf, membersOf, resolveType, sizeOf, type TypeKind } from "./types.ts";
import { Units } from "./unit.ts";
import { type CallerFrame, unwind } from "./unwind.ts";
import { VariableIndex } from "./variables.ts";

export interface MemberLayout {
  readonly offset: number;
  readonly size: number;
  readonly kind: TypeKind;
  readonly bits?: BitField;
}

export interface StructLayout {
  readonly size: number;
  /** In order, with those of base classes and of members that have no name. */
  readonly members: ReadonlyMap<string, MemberLayout>;
}

const NAMED_TYPES: readonly Tag[] = [Tag.StructureType, Tag.ClassType, Tag.UnionType, Tag.Typedef];

/**
 * The debug information of one ELF file. Each part is read when it is first needed, and kept. A file that is damaged,
 * stripped or no ELF file at all only gives less.
 */
export class DebugInfo {
  private readonly elf: ElfFile;
  private parsed: { units: Units; codes: CodeIndex; variables: VariableIndex } | undefined;
  private frames: FrameTable | undefined;

  constructor(file: Uint8Array) {
    this.elf = new ElfFile(file);
  }

  get hasSections(): boolean {
    return this.elf.hasSections;
  }

  /** The symbol of the function that holds an address. It needs no DWARF. */
  functionSymbolAt(address: number): { name: string; address: number; size: number } | undefined {
    const symbol = this.elf.symbolAt(address >>> 0);
    return symbol?.isFunction ? symbol : undefined;
  }

  /** Whether an address is in one of the file's executable sections. */
  isCode(address: number): boolean {
    return this.elf.isCode(address >>> 0);
  }

  /**
   * The function at an address, and then those that it is inlined in. Without DWARF there, it is the symbol, if any. The line is
   * addr2line's. With `skipsBrace`, the work of a `return` has that statement's line, as in gdb, and not the closing brace's.
   */
  framesAt(address: number, skipsBrace = false): SourceFrame[] {
    const at = address >>> 0;
    const frames = this.index.codes.at(at)?.framesAt(at, skipsBrace) ?? [];
    if (frames[0]?.function !== undefined) return frames;
    const symbol = this.functionSymbolAt(at);
    return symbol ? [{ function: symbol.name, ...frames[0] }, ...frames.slice(1)] : frames;
  }

  units(): CompileUnit[] {
    return this.index.codes.all;
  }

  /** The innermost member or element, of a variable with a fixed address, that holds this byte. */
  objectAt(address: number): DataObject | undefined {
    const variable = this.index.variables.holding(address >>> 0);
    return variable && objectAt(variable, address >>> 0);
  }

  /**
   * What a path such as `state.items[2].count` names. Where static variables share a name, `function::name` or
   * `file.c::name` chooses. Throws `PathError` if it names nothing.
   */
  findObject(path: string): DataObject {
    return objectWithPath(this.index.variables, path);
  }

  /** The first complete struct, class or union that has this tag or typedef name. */
  structLayout(name: string): StructLayout | undefined {
    const { units } = this.index;
    const plain = name.split("::").at(-1) as string;
    if (
      ![".debug_str", ".debug_info", ".debug_types"].some((section) => this.elf.section(section).includes(`${plain}\0`))
    )
      return undefined;
    for (const unit of [...units.typeUnits, ...units.list]) {
      for (const entry of unit.entries) {
        if (
          !NAMED_TYPES.includes(entry.tag) ||
          entry.name !== plain ||
          (plain !== name && qualifiedName(entry) !== name)
        )
          continue;
        const type = resolveType(entry);
        if (kindOf(type) !== "struct" || type.entry?.has(At.Declaration)) continue;
        const members = new Map<string, MemberLayout>();
        for (const { name: member, type: own, ...place } of membersOf(type))
          members.set(member, { ...place, kind: kindOf(own) });
        return { size: sizeOf(type), members };
      }
    }
    return undefined;
  }

  /**
   * The caller of the function that stands at an address, by the call frame information. Undefined if there is none. For
   * a frame that is in a call, give an address within the call, such as the return address less 1.
   */
  unwind(address: number, state: FrameState): CallerFrame | undefined {
    this.frames ??= new FrameTable(this.elf);
    const description = this.frames.at(address >>> 0);
    return description && unwind(description, address >>> 0, state);
  }

  private get index(): NonNullable<DebugInfo["parsed"]> {
    if (this.parsed === undefined) {
      const units = new Units(this.elf);
      const codes = new CodeIndex(units);
      this.parsed = { units, codes, variables: new VariableIndex(this.elf, codes) };
    }
    return this.parsed;
  }
}
