import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { serialize } from "node:v8";
import { type Link, Team } from "@tandemsim/link";
import { AdaptiveRun, type Crew } from "./adaptive/adaptive-run.ts";
import { type Model, type RunOptions, TimeWarpError } from "./model.ts";
import { drive, type Hosting } from "./network/drive.ts";
import { checkLaunch, type LaunchOptions, launch } from "./network/launch.ts";
import { Node } from "./network/node.ts";
import { ask } from "./network/orders.ts";
import { asTimeWarpError, Frame } from "./network/protocol.ts";
import type { Setup } from "./network/serve.ts";
import { Partition } from "./optimistic/partition.ts";
import type { Policy } from "./optimistic/policy.ts";
import {
  checkRun,
  type Ending,
  type OptimisticResult,
  optimisticResultOf,
  outcomeOf,
  type PartitionedOptions,
} from "./outcome.ts";
import { allIn, declaredHomes } from "./placement/homes.ts";

export interface OptimisticOptions extends PartitionedOptions, LaunchOptions {
  /** A path or URL. Other partitions call its default export with `parameters`, and must get the same model. */
  module?: string | URL;
  parameters?: unknown;
}

async function runFixed(model: Model, policy: Policy, crew: Crew, { onCommit, signal }: RunOptions): Promise<Ending> {
  const homes = declaredHomes(model, crew.partitions);
  const links = await crew.start();
  const hub = new Partition(model, 0, homes, policy);
  await Promise.all(links.map((link) => ask(link, { kind: "run", limit: hub.limit })));
  const node = new Node(hub, crew.partitions, links, onCommit);
  const start = performance.now();
  await drive(node, crew, signal);
  const seconds = (performance.now() - start) / 1000;
  const outcomes = [outcomeOf(hub), ...(await Promise.all(links.map((link) => ask(link, { kind: "end" }))))];
  return { outcomes, peakBytes: node.budget.peak, seconds };
}

/** Runs a model with Time Warp, and commits what `runSequential` would. Rejects with `TimeWarpError`. */
export async function runOptimistic(model: Model, options: OptimisticOptions = {}): Promise<OptimisticResult> {
  const { module, parameters, listen, link = "memory", signal } = options;
  const { partitions, policy, isAdaptive } = checkRun(model, options);
  if (partitions > 1 && module === undefined && !listen)
    throw new TimeWarpError("other partitions need a `module` from which to make the model");
  if (isAdaptive && listen) throw new TimeWarpError("adaptive placement does not go with listen");
  checkLaunch(options);
  const hosting: Hosting = { medium: link === "memory" && !listen ? "ring" : "socket", threads: partitions };
  const url = typeof module === "string" && !/^(file|data):/.test(module) ? pathToFileURL(resolve(module)) : module;
  const { processes, until, resolution, lookahead, seed } = model;
  const common = {
    partitions,
    policy,
    isAdaptive,
    ...hosting,
    processes,
    until,
    resolution,
    lookahead,
    seed,
    parameters,
  };
  const team = new Team();
  let starting: Promise<readonly Link[]> | undefined;
  const start = async (): Promise<readonly Link[]> => {
    // Nobody has asked for these threads, so a long event in one is no fault. The death of a thread is noticed without a limit.
    const { timeout = isAdaptive && link === "memory" ? Number.POSITIVE_INFINITY : undefined } = options;
    await launch(team, partitions - 1, { ...options, timeout });
    signal?.throwIfAborted();
    for (const [index, each] of team.members.entries()) {
      const setup: Setup = { ...common, index: index + 1, module: listen ? undefined : url?.toString() };
      await each.sendBlob(Frame.Setup, serialize(setup));
    }
    return team.members;
  };
  const crew: Crew = { ...hosting, partitions, start: () => (starting = start()) };
  // This ends a wait for a partition that is still making its model.
  const hangUp = (): void => void team.close("it has been aborted");
  signal?.throwIfAborted();
  signal?.addEventListener("abort", hangUp);
  try {
    // One partition has nothing to be optimistic about.
    const startsAlone = isAdaptive || (partitions === 1 && !policy.check && !policy.lockstep);
    if (!startsAlone) return optimisticResultOf(model, await runFixed(model, policy, crew, options));
    const ending = await new AdaptiveRun(new Partition(model, 0, allIn(0, model), policy), crew, options).run();
    return optimisticResultOf(model, isAdaptive ? ending : { ...ending, placement: undefined });
  } catch (error) {
    await starting?.catch(() => {});
    signal?.throwIfAborted();
    await team.close(error);
    throw asTimeWarpError(error);
  } finally {
    signal?.removeEventListener("abort", hangUp);
    await team.close();
  }
}
