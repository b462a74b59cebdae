import {
  CentralScheduler,
  type ClockBoard,
  type ComponentSimulator,
  DistributedScheduler,
  LockstepScheduler,
  type SchedulerStatistics,
} from "@tandemsim/backplane";
import type { InterconnectResult, Overlay } from "@tandemsim/devices";
import { groupOf } from "../components/dense-sharing.ts";
import type { ForeignLink, ForeignSimulator } from "../components/foreign-simulator.ts";
import type { CoreReport, GroupContext, MovingCore, SavedComponent } from "../components/subsystem.ts";
import { Subsystem } from "../components/subsystem.ts";
import type { Hub, SavedHub } from "../fabric/hub.ts";
import { SimulationError } from "../model/errors.ts";
import type { Answer, Destination, InputAnswer, InputRequest, Question } from "../model/host-io.ts";
import { HostIo } from "../model/host-io.ts";
import { type ComponentSetup, clockOf, HUB, type RunSetup } from "../model/setup.ts";
import type { CoreStop } from "../model/stop-report.ts";
import type { TimelineData } from "../model/timeline.ts";
import { Watch } from "../model/watch.ts";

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
  /** Serves file requests as well as input, in place of `read`. It gives undefined if it has given up waiting. */
  answer?(question: Question): Promise<Answer | undefined>;
  /** A group that a backplane runs has neither of the next two. */
  read?(request: InputRequest): Promise<InputAnswer>;
  /** Called between slices of the run, which goes on when the promise resolves, unless that is to `hold`. */
  yieldToHost?(progress: GroupProgress): Promise<"hold" | undefined>;
  /** The foreign simulators by name, if they are in this group. */
  readonly foreign?: ReadonlyMap<string, ForeignLink>;
}

export type MainHost = Required<Omit<GroupHost, "foreign" | "answer">>;

/** In milliseconds: how long it ran, and the parts of that with nothing to run, and spent on translating. */
export interface GroupTime {
  readonly total: number;
  readonly idle: number;
  readonly translating: number;
}

export interface GroupReport {
  readonly diskWrites?: readonly [file: string, overlay: Overlay][];
  readonly cores: readonly CoreReport[];
  /** Whether the run's limit kept a shared device from an event. */
  readonly hasMetLimit: boolean;
  /** Whether all its components have finished. */
  readonly isDone: boolean;
  readonly deviceTimeline: TimelineData | undefined;
  /** From the group that has a user's interconnect. */
  readonly interconnect?: InterconnectResult;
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
  readonly io: HostIo;
  /** By the core's index. */
  readonly subsystems = new Map<number, Subsystem>();
  hub: Hub | undefined;
  private readonly context: GroupContext;
  private readonly simulators: ForeignSimulator[] = [];
  private readonly totals = {
    milliseconds: 0,
    idleMilliseconds: 0,
    blocks: 0,
    instructions: 0,
    busiestInstructions: 0,
  };
  /** Each core's instructions when `totals` were last brought up to date. */
  private readonly counted = new Map<Subsystem, number>();
  private readonly stops = new Map<Subsystem, CoreStop | undefined>();
  private resumes = false;
  /** When the event loop is next due a turn, by `performance.now`. */
  private nextYield = 0;
  /** Host milliseconds that cores spent on translating before they moved to another thread. */
  private translating = 0;

  constructor(
    private readonly setup: GroupSetup,
    private readonly board: ClockBoard,
    private readonly host: GroupHost,
  ) {
    const { run } = setup;
    this.io = new HostIo(host.write, run.watch && new Watch(run.watch.texts, run.watch.buffer));
    this.context = { run, board, io: this.io, foreign: host.foreign, translations: new Map() };
  }

