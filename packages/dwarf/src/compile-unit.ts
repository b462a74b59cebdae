import { At, Tag } from "./constants.ts";
import { holds, lastAtOrBefore, type Range } from "./elf.ts";
import { joinPaths, type LineRow, type LineTable, readLineTable } from "./line-table.ts";
import { isSymbolOf, qualifiedName } from "./names.ts";
import { rangesOf } from "./ranges.ts";
import type { Entry, Unit } from "./unit.ts";

/** A place in the source. What the file does not say is left out. */
export interface SourceFrame {
  readonly function?: string;
  readonly file?: string;
  readonly line?: number;
}

/** A function's code, or one inlined copy of it. `file` and `line` are those of its definition. */
export interface FunctionInfo {
  readonly name: string;
  readonly file?: string;
  readonly line?: number;
  /** The address of its first instruction. */
  readonly entry: number;
  readonly ranges: readonly Range[];
  /** For an inlined copy: the function or copy that it lies in, and the place of the call. */
  readonly inlinedAt?: { readonly caller: FunctionInfo; readonly file?: string; readonly line?: number };
}

/** One source file as it was compiled, without the code that the linker has discarded. */
export interface CompileUnit {
  /** As the compiler was given it. */
  readonly name: string;
  /** Where the compiler ran. */
  readonly directory: string | undefined;
  /** The two joined, as in `LineRow.file`. */
  readonly file: string;
  /** In the order of their addresses. */
  lines(): readonly LineRow[];
  /** Each comes before the copies that are inlined in it. */
  functions(): readonly FunctionInfo[];
}

export class UnitCode implements CompileUnit {
  readonly name: string;
  readonly directory: string | undefined;
  readonly file: string;
  private parsedTable: LineTable | undefined;
  private liveRows: LineRow[] | undefined;
  private liveFunctions: FunctionInfo[] | undefined;

  constructor(
    readonly unit: Unit,
    /** Finds the code of another unit, to which an entry has referred. */
    private readonly codeOf: (unit: Unit) => UnitCode | undefined,
    /** Finds the unit whose code really is at address 0. */
    private readonly ownerOfZero: () => UnitCode | undefined,
  ) {
    this.name = unit.root?.string(At.Name) ?? "";
    this.directory = unit.root?.string(At.CompDir);
    this.file = joinPaths(this.directory, this.name);
  }

  /** With any discarded code that was left at address 0. A unit that does not give them has them from its lines. */
  ranges(): Range[] {
    const { root } = this.unit;
    if (root?.has(At.Ranges) || root?.has(At.HighPc)) return rangesOf(root);
    return this.table.sequences.map((rows) => ({ start: rows[0].address, end: endOf(rows) }));
  }

  lines(): readonly LineRow[] {
    if (this.liveRows === undefined) {
      const { sequences } = this.table;
      const live = sequences.filter(([{ address }]) => address !== 0 && this.unit.units.elf.isCode(address));
      const atZero = sequences.filter(([{ address }]) => address === 0);
      if (atZero.length > 0 && this.ownerOfZero() === this) live.push(this.likeliestOf(atZero));
      this.liveRows = live.flat().sort((a, b) => a.address - b.address);
    }
    return this.liveRows;
  }

  functions(): readonly FunctionInfo[] {
    if (this.liveFunctions !== undefined) return this.liveFunctions;
    const found = new Map<Entry, FunctionInfo>();
    for (const entry of this.unit.entries) {
      const isInlined = entry.tag === Tag.InlinedSubroutine;
      if (!isInlined && entry.tag !== Tag.Subprogram) continue;
      const caller = isInlined ? found.get(enclosingFunction(entry) ?? entry) : undefined;
      const ranges = rangesOf(entry);
      if (ranges.length === 0 || (isInlined ? caller === undefined : !this.isLive(entry, ranges[0].start))) continue;
      const stated = entry.address(At.EntryPc);
      const call = caller && { caller, file: this.fileOf(entry, At.CallFile), line: entry.number(At.CallLine) };
      found.set(entry, {
        name: qualifiedName(entry) ?? this.unit.units.elf.symbolAt(ranges[0].start)?.name ?? "",
        ...this.declarationOf(entry),
        entry: stated !== undefined && ranges.some((range) => holds(range, stated)) ? stated : ranges[0].start,
        ranges,
        ...(call && { inlinedAt: call }),
      });
    }
    this.liveFunctions = [...found.values()];
    return this.liveFunctions;
  }

