import type { Calibration, Structure } from "../trace/events.ts";
import type { TokenBuffer } from "./buffer.ts";
import { type Expense, expenseOfMedium, expenseOfProcessor } from "./expense.ts";
import type { Medium, Processor } from "./resources.ts";
import { ACTIVITIES, type TimedBy, type VirtualProcessor } from "./virtual-processor.ts";

export type ActivityName = (typeof ACTIVITIES)[number];

/** Times are in cycles. It has a cost and an energy if the architecture gives any part a cost, a power or an energy. */
export interface ComponentResult extends Partial<Expense> {
  name: string;
  kind: "processor" | Medium["kind"];
  busy: number;
  /** A processor is blocked when it waits, up to its last event. For the rest, it is the time that transfers waited. */
  blocked: number;
  idle: number;
}

export interface ChannelResult {
  name: string;
  /** Those that have been read. */
  tokens: number;
  bytes: number;
  tokensPerMegacycle: number;
  /** The places in its buffer, and those in use. */
  size: number;
  maxOccupancy: number;
  meanOccupancy: number;
}

export interface SesameResult {
  status: "finished" | "limit";
  cycles: number;
  events: number;
  /** Tokens a million cycles into the processes that write nothing. */
  throughput: number;
  /** The sums of the components', and the mean power in watts. */
  cost?: number;
  energy?: number;
  power?: number;
  components: ComponentResult[];
  processes: ({ name: string; processor: string; timedBy: TimedBy; events: number } & Record<ActivityName, number>)[];
  channels: ChannelResult[];
  calibrations: Calibration[];
  /** If it was asked for: each process's activities up to `end`, as indices into `activities`. */
  gantt?: {
    end: number;
    activities: readonly ActivityName[];
    spans: [start: number, end: number, activity: number][][];
  };
}

export interface Parts {
  readonly structure: Structure;
  readonly clockHz: number | undefined;
  readonly hasExpenses: boolean;
  readonly processors: readonly Processor[];
  readonly media: readonly Medium[];
  readonly buffers: readonly TokenBuffer[];
  readonly processes: readonly VirtualProcessor[];
}

/** It ends where the first process ran out of spans. */
export function ganttOf({ processes }: Parts, cycles: number): SesameResult["gantt"] {
  const end = processes.reduce((least, { spansEnd }) => Math.min(least, spansEnd), cycles);
  const spans = processes.map(({ spans }) =>
    spans
      .filter(([from]) => from < end)
      .map(([from, to, activity]): [number, number, number] => [from, Math.min(to, end), activity]),
  );
  return { end, activities: ACTIVITIES, spans };
}

/** Decimals are not exact in binary, and costs of 0.1 and 0.2 must tie with one of 0.3. */
function tidy(value: number): number {
  return Number.isInteger(value) ? value : Number(value.toPrecision(12));
}

export function summarise(parts: Parts, cycles: number): Omit<SesameResult, "status" | "calibrations"> {
  const { structure, processors, media, buffers, processes } = parts;
  const channels = buffers.map((buffer): ChannelResult => {
    const { channel, tokens, bytes, placement, mostUsed: maxOccupancy } = buffer;
    const tokensPerMegacycle = cycles === 0 ? 0 : (1e6 * tokens) / cycles;
    return {
      name: channel.name,
      tokens,
      bytes,
      tokensPerMegacycle,
      size: placement.size,
      maxOccupancy,
      meanOccupancy: buffer.meanUse(cycles),
    };
  });
  const { clockHz = 1, hasExpenses } = parts;
  const components: ComponentResult[] = [
    ...processors.map((processor) => {
      const { spec, busy, end } = processor;
      const expense = hasExpenses && expenseOfProcessor(processor, cycles, clockHz);
      return { name: spec.name, kind: "processor" as const, busy, blocked: end - busy, idle: cycles - end, ...expense };
    }),
    ...media.map((medium) => {
      const { spec, kind, busy, waited } = medium;
      return {
        name: spec.name,
        kind,
        busy,
        blocked: waited,
        idle: cycles - busy,
        ...(hasExpenses && expenseOfMedium(medium)),
      };
    }),
  ];
  const [cost, energy] = (["cost", "energy"] as const).map((key) =>
    tidy(components.reduce((sum, each) => sum + (each[key] ?? 0), 0)),
  );
  const writers = new Set(structure.channels.map(({ writer }) => writer));
  return {
    cycles,
    events: processes.reduce((sum, { events }) => sum + events, 0),
    throughput: channels.reduce(
      (sum, each, i) => sum + (writers.has(structure.channels[i].reader) ? 0 : each.tokensPerMegacycle),
      0,
    ),
    ...(hasExpenses && { cost, energy, power: cycles && tidy((energy * clockHz) / cycles) }),
    components,
    processes: processes.map(({ index, processor, timedBy, events, times }) => {
      const figures = Object.fromEntries(ACTIVITIES.map((activity, i) => [activity, times[i]])) as Record<
        ActivityName,
        number
      >;
      return { name: structure.processes[index], processor: processor.spec.name, timedBy, events, ...figures };
    }),
    channels,
  };
}
