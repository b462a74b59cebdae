import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  type Platform,
  profileSyncPoints,
  type RunOptions,
  type RunResult,
  runPlatform,
  type SyncProfile,
} from "@tandemsim/machine";
import type { RehearsalOptions } from "./options.ts";

/** The part of a measurement that is left to V8's compilers. */
export const WARM_UP = 0.6;

async function withScratch<T>(work: (scratch: string) => Promise<T>): Promise<T> {
  const scratch = mkdtempSync(join(tmpdir(), "tandemsim-rehearsal-"));
  try {
    return await work(scratch);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** In microseconds. */
export interface Measurement {
  /** For a cycle: over the whole run, and once it was warm. */
  readonly overall: number;
  readonly steady: number;
  readonly cycles: number;
  readonly isWhole: boolean;
  /** The backplane's busy time in all, and the null messages that it took. */
  readonly backplane: number;
  readonly updates: number;
  /** The seconds of each simulator's thread or process. */
  readonly simulators: RunResult["host"]["time"];
}

/** Rehearses a platform under `periodic`, to its end or for about `seconds`. */
export async function measure(platform: Platform, options: RunOptions, seconds: number): Promise<Measurement> {
  const timeUp = new AbortController();
  const marks: { time: number; cycles: number }[] = [];
  const onProgress: RunOptions["onProgress"] = ({ cycles }) => {
    const time = performance.now();
    if (cycles !== marks.at(-1)?.cycles) marks.push({ time, cycles });
    if (options.signal?.aborted || time - marks[0].time > 1000 * seconds) timeUp.abort();
  };
  const { cycles, status, host } = await withScratch((scratch) =>
    runPlatform(platform, { ...options, sync: "periodic", scratch, signal: timeUp.signal, onProgress }),
  );
  options.signal?.throwIfAborted();
  const overall = (1e6 * host.seconds) / Math.max(cycles, 1);
  const [first, last] = [marks[Math.floor(WARM_UP * marks.length)], marks.at(-1)];
  return {
    overall,
    steady:
      last === undefined || last === first ? overall : (1000 * (last.time - first.time)) / (last.cycles - first.cycles),
    cycles,
    isWhole: status !== "interrupted",
    backplane: 1e6 * (host.time.at(-1)?.simulating ?? 0),
    updates: host.messages?.updates ?? 0,
    simulators: host.time.slice(0, Math.max(host.time.length - 1, 1)),
  };
}

/** Runs a platform on this thread, to its end or for `seconds`. */
export function profileRun(platform: Platform, options: RehearsalOptions, seconds: number): Promise<SyncProfile> {
  return withScratch((scratch) => profileSyncPoints(platform, { ...options, scratch, seconds, warmUp: WARM_UP }));
}
