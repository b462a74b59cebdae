// A run that starts as the sequential twin does, and spreads over other partitions only while that is measured to be faster.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Link } from "@tandemsim/link";
import { SequentialLoop, TrafficSample } from "../events/sequential-loop.ts";
import type { RunOptions } from "../model.ts";
import { drive, type Hosting } from "../network/drive.ts";
import { Node } from "../network/node.ts";
import { ask, type RunOrder } from "../network/orders.ts";
import type { Partition } from "../optimistic/partition.ts";
import type { PlacementStatistics } from "../optimistic/statistics.ts";
import { type Ending, outcomeOf } from "../outcome.ts";
import { declaredHomes } from "./homes.ts";
import { Pacer, type Progress } from "./pacer.ts";
import { isPinned, noteOriginals, Obstacle } from "./shipment.ts";
import { gather, spread } from "./spreader.ts";

/** How often the run looks at its speed, and alone lets the event loop turn. */
const SLICE_MILLISECONDS = 2;
const MAX_BATCH = 1 << 16;
const SAMPLE_EVENTS = { each: 64, least: 1 << 14, most: 1 << 21, milliseconds: 100 };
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
  /** While the others start, or one of them chooses the homes. */
  private preparing: Promise<void> | undefined;
  private isPrepared = false;
  /** Whether the homes have had a trial. */
  private isPlanSpent = false;
  private homes: Uint16Array | undefined;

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
    await this.preparing;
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
        if (this.isPrepared) return true;
        if (this.preparing === undefined) {
          this.preparing = this.prepare();
          // A failure is thrown where the preparation is awaited.
          this.preparing.catch(() => (this.isPrepared = true));
        }
      }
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

  /** Goes on beside the run. Partition 1 chooses the homes, since it has nothing else to do. */
  private async prepare(): Promise<void> {
    const { hub, loop, crew } = this;
    const { model, members } = hub;
    const { processes } = model;
    const pinned = members.filter(isPinned).map(({ id }) => id);
    const declared = declaredHomes(model, crew.partitions);
    if (members.every((history) => isPinned(history) || (model.partitionOf && declared[history.id] === 0))) {
      if (pinned.length > 0)
        this.statistics.obstacle = "the processes that could leave are irreversible, or save themselves";
      return;
    }
    const { each, least, most, milliseconds } = SAMPLE_EVENTS;
    const sample = model.partitionOf ? undefined : new TrafficSample(Math.min(Math.max(each * processes, least), most));
    const end = performance.now() + milliseconds;
    loop.sample = sample;
    this.links ??= crew.start();
    const [planner] = await this.links;
    while (loop.sample?.isFull === false && performance.now() < end) await nextTurn();
    loop.sample = undefined;
    const traffic = sample && {
      processes,
      partitions: crew.partitions,
      pairs: sample.pairs.slice(0, sample.length),
      pinned,
    };
    this.homes = traffic ? await ask(planner, { kind: "plan", traffic }) : declared;
    this.isPrepared = true;
  }

  /** Returns whether the run has ended with its processes spread. */
  private async runSpread(): Promise<boolean> {
    const { hub, crew, pacer, statistics } = this;
    await this.preparing;
    const links = (await this.links) as readonly Link[];
    if (this.isPlanSpent && !pacer.hasPaid) {
      // The traffic may have changed since the trial that did not pay.
      this.isPrepared = this.isPlanSpent = false;
      this.preparing = undefined;
      return false;
    }
    this.isPlanSpent = true;
    const start = this.progress();
    const orders = this.unlessObstructed(() => spread(hub, this.homes as Uint16Array, crew.partitions));
    if (orders === undefined) return false;
    statistics.spreads++;
    pacer.startSpread(start);
    if (await this.runTogether(links, orders, true)) return true;
    const answers = await Promise.all(links.map((link) => ask(link, { kind: "return" })));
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