  async load(): Promise<string[]> {
    const { run, cores, takesHub = cores[0]?.index === 0 } = this.setup;
    if (run.interconnect && run.hasHub && takesHub) {
      const { Hub } = await import("../fabric/index.ts");
      this.hub = await Hub.build(run, run.interconnect, this.board, this.io);
      if (run.resumed?.hub) this.hub.restore(run.resumed.hub as SavedHub);
      if (this.io.isScripted) this.hub.domain.reopenInput();
      this.components.set(HUB, this.hub);
    }
    const warnings: string[] = [];
    for (const { resumed, ...core } of cores) {
      const subsystem = await Subsystem.build(core, this.context);
      const { lifecycle } = subsystem;
      if (resumed) subsystem.restore(resumed.state as SavedComponent);
      if (this.io.isScripted) subsystem.attachments?.domain?.reopenInput();
      for (const { address, bytes } of resumed?.ram ?? []) subsystem.core?.writeOwn(address, bytes);
      this.add(subsystem);
      if (core.kind === "foreign") this.simulators.push(lifecycle as ForeignSimulator);
      if (resumed === undefined) warnings.push(...lifecycle.boot());
    }
    return warnings;
  }

  async run(spin: boolean): Promise<GroupReport> {
    const { board, components, resumes } = this;
    const { policy, shortestCycle: cycle } = this.setup.run;
    for (const index of components.keys()) if (board.read(index) === Number.POSITIVE_INFINITY) components.delete(index);
    const group = groupOf(this.subsystems.values(), this.setup.run, board, this.io, this.hub);
    const scheduler = new SCHEDULERS[policy.scheme as keyof typeof SCHEDULERS]({
      board,
      components,
      cycle,
      spin,
      resumes,
      group,
    });
    this.resumes = true;
    while (!board.stopped) {
      const status = await this.runSlice(scheduler);
      if (status === "finished") await this.examineCores();
      if (status === "finished" || status === "held") return this.report(status === "finished");
    }
    return this.report();
  }

  /**
   * Runs a scheduler for a few milliseconds, serves a component that waits for the host, and gives the event loop a turn
   * when one is due. Returns `held` if the host asks for that, and `abandoned` if it has given up waiting for an answer.
   */
  async runSlice<Status extends string>(scheduler: {
    run(milliseconds: number): Status;
    statistics: SchedulerStatistics;
  }): Promise<Status | "held" | "abandoned"> {
    const { totals } = this;
    const { statistics } = scheduler;
    const start = performance.now();
    let status: Status;
    try {
      status = scheduler.run(SLICE_MILLISECONDS);
    } catch (error) {
      throw await this.explained(error);
    }
    totals.milliseconds += performance.now() - start;
    totals.idleMilliseconds += statistics.idleMilliseconds;
    totals.blocks += statistics.blocks;
    statistics.idleMilliseconds = statistics.blocks = 0;
    if (status === "waiting" && !(await this.serveWaiter())) return "abandoned";
    // Input that is always ready, or fences close together, would otherwise keep the event loop from ever turning.
    if (status === "finished" || (status !== "paused" && performance.now() < this.nextYield)) return status;
    const isHeld = (await this.yieldToHost()) === "hold";
    this.nextYield = performance.now() + SLICE_MILLISECONDS;
    // An answer is for this thread's core alone, so that core must take it before it can move.
    return isHeld && status === "paused" ? "held" : status;
  }

  /**
   * Sees to a component that has returned `waiting`: for input or a file, or else for a foreign simulator's next message.
   * Returns false if the host has given up.
   */
  async serveWaiter(): Promise<boolean> {
    const { io, host } = this;
    const question = io.takeQuestion();
    if (question !== undefined) {
      const answer = host.answer ? await host.answer(question) : { bytes: await host.read?.(question as InputRequest) };
      if (answer === undefined) return false;
      io.supply(answer);
    }
    for (const simulator of this.simulators) await simulator.awaitNews();
    return true;
  }

  async yieldToHost(): Promise<"hold" | undefined> {
    for (const simulator of this.simulators) simulator.checkAlive();
    return this.host.yieldToHost?.(this.progress());
  }

  async release(indices: readonly number[]): Promise<MovingCore[]> {
    return indices.flatMap((index) => {
      const subsystem = this.subsystems.get(index);
      const moving = subsystem?.suspend();
      if (subsystem === undefined || moving === undefined) return [];
      this.subsystems.delete(index);
      this.components.delete(clockOf(index, this.setup.run));
      this.counted.delete(subsystem);
      this.translating += subsystem.lifecycle.figures().translationMilliseconds ?? 0;
      return moving;
    });
  }

