import { ClockBoard, type ComponentSimulator, FencedScheduler } from "@tandemsim/backplane";
import type { CapableCore } from "../components/firmware-core.ts";
import type { Subsystem } from "../components/subsystem.ts";
import type { Domain } from "../fabric/domain.ts";
import { CoreGroup, type GroupHost, type GroupReport } from "../hosts/core-group.ts";
import { SimulationError } from "../model/errors.ts";
import { type ComponentSetup, clockOf, HUB, type RunSetup } from "../model/setup.ts";
import { momentOf, Phase, tickOf } from "../model/timebase.ts";
import { compare, earlier, justAfter, later, type Position, startOf } from "./position.ts";
import { mainRam, privateRam, sharedRam, type TrackedRam } from "./rams.ts";
import { type RunState, restoreTables, saveTables } from "./state.ts";

export type StoppableHost = Pick<GroupHost, "write" | "read" | "answer" | "yieldToHost">;

/** The error that ends a run, and the core that has met it, unless that was a shared device. */
export interface Failure {
  readonly error: SimulationError;
  readonly core: number | undefined;
  readonly tick: number;
}

/** `reached` is of the target, or of an earlier position if a slice of the host's time has run out. */
export type Outcome = "reached" | "halted" | "finished" | "abandoned" | Failure;

/** For how long `runTo` goes on before it returns with all parts at one position. */
const STRETCH_MILLISECONDS = 40;
/** In cycles. It bounds how far one core gets ahead of the others, and so how long they take to catch up. */
const QUANTUM = 200_000;

/** A run on the calling thread that stops with all its cores and devices at one position. */
export class StoppableRun {
  /** The cores, which come first among the subsystems. */
  readonly cores: CapableCore[] = [];
  readonly subsystems: Subsystem[] = [];
  /** If it keeps state: the shared regions, and then each core's own. */
  readonly rams: TrackedRam[] = [];
  readonly group: CoreGroup;
  position: Position;
  /**
   * `exact` is the state that any way to `position` gives. A core that has `halted` may also have its turn on the bus
   * already. Once `invalid`, some part is past the position or broken, and only `rewind` helps.
   */
  accuracy: "exact" | "halted" | "invalid" = "exact";

  private readonly board: ClockBoard;
  private scheduler: FencedScheduler | undefined;
  private components: ComponentSimulator[] = [];
  private fence: Position;
  /** Each processor's cycles when `runTo` was called. */
  private startCycles: number[] = [];
  private hasRun: boolean;

  /** With `keepsState` it can be saved and rewound, and its guests' files are the host's to serve. That slows it down. */
  constructor(
    readonly setup: RunSetup,
    cores: readonly ComponentSetup[],
    host: StoppableHost,
    private readonly keepsState = true,
  ) {
    const shared = setup.shared.map((region, index) => {
      if (!keepsState) return region;
      if (setup.main !== undefined && index === setup.shared.length - 1) {
        this.rams.push(mainRam(setup.main.placement));
        return region;
      }
      const [ram, watched] = sharedRam(region, setup.sharedContents[index], this.cores);
      this.rams.push(ram);
      return watched;
    });
    const run: RunSetup = {
      ...setup,
      shared,
      policy: { ...setup.policy, scheme: "distributed", isOptimistic: false, prediction: "off" },
      features: { ...setup.features, hasRemoteFiles: keepsState, marksWrites: keepsState },
    };
    this.board = new ClockBoard(run.components);
    this.group = new CoreGroup({ run, cores, takesHub: true }, this.board, host);
    this.hasRun = run.resumed !== undefined;
    this.position = this.fence = { tick: (run.resumed?.tick ?? 0) - 1, core: cores.length };
  }

  /** Whether a text on the console has stopped it, though some cores may not have noticed yet. */
  get isStopped(): boolean {
    return Number.isFinite(this.group.io.stoppedAt);
  }

  async load(): Promise<string[]> {
    const warnings = await this.group.load();
    for (const subsystem of this.group.subsystems.values()) {
      const { core } = subsystem;
      this.subsystems.push(subsystem);
      if (core) this.cores.push(core.processor);
      if (core && this.keepsState) this.rams.push(privateRam(core));
    }
    return warnings;
  }

