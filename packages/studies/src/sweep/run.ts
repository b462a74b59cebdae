import { join } from "node:path";
import { type Exploration, explore, openQueue, Pool, type Runner, Store } from "@tandemsim/explore";
import { commandMaker } from "./command.ts";
import { located } from "./errors.ts";
import type { SweepOptions } from "./options.ts";
import { Planner } from "./plan/planner.ts";
import { type Sweep, settingsOf } from "./sweep.ts";
import { EVALUATOR, toolVersion } from "./version.ts";

export async function run(sweep: Sweep, options: SweepOptions): Promise<Exploration> {
  const { jobs, redis, onPoint, onProgress, onNotice, signal } = options;
  const version = toolVersion();
  const pool = new Pool({ module: EVALUATOR, jobs });
  const store = new Store(join(options.store, "points"), options);
  const commandFor = commandMaker(sweep);
  let queue: Runner | undefined;
  try {
    const planner = new Planner(sweep, options, pool, version);
    queue = redis && (await openQueue({ ...redis, name: version, onNotice }));
    const runner = queue ?? pool;
    return await explore(sweep.study, {
      evaluate: async (parameters) => {
        const planned = await planner.plan(parameters);
        return "status" in planned ? planned : store.run(planned, runner);
      },
      concurrency: runner.capacity,
      onPoint: (point, index) => {
        // Whether a refused point's family has been loaded by now depends on the order of evaluation.
        const components = point.status === "invalid" ? undefined : planner.componentsOf(point.parameters);
        const command = commandFor(settingsOf(sweep, point.parameters));
        onPoint?.({ ...point, ...(components && { components }), command }, index);
      },
      onProgress,
      signal,
    });
  } catch (error) {
    throw located(error, sweep);
  } finally {
    await Promise.all([pool.close(), queue?.close()]);
  }
}
