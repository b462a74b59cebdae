import { UnitCode } from "./compile-unit.ts";
import { lastAtOrBefore, type Range } from "./elf.ts";
import type { Unit, Units } from "./unit.ts";

interface UnitRange extends Range {
  readonly code: UnitCode;
}

/** Finds the unit that describes an address, from the units' own entries alone. */
export class CodeIndex {
  private readonly codes = new Map<Unit, UnitCode>();
  private ranges: { live: UnitRange[]; atZero: UnitRange[] } | undefined;
  private zero: { owner: UnitCode | undefined } | undefined;

  constructor(private readonly units: Units) {
    for (const unit of units.list) {
      if (unit.type !== undefined || unit.root === undefined) continue;
      this.codes.set(unit, new UnitCode(unit, this.codeOf, this.ownerOfZero));
    }
  }

  get all(): UnitCode[] {
    return [...this.codes.values()];
  }

  readonly codeOf = (unit: Unit): UnitCode | undefined => this.codes.get(unit);

  at(address: number): UnitCode | undefined {
    const { live, atZero } = this.sorted();
    const index = lastAtOrBefore(live, address, ({ start }) => start);
    if (index >= 0) return address < live[index].end ? live[index].code : undefined;
    return atZero.some(({ end }) => address < end) ? this.ownerOfZero() : undefined;
  }

  /** Discarded code claims address 0 too. The symbols tell a real function, and assembly without one must at least fit. */
  private readonly ownerOfZero = (): UnitCode | undefined => {
    if (this.zero === undefined) {
      const { elf } = this.units;
      const { live, atZero } = this.sorted();
      const room = live[0]?.start ?? Number.POSITIVE_INFINITY;
      const fitting = elf.isCode(0) ? atZero.filter(({ end }) => end <= room).sort((a, b) => b.end - a.end) : [];
      const isData = elf.symbolsAtZero.some(({ size, isFunction }) => size > 0 && !isFunction);
      const owner =
        fitting.find(({ code }) => code.functionAtZero !== undefined) ??
        fitting.find(({ code }) => !isData && code.claimantsOfZero.length === 0);
      this.zero = { owner: owner?.code };
    }
    return this.zero.owner;
  };

  private sorted(): { live: UnitRange[]; atZero: UnitRange[] } {
    if (this.ranges === undefined) {
      const all = this.all.flatMap((code) => code.ranges().map((range) => ({ ...range, code })));
      const live = all.filter(({ start }) => start !== 0 && this.units.elf.isCode(start));
      this.ranges = { live: live.sort((a, b) => a.start - b.start), atZero: all.filter(({ start }) => start === 0) };
    }
    return this.ranges;
  }
}