  async adopt(cores: readonly MovingCore[]): Promise<void> {
    this.resumes = true;
    for (const moving of cores) {
      const placement = this.setup.run.placements?.[moving.setup.index];
      const subsystem = await Subsystem.build({ ...moving.setup, ...(placement && { placement }) }, this.context);
      subsystem.resume(moving);
      this.add(subsystem);
    }
  }

  report(isDone = false): GroupReport {
    const { hub, totals } = this;
    const subsystems = [...this.subsystems.values()];
    const translating = subsystems.reduce(
      (sum, { lifecycle }) => sum + (lifecycle.figures().translationMilliseconds ?? 0),
      this.translating,
    );
    const domains = [...subsystems.map(({ attachments }) => attachments?.domain), hub?.domain];
    return {
      diskWrites: domains.flatMap((domain) => domain?.diskWrites() ?? []),
      cores: subsystems.map((subsystem) => ({ ...subsystem.report(), stop: this.stops.get(subsystem) })),
      hasMetLimit: hub?.hasMetLimit ?? false,
      isDone,
      deviceTimeline: hub?.timeline?.data,
      interconnect: hub?.figures(),
      time: { total: totals.milliseconds, idle: totals.idleMilliseconds, translating },
    };
  }

  /** Has something else run its components, and accounts for the time. */
  async runUnder<T extends { idleMilliseconds: number }>(driver: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const statistics = await driver().catch(async (error: unknown) => {
      throw await this.explained(error);
    });
    this.totals.milliseconds += performance.now() - start;
    this.totals.idleMilliseconds += statistics.idleMilliseconds;
    await this.examineCores();
    return statistics;
  }

  /** At the end of a run that wants a post-mortem: notes for `report` where the cores stand that are at the limit or asleep. */
  async examineCores(): Promise<void> {
    const { postMortem } = this.setup.run.features;
    const stuck = [...this.subsystems.values()].filter(
      ({ component: { state } }) => state === "asleep" || (state === "limit" && postMortem === true),
    );
    if (!postMortem || stuck.length === 0) return;
    const examiner = new (await import("../source/index.ts")).Examiner();
    for (const subsystem of stuck) this.stops.set(subsystem, examiner.examine(subsystem));
  }

  progress(): GroupProgress {
    const { totals, counted } = this;
    let ticks = 0;
    let most = 0;
    for (const subsystem of this.subsystems.values()) {
      const { cycles, instructions } = subsystem.processor;
      const added = instructions - (counted.get(subsystem) ?? 0);
      counted.set(subsystem, instructions);
      totals.instructions += added;
      most = Math.max(most, added);
      ticks = Math.max(ticks, cycles * subsystem.setup.cycle);
    }
    totals.busiestInstructions += most;
    return { cycles: Math.floor(ticks / this.setup.run.busCycle), ...totals };
  }

  async close(): Promise<void> {
    for (const { lifecycle } of this.subsystems.values()) lifecycle.close();
  }

  /** Gives the error of one of its cores that core's registers and backtrace, which only this thread can reach. */
  private async explained(error: unknown): Promise<unknown> {
    const failed = [...this.subsystems.values()].find(({ component }) => component.hasFailedWith(error));
    if (failed?.core === undefined || !(error instanceof SimulationError)) return error;
    const { name, cycle } = failed.setup;
    const own = new (await import("../source/index.ts")).Examiner().examine(failed, error) as CoreStop;
    const reason = error.message.startsWith(`${name}: `) ? error.message.slice(name.length + 2) : error.message;
    error.stop = {
      kind: "fault",
      reason,
      at: Math.ceil((own.cycles * cycle) / this.setup.run.busCycle),
      ...own,
      otherCores: [],
    };
    return error;
  }

  private add(subsystem: Subsystem): void {
    this.subsystems.set(subsystem.setup.index, subsystem);
    this.counted.set(subsystem, subsystem.processor.instructions);
    this.components.set(clockOf(subsystem.setup.index, this.setup.run), subsystem.simulator);
  }
}
