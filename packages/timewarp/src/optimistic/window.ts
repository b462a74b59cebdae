import type { Policy } from "./policy.ts";
import type { Counters } from "./statistics.ts";

/** Shares of recent events that were rolled back. */
const WIDEN_BELOW = 0.01;
const NARROW_ABOVE = 0.1;
/** Above this share the window is trimmed, unless it already holds most batches back. */
const TRIM_ABOVE = 0.02;
const TRIM = 0.75;
const LEAST_EVIDENCE = 16;
const MEMORY_OF_EVENTS = 1 << 13;

/** How far a partition may run ahead. It opens while only that holds it back, and closes in a storm of rollbacks. */
export class OptimismWindow {
  /** Below 1 it is shut, which also ends a storm among zero delays. */
  width: number;
  /** Whether it has held an event back since it last adapted. */
  isInTheWay = false;
  private readonly adapts: boolean;
  /** It doubles until it has first been too wide. */
  private growth = 2;
  private processed = 0;
  /** Of the recent events, those in batches that the window cut short. */
  private heldBack = 0;
  private rolledBack = 0;
  private seenProcessed = 0;
  private seenRolledBack = 0;

  constructor(
    { window }: Policy,
    private readonly counters: Counters,
  ) {
    this.adapts = window === "adaptive";
    this.width = window === "adaptive" ? 1 : window;
  }

  /** After a batch of events. */
  adapt(): void {
    const { counters, isInTheWay: wasInTheWay } = this;
    const fresh = counters.processed - this.seenProcessed;
    if (!this.adapts || fresh === 0) return;
    this.isInTheWay = false;
    this.processed += fresh;
    if (wasInTheWay) this.heldBack += fresh;
    this.rolledBack += counters.rolledBack - this.seenRolledBack;
    this.seenProcessed = counters.processed;
    this.seenRolledBack = counters.rolledBack;
    if (this.rolledBack >= LEAST_EVIDENCE && this.rolledBack > NARROW_ABOVE * this.processed) {
      this.width = Math.max(this.width / 2, 0.5);
      this.growth = 1.125;
      this.processed = this.heldBack = this.rolledBack = 0;
    } else if (wasInTheWay && this.rolledBack <= WIDEN_BELOW * this.processed) {
      this.width = Math.min(this.width * this.growth, Number.MAX_SAFE_INTEGER);
    }
    if (this.processed < MEMORY_OF_EVENTS) return;
    if (this.rolledBack > TRIM_ABOVE * this.processed && this.heldBack < this.processed / 2) {
      this.width = Math.max(this.width * TRIM, 1);
      this.growth = 1.02;
    }
    this.processed /= 2;
    this.heldBack /= 2;
    this.rolledBack /= 2;
  }
}
