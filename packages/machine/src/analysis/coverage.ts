// From the counts of instructions to those of the source's lines, branches and functions.
import type { CodeStretch, CoreType, SymbolTable } from "@tandemsim/cpu";
import { type CodeCounts, coverageOf, type ListedInstruction, listInstructions } from "@tandemsim/cpu/instruments";
import type { CompileUnit, FunctionInfo, LineRow } from "@tandemsim/dwarf";
import type { FileCoverage } from "../model/analysis.ts";
import { CoverageTally, mergeCoverage } from "../model/lcov.ts";
import type { CoreSetup } from "../model/setup.ts";
import { parseFirmware } from "../platform/firmware.ts";
import type { CoveredSources } from "./covered-sources.ts";

type Instrumentable = NonNullable<CoreType["instrumentable"]>;

/** The first index from which a sorted list holds nothing below an address. */
function firstFrom(items: readonly { address: number }[], address: number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].address < address) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The code of one file of firmware, with what some cores have run of it. */
class CountedCode {
  private readonly stretches: CodeStretch[];
  private readonly listed = new Map<CodeStretch, ListedInstruction[]>();

  constructor(
    symbols: SymbolTable,
    private readonly type: Instrumentable,
    private readonly counts: readonly CodeCounts[],
  ) {
    const marked = symbols.code();
    const stretches = marked.length > 0 ? marked : symbols.codeSections().map((section) => ({ ...section, kind: "" }));
    this.stretches = stretches.sort((a, b) => a.address - b.address);
  }

  count(kind: "runs" | "jumps" | "skips", address: number): number {
    let sum = 0;
    for (const counts of this.counts) sum += counts[kind][(address - counts.base) / 2] ?? 0;
    return sum;
  }

  instructionsIn({ address, end }: LineRow): ListedInstruction[] {
    const { stretches, listed } = this;
    const first = Math.max(firstFrom(stretches, address + 1) - 1, 0);
    return stretches.slice(first, firstFrom(stretches, end)).flatMap((stretch) => {
      const all = listed.get(stretch) ?? listInstructions(stretch, this.type);
      listed.set(stretch, all);
      return all.slice(firstFrom(all, address), firstFrom(all, end));
    });
  }
}

/** What one copy of a function has of a line. It has run if a statement has begun, and then as often as its busiest code. */
interface LinePart {
  readonly row: LineRow;
  isStatement: boolean;
  hasBegun: boolean;
  count: number;
  branches: number;
}

function tallyUnit(unit: CompileUnit, code: CountedCode, tally: CoverageTally): void {
  const rows = unit.lines().filter(({ line }) => line > 0);
  const owners: (FunctionInfo | undefined)[] = rows.map(() => undefined);
  for (const each of unit.functions()) {
    for (const { start, end } of each.ranges) owners.fill(each, firstFrom(rows, start), firstFrom(rows, end));
    if (each.file && each.line) tally.addFunction(each.file, each.name, each.line, code.count("runs", each.entry));
  }
  const parts = new Map<FunctionInfo | undefined, Map<string, LinePart>>();
  for (const [index, row] of rows.entries()) {
    const own = parts.get(owners[index]) ?? new Map<string, LinePart>();
    const name = `${row.line} ${row.file}`;
    const part = own.get(name) ?? { row, isStatement: false, hasBegun: false, count: 0, branches: 0 };
    parts.set(owners[index], own.set(name, part));
    // Optimised code marks a statement with a row that has no instructions, before the row that has its first.
    const holder = row.end > row.address ? row : rows.slice(index, firstFrom(rows, row.address + 1)).at(-1);
    const isOwnCode = holder?.line === row.line && holder.file === row.file && holder.end > holder.address;
    const instructions = isOwnCode ? code.instructionsIn(holder) : [];
    const count = (isOwnCode ? instructions : [row]).reduce(
      (most, { address }) => Math.max(most, code.count("runs", address) - code.count("skips", address)),
      0,
    );
    part.isStatement ||= row.isStatement && !(isOwnCode && instructions.length === 0);
    part.hasBegun ||= row.isStatement && count > 0;
    part.count = Math.max(part.count, count);
    for (const { address } of holder === row ? instructions.filter(({ isBranch }) => isBranch) : []) {
      const taken = code.count("jumps", address);
      tally.addBranch(row.file, row.line, part.branches++, taken, code.count("runs", address) - taken);
    }
  }
  for (const own of parts.values()) {
    for (const { row, isStatement, hasBegun, count, branches } of own.values())
      if (isStatement || branches > 0) tally.addLine(row.file, row.line, hasBegun || !isStatement ? count : 0);
  }
}

/** Reads the counts of cores that are not running. */
export function coverageOfCores(
  cores: readonly [CoreSetup, CoreType][],
  sources: CoveredSources,
  warn: (message: string) => void,
): FileCoverage[] {
  const covered: FileCoverage[][] = [];
  const firmwares = new Map<Uint8Array, { file: string; setup: CoreSetup; type: CoreType; counts: CodeCounts[] }>();
  for (const [setup, type] of cores) {
    const counts = setup.instruments ? coverageOf(setup.instruments, setup.placement, setup.index) : [];
    const names = [setup.firmware, ...(setup.images ?? []).map(({ file }) => file)];
    for (const [index, bytes] of [setup.image, ...(setup.furtherImages ?? [])].entries()) {
      const firmware = firmwares.get(bytes) ?? { file: names[index], setup, type, counts: [] };
      firmwares.set(bytes, firmware);
      firmware.counts.push(...counts);
    }
  }
  for (const [bytes, { file, setup, type, counts }] of firmwares) {
    const all = sources.unitsOf(bytes);
    const units = all.filter((unit) => sources.placeOf(unit.file, file) !== undefined);
    if (units.length === 0) {
      const cause =
        all.length === 0 ? "it has no debug information" : `its sources, such as ${all[0].file}, are not here`;
      warn(`${file} has no coverage, since ${cause}; build it with -g`);
      continue;
    }
    const { symbols } = parseFirmware(bytes, { firmware: file, ram: setup.ram }, type);
    const code = new CountedCode(symbols, type.instrumentable as Instrumentable, counts);
    const tally = new CoverageTally();
    for (const unit of units) tallyUnit(unit, code, tally);
    const placed = tally.files().map((each) => ({ ...each, file: sources.placeOf(each.file, file) }));
    covered.push(placed.filter((each): each is FileCoverage => each.file !== undefined));
  }
  return mergeCoverage(covered);
}
