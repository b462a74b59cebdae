// The sequential twin: one list of events, tokens as counts, and arbiters that see the present and nothing else.
import { Heap } from "../graph/heap.ts";
import { arrivalOf, endOf, type Plan, type PlannedProcessor, startOf } from "../system/plan.ts";
import type { Engine, EngineCounts, StampLog } from "./engine.ts";

interface Station {
  readonly plan: PlannedProcessor;
  running: number;
  /** Its place among its turns or its actors, and the firings of that turn so far. */
  position: number;
  fired: number;
  /** With no fixed order: the places of its ready actors, by when they became so, or by their pass of a round robin. */
  readonly ready: Heap;
  pass: number;
}

export class ReferenceEngine implements Engine {
  readonly counts: EngineCounts = { firings: 0, waits: 0, controlTokens: 0 };
  frontier = 0;

  /** By stamp. An event is an edge on which tokens arrive, the complement of an actor that ends, or a slot that opens. */
  private readonly agenda = new Heap();
  private readonly stations: Station[];
  private readonly tokens: number[];
  /** By edge: the producer's firings whose tokens have arrived. */
  private readonly arrived: number[];
  private readonly isReady: boolean[];
  /** Where each actor is in its processor's list. */
  private readonly places: number[];
  private readonly inputs: number[][];
  private readonly outputs: number[][];
  /** The processors on which something has changed at the present stamp. */
  private readonly changed: number[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly logs: readonly StampLog[],
  ) {
    const { actors, edges, processors } = plan;
    this.stations = processors.map((processor) => ({
      plan: processor,
      running: -1,
      position: 0,
      fired: 0,
      ready: new Heap(),
      pass: 0,
    }));
    this.places = actors.map(() => 0);
    for (const processor of processors)
      for (const [place, actor] of processor.actors.entries()) this.places[actor] = place;
    this.tokens = edges.map(({ tokens }) => tokens);
    this.arrived = edges.map(() => 0);
    this.isReady = actors.map(() => false);
    this.inputs = actors.map(() => []);
    this.outputs = actors.map(() => []);
    for (const [index, { from, to }] of edges.entries()) {
      this.inputs[to].push(index);
      this.outputs[from].push(index);
    }
    for (const actor of actors.keys()) this.review(actor);
  }

  run(most: number, until: number): boolean {
    const { agenda, changed, counts } = this;
    for (const end = counts.firings + most; this.frontier < until; ) {
      for (; changed.length > 0; changed.pop()) {
        const processor = changed[changed.length - 1];
        const station = this.stations[processor];
        const actor = station.running < 0 ? this.choose(station) : -1;
        if (actor < 0) continue;
        const start = startOf(this.frontier, station.plan.slot);
        if (start > this.frontier) {
          agenda.add(start, this.plan.edges.length + processor);
          continue;
        }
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
    if (event >= edges.length) {
      this.changed.push(event - edges.length);
      return;
    }
    if (event >= 0) {
      const { phases } = edges[event].produce;
      this.tokens[event] += phases[this.arrived[event]++ % phases.length];
      this.review(edges[event].to);
      return;
    }
    const { processor } = actors[~event];
    this.stations[processor].running = -1;
    this.changed.push(processor);
    this.review(~event);
    for (const edge of this.outputs[~event]) {
      if (edges[edge].delay === 0) this.happen(edge);
      else this.agenda.add(arrivalOf(this.frontier, edges[edge].delay), edge);
    }
  }

  private phaseOf(actor: number): number {
    return this.logs[actor].count % this.plan.actors[actor].times.length;
  }

  private review(actor: number): void {
    const { processor } = this.plan.actors[actor];
    const station = this.stations[processor];
    if (this.isReady[actor] || station.running === actor) return;
    const phase = this.phaseOf(actor);
    for (const edge of this.inputs[actor]) if (this.tokens[edge] < this.plan.edges[edge].consume.phases[phase]) return;
    this.isReady[actor] = true;
    this.changed.push(processor);
    const { arbiter, turns } = station.plan;
    if (turns !== undefined) return;
    const place = this.places[actor];
    station.ready.add(
      arbiter === "first-come" ? this.frontier : station.pass + Number(place < station.position),
      place,
    );
  }

  /** Gives -1 if the processor stays idle. */
  private choose({ plan: { actors, turns }, position, ready }: Station): number {
    if (turns !== undefined) return this.isReady[turns[position][0]] ? turns[position][0] : -1;
    return ready.next === Number.POSITIVE_INFINITY ? -1 : actors[ready.first];
  }

  private fire(station: Station, actor: number): void {
    const { turns, slot } = station.plan;
    const phase = this.phaseOf(actor);
    const end = endOf(this.frontier, this.plan.actors[actor].times[phase], slot);
    for (const edge of this.inputs[actor]) this.tokens[edge] -= this.plan.edges[edge].consume.phases[phase];
    this.isReady[actor] = false;
    station.running = actor;
    if (turns === undefined) {
      station.pass = station.ready.next;
      station.position = station.ready.take() + 1;
    } else if (++station.fired === turns[station.position][1]) {
      station.position = (station.position + 1) % turns.length;
      station.fired = 0;
    }
    this.logs[actor].add(end);
    this.agenda.add(end, ~actor);
    this.counts.firings++;
  }
}
