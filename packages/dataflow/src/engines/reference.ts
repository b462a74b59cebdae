// The sequential twin: one list of events, tokens as counts, and arbiters that see the present and nothing else.
import { arrivalOf, endOf, type Plan, type PlannedProcessor } from "../system/plan.ts";
import type { Engine, EngineCounts } from "./engine.ts";
import type { StampLog } from "./stamp-log.ts";

const NOT_READY = Number.POSITIVE_INFINITY;

/** A binary heap. An event is an edge on which tokens arrive, or the complement of an actor that ends. */
class Agenda {
  private readonly stamps: number[] = [];
  private readonly events: number[] = [];

  get next(): number {
    return this.stamps.length === 0 ? Number.POSITIVE_INFINITY : this.stamps[0];
  }

  add(stamp: number, event: number): void {
    let at = this.stamps.length;
    for (; at > 0 && this.stamps[(at - 1) >> 1] > stamp; at = (at - 1) >> 1) this.move((at - 1) >> 1, at);
    this.stamps[at] = stamp;
    this.events[at] = event;
  }

  take(): number {
    const { stamps, events } = this;
    const first = events[0];
    const last = stamps.length - 1;
    let at = 0;
    for (let child = 1; child < last; child = 2 * at + 1) {
      if (child + 1 < last && stamps[child + 1] < stamps[child]) child++;
      if (stamps[child] >= stamps[last]) break;
      this.move(child, at);
      at = child;
    }
    this.move(last, at);
    stamps.pop();
    events.pop();
    return first;
  }

  private move(from: number, to: number): void {
    this.stamps[to] = this.stamps[from];
    this.events[to] = this.events[from];
  }
}

interface Station {
  readonly plan: PlannedProcessor;
  running: number;
  /** Its place among its turns or its actors, and the firings of that turn so far. */
  position: number;
  fired: number;
}

export class ReferenceEngine implements Engine {
  readonly counts: EngineCounts = { firings: 0, waits: 0, controlTokens: 0 };
  frontier = 0;

  private readonly agenda = new Agenda();
  private readonly stations: Station[];
  private readonly tokens: number[];
  private readonly readySince: number[];
  private readonly inputs: number[][];
  private readonly outputs: number[][];
  /** The processors on which something has changed at the present stamp. */
  private readonly stirred: number[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly logs: readonly StampLog[],
  ) {
    const { actors, edges, processors } = plan;
    this.stations = processors.map((processor) => ({ plan: processor, running: -1, position: 0, fired: 0 }));
    this.tokens = edges.map(({ tokens }) => tokens);
    this.readySince = actors.map(() => NOT_READY);
    this.inputs = actors.map(() => []);
    this.outputs = actors.map(() => []);
    for (const [index, { from, to }] of edges.entries()) {
      this.inputs[to].push(index);
      this.outputs[from].push(index);
    }
    for (const actor of actors.keys()) this.review(actor);
  }

  run(most: number, until: number): boolean {
    const { agenda, stirred, counts } = this;
    for (const end = counts.firings + most; this.frontier < until; ) {
      for (; stirred.length > 0; stirred.pop()) {
        const station = this.stations[stirred[stirred.length - 1]];
        const actor = station.running < 0 ? this.choose(station) : -1;
        if (actor < 0) continue;
        if (counts.firings >= end || this.logs[actor].count >= this.logs[actor].limit) return true;
        this.fire(station, actor);
      }
      this.frontier = agenda.next;
      while (agenda.next === this.frontier) this.happen(agenda.take());
    }
    return false;
  }

  private happen(event: number): void {
    const { actors, edges } = this.plan;
    if (event >= 0) {
      this.tokens[event] += edges[event].produce;
      this.review(edges[event].to);
      return;
    }
    const { processor } = actors[~event];
    this.stations[processor].running = -1;
    this.stirred.push(processor);
    this.review(~event);
    for (const edge of this.outputs[~event]) {
      if (edges[edge].delay === 0) this.happen(edge);
      else this.agenda.add(arrivalOf(this.frontier, edges[edge].delay), edge);
    }
  }

  private review(actor: number): void {
    const { processor } = this.plan.actors[actor];
    if (this.readySince[actor] !== NOT_READY || this.stations[processor].running === actor) return;
    for (const edge of this.inputs[actor]) if (this.tokens[edge] < this.plan.edges[edge].consume) return;
    this.readySince[actor] = this.frontier;
    this.stirred.push(processor);
  }

  /** Gives -1 if the processor stays idle. */
  private choose({ plan: { arbiter, actors, turns }, position }: Station): number {
    const { readySince } = this;
    let best = -1;
    if (turns !== undefined) best = turns[position][0];
    else if (arbiter === "first-come") {
      for (const actor of actors) if (best < 0 || readySince[actor] < readySince[best]) best = actor;
    } else {
      for (let step = 0; step < actors.length && (best < 0 || readySince[best] === NOT_READY); step++) {
        best = actors[(position + step) % actors.length];
      }
    }
    return readySince[best] === NOT_READY ? -1 : best;
  }

  private fire(station: Station, actor: number): void {
    const { actors, turns } = station.plan;
    const end = endOf(this.frontier, this.plan.actors[actor].time);
    for (const edge of this.inputs[actor]) this.tokens[edge] -= this.plan.edges[edge].consume;
    this.readySince[actor] = NOT_READY;
    station.running = actor;
    if (turns === undefined) station.position = actors.indexOf(actor) + 1;
    else if (++station.fired === turns[station.position][1]) {
      station.position = (station.position + 1) % turns.length;
      station.fired = 0;
    }
    this.logs[actor].add(end);
    this.agenda.add(end, ~actor);
    this.counts.firings++;
  }
}
