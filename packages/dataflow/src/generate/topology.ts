// The superset platform. It depends on the mapping of all applications, and on no use-case, buffer, token or time.
import { DataflowError } from "../errors.ts";
import { placeApplications } from "../system/place.ts";
import type { System } from "../system/system.ts";

const FIFO_BASE = 0x5000_0000;
const FIFO_SPACING = 0x1000;
/** A platform's limit on shared devices. */
const MAX_FIFOS = 256;

export interface Fifo {
  readonly name: string;
  /** Cores. */
  readonly from: number;
  readonly to: number;
  readonly base: string;
}

export class Topology {
  /** One for each processor, and then the monitor. */
  readonly cores: readonly string[];
  readonly monitor: number;
  readonly fifos: Fifo[] = [];
  private readonly byEnds = new Map<string, Fifo>();

  constructor(system: System) {
    this.monitor = system.processors.length;
    this.cores = [...system.processors.map((_, index) => `p${index}`), "monitor"];
    for (const index of system.processors.keys()) this.join(index, this.monitor);
    for (const { actors, channels } of placeApplications(system)) {
      for (const { from, to } of channels) this.join(actors[from].processor, actors[to].processor);
    }
    const { length } = this.fifos;
    if (length > MAX_FIFOS)
      throw new DataflowError(`this system needs ${length} FIFOs, and a platform has at most ${MAX_FIFOS}`, [
        "processors",
      ]);
  }

  /** As an expression of C. */
  fifo(from: number, to: number): string {
    return `FIFO(${this.byEnds.get(`${from} ${to}`)?.base})`;
  }

  /** Both ways, since the room in a buffer travels against its channel. */
  private join(a: number, b: number): void {
    const { fifos, cores, byEnds } = this;
    if (a === b || byEnds.has(`${a} ${b}`)) return;
    for (const [from, to] of [
      [a, b],
      [b, a],
    ]) {
      const fifo = {
        name: `${cores[from]}-to-${cores[to]}`,
        from,
        to,
        base: `0x${(FIFO_BASE + fifos.length * FIFO_SPACING).toString(16)}`,
      };
      fifos.push(fifo);
      byEnds.set(`${from} ${to}`, fifo);
    }
  }
}
