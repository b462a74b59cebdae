import { Module, SimEvent, type Simulation, type Thread } from "@tandemsim/kernel";

const NAME = "core-turns";

/**
 * Orders the cores of one simulation within an instant. Each goes on once all other delta cycles of that instant are over,
 * so that it sees every interrupt of the instant, and they go in the order in which they were made.
 */
export class Turns extends Module {
  private readonly granted: SimEvent[] = [];
  private readonly isWaiting: boolean[] = [];
  private readonly wanted = new SimEvent(this, "wanted");

  private constructor(simulation: Simulation) {
    super(simulation, NAME);
    this.method("grant", () => this.grant(), { sensitive: [this.wanted], initialize: false });
  }

  /** A simulation has only one, since two would wait for each other's delta cycles for ever. */
  static of(simulation: Simulation): Turns {
    return (simulation.find(NAME) as Turns | undefined) ?? new Turns(simulation);
  }

  /** Returns the new core's number. */
  join(): number {
    this.granted.push(new SimEvent(this, `granted${this.granted.length}`));
    return this.isWaiting.push(false) - 1;
  }

  /** Waits until a tick, and then for the core's turn. */
  *take(core: number, tick: number): Thread {
    if (tick > this.now) yield tick - this.now;
    if (this.isQuiet) return;
    this.isWaiting[core] = true;
    this.wanted.notify(0);
    yield this.granted[core];
  }

  private get isQuiet(): boolean {
    return this.simulation.nextEventTime > this.now;
  }

  private grant(): void {
    if (this.isQuiet) {
      const core = this.isWaiting.indexOf(true);
      this.isWaiting[core] = false;
      this.granted[core].notify();
    }
    if (this.isWaiting.includes(true)) this.wanted.notify(0);
  }
}
