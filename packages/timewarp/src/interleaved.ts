import { setImmediate as nextTurn } from "node:timers/promises";
import { deserialize, serialize } from "node:v8";
import { createRings, openRing } from "@tandemsim/link";
import { gather, spread } from "./adaptive/spreader.ts";
import { SequentialLoop } from "./events/sequential-loop.ts";
import { type Model, type RunOptions, TimeWarpError } from "./model.ts";
import { mix } from "./modelling/random-stream.ts";
import { Node } from "./network/node.ts";
import { type Answers, obey } from "./network/orders.ts";
import { PROTOCOL } from "./network/protocol.ts";
import { Partition } from "./optimistic/partition.ts";
import { checkRun, type OptimisticResult, optimisticResultOf, outcomeOf, type PartitionedOptions } from "./outcome.ts";
import { allIn, declaredHomes, NOWHERE } from "./placement/homes.ts";
import { noteOriginals, Obstacle } from "./placement/shipment.ts";

export interface InterleavedOptions extends PartitionedOptions {
  /** Decides how partitions take turns and how late messages are, and under adaptive placement where processes go. */
  seed?: number;
}

/** Under adaptive placement: the most events on one partition, and the most turns, before the next move. */
const SPELL = { events: 64, turns: 256 };

function asIfSent<T>(value: T): T {
  return deserialize(serialize(value));
}

class Interleaving {
  peakBytes = 0;
  spreads = 0;
  parallelEvents = 0;
  private draws: number;
  private turns = 0;

  constructor(
    private readonly all: readonly Partition[],
    seed: number,
    private readonly options: RunOptions,
  ) {
    this.draws = mix(seed);
  }

  /** Runs to the end, or for about so many turns. Returns whether the run has ended. */
  async runTogether(mostTurns = Number.POSITIVE_INFINITY): Promise<boolean> {
    const { all, options } = this;
    const settings = { protocol: PROTOCOL, timeout: Number.POSITIVE_INFINITY };
    const pairs = await Promise.all(
      createRings(all.length - 1).map(({ near, far }) =>
        Promise.all([openRing(near, settings), openRing(far, settings)]),
      ),
    );
    try {
      const sides = [pairs.map(([near]) => near), ...pairs.map(([, far]) => [far])];
      // Only partition 0 commits, so the others never call `onCommit`.
      const nodes = sides.map((links, index) => new Node(all[index], all.length, links, options.onCommit));
      const [hub] = nodes;
      const stride = Number.isFinite(mostTurns) ? 1 + this.below(1 << this.below(8)) : 0;
      for (let turn = 0; !hub.isFinished; turn++) {
        hub.stride = turn < mostTurns ? stride : 0;
        nodes[this.below(all.length)].step(
          1 + this.below(1 << this.below(7)),
          this.below(3) === 0 ? undefined : this.below(3),
        );
        if (++this.turns % 1024 > 0) continue;
        await nextTurn();
        options.signal?.throwIfAborted();
      }
      this.peakBytes = Math.max(this.peakBytes, hub.budget.peak);
      this.parallelEvents += hub.events;
      return hub.hasEnded;
    } finally {
      await Promise.all(pairs.flat().map((link) => link.close()));
    }
  }

  /** Moves the processes to homes drawn at random, and back, again and again. Throws `Obstacle`. */
  async runMoving(): Promise<void> {
    const [hub, ...others] = this.all;
    const { model, policy, counters } = hub;
    const loop = new SequentialLoop(hub, hub.members, policy.memoryBudget, this.options.onCommit);
    counters.processed += loop.run(model.processes);
    noteOriginals(hub, hub.members);
    for (;;) {
      counters.processed += loop.run(this.below(SPELL.events));
      const homes = allIn(0, model).map(() => this.below(this.all.length));
      for (const [index, order] of spread(hub, homes, this.all.length).entries()) obey(others[index], asIfSent(order));
      this.spreads++;
      if (await this.runTogether(this.below(SPELL.turns))) return;
      const answers = others.map((other) => asIfSent(obey(other, { kind: "return" })) as Answers["return"]);
      const obstacle = gather(hub, answers);
      if (obstacle !== undefined) throw new Obstacle(obstacle);
    }
  }

  private below(limit: number): number {
    return (mix(this.draws++) >>> 0) % limit;
  }
}

/**
 * For testing a model: all partitions on this thread, taking turns at random, with messages held up on purpose. The
 * same seed gives the same rollbacks. Under adaptive placement, a process that cannot move is an error.
 */
export async function runInterleaved(model: Model, options: InterleavedOptions = {}): Promise<OptimisticResult> {
  const { partitions, policy, isAdaptive } = checkRun(model, options);
  options.signal?.throwIfAborted();
  const homesFor = (index: number): Uint16Array =>
    isAdaptive ? allIn(index === 0 ? 0 : NOWHERE, model) : declaredHomes(model, partitions);
  const all = Array.from({ length: partitions }, (_, index) => new Partition(model, index, homesFor(index), policy));
  const run = new Interleaving(all, options.seed ?? 0, options);
  const start = performance.now();
  await (isAdaptive ? run.runMoving() : run.runTogether()).catch((error) => {
    throw error instanceof Obstacle ? new TimeWarpError(error.message) : error;
  });
  const { peakBytes, spreads, parallelEvents } = run;
  const seconds = (performance.now() - start) / 1000;
  const placement = isAdaptive ? { spreads, parallelEvents } : undefined;
  return optimisticResultOf(model, { outcomes: all.map(outcomeOf), peakBytes, seconds, placement });
}
