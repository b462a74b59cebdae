import { ConservativeEngine } from "./engines/conservative.ts";
import { createLogs, type Engine, type EngineCounts, type StampLog } from "./engines/engine.ts";
import { ReferenceEngine } from "./engines/reference.ts";
import { SequentialEngine } from "./engines/sequential.ts";
import { SteadyStateEngine } from "./engines/steady-state.ts";
import { checkWhole, DataflowError } from "./errors.ts";
import { Collector } from "./results/collector.ts";
import { type SystemResult, summarise } from "./results/result.ts";
import { extentOf } from "./system/extent.ts";
import { makePlan } from "./system/make-plan.ts";
import type { Plan } from "./system/plan.ts";
import type { System } from "./system/system.ts";
import { Pace } from "./threads/pace.ts";

export const ENGINES = ["smart", "conservative", "reference", "sequential"] as const;

export interface SimulateOptions {
  /** The applications that are active. The default is all. */
  useCase?: readonly string[];
  /** All keep running until the slowest has done this many. The default is 1,000, unless there is a `time`. */
  iterations?: number;
  /** The run ends then at the latest. */
  time?: number;
  /** The default is `smart` on several threads. On one it is `sequential`. */
  engine?: (typeof ENGINES)[number];
  /** For the conservative engines, at most one for each processor. The default is 1. */
  threads?: number;
  /** How many start times to keep of each actor. The default is none. */
  traced?: number;
  /** Hears, many times a second, how many iterations the slowest application has done. */
  onProgress?(iterations: number): void;
  /** Makes the run reject with its reason. */
  signal?: AbortSignal;
}

const LEAST_BATCH = 1 << 12;
/** For each firing, `sequential` looks at all processors and at the actors of one. With more of those, heaps are faster. */
const CROWD = 100;
const MAX_USE_CASE_APPLICATIONS = 12;

function loneEngine(
  name: (typeof ENGINES)[number],
  plan: Plan,
  logs: readonly StampLog[],
  used: readonly number[],
): Engine {
  if (name === "reference") return new ReferenceEngine(plan, logs);
  if (name !== "sequential") return new ConservativeEngine(plan, logs, used, name === "smart");
  const isCrowded = plan.processors.some(({ actors }) => used.length + actors.length > CROWD);
  return new SteadyStateEngine(plan, logs, new (isCrowded ? ReferenceEngine : SequentialEngine)(plan, logs));
}

async function runAlone(
  engine: Engine,
  collector: Collector,
  batch: number,
  onYield: () => void,
): Promise<{ counts: EngineCounts[]; seconds: number }> {
  const start = performance.now();
  for (const pace = new Pace(); !collector.isDone; ) {
    engine.run(batch, collector.until);
    collector.drain(engine.frontier);
    if (!pace.mustPause(true)) continue;
    await pace.pause(true);
    onYield();
  }
  return { counts: [engine.counts], seconds: (performance.now() - start) / 1000 };
}

/** Runs one use-case of a system. Rejects with `DataflowError`. */
export async function simulate(system: System, options: SimulateOptions = {}): Promise<SystemResult> {
  const { useCase, engine: named, threads = 1, traced = 0, onProgress, signal } = options;
  if (named !== undefined && !ENGINES.includes(named))
    throw new DataflowError(`an engine is ${ENGINES.join(" or ")}, not "${named}"`);
  checkWhole("threads", threads, 1);
  if (traced !== Number.POSITIVE_INFINITY) checkWhole("traced", traced, 0, undefined, Number.MAX_SAFE_INTEGER);
  signal?.throwIfAborted();
  const plan = makePlan(system, useCase);
  const logs = createLogs(plan);
  const collector = new Collector(plan, logs, extentOf(plan, options), traced);
  const used = [...plan.processors.keys()].filter((index) => plan.processors[index].actors.length > 0);
  const engine = named ?? (Math.min(threads, used.length) > 1 ? "smart" : "sequential");
  const count = engine === "reference" || engine === "sequential" ? 1 : Math.min(threads, used.length);
  const shares = Array.from({ length: count }, (_, share) =>
    used.filter((_, at) => Math.floor((at * count) / used.length) === share),
  );
  const isSmart = engine === "smart";
  const onYield = (): void => {
    signal?.throwIfAborted();
    onProgress?.(
      collector.applications.reduce((least, { meter }) => Math.min(least, meter.count), Number.POSITIVE_INFINITY),
    );
  };
  const { counts, seconds } =
    count > 1
      ? await (await import("./threads/team.ts")).runTeam({ plan, logs, collector, shares, isSmart, onYield })
      : await runAlone(
          loneEngine(engine, plan, logs, used),
          collector,
          // The collector visits every actor and channel after each batch.
          Math.max(LEAST_BATCH, plan.actors.length + plan.edges.length),
          onYield,
        );
  const total = (key: keyof EngineCounts): number => counts.reduce((sum, each) => sum + each[key], 0);
  const host = {
    seconds,
    threads: count,
    firings: total("firings"),
    waits: total("waits"),
    controlTokens: total("controlTokens"),
  };
  return { ...summarise(plan, collector), host };
}

/** Every set of a system's applications but the empty one, the smallest first. */
export function useCasesOf({ applications }: System): string[][] {
  if (applications.length > MAX_USE_CASE_APPLICATIONS) {
    throw new DataflowError(`all use-cases can be listed for at most ${MAX_USE_CASE_APPLICATIONS} applications`, [
      "applications",
    ]);
  }
  const names = applications.map(({ graph, name = graph.name }) => name);
  const sets = Array.from({ length: 2 ** names.length - 1 }, (_, bits) =>
    names.filter((_, index) => ((bits + 1) >> index) & 1),
  );
  return sets.sort((a, b) => a.length - b.length);
}
