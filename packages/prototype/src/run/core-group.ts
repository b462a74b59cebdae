import {
  CentralScheduler,
  type ClockBoard,
  type ComponentSimulator,
  DistributedScheduler,
  LockstepScheduler,
} from "@tandemsim/backplane";
import { CoreModel, type CoreReport, type MovingCore, type Surroundings } from "./components/core-model.ts";
import { groupOf } from "./components/dense-sharing.ts";
import { type ForeignLink, ForeignSimulator } from "./components/foreign-simulator.ts";
import type { TimelineData } from "./components/timeline.ts";
import { HUB } from "./devices/exchange.ts";
import type { Hub } from "./devices/hub.ts";
import { type Destination, type InputAnswer, type InputRequest, Outside } from "./outside.ts";
import { type ComponentSetup, clockOf, type RunSetup } from "./setup.ts";
import { Watch } from "./watch.ts";

export interface RunProgress {
  /** About how far simulated time has got, in cycles of the platform's clock. */
  cycles: number;
  /** Over all cores. */
  instructions: number;
}

/** With running totals of the group's own work, by which the number of threads is chosen. */
export interface GroupProgress extends RunProgress {
  /** In its scheduler, and the part of that with nothing to run. */
  milliseconds: number;
  idleMilliseconds: number;
  blocks: number;
  /** Those of whichever core ran the most, slice by slice. */
  busiestInstructions: number;
}

/** What a group needs from the main thread. */
export interface GroupHost {
  write(destination: Destination, bytes: Uint8Array): void;
  /** A group that a backplane runs has neither of the next two. */
  read?(request: InputRequest): Promise<InputAnswer>;
  /** Called between slices of the run, which goes on when the promise resolves, unless that is to `hold`. */
  breathe?(progress: GroupProgress): Promise<"hold" | undefined>;
  /** The foreign simulators by name, if they are in this group. */
  readonly foreign?: ReadonlyMap<string, ForeignLink>;
}

export type MainHost = Required<Omit<GroupHost, "foreign">>;

/** In milliseconds: how long it ran, and the parts of that with nothing to run, and spent on translating. */
export interface GroupTime {
  readonly total: number;
  readonly idle: number;
  readonly translating: number;
}

export interface GroupReport {
  readonly cores: readonly CoreReport[];
  /** Whether the run's limit kept a shared device from an event. */
  readonly hasMetLimit: boolean;
  /** Whether all its components have finished. */
  readonly isDone: boolean;
  readonly deviceTimeline: TimelineData | undefined;
  readonly time: GroupTime;
}

/** The cores of one thread, wherever that is. */
export interface Group {
  /** Builds the cores and loads their firmware. Returns warnings. */
  load(): Promise<string[]>;
  /** Runs until every core is done, the board is stopped, or the host says to hold. */
  run(spin: boolean): Promise<GroupReport>;
  /** Between runs, gives up those of these cores that can move. */
  release(indices: readonly number[]): Promise<MovingCore[]>;
  adopt(cores: readonly MovingCore[]): Promise<void>;
  close(): Promise<void>;
}

export interface GroupSetup {
  readonly run: RunSetup;
  readonly cores: readonly ComponentSetup[];
  /** Whether it has the shared devices, if there are any. By default the group with the first core has. */
  readonly takesHub?: boolean;
}

const SLICE_MILLISECONDS = 10;
const SCHEDULERS = { lockstep: LockstepScheduler, central: CentralScheduler, distributed: DistributedScheduler };

/** Runs a group of cores on the calling thread. */
export class CoreGroup implements Group {
  /** By their index on the backplane. */
  readonly components = new Map<number, ComponentSimulator>();
  readonly outside: Outside;
  /** By the core's index. */
  readonly models = new Map<number, CoreModel>();
  hub: Hub | undefined;
  private readonly surroundings: Surroundings;
  private readonly simulators: ForeignSimulator[] = [];
  private readonly totals = {
    milliseconds: 0,
    idleMilliseconds: 0,
    blocks: 0,
    instructions: 0,
    busiestInstructions: 0,
  };
  /** Each core's instructions when `totals` were last brought up to date. */
  private readonly counted = new Map<CoreModel, number>();
  private resumes = false;
  /** By cores that have left. */
  private translating = 0;

  constructor(
    private readonly setup: GroupSetup,
    private readonly board: ClockBoard,
    private readonly host: GroupHost,
  ) {
    const { run } = setup;
    this.outside = new Outside(host.write, run.watch && new Watch(run.watch.texts, run.watch.buffer));
    this.surroundings = { run, board, outside: this.outside, foreign: host.foreign };
  }

