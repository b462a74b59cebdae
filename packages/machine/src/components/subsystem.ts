import type { ClockBoard, ComponentSimulator } from "@tandemsim/backplane";
import { type CacheCounts, type CoreType, ElfError, type Processor, type SemihostConsole } from "@tandemsim/cpu";
import type { Picture } from "@tandemsim/devices";
import type { Attachments, AttachmentsState } from "../fabric/attachments.ts";
import { type Jitter, type SampledLine, Sampler, type SamplerState } from "../fabric/sampler.ts";
import { Crossings } from "../model/crossings.ts";
import { SimulationError } from "../model/errors.ts";
import { Recalls } from "../model/recalls.ts";
import { type ComponentSetup, clockOf, type RunSetup, runsInMainMemory } from "../model/setup.ts";
import type { CoreStop } from "../model/stop-report.ts";
import { Timeline, type TimelineData } from "../model/timeline.ts";
import { loadCoreType } from "../platform/core-types.ts";
import { BranchLog } from "./branch-log.ts";
import { type ComponentState, CoreComponent, type CoreStatus } from "./core-component.ts";
import { type CoreContext, FirmwareCore, type TypedState } from "./firmware-core.ts";
import { type ForeignLink, ForeignSimulator } from "./foreign-simulator.ts";
import type { Lifecycle } from "./lifecycle.ts";
import { MainMemoryComponent, type MemberParts } from "./main-memory-component.ts";
import { type GeneratorState, PatternGenerator } from "./pattern-generator.ts";
import type { RoutedComponent } from "./routed-component.ts";
import { Speculation, type SpeculationCounts, type SpeculationState } from "./speculation.ts";
import type { Stalls } from "./stalls.ts";
import { Transactions } from "./transactions.ts";

/** How a core stands when its thread returns. It can be sent from a worker. */
export interface CoreReport {
  readonly name: string;
  readonly index: number;
  readonly state: CoreStatus;
  readonly instructions: number;
  readonly translatedInstructions: number;
  readonly checkedSyncPoints: number;
  readonly cycles: number;
  /** The ticks in one of them. */
  readonly cycle: number;
  readonly exitCode: number | null;
  /** Where it is, if it is asleep. */
  readonly place: string | undefined;
  /** The same in full, if it has been examined. */
  readonly stop?: CoreStop;
  readonly fingerprint: Uint8Array;
  /** If the run wants a screenshot, what its display shows. */
  readonly picture?: Picture;
  readonly timeline: TimelineData | undefined;
  readonly speculation: SpeculationCounts | undefined;
  readonly figures: { icache?: CacheCounts; dcache?: CacheCounts; interrupts?: { external: Jitter; internal: Jitter } };
}

/** A core on its way to another thread. */
export interface MovingCore {
  readonly setup: ComponentSetup;
  readonly processor: object;
  readonly component: ComponentState;
  readonly sampler: SamplerState | undefined;
  readonly speculation: SpeculationState | undefined;
  readonly attachments: AttachmentsState | undefined;
  readonly timeline: TimelineData | undefined;
}

/** A core or a generator at a fence, but for its RAM. It holds nothing that depends on how the run uses the host. */
export interface SavedComponent {
  readonly state: CoreStatus;
  readonly exitCode?: number;
  readonly core?: TypedState;
  readonly generator?: GeneratorState;
  readonly sampler?: SamplerState;
  readonly attachments?: AttachmentsState;
  readonly timeline?: TimelineData;
}

/** What the cores of one thread have in common. */
export interface GroupContext extends CoreContext {
  readonly board: ClockBoard;
  readonly foreign: ReadonlyMap<string, ForeignLink> | undefined;
}

/** A core that shares nothing for this long still looks whether a text on the console has stopped the run. */
const STOP_CHECK_CYCLES = 100_000;

/** Translated code pauses some hundreds of cycles late, which would stretch an update period shorter than this. */
const SHORT_UPDATE_PERIOD = 1000;

const FINISHED: ComponentSimulator = { time: 0, advance: () => "finished" };

function samplerFor(lines: readonly SampledLine[], { cycle }: ComponentSetup, run: RunSetup): Sampler | undefined {
  const checksForStop = run.watch !== undefined && run.components > 1;
  if (lines.length === 0 && !checksForStop) return undefined;
  return new Sampler(lines, new Crossings(run.interconnect?.crossings ?? new SharedArrayBuffer(0)), {
    cycle,
    external: run.interruptPeriod * cycle,
    internal: run.internalInterruptPeriod && run.internalInterruptPeriod * cycle,
    stop: checksForStop ? STOP_CHECK_CYCLES * cycle : undefined,
  });
}

