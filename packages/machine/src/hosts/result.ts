import { createHash } from "node:crypto";
import { sha256 } from "@noble/hashes/sha2";
import { type CacheCounts, type Engine, MainMemory } from "@tandemsim/cpu";
import type { InterconnectResult } from "@tandemsim/devices";
import type { CoreReport } from "../components/subsystem.ts";
import type { BusResult } from "../fabric/interconnect.ts";
import type { Jitter } from "../fabric/sampler.ts";
import type { Analysis } from "../model/analysis.ts";
import { SimulationError } from "../model/errors.ts";
import type { RunSetup } from "../model/setup.ts";
import type { StopReport } from "../model/stop-report.ts";
import type { LinkKind, Scheme } from "../model/sync-options.ts";
import { LAST_TICK } from "../model/timebase.ts";
import { Watch } from "../model/watch.ts";
import type { ComponentRecord } from "../platform/components.ts";
import type { GroupReport } from "./core-group.ts";
import { type OptimismResult, optimismOf } from "./optimism-result.ts";
import { stopReportOf } from "./stop-reports.ts";
import { type TimelineResult, timelineOf } from "./timeline-result.ts";

export interface CoreResult {
  name: string;
  instructions: number;
  cycles: number;
  /** Null if the core had not exited when the run ended. */
  exitCode: number | null;
  icache?: CacheCounts;
  dcache?: CacheCounts;
  /** For a core with lines from shared devices: how late it saw them rise. */
  interrupts?: { external: Jitter; internal: Jitter };
}

export interface FunctionProfile {
  name: string;
  /** Null for the entry that gathers all code with no symbol. */
  address: number | null;
  /** Its own, without those of the functions that it calls. */
  cycles: number;
  instructions: number;
  calls: number;
  /** With those of the functions that it calls, for a core that has a `callGraph`. */
  totalCycles?: number;
}

/** A function as it has been reached through one chain of calls. */
export interface CallProfile extends Omit<FunctionProfile, "totalCycles"> {
  /** The index of its caller. Null for where the core starts, for a handler of exceptions, and for a task. */
  parent: number | null;
}

/** In the core's own cycles. Sleep, waits and the functions add up to `cycles`. */
export interface CoreProfile {
  name: string;
  cycles: number;
  sleepCycles: number;
  busWaitCycles: number;
  /** The most costly first. */
  functions: FunctionProfile[];
  /** Depth first, with callees in the order of their addresses. A type of core that takes no instruments has none. */
  callGraph?: CallProfile[];
}

/** The stored form of a run's result. Only `host` depends on the host, unless the run was interrupted. */
export interface RunResult extends Analysis {
  version: 1;
  /** The cores exited, a limit was reached, the signal was aborted, or a text of `expect` or `failOn` appeared. */
  status: "exited" | "limit" | "interrupted" | "expected" | "failed";
  /** The text, or the pattern between slashes, that stopped the run. A run that has `failed` with none was starved of input. */
  matched?: string;
  /** The first text of `expect` that never appeared. */
  missing?: string;
  /** The seed, if the cores' timing was varied. */
  vary?: number;
  /** The time of the last core, or of the one whose exit has stopped the others, in cycles of the platform's clock. */
  cycles: number;
  /** SHA-256 over all registers and counters, shared RAM, and each core's shared accesses with time and value. */
  digest: string;
  cores: CoreResult[];
  /** For a platform that names modules: the name and version of each. They are no part of the digest. */
  components?: ComponentRecord[];
  /** At a limit, if it was asked for: where the cores stand that have not exited. */
  stop?: StopReport;
  /** For a platform with a bus. */
  bus?: BusResult;
  /** For a platform with a user's interconnect: its latencies, and its own figures. */
  interconnect?: InterconnectResult;
  /** If it was asked for. */
  timeline?: TimelineResult;
  /** If it was asked for, and a display is on: a PNG file of what that shows at the end. */
  screenshot?: Uint8Array;
  /** If it was asked for: one for each core that was traced. */
  profile?: CoreProfile[];
  host: {
    /** From the first instruction to the last. */
    seconds: number;
    /** The threads or processes that ran the cores. If that changed, the number that did so for longest. */
    threads: number;
    /** How often it changed. */
    regroupings: number;
    engine: Engine;
    sync: Scheme;
    link: LinkKind;
    /** What simulators sent over links: messages that wait for an answer, and null messages. */
    messages?: { requests: number; updates: number };
    /** With `prediction: "check"`, how many sync points were held to the predictions. */
    checkedSyncPoints?: number;
    optimism?: OptimismResult;
    /** How many of all the instructions ran as translated code. */
    translatedInstructions: number;
    /** For each thread or process, with any backplane last: where its seconds went. */
    time: { simulating: number; translating: number; waiting: number }[];
  };
}

const HASH_CHUNK = 1 << 28;

