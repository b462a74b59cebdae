import { setImmediate as nextTurn } from "node:timers/promises";
import { SesameError } from "../errors.ts";
import type { Structure, TraceSource } from "../trace/events.ts";
import { Agenda } from "./agenda.ts";
import { type Placement, type Route, TokenBuffer } from "./buffer.ts";
import { checkModel, keyFor } from "./check.ts";
import { checkForDeadlock } from "./deadlock.ts";
import { hasExpenses } from "./expense.ts";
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
const FREE: Route = { media: [], accessed: [], latency: 0, width: DEFAULT_WIDTH, cyclesPerWord: 0 };

function place({ on, size = 1 }: ChannelMapping, parts: PartsByName, media: ReadonlyMap<string, Medium>): Placement {
  const mediaOf = (...names: string[]): Medium[] => names.map((name) => media.get(name) as Medium);
  const fifo = parts.fifos.get(on);
  if (fifo !== undefined) {
    const load = { media: [], accessed: mediaOf(on), latency: 0, width: fifo.width ?? DEFAULT_WIDTH, cyclesPerWord: 1 };
    return { size, store: { ...load, media: mediaOf(on) }, load, delay: fifo.latency ?? 0 };
  }
  const memory = parts.memories.get(on);
  if (memory === undefined) return { size, store: FREE, load: FREE, delay: 0 };
  const bus = memory.bus === undefined ? undefined : parts.buses.get(memory.bus);
  const held = bus ? mediaOf(bus.name, on) : mediaOf(on);
  const route = {
    media: held,
    accessed: held,
    latency: (bus?.latency ?? 0) + (memory.latency ?? 0),
    width: bus?.width ?? DEFAULT_WIDTH,
    cyclesPerWord: memory.cyclesPerWord ?? 1,
  };
  return { size, store: route, load: route, delay: 0 };
}

/** An architecture and a mapping layer, driven by traces. */
export class System implements Parts, RunContext {
  readonly agenda = new Agenda<VirtualProcessor>();
  readonly clockHz: number | undefined;
  readonly hasExpenses: boolean;
  readonly structure: Structure;
  readonly processors: readonly Processor[];
  readonly media: readonly Medium[];
  readonly arbiter: Arbiter;
  readonly buffers: readonly TokenBuffer[];
  readonly processes: readonly VirtualProcessor[];
  /** For each calibrated process, the kinds of processor that its shadow stands for. */
  readonly shadowKinds = new Map<string, readonly string[]>();
  readonly starving: VirtualProcessor[] = [];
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
    this.clockHz = architecture.clockHz;
    this.hasExpenses = hasExpenses(architecture);
    this.processors = architecture.processors.map((spec, index) => new Processor(spec, index));
    this.media = [
      ...buses.map((spec) => new Medium(spec, "bus")),
      ...memories.map((spec) => new Medium(spec, "memory")),
      ...fifos.map((spec) => new Medium(spec, "fifo")),
    ];
    this.arbiter = new Arbiter(this.agenda);
    const parts = partsByName(architecture);
    const media = new Map(this.media.map((medium) => [medium.spec.name, medium]));
    const processors = new Map(this.processors.map((processor) => [processor.spec.name, processor]));
    this.buffers = structure.channels.map(
      (channel) =>
        new TokenBuffer(channel, place(mapping.channels[keyFor(mapping.channels, channel.name)], parts, media)),
    );
    for (const { placement } of this.buffers) for (const medium of placement.store.accessed) medium.isUsed = true;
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

  async run(): Promise<SesameResult> {
    const { agenda, source, processes, starving, options } = this;
    const { maxCycles = Number.POSITIVE_INFINITY, signal } = options;
    signal?.throwIfAborted();
    for (const process of processes.toReversed()) agenda.ready.push(process);
    let nextYield = performance.now() + SLICE_MILLISECONDS;
    while (this.runUntilStarved(maxCycles)) {
      const filling = source.fill(starving.map(({ index }) => index));
      if (filling !== undefined) await filling;
      while (starving.length > 0) agenda.ready.push(starving.pop() as VirtualProcessor);
      if (performance.now() < nextYield) continue;
      await nextTurn();
      signal?.throwIfAborted();
      if (Number.isFinite(maxCycles)) this.checkProgress();
      nextYield = performance.now() + SLICE_MILLISECONDS;
    }
    const isOver = agenda.nextTime === Number.POSITIVE_INFINITY;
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
    const { agenda, processes, structure } = this;
    const events = processes.map((process) => process.events);
    if (agenda.now > this.standstill.time) this.standstill = { time: agenda.now, events };
    const made = events.map((count, index) => count - this.standstill.events[index]);
    if (made.reduce((sum, count) => sum + count) < MOST_EVENTS_AT_ONCE) return;
    const names = structure.processes.filter((_, index) => made[index] > 0).join(", ");
    throw new SesameError(
      `time stands still at cycle ${agenda.now}, short of the limit: the events of ${names} take no cycles`,
    );
  }

  /** Returns whether it has stopped for more events. */
  private runUntilStarved(maxCycles: number): boolean {
    const { agenda, arbiter, starving } = this;
    const { ready } = agenda;
    for (;;) {
      while (ready.length > 0) (ready.pop() as VirtualProcessor).advance();
      if (starving.length > 0) return true;
      arbiter.decide();
      const { nextTime } = agenda;
      if (nextTime > maxCycles || nextTime === Number.POSITIVE_INFINITY) return false;
      agenda.advance();
    }
  }
}
