import { type Plan, shortestPhaseOf, startOf } from "../system/plan.ts";
import type { Slot } from "../system/slot.ts";
import { type Arbitration, arbitrationOf, Verdict } from "./arbitration.ts";
import type { Engine, EngineCounts, StampLog } from "./engine.ts";
import { Readiness, StampedActor, StampedInput } from "./stamped-actor.ts";

/** A processor, with its own time. */
class Station {
  /** No firing of its own starts before this. */
  time = 0;
  isWaiting = false;
  /** For each of its actors, those of this engine that take its tokens, and how many other processors have such. */
  readonly readers: Reader[][] = [];
  readonly readingProcessors: number[] = [];
  /** The flags of the queues that it is in. */
  queued = 0;

  constructor(
    readonly actors: readonly StampedActor[],
    readonly arbitration: Arbitration,
    readonly slot: Slot | undefined,
  ) {}
}

interface Reader {
  readonly actor: StampedActor;
  readonly station: Station;
}

/** First in, first out, with no station twice. */
class StationQueue {
  private readonly slots: Station[];
  private readonly mask: number;
  private head = 0;
  private tail = 0;

  constructor(
    stations: readonly Station[],
    private readonly flag: number,
  ) {
    this.mask = 2 ** Math.ceil(Math.log2(stations.length + 1)) - 1;
    this.slots = Array.from({ length: this.mask + 1 }, () => stations[0]);
  }

  add(station: Station): void {
    if (station.queued & this.flag) return;
    station.queued |= this.flag;
    this.slots[this.tail] = station;
    this.tail = (this.tail + 1) & this.mask;
  }

  take(): Station | undefined {
    if (this.head === this.tail) return undefined;
    const station = this.slots[this.head];
    this.head = (this.head + 1) & this.mask;
    station.queued &= ~this.flag;
    return station;
  }
}

/**
 * Conservative simulation of some processors, after Shabbir, Kumar, Mesman and Corporaal. There is no list of events:
 * each processor runs for as long as its tokens' time stamps allow. Control tokens wait until no firing is possible.
 */
export class ConservativeEngine implements Engine {
  readonly counts: EngineCounts = { firings: 0, waits: 0, controlTokens: 0 };

  private readonly stations: readonly Station[];
  /** Stations whose inputs have changed, and stations that have run since they last sent control tokens. */
  private readonly runnable: StationQueue;
  private readonly owingControl: StationQueue;

  constructor(plan: Plan, logs: readonly StampLog[], processors: readonly number[], isSmart: boolean) {
    const actors = plan.actors.map(
      ({ times, processor }, index) => new StampedActor(times, plan.processors[processor].slot, logs[index]),
    );
    const shortest = plan.actors.map(shortestPhaseOf);
    const readers = plan.actors.map(() => new Set<number>());
    for (const edge of plan.edges) {
      const [from, to] = [plan.actors[edge.from], plan.actors[edge.to]];
      actors[edge.to].inputs.push(
        new StampedInput(edge, logs[edge.from], shortest[edge.from], from.processor === to.processor),
      );
      readers[edge.from].add(edge.to);
    }
    const stations = new Map(
      processors.map((index) => {
        const processor = plan.processors[index];
        const own = processor.actors.map((actor) => actors[actor]);
        return [index, new Station(own, arbitrationOf(processor, own, isSmart), processor.slot)];
      }),
    );
    for (const [index, station] of stations) {
      for (const actor of plan.processors[index].actors) {
        const homes = [...readers[actor]].map((reader) => [reader, plan.actors[reader].processor]);
        const own = homes.filter(([, home]) => stations.has(home));
        station.readers.push(
          own.map(([reader, home]) => ({ actor: actors[reader], station: stations.get(home) as Station })),
        );
        station.readingProcessors.push(new Set([index, ...homes.map(([, home]) => home)]).size - 1);
      }
    }
    this.stations = [...stations.values()];
    this.runnable = new StationQueue(this.stations, 1);
    this.owingControl = new StationQueue(this.stations, 2);
  }

  get frontier(): number {
    return this.stations.reduce((least, { time }) => Math.min(least, time), Number.POSITIVE_INFINITY);
  }

  run(most: number, until: number): boolean {
    const { runnable, owingControl, counts } = this;
    // Logs may have gained room, or news from another thread.
    for (const station of this.stations) {
      runnable.add(station);
      for (const actor of station.actors) if (actor.readiness !== Readiness.Ready) actor.readiness = Readiness.Stale;
    }
    for (const end = counts.firings + most; counts.firings < end; ) {
      const station = runnable.take();
      if (station !== undefined) this.advance(station, until, end);
      else {
        const stalled = owingControl.take();
        if (stalled === undefined) return false;
        this.sendControlTokens(stalled);
      }
    }
    return true;
  }

  /** Fires until the station must wait, or the engine's count of firings has reached `end`. */
  private advance(station: Station, until: number, end: number): void {
    const { actors, arbitration } = station;
    const { counts } = this;
    this.owingControl.add(station);
    while (counts.firings < end) {
      const place = arbitration.choose(station.time);
      if (place < 0) {
        if (place === Verdict.Unsure && !station.isWaiting) counts.waits++;
        station.isWaiting ||= place === Verdict.Unsure;
        return;
      }
      const actor = actors[place];
      // Equation (1).
      station.time = startOf(Math.max(station.time, actor.stamp), station.slot);
      if (station.time >= until || actor.log.count >= actor.log.limit) return;
      station.time = actor.fire(station.time);
      station.isWaiting = false;
      arbitration.noteFired(place);
      counts.firings++;
      this.notifyReaders(station, place);
    }
  }

  /** An actor has sent tokens or a control token. */
  private notifyReaders(sender: Station, place: number): void {
    const readers = sender.readers[place];
    for (let i = 0; i < readers.length; i++) {
      const { actor, station } = readers[i];
      if (actor.readiness === Readiness.Ready) continue;
      actor.readiness = Readiness.Stale;
      if (station !== sender) this.runnable.add(station);
    }
  }

  private sendControlTokens(station: Station): void {
    const { actors, arbitration } = station;
    station.time = Math.max(station.time, arbitration.bound());
    for (let place = 0; place < actors.length; place++) {
      if (!actors[place].promise(station.time)) continue;
      this.counts.controlTokens += station.readingProcessors[place];
      this.notifyReaders(station, place);
      // Its own actors may now be known to come later too.
      if (actors.length > 1) this.owingControl.add(station);
    }
  }
}