  /** The tick before which nothing more can happen, or infinity. */
  get nextActivity(): number {
    const { hub } = this.group;
    const moments = this.subsystems.flatMap(({ component }, core) =>
      component.state === "running" ? Math.min(component.time, this.board.wakeTime(clockOf(core, this.setup))) : [],
    );
    if (hub) moments.push(hub.time, this.board.wakeTime(HUB));
    return tickOf(Math.min(...moments));
  }

  /** The tick that the foremost part has come to. */
  get furthestTick(): number {
    const ticks = this.subsystems.map((_, core) => this.positionOf(core).tick);
    return Math.max(this.position.tick, this.group.hub?.domain.simulation.now ?? 0, ...ticks);
  }

  /** Moves the tick at which the run ends, until the next `rewind`. It must not have come to either. */
  setLimit(tick: number): void {
    for (const { component } of this.subsystems) component.setLimit(tick);
    if (this.group.hub) this.group.hub.limit = tick;
  }

  /** The earliest position of a core's next instruction. */
  positionOf(core: number): Position {
    const { processor, setup } = this.subsystems[core];
    return { tick: processor.cycles * setup.cycle, core };
  }

  async runTo(target: Position): Promise<Outcome> {
    if (this.scheduler === undefined) this.components = this.listComponents();
    this.scheduler ??= new FencedScheduler(this.board, this.components, QUANTUM * this.setup.shortestCycle);
    this.startCycles = this.subsystems.map(({ processor }) => processor.cycles);
    this.accuracy = "exact";
    this.hasRun = true;
    this.setFence(target);
    try {
      return await this.drive(this.scheduler);
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      const { core, position } = this.placeOfCurrent(this.scheduler);
      this.invalidateAt(core === undefined ? position : justAfter(position));
      return { error, core, tick: tickOf(this.components[this.scheduler.current].time) };
    }
  }

  /** For a core's observer that is about to halt it: the run then stops before that instruction. */
  halt(core: number): void {
    const position = this.positionOf(core);
    const wasFencedThere = compare(justAfter(position), this.fence) === 0;
    if (!wasFencedThere && this.mayBePast(position, core)) this.accuracy = "invalid";
    else if (this.accuracy === "exact") this.accuracy = "halted";
    this.setFence(position);
  }

  /** For a callback of a core or a device: the run stops once the present tick is over. Returns that position. */
  haltAfterTick(): Position {
    const { core } = this.placeOfCurrent(this.scheduler as FencedScheduler);
    const position = startOf(
      (core === undefined ? (this.group.hub?.domain.simulation.now ?? 0) : this.positionOf(core).tick) + 1,
    );
    // The shared devices go on to their horizon.
    if (core === undefined || this.mayBePast(position, core)) this.accuracy = "invalid";
    if (core !== undefined) this.subsystems[core].processor.pause();
    this.setFence(earlier(this.fence, position));
    return position;
  }

  /** A core's own devices, or with no core the shared ones. A `rewind` replaces them. */
  domainOf(core: number | undefined): Domain | undefined {
    return core === undefined ? this.group.hub?.domain : this.subsystems[core].attachments?.domain;
  }

  /** At an exact position: changes an input of a core or of its devices, or with no core of the shared devices. */
  disturb(core: number | undefined, change: (domain: Domain | undefined) => void): void {
    const { tick } = this.position;
    const { hub } = this.group;
    const domain = this.domainOf(core);
    const component = core === undefined ? undefined : this.subsystems[core].component;
    if (component && component.state !== "running" && component.state !== "asleep") return;
    if (core !== undefined) component?.noteWoken(this.cores[core].asleep ? tick : 0);
    else if (hub) hub.time = momentOf(tick, Phase.Act);
    domain?.advanceTo(tick);
    if (domain) domain.disturb(() => change(domain));
    else change(undefined);
    this.reviveAll();
  }

  /** For a debugger that has moved a core's PC: ends its wait for an interrupt, even one that had ended the run. */
  wake(core: number): void {
    const { position, subsystems } = this;
    const wasAsleep = this.cores[core].asleep;
    this.cores[core].wake();
    if (!wasAsleep) return;
    subsystems[core].component.noteWoken(position.tick + (core < position.core ? 1 : 0));
    this.reviveAll();
  }