function statusOf(reports: readonly CoreReport[], hasMetLimit: boolean, run: RunSetup): RunResult["status"] {
  if (reports.some(({ state }) => state === "running")) return "interrupted";
  const sleepers = reports.filter(({ state }) => state === "asleep");
  if (reports.some(({ state }) => state === "limit") || (hasMetLimit && sleepers.length > 0)) {
    if (run.limit < LAST_TICK) return "limit";
    const seconds = Math.floor(LAST_TICK / run.ticksPerSecond);
    throw new SimulationError(`time overflow: with these clocks a run can last ${seconds} simulated seconds`);
  }
  if (sleepers.length === 0) return "exited";
  const named = sleepers.slice(0, 8).map(({ name, place }) => `${name} at ${place}`);
  if (sleepers.length > named.length) named.push(`and ${sleepers.length - named.length} more`);
  const who = sleepers.length === reports.length ? "all cores are" : "all cores that have not exited are";
  const error = new SimulationError(
    `${who} asleep, waiting for an interrupt, with nothing to wake them: ${named.join(", ")}`,
  );
  const end = Math.max(...reports.map(({ cycles, cycle }) => cycles * cycle));
  const stop = stopReportOf("deadlock", error.message, end, reports, run);
  throw Object.assign(error, stop && { stop });
}

/** Up to this many bytes, hashing in JavaScript takes less time than loading `node:crypto`. */
const HASHED_IN_SCRIPT = 1024;

const PAGE = new Uint8Array(1024);

/** Each page that is not all zeros, after its offset. Most of a main memory has never been touched, and is not read. */
function contentsOf(memory: MainMemory): Uint8Array[] {
  return memory.writtenPages().flatMap((offset) => {
    const bytes = memory.bytes.subarray(offset, offset + PAGE.length);
    return Buffer.compare(bytes, PAGE) === 0 ? [] : [Buffer.from(`${offset}:`), bytes];
  });
}

function digestOf(reports: readonly CoreReport[], run: RunSetup): string {
  const shared = run.main ? run.shared.slice(0, -1) : run.shared;
  const bytes = [...reports.map(({ fingerprint }) => fingerprint.length), ...shared.map(({ size }) => size)].reduce(
    (sum, size) => sum + size,
    0,
  );
  const hash = bytes <= HASHED_IN_SCRIPT && !run.main ? sha256.create() : createHash("sha256");
  for (const { fingerprint } of reports) hash.update(fingerprint);
  for (const { memory, offset, size } of shared) {
    for (let done = 0; done < size; done += HASH_CHUNK) {
      hash.update(new Uint8Array(memory.buffer, offset + done, Math.min(HASH_CHUNK, size - done)));
    }
  }
  for (const piece of run.main ? contentsOf(new MainMemory(run.main.placement)) : []) hash.update(piece);
  return Buffer.from(hash.digest()).toString("hex");
}

/** Throws `SimulationError` if the cores ended in a deadlock. */
export async function summarise(
  groups: readonly GroupReport[],
  run: RunSetup,
  host: Omit<RunResult["host"], "translatedInstructions" | "time">,
): Promise<RunResult> {
  const reports = groups.flatMap(({ cores }) => cores).sort((a, b) => a.index - b.index);
  const watch = run.watch && new Watch(run.watch.texts, run.watch.buffer);
  const ending = watch?.verdict ?? {
    status: statusOf(
      reports,
      groups.some(({ hasMetLimit }) => hasMetLimit),
      run,
    ),
  };
  // A core that nothing wakes has slept for as long as the run has lasted.
  const cyclesOf = ({ state, cycles, cycle }: CoreReport): number =>
    state === "asleep" && ending.status === "limit" ? Math.max(cycles, Math.ceil(run.limit / cycle)) : cycles;
  const duration = Math.max(...reports.map((report) => cyclesOf(report) * report.cycle));
  const ender = run.stopsAtExit ? reports.find(({ exitCode }) => exitCode !== null) : undefined;
  const bus =
    run.interconnect && (await import("../fabric/index.ts")).busResult(run.interconnect, duration, run.busCycle);
  const total = (key: "translatedInstructions" | "checkedSyncPoints"): number =>
    reports.reduce((sum, report) => sum + report[key], 0);
  const stop =
    ending.status === "limit" && run.features.postMortem === true
      ? stopReportOf("limit", "the run has reached its limit", run.limit, reports, run)
      : undefined;
  const interconnect = groups.find((group) => group.interconnect)?.interconnect;
  const picture = reports.find((report) => report.picture)?.picture;
  return {
    version: 1,
    ...ending,
    ...(watch?.missing !== undefined && { missing: watch.missing }),
    ...(run.vary !== undefined && { vary: run.vary }),
    cycles: Math.ceil((ender === undefined ? duration : ender.cycles * ender.cycle) / run.busCycle),
    digest: digestOf(reports, run),
    cores: reports.map((report) => {
      const { name, instructions, exitCode, figures } = report;
      return { name, instructions, cycles: cyclesOf(report), exitCode, ...figures };
    }),
    ...(run.modules?.length && { components: run.modules.map(({ record }) => record) }),
    ...(stop && { stop }),
    ...(bus && { bus }),
    ...(interconnect && { interconnect }),
    ...(picture && { screenshot: (await import("../model/png.ts")).encodePng(picture) }),
    ...(run.features.hasTimeline && { timeline: timelineOf(groups, reports, duration, run.busCycle) }),
    host: {
      ...host,
      translatedInstructions: total("translatedInstructions"),
      time: groups.map(({ time: { total, idle, translating } }) => {
        const [simulating, waiting] = [Math.max(total - idle - translating, 0) / 1000, idle / 1000];
        return { simulating, translating: translating / 1000, waiting };
      }),
      ...((run.policy.isOptimistic || run.main?.placement.speculates) && { optimism: optimismOf(reports) }),
      ...(run.policy.prediction === "check" && { checkedSyncPoints: total("checkedSyncPoints") }),
    },
  };
}
