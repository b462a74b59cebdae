import { setImmediate as nextTurn } from "node:timers/promises";
import { Simulation } from "@tandemsim/kernel";
import { SesameError } from "../errors.ts";
import type { Structure, TraceSource } from "../trace/events.ts";
import { type Placement, type Route, TokenBuffer } from "./buffer.ts";
import { checkModel, keyFor } from "./check.ts";
import { checkForDeadlock } from "./deadlock.ts";
import type { Architecture, ChannelMapping, Mapping } from "./model.ts";
import { Arbiter, Medium, Processor } from "./resources.ts";
import { ganttOf, type Parts, type SesameResult, summarise } from "./result.ts";
import { type Surroundings, VirtualProcessor } from "./virtual-processor.ts";

export interface SystemOptions {
  architecture: Architecture;
  mapping: Mapping;
  /** Ends the run at this time, with the status `limit`. */
  maxCycles?: number;
  /** How many spans of activity to keep in all, for a Gantt chart. The default is none. */
  ganttSpans?: number;
  /** Makes the run reject with its reason. */
  signal?: AbortSignal;
}

const SLICE_MILLISECONDS = 25;
/** So many events at one time mean that a limit in cycles will never be reached. */
const MOST_EVENTS_AT_ONCE = 1 << 22;
const DEFAULT_WIDTH = 4;
const FREE: Route = { media: [], latency: 0, width: DEFAULT_WIDTH, cyclesPerWord: 0 };

/** An architecture and a mapping layer on the kernel, driven by traces. */
export class System implements Parts, Surroundings {
  readonly simulation = new Simulation({ deltaLimit: Number.POSITIVE_INFINITY });
  readonly structure: Structure;
  readonly processors: readonly Processor[];
  readonly media: readonly Medium[];
  readonly arbiter: Arbiter;
  readonly buffers: readonly TokenBuffer[];
  readonly processes: readonly VirtualProcessor[];
  private starving: VirtualProcessor[] = [];
  private standstill = { time: -1, events: [] as number[] };

  constructor(
    readonly source: TraceSource,
    private readonly options: SystemOptions,
  ) {
    const { architecture, mapping, ganttSpans = 0 } = options;
    const { buses = [], memories = [], fifos = [] } = architecture;
    const { structure } = source;
    checkModel(structure, architecture, mapping);
    this.structure = structure;
    this.processors = architecture.processors.map((spec, index) => new Processor(spec, index));
    this.media = [
      ...buses.map(({ name }) => new Medium(name, "bus")),
      ...memories.map(({ name }) => new Medium(name, "memory")),
      ...fifos.map(({ name }) => new Medium(name, "fifo")),
    ];
    this.arbiter = new Arbiter(this.simulation, this.processors);
    this.buffers = structure.channels.map((channel, index) => {
      return new TokenBuffer(
        this.simulation,
        channel,
        index,
        this.place(mapping.channels[keyFor(mapping.channels, channel.name)]),
      );
    });
    this.processes = structure.processes.map((name, index) => {
      const entry = mapping.processes[keyFor(mapping.processes, name)];
      const processor = this.processors.find(({ spec }) => spec.name === entry.processor) as Processor;
      return new VirtualProcessor(index, processor, entry, this, Math.floor(ganttSpans / structure.processes.length));
    });
  }

  starve(process: VirtualProcessor): void {
    this.starving.push(process);
    this.simulation.pause();
  }

  async run(): Promise<SesameResult> {
    const { simulation, source, processes, options } = this;
    const { maxCycles = Number.POSITIVE_INFINITY, signal } = options;
    signal?.throwIfAborted();
    const until = maxCycles < Number.MAX_SAFE_INTEGER ? maxCycles + 1 : Number.POSITIVE_INFINITY;
    let nextBreath = performance.now() + SLICE_MILLISECONDS;
    while (this.runKernel(until)) {
      const filling = source.fill(this.starving.map(({ index }) => index));
      if (filling !== undefined) await filling;
      for (const { fed } of this.starving) fed.notify(0);
      this.starving = [];
      if (performance.now() < nextBreath) continue;
      await nextTurn();
      signal?.throwIfAborted();
      if (Number.isFinite(maxCycles)) this.checkProgress();
      nextBreath = performance.now() + SLICE_MILLISECONDS;
    }
    const isOver = simulation.nextEventTime === Number.POSITIVE_INFINITY;
    const cycles = isOver ? Math.max(...processes.map(({ end }) => end)) : maxCycles;
    if (isOver) checkForDeadlock(processes, this.structure, cycles);
    else for (const process of processes) process.cutOff(cycles);
    return {
      status: isOver ? "finished" : "limit",
      ...summarise(this, cycles),
      // How far a shadow has run ahead of a limit depends on the host.
      calibrations: isOver ? await source.finish() : [],
      ...(options.ganttSpans ? { gantt: ganttOf(this, cycles) } : {}),
    };
  }

  private checkProgress(): void {
    const { simulation, processes, structure } = this;
    const events = processes.map((process) => process.events);
    if (simulation.now > this.standstill.time) this.standstill = { time: simulation.now, events };
    const made = events.map((count, index) => count - this.standstill.events[index]);
    if (made.reduce((sum, count) => sum + count) < MOST_EVENTS_AT_ONCE) return;
    const names = structure.processes.filter((_, index) => made[index] > 0).join(", ");
    throw new SesameError(
      `time stands still at cycle ${simulation.now}, short of the limit: the events of ${names} take no cycles`,
    );
  }

  /** Returns whether it has stopped for more events. */
  private runKernel(until: number): boolean {
    try {
      return this.simulation.runUntil(until) === "paused";
    } catch (error) {
      const { cause, message } = error as Error;
      throw cause instanceof SesameError ? cause : new SesameError(message, undefined, { cause: error });
    }
  }

  private place({ on, size = 1 }: ChannelMapping): Placement {
    const { buses = [], memories = [], fifos = [] } = this.options.architecture;
    const mediaOf = (...names: (string | undefined)[]): Medium[] =>
      this.media.filter(({ name }) => names.includes(name));
    const memory = memories.find(({ name }) => name === on);
    const fifo = fifos.find(({ name }) => name === on);
    if (fifo !== undefined) {
      const load = { media: [], latency: 0, width: fifo.width ?? DEFAULT_WIDTH, cyclesPerWord: 1 };
      return { size, store: { ...load, media: mediaOf(on) }, load, delay: fifo.latency ?? 0 };
    }
    if (memory === undefined) return { size, store: FREE, load: FREE, delay: 0 };
    const { latency = 0, width = DEFAULT_WIDTH } = buses.find(({ name }) => name === memory.bus) ?? {};
    const route = {
      media: mediaOf(on, memory.bus),
      latency: latency + (memory.latency ?? 0),
      width,
      cyclesPerWord: memory.cyclesPerWord ?? 1,
    };
    return { size, store: route, load: route, delay: 0 };
  }
}
