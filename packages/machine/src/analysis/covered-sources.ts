// Which of a firmware's sources have coverage, and where their code lies. Other code, such as a C library's, is not counted.
import { existsSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve } from "node:path";
import type { AddressRange } from "@tandemsim/cpu";
import { type CompileUnit, DebugInfo } from "@tandemsim/dwarf";

/** Where a toolchain keeps its headers. */
const SYSTEM_FILE =
  /^\/usr\/(local\/)?(lib|include)\/|[\\/](arm-none-eabi|riscv\d*-[a-z-]*elf)[\\/](.*[\\/])?include[\\/]/;
/** Translated code compares the target of each computed jump with every range, so the nearest are joined. */
const MAX_RANGES = 4;
const LEAST_GAP = 0x1000;

function foldersAbove(path: string): string[] {
  const folder = dirname(resolve(path));
  return folder === resolve(path) ? [] : [folder, ...foldersAbove(folder)];
}

export class CoveredSources {
  private readonly unitsByFile = new Map<Uint8Array, CompileUnit[]>();
  private readonly places = new Map<string, string | undefined>();

  /**
   * Where a source of a firmware lies on this host, if it does and is the user's own. A relative path is tried in the
   * firmware's folder, then in the current one, then in those above the firmware's.
   */
  placeOf(source: string, firmware: string): string | undefined {
    const name = `${firmware}\0${source}`;
    if (!this.places.has(name)) {
      const [own, ...above] = foldersAbove(firmware).map((folder) => relative(".", resolve(folder, source)));
      const candidates = isAbsolute(source) ? [source] : [own, source, ...above];
      this.places.set(name, SYSTEM_FILE.test(source) ? undefined : candidates.find(existsSync));
    }
    return this.places.get(name);
  }

  /** All those of a file of firmware, with coverage or not. */
  unitsOf(firmware: Uint8Array): CompileUnit[] {
    if (!this.unitsByFile.has(firmware)) this.unitsByFile.set(firmware, new DebugInfo(firmware).units());
    return this.unitsByFile.get(firmware) as CompileUnit[];
  }

  /** A few ranges, in order, that hold all the code with coverage. */
  rangesOf(firmwares: readonly { file: string; bytes: Uint8Array }[]): AddressRange[] {
    const units = firmwares.flatMap(({ file, bytes }) =>
      this.unitsOf(bytes).filter((unit) => this.placeOf(unit.file, file) !== undefined),
    );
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
