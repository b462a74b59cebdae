// Which of a firmware's sources have coverage, and where their code lies. Other code, such as a C library's, is not counted.
import { existsSync } from "node:fs";
import type { AddressRange } from "@tandemsim/cpu";
import { type CompileUnit, DebugInfo } from "@tandemsim/dwarf";

/** Where a toolchain keeps its headers. */
const SYSTEM_FILE =
  /^\/usr\/(local\/)?(lib|include)\/|[\\/](arm-none-eabi|riscv\d*-[a-z-]*elf)[\\/](.*[\\/])?include[\\/]/;
/** Translated code compares the target of each computed jump with every range, so the nearest are joined. */
const MAX_RANGES = 4;
const LEAST_GAP = 0x1000;

export class CoveredSources {
  private readonly unitsByFile = new Map<Uint8Array, CompileUnit[]>();
  private readonly exists = new Map<string, boolean>();

  /** Whether a source is on this host, and is the user's own. */
  has(file: string): boolean {
    if (!this.exists.has(file)) this.exists.set(file, !SYSTEM_FILE.test(file) && existsSync(file));
    return this.exists.get(file) as boolean;
  }

  /** All those of a file of firmware, with coverage or not. */
  unitsOf(firmware: Uint8Array): CompileUnit[] {
    if (!this.unitsByFile.has(firmware)) this.unitsByFile.set(firmware, new DebugInfo(firmware).units());
    return this.unitsByFile.get(firmware) as CompileUnit[];
  }

  /** A few ranges, in order, that hold all the code with coverage. */
  rangesOf(firmwares: readonly Uint8Array[]): AddressRange[] {
    const units = firmwares.flatMap((each) => this.unitsOf(each)).filter(({ file }) => this.has(file));
    const ranges: { start: number; end: number }[] = [];
    for (const { address, end } of units.flatMap((unit) => unit.lines()).sort((a, b) => a.address - b.address)) {
      const last = ranges.at(-1);
      if (last !== undefined && address <= last.end + LEAST_GAP) last.end = Math.max(last.end, end);
      else ranges.push({ start: address - (address % 2), end });
    }
    const gapAfter = (index: number): number => ranges[index + 1].start - ranges[index].end;
    while (ranges.length > MAX_RANGES) {
      const nearest = ranges.slice(1).reduce((best, _, index) => (gapAfter(index) < gapAfter(best) ? index : best), 0);
      ranges[nearest].end = ranges[nearest + 1].end;
      ranges.splice(nearest + 1, 1);
    }
    const sized = ranges.map(({ start, end }) => ({ base: start, size: end + (end % 2) - start }));
    return sized.filter(({ size }) => size > 0);
  }
}