  async load(): Promise<string[]> {
    const { run, cores, takesHub = cores[0]?.index === 0 } = this.setup;
    const resumption = run.resumed && (await import("../snapshot/resume-parts.ts"));
    if (run.interconnect && run.hasHub && takesHub) {
      const { Hub } = await import("./devices/index.ts");
      this.hub = await Hub.build(run, run.interconnect, this.board, this.outside);
      resumption?.resumeHub(this.hub, run);
      this.components.set(HUB, this.hub);
    }
    const warnings: string[] = [];
    for (const { resumed, ...core } of cores) {
      const model = await CoreModel.build(core, this.surroundings);
      if (resumed) resumption?.resumeCore(model, resumed);
      this.add(model);
      if (model.processor instanceof ForeignSimulator) this.simulators.push(model.processor);
      if (resumed === undefined) warnings.push(...model.processor.boot());
    }
    return warnings;
  }

  async run(spin: boolean): Promise<GroupReport> {
    const { board, components, totals, resumes } = this;
    const { scheme, shortestCycle: cycle } = this.setup.run;
    for (const index of components.keys()) if (board.read(index) === Number.POSITIVE_INFINITY) components.delete(index);
    const group = groupOf(this.models.values(), this.setup.run);
    const scheduler = new SCHEDULERS[scheme as keyof typeof SCHEDULERS]({
      board,
      components,
      cycle,
      spin,
      resumes,
      group,
    });
    const { statistics } = scheduler;
    this.resumes = true;
    let nextBreath = 0;
    for (;;) {
      const start = performance.now();
      const status = scheduler.run(SLICE_MILLISECONDS);
      totals.milliseconds += performance.now() - start;
      totals.idleMilliseconds += statistics.idleMilliseconds;
      totals.blocks += statistics.blocks;
      statistics.idleMilliseconds = statistics.blocks = 0;
      if (status === "waiting") await this.serveWaiter();
      // Input that is always ready would otherwise keep the event loop from ever turning.
      if (status === "paused" || (status === "waiting" && performance.now() > nextBreath)) {
        // An answer is for this thread's core alone, so it must be taken before that can move.
        if ((await this.breathe()) === "hold" && status === "paused") return this.report();
        nextBreath = performance.now() + SLICE_MILLISECONDS;
      }
      if (status === "finished" || board.stopped) return this.report(status === "finished");
    }
  }

  /** Sees to a component that has returned `waiting`: for input, or else for a foreign simulator's next message. */
  async serveWaiter(): Promise<void> {
    const { outside, host } = this;
    const question = outside.takeQuestion();
    if (question !== undefined) outside.supply({ bytes: await host.read?.(question as InputRequest) });
    for (const simulator of this.simulators) await simulator.awaitNews();
  }

  async breathe(): Promise<"hold" | undefined> {
    for (const simulator of this.simulators) simulator.checkAlive();
    return this.host.breathe?.(this.progress());
  }

  async release(indices: readonly number[]): Promise<MovingCore[]> {
    return indices.flatMap((index) => {
      const model = this.models.get(index);
      const moving = model?.suspend();
      if (model === undefined || moving === undefined) return [];
      this.models.delete(index);
      this.components.delete(clockOf(index, this.setup.run));
      this.counted.delete(model);
      this.translating += model.processor.translationMilliseconds ?? 0;
      return moving;
    });
  }

  async adopt(cores: readonly MovingCore[]): Promise<void> {
    this.resumes = true;
    for (const moving of cores) {
      const placement = this.setup.run.placements?.[moving.setup.index];
      const model = await CoreModel.build({ ...moving.setup, ...(placement && { placement }) }, this.surroundings);
      model.resume(moving);
      this.add(model);
    }
  }

  report(isDone = false): GroupReport {
    const { hub, totals } = this;
    const models = [...this.models.values()];
    const translating = models.reduce(
      (sum, { processor }) => sum + (processor.translationMilliseconds ?? 0),
      this.translating,
    );
    return {
      cores: models.map((model) => model.report()),
      hasMetLimit: hub?.hasMetLimit ?? false,
      isDone,
      deviceTimeline: hub?.timeline?.data,
      time: { total: totals.milliseconds, idle: totals.idleMilliseconds, translating },
    };
  }

  /** Has something else run its components, and accounts for the time. */
  async runUnder<T extends { idleMilliseconds: number }>(driver: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const statistics = await driver();
    this.totals.milliseconds += performance.now() - start;
    this.totals.idleMilliseconds += statistics.idleMilliseconds;
    return statistics;
  }

  progress(): GroupProgress {
    const { totals, counted } = this;
    let ticks = 0;
    let most = 0;
    for (const model of this.models.values()) {
      const { cycles, instructions } = model.processor;
      const added = instructions - (counted.get(model) ?? 0);
      counted.set(model, instructions);
      totals.instructions += added;
      most = Math.max(most, added);
      ticks = Math.max(ticks, cycles * model.setup.cycle);
    }
    totals.busiestInstructions += most;
    return { cycles: Math.floor(ticks / this.setup.run.busCycle), ...totals };
  }

  async close(): Promise<void> {
    for (const { processor } of this.models.values()) processor.close();
  }

  private add(model: CoreModel): void {
    this.models.set(model.setup.index, model);
    this.counted.set(model, model.processor.instructions);
    this.components.set(clockOf(model.setup.index, this.setup.run), model.simulator);
  }
}
