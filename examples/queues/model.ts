import {
  bernoulli,
  type Context,
  exponential,
  integer,
  type LogicalProcess,
  type Model,
  Tally,
  type TallySummary,
  TimeAverage,
} from "@tandemsim/timewarp";

export const parameters = {
  stations: 400,
  cell: 20,
  jobs: 2,
  remote: 0.1,
  service: 1,
  travel: 2,
  until: 20_000,
  seed: 0,
};

class Job {
  arrivedAt = 0;
  visits = 0;

  constructor(readonly id: number) {}
}

interface StationResult {
  stays: TallySummary;
  utilisation: number;
}

export default function queues({
  stations,
  cell,
  jobs,
  remote,
  service,
  travel,
  until,
  seed,
}: typeof parameters): Model {
  if (stations % cell !== 0) throw new RangeError(`${stations} stations do not make whole cells of ${cell}`);

  /** One server and its queue. An event with a job is an arrival, and one without is the end of a service. */
  class Station implements LogicalProcess {
    readonly state = { queue: [] as Job[], stays: new Tally(), busy: new TimeAverage() };

    start(context: Context): void {
      for (let count = 0; count < jobs; count++) this.arrive(context, new Job(context.self * jobs + count));
    }

    handle(context: Context, job?: Job): void {
      if (job === undefined) this.depart(context);
      else this.arrive(context, job);
    }

    finish(): StationResult {
      return { stays: this.state.stays.toJSON(), utilisation: this.state.busy.meanUntil(until) };
    }

    private arrive(context: Context, job: Job): void {
      job.arrivedAt = context.now;
      job.visits++;
      if (this.state.queue.push(job) > 1) return;
      this.state.busy.set(context.now, 1);
      context.schedule(exponential(context, service));
    }

    private depart(context: Context): void {
      const { queue, stays, busy } = this.state;
      const job = queue.shift() as Job;
      stays.add(context.now - job.arrivedAt);
      const first = context.self - (context.self % cell);
      const next = bernoulli(context, remote)
        ? integer(context, 0, stations - 1)
        : integer(context, first, first + cell - 1);
      context.send(next, travel, job);
      if (queue.length > 0) context.schedule(exponential(context, service));
      else busy.set(context.now, 0);
    }
  }

  return {
    processes: stations,
    resolution: 1e-6,
    lookahead: travel,
    until,
    seed,
    classes: [Job],
    create: () => new Station(),
    summarise: (results: StationResult[]) => ({
      stay: Tally.merge(results.map(({ stays }) => stays)),
      utilisation: results.reduce((sum, { utilisation }) => sum + utilisation, 0) / stations,
    }),
  };
}