  framesAt(address: number, skipsBrace = false): SourceFrame[] {
    const rows = this.lines();
    let index = lastAtOrBefore(rows, address, (row) => row.address);
    while (index > 0 && rows[index].end === rows[index].address) index--;
    let code = this.functions().findLast(({ ranges }) => ranges.some((range) => holds(range, address)));
    let row = index >= 0 && address < rows[index].end ? rows[index] : undefined;
    if (row !== undefined && skipsBrace) row = rowOfWork(rows, index, code);
    if (code === undefined && row === undefined) return [];
    const frames = [frame(code?.name, row?.file, row?.line)];
    for (; code?.inlinedAt; code = code.inlinedAt.caller)
      frames.push(frame(code.inlinedAt.caller.name, code.inlinedAt.file, code.inlinedAt.line));
    return frames;
  }

  declarationOf(entry: Entry): { file?: string; line?: number } {
    const holder = entry.originWith(At.DeclFile);
    const file = holder && this.codeOf(holder.unit)?.fileOf(holder, At.DeclFile);
    return frame(undefined, file, entry.originWith(At.DeclLine)?.number(At.DeclLine));
  }

  /** The functions that claim to start at address 0. */
  get claimantsOfZero(): Entry[] {
    return this.unit.entries.filter((entry) => entry.tag === Tag.Subprogram && rangesOf(entry)[0]?.start === 0);
  }

  /** The one of those that the symbols confirm. */
  get functionAtZero(): Entry | undefined {
    const symbols = this.unit.units.elf.symbolsAtZero;
    return this.claimantsOfZero.find((entry) =>
      symbols.some((symbol) => isSymbolOf(symbol, entry) && [0, rangesOf(entry)[0].end].includes(symbol.size)),
    );
  }

  private get table(): LineTable {
    this.parsedTable ??= readLineTable(this.unit);
    return this.parsedTable;
  }

  private fileOf(entry: Entry, name: At): string | undefined {
    return this.table.files[entry.number(name) ?? -1];
  }

  private isLive(entry: Entry, start: number): boolean {
    if (!this.unit.units.elf.isCode(start)) return false;
    return start !== 0 || (this.ownerOfZero() === this && this.functionAtZero === entry);
  }

  /** Of several sequences at address 0, the real one covers the function there, and starts nearest to its definition. */
  private likeliestOf(sequences: LineRow[][]): LineRow[] {
    const entry = this.functionAtZero;
    if (entry === undefined) return sequences[0];
    const { line = 0 } = this.declarationOf(entry);
    const distance = (rows: LineRow[]): number =>
      endOf(rows) < rangesOf(entry)[0].end || rows[0].line < line ? Number.POSITIVE_INFINITY : rows[0].line - line;
    return sequences.reduce((best, rows) => (distance(rows) < distance(best) ? rows : best));
  }
}

/** GCC gives the last instructions of a `return` to the closing brace, and marks the statement with an empty row before them. */
function rowOfWork(rows: readonly LineRow[], index: number, code: FunctionInfo | undefined): LineRow {
  const [row, earlier] = [rows[index], rows[index - 1]];
  if (row.isStatement || !earlier?.isStatement || earlier.address !== row.address) return row;
  if (code?.line === undefined || code.inlinedAt || earlier.file !== row.file || earlier.line < code.line) return row;
  const isBrace = !rows.some(
    ({ address, file, line }) =>
      line > row.line && file === row.file && code.ranges.some((range) => holds(range, address)),
  );
  return isBrace && earlier.line < row.line ? earlier : row;
}

function endOf(rows: readonly LineRow[]): number {
  return rows[rows.length - 1].end;
}

export function enclosingFunction(entry: Entry): Entry | undefined {
  let scope = entry.parent;
  while (scope && scope.tag !== Tag.Subprogram && scope.tag !== Tag.InlinedSubroutine) scope = scope.parent;
  return scope;
}

function frame(name: string | undefined, file: string | undefined, line: number | undefined): SourceFrame {
  return { ...(name && { function: name }), ...(file && { file }), ...(file && line ? { line } : {}) };
}
