import { setImmediate as nextTurn } from "node:timers/promises";
import { Simulation } from "@tandemsim/kernel";
import { isSesameError, SesameError } from "../errors.ts";
import type { Structure, TraceSource } from "../trace/events.ts";
import { type Placement, type Route, TokenBuffer } from "./buffer.ts";
import { checkModel, keyFor } from "./check.ts";
import { checkForDeadlock } from "./deadlock.ts";
import { ProcessorKinds } from "./kinds.ts";
import { type Architecture, type ChannelMapping, type Mapping, type PartsByName, partsByName } from "./model.ts";
import { Arbiter, Medium, Processor } from "./resources.ts";
import { ganttOf, type Parts, type SesameResult, summarise } from "./result.ts";
import { type RunContext, type TimedBy, VirtualProcessor } from "./virtual-processor.ts";

export interface SystemOptions {
  architecture: Architecture;
  mapping: Mapping;
  /**
   * For a calibrated process, the kinds of processor that its shadow stands for. A processor's name means its kind. The
   * default is the kind that the process was on when the shadow ran.
   */
  shadowKinds?: Readonly<Record<string, readonly string[]>>;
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

function place({ on, size = 1 }: ChannelMapping, parts: PartsByName, media: ReadonlyMap<string, Medium>): Placement {
  const mediaOf = (...names: string[]): Medium[] => names.map((name) => media.get(name) as Medium);
  const fifo = parts.fifos.get(on);
  if (fifo !== undefined) {
    const load = { media: [], latency: 0, width: fifo.width ?? DEFAULT_WIDTH, cyclesPerWord: 1 };
    return { size, store: { ...load, media: mediaOf(on) }, load, delay: fifo.latency ?? 0 };
  }
  const memory = parts.memories.get(on);
  if (memory === undefined) return { size, store: FREE, load: FREE, delay: 0 };
  const bus = memory.bus === undefined ? undefined : parts.buses.get(memory.bus);
  const route = {
    media: bus ? mediaOf(bus.name, on) : mediaOf(on),
    latency: (bus?.latency ?? 0) + (memory.latency ?? 0),
    width: bus?.width ?? DEFAULT_WIDTH,
    cyclesPerWord: memory.cyclesPerWord ?? 1,
  };
  return { size, store: route, load: route, delay: 0 };
}

/** An architecture and a mapping layer on the kernel, driven by traces. */
export class System implements Parts, RunContext {
  readonly simulation = new Simulation({ deltaLimit: Number.POSITIVE_INFINITY });
  readonly structure: Structure;
  readonly processors: readonly Processor[];
  readonly media: readonly Medium[];
  readonly arbiter: Arbiter;
  readonly buffers: readonly TokenBuffer[];
  readonly processes: readonly VirtualProcessor[];
  /** For each calibrated process, the kinds of processor that its shadow stands for. */
  readonly shadowKinds = new Map<string, readonly string[]>();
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
    this.arbiter = new Arbiter(this.simulation);
    const parts = partsByName(architecture);
    const media = new Map(this.media.map((medium) => [medium.name, medium]));
    const processors = new Map(this.processors.map((processor) => [processor.spec.name, processor]));
    this.buffers = structure.channels.map((channel, index) => {
      return new TokenBuffer(
        this.simulation,
        channel,
        index,
        place(mapping.channels[keyFor(mapping.channels, channel.name)], parts, media),
      );
    });
    const kinds = new ProcessorKinds(architecture.processors);
    const mostSpans = Math.floor(ganttSpans / structure.processes.length);
    this.processes = structure.processes.map((name, index) => {
      const entry = mapping.processes[keyFor(mapping.processes, name)];
      const processor = processors.get(entry.processor) as Processor;
      return new VirtualProcessor(
        index,
        processor,
        entry,
        this.timingOf(name, entry.processor, kinds),
        this,
        mostSpans,
      );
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
    let nextYield = performance.now() + SLICE_MILLISECONDS;
    while (this.runKernel(until)) {
      const filling = source.fill(this.starving.map(({ index }) => index));
      if (filling !== undefined) await filling;
      for (const { fed } of this.starving) fed.notify(0);
      this.starving = [];
      if (performance.now() < nextYield) continue;
      await nextTurn();
      signal?.throwIfAborted();
      if (Number.isFinite(maxCycles)) this.checkProgress();
      nextYield = performance.now() + SLICE_MILLISECONDS;
    }
    const isOver = simulation.nextEventTime === Number.POSITIVE_INFINITY;
    const cycles = isOver ? processes.reduce((last, { end }) => Math.max(last, end), 0) : maxCycles;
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

  private timingOf(process: string, processor: string, kinds: ProcessorKinds): TimedBy {
    const shadowed = this.source.shadowed.get(process);
    if (shadowed === undefined) return "table";
    const { shadowKinds = {} } = this.options;
    const named = Object.hasOwn(shadowKinds, process) ? shadowKinds[process] : (shadowed.kinds ?? [processor]);
    const all = kinds.widen(named);
    this.shadowKinds.set(process, all);
    if (kinds.isAmong(processor, all)) return "shadow";
    if (!shadowed.lacksAnnotations) return "table";
    throw new SesameError(
      `the shadow of ${process} does not stand for "${processor}", and a trace of version 1 ` +
        "lacks the operations that its latency table needs; record the trace again",
      ["mapping", "processes", keyFor(this.options.mapping.processes, process)],
    );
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
      throw isSesameError(cause) ? cause : new SesameError(message, undefined, { cause: error });
    }
  }
}
