import { setImmediate as nextTurn } from "node:timers/promises";
import { PatternProfiler, type Profile, type SimulatorProfile } from "@tandemsim/analyzer";
import { ClockBoard, type ComponentSimulator, DistributedScheduler, IDLE, type Progress } from "@tandemsim/backplane";
import { CoreGroup } from "../hosts/core-group.ts";
import { RemoteLinks } from "../hosts/linked/remote-links.ts";
import { prepare } from "../hosts/prepare.ts";
import { summarise } from "../hosts/result.ts";
import { asSimulationError, SimulationError } from "../model/errors.ts";
import { type ComponentSetup, clockOf, HUB, type ModelOptions, type RunSetup } from "../model/setup.ts";
import { Phase, tickOf } from "../model/timebase.ts";
import type { Platform } from "../platform/platform.ts";
import { PauseMeter } from "./pause-meter.ts";

/** On a bus with arbitration, a core asks for it at one sync point and is granted it at the next. */
const REQUESTS_ON_A_BUS = 2;
/** The cycles between the pauses whose cost is measured. */
const PIECE = 1000;

/** Times a component. */
class Stopwatch implements ComponentSimulator {
  private milliseconds = 0;
  private warm = { microseconds: 0, time: 0 };

  constructor(
    private readonly component: ComponentSimulator,
    protected readonly meter?: PauseMeter,
  ) {}

  private get microseconds(): number {
    return 1000 * this.milliseconds - (this.meter?.addedTime ?? 0);
  }

  get time(): number {
    return this.component.time;
  }

  advance(horizon: number, pauseAt: number): Progress {
    const start = performance.now();
    const progress = (this.meter ?? this.component).advance(horizon, pauseAt);
    this.milliseconds += performance.now() - start;
    return progress;
  }

  noteWarm(cycles: number): void {
    this.warm = { microseconds: this.microseconds, time: cycles };
  }

  /** A run that has ended counts whole, since a real one would have been as cold. */
  timePerCycle(cycles: number, isWhole: boolean): number {
    const { microseconds, time } = isWhole || cycles <= this.warm.time ? { microseconds: 0, time: 0 } : this.warm;
    return Math.max(this.microseconds - microseconds, 0) / Math.max(cycles - time, 1);
  }
}

/** Treats a core as `periodic` would, with one request for each sync point, and notes the kind and time of each. */
class Probe extends Stopwatch {
  private readonly accesses = new PatternProfiler();
  private readonly internalChecks = new PatternProfiler();
  private externalChecks = 0;
  private isHeld = false;

  constructor(
    component: ComponentSimulator,
    private readonly setup: ComponentSetup,
    private readonly run: RunSetup,
  ) {
    super(component, new PauseMeter(component, PIECE * setup.cycle * Phase.Count));
  }

  override advance(horizon: number, pauseAt: number): Progress {
    const turn = this.time;
    // A sleeper that is woken early is let through nothing, so that it first stands at the sample that concerns it.
    const isGranted = this.isHeld && turn < horizon;
    const progress = super.advance(isGranted ? turn + 1 : 0, pauseAt);
    if (isGranted && progress !== "finished" && turn < IDLE) this.note(turn);
    this.isHeld = progress === "blocked" || (progress === "waiting" && this.isHeld);
    return progress;
  }

  describe(cycles: number, isWhole: boolean): SimulatorProfile {
    const { setup, run, externalChecks } = this;
    return {
      name: setup.name,
      cycles,
      clockRatio: run.busCycle / setup.cycle,
      issTime: this.timePerCycle(cycles, isWhole),
      pauseTime: this.meter?.pauseTime,
      accesses: this.accesses.finish(cycles),
      ...(externalChecks > 0 && { externalPeriod: cycles / externalChecks }),
      internalChecks: this.internalChecks.finish(cycles),
    };
  }

  private note(moment: number): void {
    const { setup, run } = this;
    const tick = tickOf(moment);
    const isOffGrid = run.internalInterruptPeriod !== undefined && tick % (run.interruptPeriod * setup.cycle) !== 0;
    if (moment % Phase.Count === Phase.Act) this.accesses.add(tick / run.busCycle);
    else if (isOffGrid) this.internalChecks.add(tick / run.busCycle);
    else this.externalChecks++;
  }
}

