import { grouped } from "./duration.ts";
import { type LineEvent, type Measurements, Monitor, type MonitorEvent, NO_MEASUREMENTS } from "./monitor.ts";

/** An interrupt, as one core meets it. */
export interface InterruptPath {
  readonly core: number;
  /** The ticks in one of the core's cycles. */
  readonly cycle: number;
  /** The lines whose rise starts a measurement, and the core's pins to which they lead. */
  readonly lines: readonly string[];
  readonly pins: readonly string[];
}

interface State {
  measured: Measurements;
  /** The last rise that has not been served. */
  rise?: { readonly cycles: number; readonly isHigh: boolean; readonly isInternal: boolean };
  /** For one that the core has taken: when it rose, and where its handler starts. */
  taken?: { readonly cycles: number; readonly address: number };
}

/** Measures the time from each rise of a line to the first instruction of a handler. */
export class LatencyMonitor extends Monitor<State> {
  private readonly handlers = new Set<number>();

  /** Without a `handler`, it is whatever the core runs first once it has taken the interrupt. */
  constructor(
    private readonly path: InterruptPath,
    limit: number,
    private readonly handler: number | undefined,
    private readonly label: string,
  ) {
    super(path.core, limit, { measured: NO_MEASUREMENTS });
    if (handler !== undefined) this.handlers.add(handler);
  }

  get stops(): Set<number> {
    return this.handlers;
  }

  overdueAt(cycles: number): string | undefined {
    const { rise } = this.state;
    if (!rise?.isHigh || cycles - rise.cycles <= this.limit) return undefined;
    return this.complaint(rise.cycles, `has not been served after ${grouped(cycles - rise.cycles)}`);
  }

  protected apply(event: MonitorEvent): string | undefined {
    const { state, handler } = this;
    if (event.kind === "line") this.noteLine(event);
    else if (event.kind === "interrupt") {
      if (handler !== undefined || state.rise === undefined || !this.path.pins.includes(event.pin)) return undefined;
      state.taken = { cycles: state.rise.cycles, address: event.handler };
      state.rise = undefined;
      this.needsArming ||= !this.handlers.has(event.handler);
      this.handlers.add(event.handler);
    } else {
      const served = handler === undefined ? state.taken : state.rise;
      if (served === undefined || event.address !== (handler ?? state.taken?.address)) return undefined;
      state[handler === undefined ? "taken" : "rise"] = undefined;
      const latency = event.cycles - served.cycles;
      if (this.record(latency)) return this.complaint(served.cycles, `was served after ${grouped(latency)}`);
    }
    return undefined;
  }

  private noteLine({ line, level, isInternal, position }: LineEvent): void {
    const { state, path } = this;
    const { rise } = state;
    if (!path.lines.includes(line)) return;
    // A core may notice a line well after it has risen.
    if (level && isInternal && rise?.isHigh && !rise.isInternal) return;
    if (level) state.rise = { cycles: Math.ceil(position.tick / path.cycle), isHigh: true, isInternal };
    // An interrupt controller may have latched it, so a handler can still follow.
    else if (rise) state.rise = { ...rise, isHigh: false };
  }

  private complaint(since: number, what: string): string {
    const expected = `expected a latency of at most ${grouped(this.limit)} cycles for ${this.label}`;
    return `${expected}, but its request at cycle ${grouped(since)} ${what}`;
  }
}