/** One processor with its own devices and its port on the bus. It builds, saves and reports on them together. */
export class Subsystem {
  readonly processor: Processor;
  readonly lifecycle: Lifecycle;
  /** Undefined for a stand-in. */
  readonly core: FirmwareCore | undefined;
  readonly branchLog: BranchLog | undefined;
  component: CoreComponent;
  private sampler: Sampler | undefined;
  private readonly speculation: Speculation | undefined;
  private readonly timeline: Timeline | undefined;

  private constructor(
    readonly setup: ComponentSetup,
    private readonly context: GroupContext,
    readonly attachments: Attachments | undefined,
    type: CoreType | undefined,
    private readonly stalls: Stalls | undefined,
    private readonly routedClass: typeof RoutedComponent | undefined,
  ) {
    const { run, io, foreign } = context;
    const write: SemihostConsole["write"] = (stream, bytes) => {
      io.write(stream, bytes, this.component.moment);
      if (Number.isFinite(io.stoppedAt)) this.processor.pause();
    };
    const bus = attachments?.bus;
    const speculates = run.policy.isOptimistic && attachments?.hasSharedLines === true && type?.rollback === true;
    const marksWrites = speculates || run.features.marksWrites === true;
    if (setup.kind === "core") {
      this.lifecycle = this.core = new FirmwareCore(type as CoreType, setup, context, write, bus, marksWrites);
    } else if (setup.kind === "generator") this.lifecycle = new PatternGenerator(setup, run);
    else this.lifecycle = new ForeignSimulator(setup, run, foreign?.get(setup.name) as ForeignLink, write, bus);
    this.processor = this.lifecycle.processor;
    this.speculation = this.core && this.speculationOf(this.core, speculates);
    this.timeline = run.features.hasTimeline ? Timeline.empty(run.busCycle) : undefined;
    const branchesFrom = type?.unwinding && type.debugging && run.features.branchesFrom?.[setup.index];
    if (this.core && branchesFrom !== undefined)
      this.branchLog = new BranchLog(this.core.processor, Math.ceil(branchesFrom / setup.cycle));
    this.component = this.connect();
  }

  /** What a scheduler is to run. A component that was saved after its end must not end again. */
  get simulator(): ComponentSimulator {
    return this.component.state === "running" ? this.component : FINISHED;
  }

  /** Whether its core has begun its present instruction at an earlier time, and has been waiting for an interconnect. */
  get isInInstruction(): boolean {
    return this.attachments?.port?.isInInstruction === true;
  }

  static async build(setup: ComponentSetup, context: GroupContext): Promise<Subsystem> {
    const { run, board } = context;
    const { interconnect } = run;
    const attachments =
      interconnect && (await (await import("../fabric/index.ts")).Attachments.build(setup, run, interconnect, board));
    const type = setup.kind === "core" ? await loadCoreType(setup.type) : undefined;
    if (setup.kind === "core" && setup.instruments !== undefined) {
      const { Instruments, MemoryRecords } = await import("@tandemsim/cpu/instruments");
      context.instruments ??= { Instruments, records: new MemoryRecords() };
    }
    const stalls =
      type && run.vary !== undefined ? new (await import("./stalls.ts")).Stalls(run.vary, setup.index) : undefined;
    const routedClass = interconnect?.wiring.interconnect && (await import("./routed-component.ts")).RoutedComponent;
    try {
      return new Subsystem(setup, context, attachments, type, stalls, routedClass);
    } catch (error) {
      if (error instanceof ElfError) throw error;
      throw new SimulationError(`${setup.name}: ${error instanceof Error ? error.message : error}`, { cause: error });
    }
  }

  /** Undefined if it cannot move just now. Otherwise it must not run again. */
  suspend(): MovingCore | undefined {
    const component = this.component.save();
    if (component === undefined || this.speculation?.fault !== undefined || this.branchLog?.isOpen) return undefined;
    const attachments = this.attachments?.save();
    if (this.attachments !== undefined && attachments === undefined) return undefined;
    const processor = this.lifecycle.suspend();
    return (
      processor && {
        setup: this.setup,
        processor,
        component,
        sampler: this.sampler?.save(),
        speculation: this.speculation?.state,
        attachments,
        timeline: this.timeline?.data,
      }
    );
  }

