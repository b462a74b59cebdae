// The fastest engine on one thread. A firing's end is known when it starts, so its readers learn their time stamps at once, and
// there is no event to queue. An actor that is not yet known to be ready needs the end of some firing that has yet to start. So
// a processor's choice is safe if it starts before the earliest such end.
import { arrivalOf, endOf, type Plan, type PlannedEdge, type PlannedProcessor, startOf } from "../system/plan.ts";
import type { Slot } from "../system/slot.ts";
import type { Engine, EngineCounts, StampLog } from "./engine.ts";
import { Input } from "./input.ts";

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
  stamp = 0;

  constructor(
    readonly times: Float64Array,
    readonly log: StampLog,
    readonly station: Station,
  ) {}
}

class Station {
  /** When it is free, and its next firing of those that are known, with the start and the end of that. */
  time = 0;
  start = Infinity;
  end = Infinity;
  chosen: Task | undefined = undefined;
  /** Where a search of its actors begins. In a fixed order, that is the only one that it may take. */
  first = undefined as unknown as Task;
  isStale = true;
  /** Whether no other actor can come before the one that it has chosen. */
  readonly isCertain: boolean;
  private readonly slot: Slot | undefined;
  private readonly rotates: boolean;
  private turns: readonly { task: Task; firings: number }[] | undefined = undefined;
  private position = 0;
  private fired = 0;

  constructor(
    private readonly plan: PlannedProcessor,
    readonly next: Station | undefined,
  ) {
    this.isCertain = plan.turns !== undefined || plan.actors.length === 1;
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
    let least = Infinity;
    let task = first;
    do {
      if (task.missing === 0 && task.stamp < least) {
        chosen = task;
        least = task.stamp;
        if (least <= floor) break;
      }
      task = task.next;
    } while (task !== last);
    if (least < time) least = time;
    this.chosen = chosen;
    this.isStale = false;
    if (chosen === undefined) this.start = this.end = Infinity;
    else {
      this.start = startOf(least, this.slot);
      this.end = endOf(this.start, chosen.times[chosen.phase], this.slot);
    }
  }

  /** Fires the actor that it has chosen. */
  fire(task: Task): void {
    const { turns, end } = this;
    const { log } = task;
    const firing = log.count++;
    log.stamps[firing & log.mask] = end;
    for (let port = task.outputs; port !== undefined; port = port.nextOutput) {
      if (port.needed !== firing) continue;
      const { consumer } = port;
      const arrival = arrivalOf(end, port.delay);
      if (arrival > consumer.stamp) consumer.stamp = arrival;
      if (--consumer.missing === 0 && consumer.stamp <= consumer.station.start) consumer.station.isStale = true;
    }
    const phase = task.phase + 1 === task.times.length ? 0 : task.phase + 1;
    let stamp = end;
    let missing = 0;
    for (let port = task.inputs; port !== undefined; port = port.nextInput) {
      port.advance(phase);
      const { log: made, needed } = port;
      if (needed >= made.count) missing++;
      else {
        const arrival = arrivalOf(made.stamps[needed & made.mask], port.delay);
        if (arrival > stamp) stamp = arrival;
      }
    }
    task.phase = phase;
    task.stamp = stamp;
    task.missing = missing;
    this.time = end;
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
      ({ times, processor }, index) => new Task(Float64Array.from(times), logs[index], stations[processor] as Station),
    );
    for (const edge of edges) {
      const [from, to] = [tasks[edge.from], tasks[edge.to]];
      from.outputs = to.inputs = new Port(edge, from.log, to, to.inputs, from.outputs);
      if (to.inputs.needed >= 0) to.missing++;
    }
    for (const station of stations) station?.adopt(tasks);
    this.stations = head as Station;
  }

  /** An argument or a constant of the module is boxed. The plus, and `Infinity` spelt out, keep V8 from boxing each minimum. */
  run(most: number, last: number): boolean {
    const until = +last;
    for (let count = 0, before = -1; ; ) {
      let frontier = Infinity;
      let horizon = Infinity;
      for (let station: Station | undefined = this.stations; station !== undefined; station = station.next) {
        if (station.isStale) station.choose();
        if (station.start < frontier) frontier = station.start;
        if (station.end < horizon) horizon = station.end;
      }
      if (count >= most || count === before) {
        this.frontier = frontier;
        this.counts.firings += count;
        return frontier < until;
      }
      before = count;
      if (until < horizon) horizon = until;
      for (let station: Station | undefined = this.stations; station !== undefined; station = station.next) {
        if (station.isCertain && station.isStale) station.choose();
        for (const bound = station.isCertain ? until : horizon; station.start < bound && count < most; count++) {
          const task = station.chosen as Task;
          if (task.log.count >= task.log.limit) break;
          station.fire(task);
          station.choose();
        }
      }
    }
  }
}