  /** The word of a device that holds an address, as a core would see it now, but with no effect. */
  peek(core: number, address: number): Uint8Array | undefined {
    const { tick } = this.position;
    const word = this.cores[core].peek?.(address - (address % 4));
    if (word !== undefined) return new Uint8Array(Int32Array.of(word).buffer);
    return this.subsystems[core].attachments?.domain?.peek(address, tick) ?? this.group.hub?.domain.peek(address, tick);
  }

  /** Returns the name of a part that cannot be saved just now, if there is one. */
  save(): RunState | string {
    const components = this.subsystems.map((subsystem) => subsystem.save(this.hasRun));
    const hub = this.group.hub?.save(this.hasRun);
    if (this.group.hub !== undefined && hub === undefined) return "the shared devices";
    if (components.every((each) => each !== undefined)) return { components, hub, ...saveTables(this.setup) };
    return `the devices of ${this.subsystems[components.indexOf(undefined)].setup.name}`;
  }

  /** RAM is for the caller to put back. */
  rewind(state: RunState, position: Position): void {
    const { group } = this;
    restoreTables(this.setup, state);
    group.hub = group.hub?.renewed();
    if (state.hub) group.hub?.restore(state.hub);
    for (const [index, subsystem] of this.subsystems.entries()) subsystem.rewind(state.components[index]);
    this.scheduler = undefined;
    this.position = position;
    this.accuracy = "exact";
  }

  report(): GroupReport {
    return this.group.report();
  }

  /** Whether any but one core has moved in the present call of `runTo`, and stands beyond a position. */
  private mayBePast({ tick }: Position, core: number): boolean {
    return this.subsystems.some(
      ({ processor }, other) =>
        other !== core && processor.cycles !== this.startCycles[other] && this.positionOf(other).tick > tick,
    );
  }

  private reviveAll(): void {
    for (const { component } of this.subsystems) component.revive();
    for (const [index, component] of this.listComponents().entries()) {
      // A core that has ended in another way has a stand-in there, which ends at once.
      this.components[index] = component;
      this.scheduler?.revive(index);
    }
  }

  private listComponents(): ComponentSimulator[] {
    const { hub } = this.group;
    return [...(hub ? [hub] : []), ...this.subsystems.map(({ simulator }) => simulator)];
  }

  private setFence(fence: Position): void {
    const moment = momentOf(fence.tick, Phase.Act);
    this.fence = fence;
    this.scheduler?.setFence(moment, clockOf(fence.core, this.setup));
    for (const [core, { component }] of this.subsystems.entries())
      component.setFence(moment + (core < fence.core ? 1 : 0));
  }

  private async drive(scheduler: FencedScheduler): Promise<Outcome> {
    const end = performance.now() + STRETCH_MILLISECONDS;
    for (;;) {
      const status = await this.group.runSlice(scheduler);
      if (status === "abandoned") {
        this.invalidateAt(this.placeOfCurrent(scheduler).position);
        return status;
      }
      if (status === "fenced") {
        this.position = this.fence;
        return this.accuracy === "exact" ? "reached" : "halted";
      }
      if (status === "finished" || performance.now() >= end) this.setFence(earlier(this.fence, this.pastAllWork()));
      if (status === "finished") {
        this.position = this.fence;
        return status;
      }
    }
  }

  /** The last position before what the component that was called last is in the middle of. */
  private placeOfCurrent({ current }: FencedScheduler): { core: number | undefined; position: Position } {
    const core = current - clockOf(0, this.setup);
    if (core >= 0) return { core, position: this.positionOf(core) };
    return { core: undefined, position: { tick: tickOf(this.group.hub?.time ?? 0) - 1, core: this.subsystems.length } };
  }

  private invalidateAt(position: Position): void {
    this.position = later(this.position, position);
    this.accuracy = "invalid";
  }

  /** A position that no part has passed. */
  private pastAllWork(): Position {
    return startOf(this.furthestTick + 1);
  }
}