  /** Takes the place of the processor's `boot`. */
  resume(state: MovingCore): void {
    if (state.attachments) this.attachments?.restore(state.attachments);
    if (state.sampler) this.sampler?.restore(state.sampler);
    if (this.speculation && state.speculation) this.speculation.state = state.speculation;
    if (this.timeline) Object.assign(this.timeline.data, state.timeline);
    this.lifecycle.resume(state.processor);
    this.component.restore(state.component);
  }

  /** At a fence. Undefined if it cannot be saved just now. Devices that have not run need no saving. */
  save(hasRun: boolean): SavedComponent | undefined {
    const { core, component } = this;
    const { state, exitCode } = component;
    const attachments = this.attachments?.save(hasRun && state === "running");
    if (component.save() === undefined || (this.attachments && attachments === undefined)) return undefined;
    return {
      state,
      exitCode,
      core: core?.save(),
      generator: core ? undefined : (this.lifecycle.suspend() as GeneratorState),
      sampler: this.sampler?.save(),
      attachments,
      timeline: structuredClone(this.timeline?.data),
    };
  }

  /** Takes the place of the processor's `boot`. Its clock starts from 0, and it finds its own place in any scheme. */
  restore({ state, exitCode, core, generator, sampler, attachments, timeline }: SavedComponent): void {
    if (attachments) this.attachments?.restore(attachments);
    if (sampler) this.sampler?.restore(sampler);
    if (this.timeline) Object.assign(this.timeline.data, structuredClone(timeline));
    if (this.core) this.core.restore(core as TypedState);
    else this.lifecycle.resume(generator as GeneratorState);
    Object.assign(this.component, { state, exitCode });
  }

  /** The same for one that has run. Only the processor stays, with its translations. */
  rewind(saved: SavedComponent): void {
    this.attachments?.renew();
    this.speculation?.drop();
    this.component = this.connect();
    this.restore(saved);
  }

  report(): CoreReport {
    const { processor } = this;
    const { name, index, cycle } = this.setup;
    const { state, exitCode = null, checkedSyncPoints } = this.component;
    const { translatedInstructions = 0, place, caches } = this.lifecycle.figures();
    const interrupts = this.sampler?.jitter;
    const deviceAccesses = [...(this.attachments?.port?.digest ?? [])];
    return {
      name,
      index,
      state,
      instructions: processor.instructions,
      // What has been rolled back or replayed has been counted again.
      translatedInstructions: Math.min(translatedInstructions, processor.instructions),
      checkedSyncPoints,
      cycles: processor.cycles,
      cycle,
      exitCode,
      place,
      fingerprint: Buffer.concat([processor.fingerprint(), Buffer.from(deviceAccesses.join())]),
      picture: this.context.run.features.takesScreenshot ? this.attachments?.domain?.picture() : undefined,
      timeline: this.timeline?.data,
      speculation: this.speculation?.state.counts,
      figures: { ...caches, ...(interrupts && { interrupts }) },
    };
  }

  private speculationOf({ processor }: FirmwareCore, isOptimistic: boolean): Speculation | undefined {
    const { setup, attachments } = this;
    const { run } = this.context;
    if (!runsInMainMemory(setup, run)) return isOptimistic ? new Speculation(processor, attachments) : undefined;
    if (run.main?.placement.speculates !== true) return undefined;
    return new Transactions(processor, attachments, setup.name, run.policy.checksRollback);
  }

  private connect(): CoreComponent {
    const { setup, processor: core, attachments, speculation, timeline, stalls, branchLog } = this;
    const { run, io, board } = this.context;
    const { name, cycle, index } = setup;
    const sampler = samplerFor(attachments?.connect(core, this.core?.processor) ?? [], setup, run);
    const { domain, port } = attachments ?? {};
    const isPunctual =
      run.policy.scheme === "periodic" && (setup.updatePeriod ?? SHORT_UPDATE_PERIOD) < SHORT_UPDATE_PERIOD;
    this.sampler = sampler;
    const parts = {
      name,
      core,
      cycle,
      run,
      io,
      domain,
      port,
      sampler,
      speculation,
      timeline,
      stalls,
      branchLog,
      isPunctual,
    };
    const recalls = run.main && new Recalls(run, board, clockOf(index, run));
    if (!runsInMainMemory(setup, run)) return new (this.routedClass ?? CoreComponent)({ ...parts, quietener: recalls });
    const quietener = run.interconnect?.wiring.hasSharedMaster ? recalls : undefined;
    return new MainMemoryComponent({ ...parts, core: this.core?.processor, quietener, recalls, index } as MemberParts);
  }
}
