import type { CoreInstance } from "@tandemsim/cpu";
import type { RegisterBlock } from "../svd/chip.ts";
import { type AwaitedField, awaitedFields, awaitedRegisters, type BlockRead, shown } from "./awaited-fields.ts";

/** A load that has read one value this often, over this many cycles, is probably waiting for another. */
const SUSPICIOUS = { reads: 1000, cycles: 2 ** 20 };
/** With fewer reads than this between its writes to a peripheral, firmware is using that and not waiting for it. */
const BUSY_READS = 16;
const MAX_STREAKS = 4096;
const MAX_WARNINGS = 16;
const MAX_NAMED = 4;

/** One instruction's reads of the same value from the same address. */
interface Streak {
  readonly address: number;
  readonly value: number;
  /** The cycle of the first. */
  readonly since: number;
  reads: number;
  /** How many writes its block had had by then. */
  readonly writes: number;
  isJudged: boolean;
}

/** Both are called during a read. */
interface Outcomes {
  /** Throws, unless the run has another way to end. */
  stop(message: string): void;
  warn(message: string): void;
}

function describe(place: string, all: readonly AwaitedField[], isCertain: boolean): string {
  const fields = [...new Map(all.map((field) => [field.name, field])).values()].slice(0, MAX_NAMED);
  const [{ name, value, cure }] = fields;
  const names = fields.map((field) => field.name).join(" or ");
  // Brackets are syntax in a flow mapping of YAML.
  const line = [name, cure].map((text) => (text.includes("[") ? `"${text}"` : text)).join(": ");
  return (
    `the firmware ${isCertain ? "" : "probably "}waits for ${names} at PC ${place}, ` +
    `but no model is behind ${fields.length > 1 ? name : "that"}, so it stays ${shown(value)}; ` +
    `give the peripheral one, or add this to the core: overrides: { ${line} }`
  );
}

/**
 * Notices that firmware waits for a register which has no model behind it. A wait is certain if the core has found a
 * loop that changes nothing, and nothing can interrupt that. Any other is only suspected, from the number of reads.
 */
export class WaitDetector {
  /** By the address of the instruction, with the low bits of the address that it reads. */
  private readonly streaks = new Map<number, Streak>();
  private readonly writes = new Map<RegisterBlock, number>();
  private readonly reported = new Set<string>();
  /** For each load of an endless loop, by its address in ascending order: what it reads, once that has been seen. */
  private endless: Map<number, { fields: AwaitedField[]; registers: AwaitedField[] } | undefined> | undefined;
  /** A core never leaves an endless loop, so there is only one to tell of. */
  private hasExamined = false;

  constructor(
    private readonly core: CoreInstance,
    private readonly outcomes: Outcomes,
  ) {}

  /**
   * Takes the addresses of the instructions by which an endless loop reads blocks. Returns whether it needs to see
   * another lap, which shows what they test.
   */
  noteEndlessLoop(loads: readonly number[]): boolean {
    if (loads.length === 0 || this.hasExamined) return false;
    this.endless = new Map(loads.toSorted((a, b) => a - b).map((load) => [load, undefined]));
    return true;
  }

  noteWrite(block: RegisterBlock): void {
    this.writes.set(block, (this.writes.get(block) ?? 0) + 1);
  }

  /** Returns whether the core may skip further such reads. If not, they are needed here. */
  noteRead(read: BlockRead): boolean {
    const { core } = this;
    if (this.endless !== undefined) this.examine(read);
    const streak = this.streakOf(read);
    if (++streak.reads < SUSPICIOUS.reads) return false;
    if (streak.reads === SUSPICIOUS.reads) core.expectWait?.();
    if (!streak.isJudged && core.cycles - streak.since >= SUSPICIOUS.cycles) {
      streak.isJudged = true;
      this.tell(core.pc, awaitedFields(core, read), false);
    }
    return true;
  }

  private examine(read: BlockRead): void {
    const { core, endless } = this;
    // Any other read shows that the core has left the loop, which only a debugger can bring about.
    if (!endless?.has(core.pc)) {
      this.endless = undefined;
      return;
    }
    endless.set(core.pc, { fields: awaitedFields(core, read), registers: awaitedRegisters(read) });
    const seen = [...endless.values()].filter((each) => each !== undefined);
    if (seen.length < endless.size) return;
    this.endless = undefined;
    this.hasExamined = true;
    const fields = seen.flatMap((each) => each.fields);
    const [first] = endless.keys();
    this.tell(first, fields.length > 0 ? fields : seen.flatMap((each) => each.registers), true);
  }

  private streakOf({ block, address, value }: BlockRead): Streak {
    const { streaks, core } = this;
    const writes = this.writes.get(block) ?? 0;
    const key = core.pc * 2 ** 20 + (address % 2 ** 20);
    const last = streaks.get(key);
    if (last?.address === address && last.value === value && (last.writes === writes || last.reads >= BUSY_READS))
      return last;
    if (streaks.size >= MAX_STREAKS) streaks.clear();
    const streak = { address, value, since: core.cycles, reads: 0, writes, isJudged: false };
    streaks.set(key, streak);
    return streak;
  }

  private tell(pc: number, fields: readonly AwaitedField[], isCertain: boolean): void {
    if (fields.length === 0) return;
    const message = describe(this.core.describeAddress(pc), fields, isCertain);
    if (isCertain) this.outcomes.stop(message);
    if (fields.every(({ name }) => this.reported.has(name)) || this.reported.size >= MAX_WARNINGS) return;
    for (const { name } of fields) this.reported.add(name);
    this.outcomes.warn(message);
  }
}
