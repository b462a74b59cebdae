import type { EngineCounts } from "../engines/engine.ts";
import type { Plan } from "../system/plan.ts";
import type { ApplicationTally, Collector } from "./collector.ts";
import type { ChannelTally } from "./tallies.ts";

export interface BufferResult {
  name: string;
  /** Null if it has no bound. A place is in use from the start of its producer to the end of its consumer. */
  size: number | null;
  maxOccupancy: number;
  meanOccupancy: number;
}

export interface ActorResult {
  name: string;
  processor: string;
  /** Of a firing. If it has phases, this is their mean. */
  time: number;
  /** Those that have started. */
  firings: number;
  /** With the option `traced`, when the first of them did. */
  starts?: number[];
  /** And when they end, if phases or a TDMA wheel make that vary. */
  ends?: number[];
}

export interface ApplicationResult {
  name: string;
  iterations: number;
  /** The time of one iteration, once the run has settled. Null if none has ended. */
  period: number | null;
  /** From four iterations on, set if the run is too short or too irregular to show that this is its period for good. */
  isEstimate?: true;
  throughput: number;
  /** From the start of an iteration's earliest firing to the end of its last. */
  latency: { mean: number; max: number } | null;
  /** The cycle at which it stops even with the processors to itself. It then takes no part in the run. */
  deadlock?: string;
  actors: ActorResult[];
  buffers: BufferResult[];
}

export interface SystemResult {
  /** How long the run has lasted. */
  time: number;
  applications: ApplicationResult[];
  processors: { name: string; utilisation: number }[];
  /** Only this depends on the engine and the threads. */
  host: EngineCounts & { seconds: number; threads: number };
}

/** Fewer iterations than this cannot show a pattern, so they are not judged. */
const LEAST_FOR_PATTERN = 4;

function bufferOf(tally: ChannelTally, end: number): BufferResult {
  const { name, size = null } = tally.channel;
  return { name, size, maxOccupancy: tally.peak, meanOccupancy: tally.meanOccupancy(end) };
}

function applicationOf(
  { application, meter, latency, actors, channels }: ApplicationTally,
  { scale, processors }: Plan,
  end: number,
): ApplicationResult {
  const { count } = meter;
  const { period, isExact } = meter.measure();
  // A pattern may be only a burst that its buffers, or one slot of a wheel, have room for.
  const wheel = actors.reduce((most, { actor }) => Math.max(most, processors[actor.processor].slot?.wheel ?? 0), 0);
  const isSettled = isExact && count > application.lead && (count / 2) * (period ?? 0) >= wheel;
  return {
    name: application.name,
    iterations: count,
    period: period === undefined ? null : period / scale,
    ...(count >= LEAST_FOR_PATTERN && !isSettled && { isEstimate: true }),
    throughput: period ? scale / period : 0,
    latency: count === 0 ? null : { mean: latency.sum / count / scale, max: latency.most / scale },
    actors: actors.map(({ actor: { name, processor, times }, started, starts, ends, isEven }) => ({
      name,
      processor: processors[processor].name,
      time: times.reduce((sum, time) => sum + time) / times.length / scale,
      firings: started,
      ...(starts.length > 0 && { starts: starts.map((start) => start / scale) }),
      ...(ends.length > 0 && !isEven && { ends: ends.map((each) => each / scale) }),
    })),
    buffers: channels.map((channel) => bufferOf(channel, end)),
  };
}

export function summarise(plan: Plan, { applications, actors, end }: Collector): Omit<SystemResult, "host"> {
  const tallies = new Map(applications.map((tally) => [tally.application, tally]));
  const busy = plan.hosts.map(() => 0);
  for (const tally of actors) busy[plan.processors[tally.actor.processor].host] += tally.busyTime(end);
  return {
    time: end / plan.scale,
    applications: plan.applications.map((application) => {
      const tally = tallies.get(application);
      const { name, deadlock } = application;
      if (tally !== undefined) return applicationOf(tally, plan, end);
      return { name, iterations: 0, period: null, throughput: 0, latency: null, deadlock, actors: [], buffers: [] };
    }),
    processors: plan.hosts.map((name, host) => ({ name, utilisation: busy[host] / end })),
  };
}
