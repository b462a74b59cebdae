import { ClockBoard } from "@tandemsim/backplane";
import { checkPlatform, type Platform } from "../platform/platform.ts";
import { asSimulationError } from "./errors.ts";
import type { Execution, ExecutionSetup } from "./execution.ts";
import type { Callers } from "./linked/callers.ts";
import { type RunResult, summarise } from "./result.ts";
import { type ModelOptions, prepare } from "./setup.ts";
import { type RunCallbacks, Supervisor } from "./supervisor.ts";
import { checkCount, checkSyncOptions, linkOf, type SyncOptions, schemeOf } from "./sync-options.ts";
import { ThreadedExecution } from "./threads/threaded-execution.ts";

export interface RunOptions extends RunCallbacks, ModelOptions, SyncOptions {
  /** Ends the run early, with the status `interrupted`. */
  signal?: AbortSignal;
}

function checkOptions({ maxCycles, maxSeconds, expect = [], failOn = [] }: RunOptions): void {
  checkCount("maxCycles", maxCycles);
  if (maxSeconds !== undefined && !(maxSeconds > 0))
    throw new RangeError(`maxSeconds must be above 0, not ${maxSeconds}`);
  if ([...expect, ...failOn].includes("")) throw new RangeError("a text to expect or to fail on cannot be empty");
}

async function executionFor(setup: ExecutionSetup): Promise<Execution> {
  const { run, options, callers } = setup;
  const hasRemoteCores = options.listen ? (callers?.peers.length ?? 0) > 0 : linkOf(options) !== "memory";
  if (run.scheme !== "periodic" && !hasRemoteCores) return new ThreadedExecution(setup);
  const { LinkedExecution } = await import("./linked/linked-execution.ts");
  return new LinkedExecution(setup);
}

/**
 * Runs a platform until every core has exited. Rejects with `PlatformError`, `ElfError` or `SimulationError` if the
 * input is at fault, the last also for a guest that faults or deadlocks, and for a peer that fails.
 */
export async function runPlatform(platform: Platform, options: RunOptions = {}): Promise<RunResult> {
  const { signal } = options;
  checkOptions(options);
  checkPlatform(platform);
  checkSyncOptions(options, platform);
  const { run, cores } = await prepare(platform, options);
  const board = new ClockBoard(run.components);
  const supervisor = new Supervisor(board, options);
  let callers: Callers | undefined;
  let execution: Execution | undefined;
  let failure: unknown;
  let hasRun = false;
  if (signal?.aborted) supervisor.stop();
  signal?.addEventListener("abort", supervisor.stop);
  try {
    for (const file of run.interconnect?.wiring.outputFiles ?? [])
      supervisor.files.open(file, run.scratch !== undefined);
    if (options.listen !== undefined || platform.simulators?.length) {
      callers = new (await import("./linked/callers.ts")).Callers(platform, options);
      await callers.gather();
    }
    execution = await executionFor({ run, cores, board, supervisor, options, callers });
    for (const warning of new Set(await execution.load())) options.onWarning?.(warning);

    hasRun = true;
    const start = performance.now();
    const reports = await execution.run().catch(supervisor.fail);
    const seconds = (performance.now() - start) / 1000;
    supervisor.flush();
    supervisor.throwIfFailed();
    const host = { seconds, ...execution.figures, engine: run.engine, sync: schemeOf(options), link: linkOf(options) };
    return await summarise(reports ?? [], run, host);
  } catch (error) {
    failure = asSimulationError(error);
    throw failure;
  } finally {
    signal?.removeEventListener("abort", supervisor.stop);
    await execution?.close(failure);
    await callers?.close(failure);
    supervisor.files.close(hasRun);
  }
}
