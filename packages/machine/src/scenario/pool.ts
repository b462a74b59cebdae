import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { describeThrown } from "@tandemsim/model-file";
import type { BenchOptions } from "../bench/api.ts";
import { checkCount } from "../model/sync-options.ts";
import type { Scenario, ScenarioResult } from "./scenario.ts";

export interface ScenarioOptions {
  /** How many run at once, each on a thread. The default is the number of the host's processors. */
  jobs?: number;
  /** For each scenario's bench. They are sent to its thread, so they can hold no function. */
  bench?: BenchOptions;
  /** The host's time after which a scenario is given up. The default is 600. */
  timeoutSeconds?: number;
  /** Those that have not finished by then are `skipped`. */
  signal?: AbortSignal;
  /** Hears of each scenario in the order of the list, whichever finishes first. */
  onResult(result: ScenarioResult, scenario: Scenario): void;
}

export interface Job {
  readonly scenario: Scenario;
  readonly options: BenchOptions;
}

/** V8 frees a WebAssembly memory only in a full collection, which may be far off. Ending a thread frees all that it has. */
const SCENARIOS_PER_THREAD = 64;
const SKIPPED: ScenarioResult = { status: "skipped", notes: [], output: "", seconds: 0 };

/** Runs one scenario at a time on a thread, and starts another thread when that has failed or has done its share. */
class Lane {
  private worker: Worker | undefined;
  private served = 0;
  /** Ends the present scenario, with its result or with the reason that it has none. */
  private settle: ((outcome: ScenarioResult | string) => void) | undefined;

  async run(job: Job, timeoutSeconds: number): Promise<ScenarioResult> {
    const began = performance.now();
    let timer: NodeJS.Timeout | undefined;
    const outcome = await new Promise<ScenarioResult | string>((resolve) => {
      this.settle = resolve;
      this.worker ??= this.spawn();
      this.worker.postMessage(job);
      const late = `it has taken more than ${timeoutSeconds} s of the host's time`;
      timer = setTimeout(resolve, Math.min(1000 * timeoutSeconds, 2 ** 31 - 1), late);
    });
    clearTimeout(timer);
    if (typeof outcome === "string" || ++this.served >= SCENARIOS_PER_THREAD) this.retire();
    if (typeof outcome !== "string") return outcome;
    const seconds = (performance.now() - began) / 1000;
    return { status: "error", message: outcome, line: job.scenario.line, notes: [], output: "", seconds };
  }

  close(): void {
    this.settle?.(SKIPPED);
    this.retire();
  }

  private spawn(): Worker {
    // The parent's options, such as a loader, are not for this entry.
    const worker = new Worker(createRequire(import.meta.url).resolve("#scenario-worker"), { execArgv: [] });
    const crash = (cause: string): void => {
      if (this.worker !== worker) return;
      this.retire();
      this.settle?.(`the thread that ran it has ${cause}`);
    };
    worker.on("message", (result: ScenarioResult) => this.worker === worker && this.settle?.(result));
    worker.on("error", (error) => crash(`failed: ${describeThrown(error)}`));
    worker.on("exit", (code) => crash(`ended with the code ${code}`));
    return worker;
  }

  /** Nothing waits for its end, since a call into the host can put that off. */
  private retire(): void {
    void this.worker?.terminate();
    this.worker = undefined;
    this.served = 0;
  }
}

/** Runs scenarios side by side. Each has a temporary folder of its own for the files that its guests write. */
export async function runScenarios(scenarios: readonly Scenario[], options: ScenarioOptions): Promise<void> {
  const { jobs = availableParallelism(), timeoutSeconds = 600, bench, signal, onResult } = options;
  checkCount("jobs", jobs);
  const lanes = Array.from({ length: Math.min(jobs, scenarios.length) }, () => new Lane());
  const folder = mkdtempSync(join(tmpdir(), "tandemsim-scenarios-"));
  const waiting = new Map<number, ScenarioResult>();
  let [started, reported, isClosed] = [0, 0, signal?.aborted === true];
  const close = (): void => {
    isClosed = true;
    for (const lane of lanes) lane.close();
  };
  const serve = async (lane: Lane): Promise<void> => {
    while (started < scenarios.length) {
      const index = started++;
      const scratch = join(folder, String(index));
      if (!isClosed) mkdirSync(scratch);
      const job = { scenario: scenarios[index], options: { scratch, ...bench } };
      waiting.set(index, isClosed ? SKIPPED : await lane.run(job, timeoutSeconds));
      rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
      for (let next = waiting.get(reported); next !== undefined; next = waiting.get(reported)) {
        waiting.delete(reported);
        onResult(next, scenarios[reported++]);
      }
    }
  };
  signal?.addEventListener("abort", close);
  try {
    await Promise.all(lanes.map(serve));
  } finally {
    signal?.removeEventListener("abort", close);
    close();
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
