import { hex } from "@tandemsim/cpu";
import { type AccessLog, LOG_CYCLES } from "@tandemsim/cpu/instruments";
import type { FirmwareCore } from "../../components/firmware-core.ts";
import type { Analysis, Race, RacingAccess } from "../../model/analysis.ts";
import type { RunSetup } from "../../model/setup.ts";
import { tickOf } from "../../model/timebase.ts";
import type { RunObserver } from "../../observe/observed-execution.ts";
import type { StoppableRun } from "../../observe/stoppable-run.ts";
import type { SharedSpec } from "../../platform/platform.ts";
import type { Sources } from "../sources.ts";
import type { Suppression } from "../suppression.ts";
import { DeviceChannels } from "./channels.ts";
import { type Access, type Conflict, type CoreCode, Detector } from "./detector.ts";
import { LogMerger } from "./merge.ts";

const ATOMIC_FUNCTION = /^__(atomic|sync)_/;
const MAX_RACES = 100;
/** A pair of instructions is kept for this many addresses, in case some are suppressed or turn out to be locks. */
const ADDRESSES_FOR_A_PAIR = 8;
const MAX_PAIRS = 1 << 14;

function remembered(compute: (key: number) => boolean): (key: number) => boolean {
  const answers = new Map<number, boolean>();
  return (key) => answers.get(key) ?? (answers.set(key, compute(key)).get(key) as boolean);
}

function codeOf({ type, image }: FirmwareCore, log: AccessLog): CoreCode {
  return {
    hasFences: type.instrumentable?.introspection.hasFences === true,
    isWaitingAt: remembered((key) => log.isWaitingAt(key)),
    isAtomicAt: remembered((key) => ATOMIC_FUNCTION.test(image.symbols.at(key & ~1)?.name ?? "")),
  };
}

/** Stops the run now and then, and hands what the cores have logged to a detector of races. */
export class RaceObserver implements RunObserver {
  readonly needsState = false;
  nextTick = 0;

  private stoppable!: StoppableRun;
  private cores: FirmwareCore[] = [];
  private logs: AccessLog[] = [];
  private detector: Detector | undefined;
  private merger!: LogMerger;
  /** By the keys of the two instructions. */
  private readonly conflicts = new Map<number, Conflict[]>();
  private readonly isSuppressed = new Map<number, boolean>();

  constructor(
    private readonly run: RunSetup,
    private readonly regions: readonly SharedSpec[],
    private readonly sources: Sources,
    private readonly suppression: Suppression,
  ) {}

  attach(stoppable: StoppableRun): void {
    const members = stoppable.subsystems.filter(({ core }) => core !== undefined);
    this.stoppable = stoppable;
    this.cores = members.map(({ core }) => core as FirmwareCore);
    this.logs = this.cores.map(({ instruments }) => instruments?.accessLog as AccessLog);
    for (const [index, { attachments }] of members.entries())
      if (attachments) attachments.onRise = (crossing) => this.logs[index].noteSignal(crossing);
    this.suppression.addFrom(this.cores);
    const codes = this.cores.map((core, index) => codeOf(core, this.logs[index]));
    const channels = new DeviceChannels(this.run.interconnect?.wiring, codes.length);
    this.detector = new Detector(codes, channels, (conflict) => this.note(conflict));
    this.merger = new LogMerger(this.detector);
    this.nextTick = this.run.resumed?.tick ?? 0;
  }

  reach(): void {
    this.feed(Number.POSITIVE_INFINITY);
    // A stretch in which nothing can happen is crossed in one stride.
    const start = Math.min(Math.max(this.nextTick, this.stoppable.nextActivity), Number.MAX_SAFE_INTEGER);
    this.nextTick = start + LOG_CYCLES * tickOf(this.run.shortestCycle);
  }

  /** Other cores may have run past a fault. */
  end(tick: number, hasFailed: boolean): void {
    this.feed(hasFailed ? tick : Number.POSITIVE_INFINITY);
  }

  analysis(): Analysis {
    const tickOfSecond = ({ second }: Conflict): number => second.cycle * this.cores[second.core].setup.cycle;
    const conflicts = [...this.conflicts.values()].flat().filter((each) => this.detector?.excuses(each) === false);
    const races = new Map<string, Race>();
    for (const conflict of conflicts.sort(
      (a, b) => tickOfSecond(a) - tickOfSecond(b) || a.second.core - b.second.core,
    )) {
      const [first, second] = [conflict.first, conflict.second].map((access) => this.describe(access));
      const variable = this.variableOf(conflict);
      // A line that reads and writes, or that goes through an array, is one race.
      const places = [first, second].map(({ file, line, pc }) => (line === null ? pc : `${file}:${line}`)).sort();
      const name = JSON.stringify([variable.replace(/\[\d+\]|\+?0x[0-9a-f]+/g, ""), places]);
      if (!races.has(name) && races.size < MAX_RACES)
        races.set(name, { variable, address: conflict.address, first, second });
    }
    return { races: [...races.values()] };
  }

  private feed(lastTick: number): void {
    const batches = this.cores.map(({ processor, setup }, index) => {
      return { log: this.logs[index].take(), cycles: processor.cycles, cycle: setup.cycle };
    });
    this.merger.feed(batches, lastTick);
  }

  private note(conflict: Conflict): void {
    const { first, second, address } = conflict;
    const pair = (first.key >>> 0) * 2 ** 21 + ((second.key >>> 1) & (2 ** 21 - 1));
    const known = this.conflicts.get(pair) ?? [];
    const isNew = known.length < ADDRESSES_FOR_A_PAIR && known.every((each) => each.address >>> 2 !== address >>> 2);
    if (!isNew || this.conflicts.size >= MAX_PAIRS || this.suppresses(conflict, pair)) return;
    this.conflicts.set(pair, [...known, conflict]);
  }

  private suppresses(conflict: Conflict, pair: number): boolean {
    const { isSuppressed, suppression } = this;
    if (suppression.isEmpty) return false;
    const name = pair + conflict.address * 0x10001;
    if (isSuppressed.size >= MAX_PAIRS) isSuppressed.clear();
    if (!isSuppressed.has(name)) {
      const frames = [conflict.first, conflict.second].flatMap(({ core, key }) =>
        this.sources.of(this.cores[core]).source.framesAt(key & ~1),
      );
      isSuppressed.set(name, suppression.covers(this.variableOf(conflict), frames));
    }
    return isSuppressed.get(name) as boolean;
  }

  private variableOf({ address, first, second }: Conflict): string {
    const names = [second, first].map(({ core }) => this.sources.variableAt(this.cores[core], address));
    const region = this.regions.find(({ base, size }) => address >= base && address < base + size);
    return names[0] ?? names[1] ?? (region ? `${region.name}+0x${(address - region.base).toString(16)}` : hex(address));
  }

  private describe({ core, cycle, key, isWrite }: Access): RacingAccess {
    const firmware = this.cores[core];
    const [{ function: name, file, line, pc }] = this.sources.of(firmware).source.framesAt(key & ~1);
    return { core: firmware.setup.name, cycle, isWrite, pc, function: name, file, line };
  }
}
