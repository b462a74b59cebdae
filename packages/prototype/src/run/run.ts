import { availableParallelism } from "node:os";
import { ClockBoard } from "@tandemsim/backplane";
import type { Engine } from "@tandemsim/iss";
import { checkPlatform, type Platform } from "../platform/platform.ts";
import { CoreGroup, type Group, type GroupSetup } from "./core-group.ts";
import { type RunResult, summarise } from "./result.ts";
import { prepare } from "./setup.ts";
import { type RunCallbacks, Supervisor } from "./supervisor.ts";

export interface RunOptions extends RunCallbacks {
  /**
   * At most one for each core is used. The default is one for each of the host's processors. With 1 the cores run
   * on the calling thread, between turns of its event loop; with more, on workers.
   */
  threads?: number;
  /** The default is `translator`. */
  engine?: Engine;
  /** Stops each core at its first instruction boundary at or after this time. */
  maxCycles?: number;
  /** The folder that holds the guests' files. Without it they can open none. */
  directory?: string;
  /** Ends the run early, with the status `interrupted`. */
  signal?: AbortSignal;
}

function checkCount(name: string, value: number | undefined): void {
  if (value !== undefined && !(Number.isSafeInteger(value) && value >= 1)) {
    throw new RangeError(`${name} must be a positive whole number, not ${value}`);
  }
}

/** Cuts a list into consecutive parts whose lengths differ by at most one. */
function divide<T>(items: readonly T[], parts: number): T[][] {
  const boundary = (part: number): number => Math.floor((part * items.length) / parts);
  return Array.from({ length: parts }, (_, part) => items.slice(boundary(part), boundary(part + 1)));
}

/** Pushes each group as it is made, so that the caller can close them all whatever happens. */
async function startGroups(
  setups: GroupSetup[],
  board: ClockBoard,
  supervisor: Supervisor,
  groups: Group[],
): Promise<void> {
  if (setups.length === 1) {
    groups.push(new CoreGroup(setups[0], board, supervisor.hostFor(0)));
    return;
  }
  const { OutputSorter, WorkerGroup } = await import("./worker-group.ts");
  const sorter = new OutputSorter(supervisor.write);
  for (const [i, setup] of setups.entries()) groups.push(new WorkerGroup(setup, board, supervisor.hostFor(i), sorter));
}

/**
 * Runs a platform until every core has exited. Rejects with `PlatformError`, `ElfError` or `SimulationError` if the
 * input is at fault, the last also for a guest that faults or deadlocks.
 */
export async function runPlatform(platform: Platform, options: RunOptions = {}): Promise<RunResult> {
  const { engine = "translator", maxCycles = Number.POSITIVE_INFINITY, directory, signal } = options;
  checkCount("threads", options.threads);
  checkCount("maxCycles", options.maxCycles);
  checkPlatform(platform);
  const { shared, cores } = prepare(platform);
  const processors = availableParallelism();
  const threads = Math.min(options.threads ?? processors, cores.length);
  const common = { shared, engine, maxCycles, directory, clockHz: platform.clockHz, spin: threads <= processors };
  const setups = divide(cores, threads).map((part) => ({ ...common, cores: part }));

  const board = new ClockBoard(cores.length);
  const supervisor = new Supervisor(board, options);
  const groups: Group[] = [];
  if (signal?.aborted) supervisor.stop();
  signal?.addEventListener("abort", supervisor.stop);
  try {
    await startGroups(setups, board, supervisor, groups);
    // In core order, so that images that overlap in shared RAM leave the same bytes on any number of threads.
    const warnings: string[] = [];
    for (const group of groups) warnings.push(...(await group.load()));
    if (threads > processors) {
      warnings.push(
        `${threads} threads on ${processors} processors are far slower than ${processors} where cores share much`,
      );
    }
    for (const warning of new Set(warnings)) options.onWarning?.(warning);

    const start = performance.now();
    const reports = await Promise.all(groups.map((group) => group.run().catch(supervisor.fail)));
    const seconds = (performance.now() - start) / 1000;
    supervisor.throwIfFailed();
    return summarise(
      reports.flatMap((part) => part ?? []),
      shared,
      { seconds, threads, engine },
    );
  } finally {
    signal?.removeEventListener("abort", supervisor.stop);
    await Promise.all(groups.map((group) => group.close()));
  }
}
