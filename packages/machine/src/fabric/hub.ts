import { type ClockBoard, type ComponentSimulator, IDLE, type Progress } from "@tandemsim/backplane";
import type { SharedRam } from "@tandemsim/cpu";
import { CustomBus, type InterconnectResult, type InterruptSink, Memory } from "@tandemsim/devices";
import { TargetSocket } from "@tandemsim/kernel";
import { Crossings, type SavedCrossing } from "../model/crossings.ts";
import type { HostIo } from "../model/host-io.ts";
import { Recalls } from "../model/recalls.ts";
import { HUB, type Interconnect, type RunSetup } from "../model/setup.ts";
import { firstTickFrom, momentOf, Phase, tickOf } from "../model/timebase.ts";
import { Activity, Timeline, type TimelineData } from "../model/timeline.ts";
import type { Wire, Wiring } from "../platform/wiring.ts";
import { Domain, type DomainSetup, type SavedDomain } from "./domain.ts";
import { Exchange } from "./exchange.ts";
import { arbiterOf, crossingWires } from "./interconnect.ts";
import type { Router } from "./routed/router.ts";
import { monitored, sharedWithMain } from "./shared-view.ts";

/** A way into a memory that tells of what is written through it. */
function reportingWrites(region: Memory, onWrite: NonNullable<SharedRam["onWrite"]>): TargetSocket {
  return new TargetSocket(region, "reporting", {
    transport(payload, delay) {
      payload.applyTo(region.bytes);
      if (payload.command === "write" && payload.ok) {
        onWrite(payload.address, Math.min(payload.length, payload.streamingWidth ?? payload.length));
      }
      return delay;
    },
  });
}

async function customBusOf({ interconnect, masters }: Wiring, cycle: number): Promise<DomainSetup["makeBus"]> {
  if (interconnect === undefined) return undefined;
  const type = await (await import("../platform/interconnect-types.ts")).loadInterconnectType(interconnect.type);
  const { options, timeout } = interconnect;
  return (simulation, name) => new CustomBus(simulation, name, type, { cycle, options, masters, timeout });
}

export interface SavedHub {
  readonly coresDone: number;
  readonly crossings: readonly SavedCrossing[];
  readonly domain?: SavedDomain;
  readonly timeline?: TimelineData;
}

/** The shared devices and their bus, as one component of the backplane. */
export class Hub implements ComponentSimulator {
  time = 0;
  /** Whether the run's limit kept it from an event. */
  hasMetLimit = false;
  /** The shared masters' use of the bus. */
  readonly timeline: Timeline | undefined;
  /** The tick at which the run ends. */
  limit: number;

  private readonly exchange: Exchange;
  private readonly crossings: Crossings;
  /** For devices that may use main memory. A core that accesses one has made that quiet already. */
  private readonly recalls: Recalls | undefined;
  /** For a user's interconnect. */
  private readonly router: Router | undefined;
  /** On our own bus: the core whose access is being served within its own moment, or -1. */
  private caller = -1;
  private hasWoken = false;
  private hasFinished = false;
  private recordedUse = 0;

  private constructor(
    readonly domain: Domain,
    private readonly run: RunSetup,
    private readonly interconnect: Interconnect,
    private readonly board: ClockBoard,
    private readonly io: HostIo,
    private readonly routerClass: typeof Router | undefined,
  ) {
    this.limit = run.limit;
    this.recalls = run.main && interconnect.wiring.hasSharedMaster ? new Recalls(run, board, HUB) : undefined;
    this.timeline = run.features.hasTimeline ? Timeline.empty(run.busCycle) : undefined;
    this.exchange = new Exchange(interconnect.exchange);
    this.crossings = new Crossings(interconnect.crossings);
    for (const [index, { base, size, latency, burst, readOnly, memory, offset, onWrite }] of monitored(
      sharedWithMain(run),
      run,
    ).entries()) {
      const region = new Memory(domain.bus, `region${index}`, new Uint8Array(memory.buffer, offset, size), {
        readOnly,
      });
      const socket = onWrite === undefined || readOnly ? region.socket : reportingWrites(region, onWrite);
      domain.bus.map(socket, { name: interconnect.wiring.interconnect?.regions[index], base, size, latency, burst });
    }
    const wires = crossingWires(interconnect.wiring);
    domain.connect((wire) => this.crossingOf(wires.indexOf(wire), wire));
    this.router = routerClass && new routerClass(domain, interconnect, (core) => this.wake(core));
  }

  static async build(run: RunSetup, interconnect: Interconnect, board: ClockBoard, io: HostIo): Promise<Hub> {
    const { wiring, bus } = interconnect;
    const domain = await Domain.build({
      owner: undefined,
      devices: wiring.shared,
      ticksPerSecond: run.ticksPerSecond,
      bus: { cycle: run.busCycle, latency: bus?.latency, arbiter: arbiterOf(interconnect) },
      makeBus: await customBusOf(wiring, run.busCycle),
      masters: wiring.masters,
      inputs: interconnect.inputs,
    });
    const routerClass = wiring.interconnect && (await import("./routed/router.ts")).Router;
    return new Hub(domain, run, interconnect, board, io, routerClass);
  }

