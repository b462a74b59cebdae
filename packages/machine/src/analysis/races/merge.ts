// Feeds the cores' logs to the detector. Only the accesses to pages that one core writes and another touches in the same
// batch need their true order, and to merge all the rest too would cost more than to check them.
import { BYTES_SHIFT, Logged, Use } from "@tandemsim/cpu/instruments";
import { type Cells, PAGE_SHIFT, Page, SEVERAL } from "./cells.ts";
import type { Detector } from "./detector.ts";

/** What a core has logged, with its time at the end of that, in its own cycles, and the ticks in one of those. */
export interface Batch {
  readonly log: Int32Array;
  readonly cycles: number;
  readonly cycle: number;
}

const NO_MEMORY = Use.Fence | Use.Signal | Use.Device;

function cycleAt({ log, cycles }: Batch, at: number): number {
  return cycles - ((cycles - log[at + Logged.Time]) >>> 0);
}

export class LogMerger {
  private batch = 0;

  constructor(private readonly detector: Detector) {}

  /** Takes what the cores have done up to and at a tick. */
  feed(batches: readonly Batch[], lastTick: number): void {
    this.batch++;
    for (const [core, { log }] of batches.entries()) this.survey(core, log);
    const cursors = new Int32Array(batches.length);
    const ticks = new Float64Array(batches.length).fill(Number.NEGATIVE_INFINITY);
    for (;;) {
      let [core, next] = [0, Number.POSITIVE_INFINITY];
      for (let other = 1; other < ticks.length; other++) if (ticks[other] < ticks[core]) core = other;
      if (ticks[core] > lastTick || ticks[core] === Number.POSITIVE_INFINITY) return;
      // Of two in one tick, the lower core comes first.
      for (let other = 0; other < ticks.length; other++)
        if (other !== core) next = Math.min(next, ticks[other] - (other < core ? 1 : 0));
      const batch = batches[core];
      cursors[core] = this.run(core, batch, cursors[core], Math.floor(next / batch.cycle), lastTick / batch.cycle);
      ticks[core] =
        cursors[core] < batch.log.length ? cycleAt(batch, cursors[core]) * batch.cycle : Number.POSITIVE_INFINITY;
    }
  }

  /** Notes who touches each page, and which loads a fence follows. */
  private survey(core: number, log: Int32Array): void {
    const { cells, threads } = this.detector;
    let known = -1;
    for (let at = 0; at < log.length; at += Logged.Words) {
      const kind = log[at + Logged.Kind];
      if (kind & NO_MEMORY) {
        const before = at - Logged.Words;
        if (kind & Use.Fence && at > 0 && log[before + Logged.Kind] & Use.Read)
          threads[core].acquirers.add(log[before + Logged.Key]);
        continue;
      }
      const first = log[at + Logged.Address];
      const last = (first + (kind >>> BYTES_SHIFT) - 1) | 0;
      const writes = kind & (Use.Write | Use.Atomic) ? 1 : 0;
      if ((first ^ last) >>> PAGE_SHIFT !== 0) this.touch(cells, core, last, writes);
      if (2 * (first >>> PAGE_SHIFT) + writes === known) continue;
      known = 2 * (first >>> PAGE_SHIFT) + writes;
      this.touch(cells, core, first, writes);
    }
  }

  private touch(cells: Cells, core: number, address: number, writes: number): void {
    const page = cells.pageAt(address);
    const { pages } = cells;
    if (pages[page + Page.Batch] >> 1 !== this.batch) {
      pages[page + Page.Batch] = 2 * this.batch;
      pages[page + Page.Toucher] = core;
    } else if (pages[page + Page.Toucher] !== core) pages[page + Page.Toucher] = SEVERAL;
    pages[page + Page.Batch] |= writes;
  }

  /** Goes on with one core until an entry after the cycle `turnEnd` needs its order. Returns the index of that. */
  private run(core: number, batch: Batch, start: number, turnEnd: number, lastCycle: number): number {
    const { detector } = this;
    const { log } = batch;
    const thread = detector.threads[core];
    let at = start;
    for (; at < log.length; at += Logged.Words) {
      const cycle = cycleAt(batch, at);
      if (cycle > lastCycle || (cycle > turnEnd && this.needsOrder(log[at + Logged.Address], log[at + Logged.Kind])))
        break;
      detector.take(thread, log, at, cycle + 1);
    }
    return at;
  }

  private needsOrder(address: number, kind: number): boolean {
    if (kind & NO_MEMORY) return (kind & Use.Fence) === 0;
    const last = (address + (kind >>> BYTES_SHIFT) - 1) | 0;
    return this.isContended(address) || ((address ^ last) >>> PAGE_SHIFT !== 0 && this.isContended(last));
  }

  private isContended(address: number): boolean {
    const { pages, directory } = this.detector.cells;
    const page = directory[address >>> PAGE_SHIFT];
    return pages[page + Page.Toucher] === SEVERAL && (pages[page + Page.Batch] & 1) !== 0;
  }
}
