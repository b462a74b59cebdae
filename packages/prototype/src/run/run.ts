import { ClockBoard } from "@tandemsim/backplane";
import type { DebugOptions } from "../debug/options.ts";
import { checkPlatform, type Platform } from "../platform/platform.ts";
import type { SnapshotOptions } from "../snapshot/options.ts";
import type { TraceOptions } from "../trace/options.ts";
import { asSimulationError } from "./errors.ts";
import type { Execution, ExecutionSetup } from "./execution.ts";
import type { Callers } from "./linked/callers.ts";
import { type RunResult, summarise } from "./result.ts";
import { type ModelOptions, prepare } from "./setup.ts";
import { type RunCallbacks, Supervisor } from "./supervisor.ts";
import { checkCount, checkSyncOptions, linkOf, type SyncOptions, schemeOf } from "./sync-options.ts";
import { ThreadedExecution } from "./threads/threaded-execution.ts";

export interface RunOptions extends RunCallbacks, ModelOptions, SyncOptions, SnapshotOptions, DebugOptions {
  /** Ends the run early, with the status `interrupted`. */
  signal?: AbortSignal;
  /** The run then uses one thread, whatever the other options say. */
  trace?: TraceOptions;
}

function checkOptions({ maxCycles, maxSeconds, expect = [], failOn = [], saveSnapshot }: RunOptions): void {
  checkCount("atCycles", saveSnapshot?.atCycles);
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

/** The same, but a trace, a debugger or a snapshot that is to be saved has an execution of its own. */
async function anyExecutionFor(platform: Platform, setup: ExecutionSetup, options: RunOptions): Promise<Execution> {
  const { gdb, saveSnapshot, trace } = options;
  if (trace !== undefined) {
    const { TracingExecution } = await import("./stoppable.ts");
    return new TracingExecution(platform, setup, trace);
  }
  if (gdb !== undefined) {
    const { DebugExecution } = await import("./stoppable.ts");
    return new DebugExecution(setup, { ...options, gdb }, summarise);
  }
  if (saveSnapshot === undefined) return executionFor(setup);
  const { SavingExecution } = await import("./stoppable.ts");
  return new SavingExecution(platform, setup, { ...options, saveSnapshot }, executionFor);
}

/** The setup of a run at its start, or at the snapshot from which it resumes. */
async function startOf(platform: Platform, options: RunOptions): ReturnType<typeof prepare> {
  const { gdb, saveSnapshot, resume } = options;
  if (gdb === undefined && saveSnapshot === undefined && resume === undefined) return prepare(platform, options);
  return (await import("./stoppable.ts")).prepareStoppable(platform, options);
}

/**
 * Runs a platform until every core has exited. Rejects with `PlatformError`, `ElfError` or `SimulationError` if the
 * input is at fault, the last also for a guest that faults or deadlocks, and for a peer that fails.
 */
export async function runPlatform(platform: Platform, given: RunOptions = {}): Promise<RunResult> {
  const options: RunOptions =
    given.gdb || given.trace ? { ...given, threads: 1, sync: "distributed", link: "memory" } : given;
  const { signal } = options;
  checkOptions(options);
  checkPlatform(platform);
  if (options.trace) (await import("./stoppable.ts")).checkTraceable(platform, options);
  checkSyncOptions(options, platform);
  const { run, cores } = await startOf(platform, options);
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
    execution = await anyExecutionFor(platform, { run, cores, board, supervisor, options, callers }, options);
    for (const warning of new Set(await execution.load())) options.onWarning?.(warning);

    hasRun = true;
    const start = performance.now();
    const reports = await execution.run().catch(supervisor.fail);
    const seconds = (performance.now() - start) / 1000;
    supervisor.flush();
    supervisor.throwIfFailed();
    const host = { seconds, ...execution.figures, engine: run.engine, sync: schemeOf(options), link: linkOf(options) };
    const result = await summarise(reports ?? [], execution.finalRun ?? run, host);
    return execution.extendResult?.(result) ?? result;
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
