// A run that starts as the sequential twin does, and spreads over other partitions only while that is measured to be faster.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Link } from "@tandemsim/link";
import { SequentialLoop } from "../events/sequential-loop.ts";
import { isPromising, TrafficSample } from "../events/traffic-sample.ts";
import type { RunOptions } from "../model.ts";
import { drive, type Hosting } from "../network/drive.ts";
import { Node } from "../network/node.ts";
import { ask, type RunOrder } from "../network/orders.ts";
import type { Partition } from "../optimistic/partition.ts";
import type { PlacementStatistics } from "../optimistic/statistics.ts";
import { type Ending, outcomeOf } from "../outcome.ts";
import { declaredHomes } from "../placement/homes.ts";
import { checkCopies, isPinned, noteOriginals, Obstacle } from "../placement/shipment.ts";
import { Pacer, type Progress } from "./pacer.ts";
import { gather, spread } from "./spreader.ts";

/** How often the run looks at its speed, and alone lets the event loop turn. */
const SLICE_MILLISECONDS = 2;
const MAX_BATCH = 1 << 16;
const SAMPLE_EVENTS = { each: 64, least: 1 << 14, most: 1 << 21, milliseconds: 100 };
const LEAST_SAMPLE = 16;
/** With this many events of each in one lookahead, partitions seldom wait. */
const AMPLE_EVENTS = 48;
/** Milliseconds for a move there and back, with cold code. */
const MOVE_TIME = { process: 0.02, byte: 1e-5 };

/** The other partitions, which are started only when they may be of use. */
export interface Crew extends Hosting {
  readonly partitions: number;
  start(): Promise<readonly Link[]>;
}

export class AdaptiveRun {
  private readonly loop: SequentialLoop;
  private readonly pacer = new Pacer();
  private readonly statistics: PlacementStatistics = { spreads: 0, parallelEvents: 0 };
  private readonly began = performance.now();
  private events = 0;
  private peakBytes = 0;
  private stateBytes = 0;
  private links: Promise<readonly Link[]> | undefined;
  /** While it takes a sample, or the others start, or one of them chooses the homes. */
  private planning: Promise<void> | undefined;
  private failure: { error: unknown } | undefined;
  /** Those for the next trial, or that have paid in the last. */
  private homes: Uint16Array | undefined;
  private haveHomesHadTrial = false;

  constructor(
    private readonly hub: Partition,
    private readonly crew: Crew,
    private readonly options: RunOptions,
  ) {
    this.loop = new SequentialLoop(hub, hub.members, hub.policy.memoryBudget, options.onCommit);
  }

  async run(): Promise<Ending> {
    const { hub, statistics } = this;
    this.runBatch(hub.model.processes);
    if (this.crew.partitions > 1) this.unlessObstructed(() => (this.stateBytes = noteOriginals(hub, hub.members)));
    let isSpread = false;
    while (!isSpread && (await this.runAlone())) isSpread = await this.runSpread();
    const { time } = this.progress();
    this.loop.sample = undefined;
    await this.planning;
    const links = (await this.links) ?? [];
    const others = await Promise.all(links.map((link) => ask(link, { kind: isSpread ? "end" : "leave" })));
    return {
      outcomes: [outcomeOf(hub), ...others],
      peakBytes: this.peakBytes,
      seconds: time / 1000,
      placement: statistics,
    };
  }

  /** Returns true when it is time to spread, and false at the end of the run. */
  private async runAlone(): Promise<boolean> {
    const { hub, pacer, statistics } = this;
    for (let [batch, before] = [1, this.progress().time]; this.runBatch(batch); ) {
      const progress = this.progress();
      const took = progress.time - before;
      batch =
        took < SLICE_MILLISECONDS ? Math.min(2 * batch, MAX_BATCH) : Math.ceil((batch * SLICE_MILLISECONDS) / took);
      before = progress.time;
      const moveTime = MOVE_TIME.process * hub.model.processes + MOVE_TIME.byte * (this.stateBytes + hub.bytes);
      if (pacer.noteAlone(progress, moveTime) && statistics.obstacle === undefined && this.crew.partitions > 1) {
        if (this.haveHomesHadTrial && !pacer.hasPaid) this.homes = undefined;
        if (this.homes !== undefined) return true;
        this.planning ??= this.plan();
      }
      if (this.failure !== undefined) throw this.failure.error;
      await nextTurn();
      this.options.signal?.throwIfAborted();
    }
    return false;
  }

  /** Returns whether there may be more to do. */
  private runBatch(most: number): boolean {
    const count = this.loop.run(most);
    this.events += count;
    this.hub.counters.processed += count;
    this.peakBytes = Math.max(this.peakBytes, this.hub.bytes);
    return count === most;
  }

  /** Goes on beside the run. */
  private async plan(): Promise<void> {
    this.haveHomesHadTrial = false;
    try {
      this.homes = await this.promisingHomes();
      if (this.homes === undefined) this.pacer.postpone(this.progress().time);
    } catch (error) {
      this.failure = { error };
    }
    this.planning = undefined;
  }

