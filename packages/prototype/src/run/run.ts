import { availableParallelism } from "node:os";
import { ClockBoard } from "@tandemsim/backplane";
import { checkPlatform, type Platform } from "../platform/platform.ts";
import { CoreGroup, type Group, type GroupSetup } from "./core-group.ts";
import { type RunResult, summarise } from "./result.ts";
import { type ModelOptions, prepare, type RunSetup } from "./setup.ts";
import { type RunCallbacks, Supervisor } from "./supervisor.ts";

export interface RunOptions extends RunCallbacks, ModelOptions {
  /**
   * At most one for each core is used. The default is one for each of the host's processors. With 1 the cores run
   * on the calling thread, between turns of its event loop; with more, on workers.
   */
  threads?: number;
  /** Ends the run early, with the status `interrupted`. */
  signal?: AbortSignal;
}

function checkCount(name: string, value: number | undefined): void {
  if (value !== undefined && !(Number.isSafeInteger(value) && value >= 1)) {
    throw new RangeError(`${name} must be a positive whole number, not ${value}`);
  }
}

function checkOptions({ threads, maxCycles, maxSeconds, expect = [], failOn = [] }: RunOptions): void {
  checkCount("threads", threads);
  checkCount("maxCycles", maxCycles);
  if (maxSeconds !== undefined && !(maxSeconds > 0))
    throw new RangeError(`maxSeconds must be above 0, not ${maxSeconds}`);
  if ([...expect, ...failOn].includes("")) throw new RangeError("a text to expect or to fail on cannot be empty");
}

/** Code cannot be sent to a worker, so a device type that is given as an object keeps its platform on this thread. */
function canUseWorkers({ interconnect }: RunSetup): boolean {
  const { private: own = [], shared = [] } = interconnect?.wiring ?? {};
  return [...own.flat(), ...shared].every(({ type }) => typeof type === "string");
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
  const { signal } = options;
  checkOptions(options);
  checkPlatform(platform);
  const { run, cores } = await prepare(platform, options);
  const processors = availableParallelism();
  const threads = canUseWorkers(run) ? Math.min(options.threads ?? processors, cores.length) : 1;
  const setups = divide(cores, threads).map((part) => ({ run, cores: part, spin: threads <= processors }));

  const board = new ClockBoard(run.components);
  const supervisor = new Supervisor(board, options);
  const groups: Group[] = [];
  let hasRun = false;
  if (signal?.aborted) supervisor.stop();
  signal?.addEventListener("abort", supervisor.stop);
  try {
    for (const file of run.interconnect?.wiring.outputFiles ?? []) supervisor.files.open(file);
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

    hasRun = true;
    const start = performance.now();
    const reports = await Promise.all(groups.map((group) => group.run().catch(supervisor.fail)));
    const seconds = (performance.now() - start) / 1000;
    supervisor.flush();
    supervisor.throwIfFailed();
    return await summarise(
      reports.flatMap((report) => report ?? []),
      run,
      { seconds, threads, engine: run.engine },
    );
  } finally {
    signal?.removeEventListener("abort", supervisor.stop);
    await Promise.all(groups.map((group) => group.close()));
    supervisor.files.close(hasRun);
  }
}