/** The same platform with no contention. Each access takes as long as it would on an idle bus. */
function withIdealBus(platform: Platform): Platform {
  const { bus, shared, devices } = platform;
  const slower = <T extends { latency?: number }>(target: T): T => ({
    ...target,
    latency: (target.latency ?? 0) + (bus?.latency ?? 0),
  });
  return {
    ...platform,
    bus: undefined,
    shared: shared.map((region) =>
      region.readOnly ? region : { ...slower(region), burst: region.burst ?? region.latency },
    ),
    devices: devices?.map(slower),
  };
}

export type SyncProfile = Omit<Profile, "version" | "kind" | "host">;

export interface SyncProfileOptions extends ModelOptions {
  signal?: AbortSignal;
  /** For how long to run at most, and the share of that which is left out of the timings, for V8's compilers. */
  seconds: number;
  warmUp: number;
}

async function observe(
  platform: Platform,
  options: SyncProfileOptions,
  remoteLinks: RemoteLinks,
): Promise<SyncProfile> {
  const { seconds, warmUp } = options;
  if (platform.memory)
    throw new SimulationError("cores in main memory do not run over links, so there is nothing to tune");
  if (platform.interconnect)
    throw new SimulationError(
      "a platform whose bus has a type cannot be tuned: the speed model knows only the built-in bus",
    );
  const { run, cores } = await prepare(withIdealBus(platform), { ...options, sync: "periodic" });
  const board = new ClockBoard(run.components);
  await remoteLinks.gather();
  const group = new CoreGroup({ run, cores }, board, {
    write() {},
    read: async () => new Uint8Array(0),
    foreign: remoteLinks.foreign,
  });
  try {
    await group.load();
    const probes = cores.map(
      (core) => new Probe(group.components.get(clockOf(core.index, run)) as ComponentSimulator, core, run),
    );
    const hub = run.hasHub ? new Stopwatch(group.components.get(HUB) as ComponentSimulator) : undefined;
    const components = new Map([...(hub ? [hub] : []), ...probes].entries());
    const scheduler = new DistributedScheduler({ board, components, cycle: run.shortestCycle });
    const reached = (): number[] =>
      group.report().cores.map(({ cycles, cycle }) => Math.max((cycles * cycle) / run.busCycle, 1));
    const runFor = async (share: number): Promise<boolean> => {
      for (const end = performance.now() + 1000 * share * seconds; performance.now() < end; await nextTurn()) {
        options.signal?.throwIfAborted();
        if ((await group.runSlice(scheduler)) === "finished") return true;
      }
      return false;
    };
    const [began, usage] = [performance.now(), process.cpuUsage()];
    await runFor(warmUp);
    for (const [index, cycles] of reached().entries()) probes[index].noteWarm(cycles);
    hub?.noteWarm(Math.max(...reached()));
    const isWhole = await runFor(1 - warmUp);
    const { user, system } = process.cpuUsage(usage);
    const compileTime = Math.max(user + system - 1000 * (performance.now() - began), 0);
    // This throws if the cores have ended in a deadlock.
    const { cycles } = await summarise([group.report()], run, { seconds } as never);
    const states = group.report().cores.map(({ state }) => state);
    const simulators = reached().map((own, index) =>
      probes[index].describe(states[index] === "exited" || states[index] === "running" ? own : cycles, isWhole),
    );
    const deviceTime = hub?.timePerCycle(cycles, isWhole) ?? 0;
    return {
      cycles: Math.max(cycles, 1),
      isWhole,
      deviceTime,
      compileTime,
      requestsPerAccess: platform.bus ? REQUESTS_ON_A_BUS : 1,
      simulators,
    };
  } finally {
    await group.close();
  }
}

/** Runs a platform on this thread, and describes when each of its components synchronises and what it costs the host. */
export async function profileSyncPoints(platform: Platform, options: SyncProfileOptions): Promise<SyncProfile> {
  const joiner = platform.simulators?.find(({ command }) => command === undefined);
  if (joiner)
    throw new SimulationError(`simulator "${joiner.name}" has no command, so the platform cannot be profiled`);
  const remoteLinks = new RemoteLinks(platform, {});
  try {
    return await observe(platform, options, remoteLinks);
  } catch (error) {
    throw asSimulationError(error);
  } finally {
    await remoteLinks.close(undefined);
  }
}