  /** The core whose access is being served, or -1. */
  get requester(): number {
    return this.router?.servedCore ?? this.caller;
  }

  /** The tick of the oldest request that a user's interconnect has yet to answer, or infinity. */
  get openSince(): number {
    return this.router?.bus.openSince ?? Number.POSITIVE_INFINITY;
  }

  /** For a user's interconnect: its figures so far. */
  figures(): InterconnectResult | undefined {
    const { router, domain, io } = this;
    if (router === undefined) return undefined;
    let end = router.requests.end;
    if (Number.isFinite(io.stoppedAt)) end = Math.max(end, tickOf(io.stoppedAt));
    else if (this.hasFinished && !this.areCoresDone) end = this.limit;
    return domain.ask(() => router.bus.result(Math.max(end, domain.simulation.now)));
  }

  /** At a fence. Undefined if its devices have run, and cannot be saved. */
  save(hasRun: boolean): SavedHub | undefined {
    const domain = this.domain.save();
    if (hasRun && domain === undefined) return undefined;
    const timeline = structuredClone(this.timeline?.data);
    return { coresDone: this.exchange.coresDone, crossings: this.crossings.save(), domain, timeline };
  }

  /** For one that has not run, and whose arbiter has been restored. */
  restore({ coresDone, crossings, domain, timeline }: SavedHub): void {
    if (domain) this.domain.restore(domain);
    this.exchange.reset(coresDone);
    // After the devices, which report each line that is high as a change.
    this.crossings.restore(crossings);
    if (this.timeline) Object.assign(this.timeline.data, structuredClone(timeline));
    this.recordedUse = this.sharedUse();
  }

  /** One like it that has not run. */
  renewed(): Hub {
    return new Hub(this.domain.renewed(), this.run, this.interconnect, this.board, this.io, this.routerClass);
  }

  /** It always returns `blocked` or `waiting`, so it is only ever called at its turn. */
  advance(horizon: number, pauseAt: number): Progress {
    const { domain, exchange, io } = this;
    if (this.areCoresDone) return "finished";
    this.hasWoken = false;
    const requestedAt = this.router?.accept();
    if (requestedAt !== undefined) this.time = momentOf(requestedAt, Phase.Act);
    const access = exchange.takeAccess();
    if (access !== undefined) {
      this.time = momentOf(access.tick, Phase.Act);
      domain.advanceTo(access.tick);
      this.caller = access.core;
      exchange.reply = domain.access(access);
      exchange.stableUntil =
        access.value === undefined && domain.effects.isEmpty ? domain.stableUntil(access.address) : 0;
    }
    for (;;) {
      if (!domain.effects.isEmpty && !domain.carryOutEffects(io, this.time)) return "waiting";
      this.caller = -1;
      if (Number.isFinite(io.stoppedAt)) return "finished";
      const { nextEvent } = domain;
      if (this.run.policy.isOptimistic || this.run.main !== undefined) exchange.nextEvent = nextEvent;
      if (nextEvent >= this.limit) {
        this.time = IDLE;
        this.hasMetLimit = Number.isFinite(nextEvent);
        this.hasFinished = horizon > IDLE && !this.hasWoken;
        return this.hasFinished ? "finished" : "blocked";
      }
      this.time = momentOf(nextEvent, Phase.Event);
      // A core that has been woken may come before the horizon that was given.
      if (this.time >= Math.min(horizon, pauseAt) || this.hasWoken) return "blocked";
      if (this.recalls?.isQuietAt(this.time) === false) return "blocked";
      domain.advanceTo(nextEvent);
      if (this.timeline !== undefined) this.recordUse(this.timeline, nextEvent);
    }
  }

  private get areCoresDone(): boolean {
    return this.exchange.coresDone === this.interconnect.wiring.private.length;
  }

  private wake(core: number): void {
    this.board.wake(HUB + 1 + core, this.time);
    this.hasWoken = true;
  }

  private recordUse(timeline: Timeline, tick: number): void {
    const use = this.sharedUse();
    timeline.add(Activity.Accessing, tick, tick + use - this.recordedUse);
    this.recordedUse = use;
  }

  private sharedUse(): number {
    const { masters, shared } = this.interconnect.wiring;
    const arbiter = arbiterOf(this.interconnect);
    const busyOf = (name: string): number =>
      masters.includes(name) ? (arbiter?.useBy(masters.indexOf(name)).busy ?? 0) : 0;
    return shared.reduce((sum, { name }) => sum + busyOf(name), 0);
  }

  private crossingOf(line: number, { core }: Wire): InterruptSink {
    return {
      set: (level) => {
        this.crossings.change(line, level, this.domain.simulation.now, firstTickFrom(this.time, Phase.Sample));
        if (core !== this.caller) this.wake(core as number);
      },
      expect: () => {
        if (core === this.requester) this.crossings.expect(line);
      },
    };
  }
}
