// Feeds the cores' logs to the detector. Only the accesses to granules that one core writes and another touches in the same
// batch need their true order, and to merge all the rest too would cost more than to check them.
import { BYTES_SHIFT, Logged, Use } from "@tandemsim/cpu/instruments";
import { GRANULE_SHIFT, Page } from "./cells.ts";
import type { Detector } from "./detector.ts";
import { type Batch, recordOrdered } from "./ordered-accesses.ts";

const NO_MEMORY = Use.Fence | Use.Signal | Use.Device;

function cycleAt({ log, cycles }: Batch, at: number): number {
  return cycles - ((cycles - log[at + Logged.Time]) >>> 0);
}

function firstGranule(address: number): number {
  return address >>> GRANULE_SHIFT;
}

function lastGranule(address: number, kind: number): number {
  return (address + (kind >>> BYTES_SHIFT) - 1) >>> GRANULE_SHIFT;
}

export class LogMerger {
  private logs = 0;

  constructor(private readonly detector: Detector) {}

  /** Takes what the cores have done up to and at a tick. */
  feed(batches: readonly Batch[], lastTick: number): void {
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

  /** Notes who touches each granule, and which loads a fence follows. */
  private survey(core: number, log: Int32Array): void {
    const { cells, threads } = this.detector;
    const { directory } = cells;
    const logs = ++this.logs;
    for (let at = 0; at < log.length; at += Logged.Words) {
      const kind = log[at + Logged.Kind];
      if (kind & NO_MEMORY) {
        const before = at - Logged.Words;
        if (kind & Use.Fence && at > 0 && log[before + Logged.Kind] & Use.Read)
          threads[core].acquirers.add(log[before + Logged.Key]);
        continue;
      }
      const address = log[at + Logged.Address];
      const writes = (kind & (Use.Write | Use.Atomic)) !== 0;
      for (let granule = firstGranule(address); granule <= lastGranule(address, kind); granule++) {
        const page = directory[granule >>> 5] || cells.pageAt(granule << GRANULE_SHIFT);
        const { pages } = cells;
        if (pages[page + Page.Log] !== logs) this.claim(page, logs - core);
        const bit = 1 << granule;
        if ((pages[page + (writes ? Page.Written : Page.Touched)] & bit) !== 0) continue;
        pages[page + Page.Touched] |= bit;
        if (writes) pages[page + Page.Written] |= bit;
        pages[page + Page.Contended] |= pages[page + (writes ? Page.TouchedBefore : Page.WrittenBefore)] & bit;
      }
    }
  }

  /** The present log touches a page for the first time. `first` is the number of the batch's first log. */
  private claim(page: number, first: number): void {
    const { pages } = this.detector.cells;
    if (pages[page + Page.Log] < first) pages.fill(0, page + Page.Touched, page + Page.Contended + 1);
    pages[page + Page.TouchedBefore] |= pages[page + Page.Touched];
    pages[page + Page.WrittenBefore] |= pages[page + Page.Written];
    pages[page + Page.Touched] = pages[page + Page.Written] = 0;
    pages[page + Page.Log] = this.logs;
  }

  /** Goes on with one core until an entry after the cycle `turnEnd` needs its order. Returns the index of that. */
  private run(core: number, batch: Batch, start: number, turnEnd: number, lastCycle: number): number {
    const { detector } = this;
    const { log } = batch;
    const thread = detector.threads[core];
    let at = start;
    for (; at < log.length; at += Logged.Words) {
      if (thread.fence === 0 && !thread.hasJustAcquired)
        at = recordOrdered(detector.cells, thread, batch, at, Math.min(turnEnd, lastCycle), lastCycle);
      if (at === log.length) break;
      const cycle = cycleAt(batch, at);
      if (cycle > lastCycle || (cycle > turnEnd && this.needsOrder(log[at + Logged.Address], log[at + Logged.Kind])))
        break;
      detector.take(thread, log, at, cycle + 1);
    }
    return at;
  }

  private needsOrder(address: number, kind: number): boolean {
    if (kind & NO_MEMORY) return (kind & Use.Fence) === 0;
    const { pages, directory } = this.detector.cells;
    for (let granule = firstGranule(address); granule <= lastGranule(address, kind); granule++)
      if ((pages[directory[granule >>> 5] + Page.Contended] >> granule) & 1) return true;
    return false;
  }
}