  /** Partition 1 chooses them if the model does not, since it has nothing else to do. */
  private async promisingHomes(): Promise<Uint16Array | undefined> {
    const { hub, loop, crew, pacer } = this;
    const { model, members, executor } = hub;
    const { processes } = model;
    const { partitions } = crew;
    const eventsInALookahead = (this.events * executor.lookahead) / (executor.scale.toTicks(executor.now) + 1);
    const workload = {
      nanoseconds: pacer.eventNanoseconds,
      stateBytes: this.stateBytes / processes,
      hasAmpleLookahead: eventsInALookahead >= partitions * AMPLE_EVENTS,
    };
    if (!isPromising(workload, 1 / Math.min(partitions, processes))) return undefined;
    const pinned = members.filter(isPinned).map(({ id }) => id);
    if (pinned.length === processes) {
      this.statistics.obstacle = "every process is irreversible, or saves itself";
      return undefined;
    }
    const { each, least, most, milliseconds } = SAMPLE_EVENTS;
    const sample = new TrafficSample(Math.min(Math.max(each * processes, least), most), workload);
    const end = performance.now() + milliseconds;
    loop.sample = sample;
    if (!model.partitionOf) this.links ??= crew.start();
    // A failure to start is thrown below.
    this.links?.catch(() => {});
    while (loop.sample?.isFull === false && (performance.now() < end || sample.count < LEAST_SAMPLE)) await nextTurn();
    if (loop.sample === undefined) return undefined;
    loop.sample = undefined;
    const traffic = {
      processes,
      partitions,
      pinned,
      pairs: sample.pairs.slice(0, 2 * sample.count),
      weights: sample.weights,
    };
    const planner = model.partitionOf ? undefined : (await this.links)?.[0];
    const homes = planner ? await ask(planner, { kind: "plan", traffic }) : declaredHomes(model, partitions);
    for (const id of pinned) homes[id] = 0;
    const isPromisingNow = (): boolean => sample.isPromising(homes, partitions, pacer.eventNanoseconds);
    if (!isPromisingNow()) return undefined;
    this.links ??= crew.start();
    await this.links;
    return isPromisingNow() ? homes : undefined;
  }

  /** Returns whether the run has ended with its processes spread. */
  private async runSpread(): Promise<boolean> {
    const { hub, crew, pacer, statistics } = this;
    const links = (await this.links) as readonly Link[];
    this.haveHomesHadTrial = true;
    const start = this.progress();
    const orders = this.unlessObstructed(() => {
      checkCopies(hub, hub.members);
      return spread(hub, this.homes as Uint16Array, crew.partitions);
    });
    if (orders === undefined) return false;
    statistics.spreads++;
    pacer.startSpread(start);
    if (await this.runTogether(links, orders, true)) return true;
    const answers = await Promise.all(links.map((link) => ask(link, { kind: "return", checksCopies: true })));
    statistics.obstacle = gather(hub, answers);
    if (statistics.obstacle === undefined) {
      pacer.endSpread(this.progress());
      return false;
    }
    hub.limit = hub.executor.scale.end;
    return this.runTogether(
      links,
      links.map(() => ({ kind: "run", limit: hub.limit })),
      false,
    );
  }

  /** Returns whether the run has ended. Otherwise it has stopped at a limit, with all before that committed. */
  private async runTogether(links: readonly Link[], orders: readonly RunOrder[], mayStop: boolean): Promise<boolean> {
    const { hub, crew, pacer, options } = this;
    await Promise.all(links.map((link, index) => ask(link, orders[index])));
    const node = new Node(hub, crew.partitions, links, options.onCommit);
    const eventsBefore = this.events;
    let [lookedAt, tick] = [performance.now(), Number.POSITIVE_INFINITY];
    node.stride = mayStop ? 1 : 0;
    await drive(node, crew, options.signal, (now) => {
      if (node.stride === 0 || now < lookedAt + SLICE_MILLISECONDS) return;
      this.events = eventsBefore + node.events;
      // The limit stays a few slices ahead, so that it holds nobody up and yet is soon reached.
      const stride = Math.max(Math.ceil(4 * (hub.gvt.time - tick)) || 1, Math.ceil(node.stride / 2));
      node.stride = pacer.noteSpread(this.progress(hub.gvt.time)) ? stride : 0;
      [lookedAt, tick] = [now, hub.gvt.time];
    });
    this.events = eventsBefore + node.events;
    this.statistics.parallelEvents += node.events;
    this.peakBytes = Math.max(this.peakBytes, node.budget.peak);
    return node.hasEnded;
  }

  private progress(tick?: number): Progress {
    const { scale, now } = this.hub.executor;
    return {
      time: performance.now() - this.began,
      events: this.events,
      share: (tick ?? scale.toTicks(now)) / scale.end || 0,
    };
  }

  private unlessObstructed<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Obstacle)) throw error;
      this.statistics.obstacle = error.message;
      return undefined;
    }
  }
}
