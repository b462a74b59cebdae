// The fastest engine on one thread. A firing's end is known when it starts, so its readers learn their time stamps at once, and
// the only events are starts. The earliest of those is always safe: whatever is not yet known to be ready needs a later end.
import { arrivalOf, endOf, type Plan, type PlannedEdge, type PlannedProcessor, startOf } from "../system/plan.ts";
import type { Slot } from "../system/slot.ts";
import type { Engine, EngineCounts, StampLog } from "./engine.ts";
import { Input } from "./input.ts";

const NEVER = Number.POSITIVE_INFINITY;

/** The lists here are linked, which spares the inner loops their checks of bounds. */
class Port extends Input {
  constructor(
    edge: PlannedEdge,
    readonly log: StampLog,
    readonly consumer: Task,
    readonly nextInput: Port | undefined,
    readonly nextOutput: Port | undefined,
  ) {
    super(edge);
  }
}

class Task {
  inputs: Port | undefined = undefined;
  outputs: Port | undefined = undefined;
  /** The next in its processor's order, which is a ring. */
  next: Task = this;
  phase = 0;
  /** The inputs whose tokens have yet to be made, and the latest stamp of the others. */
  missing = 0;
  stamp = 0.5;

  constructor(
    readonly times: readonly number[],
    readonly log: StampLog,
    readonly station: Station,
  ) {}

  /** For its next firing, which does not start before `end`. */
  review(end: number): void {
    let stamp = end;
    let missing = 0;
    for (let port = this.inputs; port !== undefined; port = port.nextInput) {
      const { log, needed } = port;
      if (needed >= log.count) missing++;
      else {
        const arrival = arrivalOf(log.stamps[needed & log.mask], port.delay);
        if (arrival > stamp) stamp = arrival;
      }
    }
    this.stamp = stamp;
    this.missing = missing;
  }
}

class Station {
  /** When it is free, and its next firing of those that are known, with the start of that. */
  time = 0.5;
  start = NEVER;
  chosen: Task | undefined = undefined;
  /** Where a search of its actors begins. In a fixed order, that is the only one that it may take. */
  first = undefined as unknown as Task;
  isStale = true;
  readonly slot: Slot | undefined;
  private readonly rotates: boolean;
  private turns: readonly { task: Task; firings: number }[] | undefined = undefined;
  private position = 0;
  private fired = 0;

  constructor(
    private readonly plan: PlannedProcessor,
    readonly next: Station | undefined,
  ) {
    this.time = 0;
    this.slot = plan.slot;
    this.rotates = plan.arbiter === "round-robin-skipping";
  }

  adopt(tasks: readonly Task[]): void {
    const { actors, turns } = this.plan;
    for (const [place, actor] of actors.entries()) tasks[actor].next = tasks[actors[(place + 1) % actors.length]];
    this.first = tasks[actors[0]];
    this.turns = turns?.map(([actor, firings]) => ({ task: tasks[actor], firings }));
  }

  choose(): void {
    const { first, time } = this;
    // To a round robin, all that are ready by the time that the processor is free are equal.
    const floor = this.rotates ? time : 0;
    const last = this.turns === undefined ? first : first.next;
    let chosen: Task | undefined;
    let least = NEVER;
    let task = first;
    do {
      if (task.missing === 0 && task.stamp < least) {
        chosen = task;
        least = task.stamp;
        if (least <= floor) break;
      }
      task = task.next;
    } while (task !== last);
    this.chosen = chosen;
    this.start = startOf(Math.max(least, time), this.slot);
    this.isStale = false;
  }

  noteFired(task: Task, end: number): void {
    const { turns } = this;
    this.time = end;
    this.isStale = true;
    if (this.rotates) this.first = task.next;
    else if (turns !== undefined && ++this.fired === turns[this.position].firings) {
      this.fired = 0;
      if (++this.position === turns.length) this.position = 0;
      this.first = turns[this.position].task;
    }
  }
}

export class SequentialEngine implements Engine {
  readonly counts: EngineCounts = { firings: 0, waits: 0, controlTokens: 0 };
  frontier = 0;
  private readonly stations: Station;

  constructor({ actors, edges, processors }: Plan, logs: readonly StampLog[]) {
    let head: Station | undefined;
    const stations = processors.map((processor) => {
      if (processor.actors.length === 0) return undefined;
      head = new Station(processor, head);
      return head;
    });
    const tasks = actors.map(
      ({ times, processor }, index) => new Task(times, logs[index], stations[processor] as Station),
    );
    for (const edge of edges) {
      const [from, to] = [tasks[edge.from], tasks[edge.to]];
      from.outputs = to.inputs = new Port(edge, from.log, to, to.inputs, from.outputs);
    }
    for (const task of tasks) task.review(0);
    for (const station of stations) station?.adopt(tasks);
    this.stations = head as Station;
  }

  run(most: number, until: number): boolean {
    for (let count = 0; ; count++) {
      let earliest = this.stations;
      for (let station: Station | undefined = earliest; station !== undefined; station = station.next) {
        if (station.isStale) station.choose();
        if (station.start < earliest.start) earliest = station;
      }
      const { start } = earliest;
      const task = earliest.chosen as Task;
      if (start >= until || count === most || task.log.count >= task.log.limit) {
        this.frontier = start;
        this.counts.firings += count;
        return start < until;
      }
      this.fire(earliest, task);
    }
  }

  private fire(station: Station, task: Task): void {
    const { times, log } = task;
    const firing = log.count;
    const end = endOf(station.start, times[task.phase], station.slot);
    const phase = task.phase + 1 === times.length ? 0 : task.phase + 1;
    log.add(end);
    for (let port = task.outputs; port !== undefined; port = port.nextOutput) {
      if (port.needed !== firing) continue;
      const { consumer } = port;
      const arrival = arrivalOf(end, port.delay);
      if (arrival > consumer.stamp) consumer.stamp = arrival;
      if (--consumer.missing === 0 && consumer.stamp <= consumer.station.start) consumer.station.isStale = true;
    }
    for (let port = task.inputs; port !== undefined; port = port.nextInput) port.advance(phase);
    task.phase = phase;
    task.review(end);
    station.noteFired(task, end);
  }
}
