// Feeds the cores' logs to the detector. Only the accesses to granules that one core writes and another touches in the same
// batch need their true order, and to merge all the rest too would cost more than to check them.
import { BYTES_SHIFT, Logged, MAX_LOG_BYTES, Use } from "@tandemsim/cpu/instruments";
import { GRANULE_SHIFT, Page } from "./cells.ts";
import type { Detector } from "./detector.ts";
import { type Batch, FastPasses } from "./fast-passes.ts";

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
  private readonly passes: FastPasses;
  /** For each core, room for its log where the fast passes can read it. */
  private readonly copies: readonly Int32Array[];
  /** The pages that the present log has touched. */
  private readonly claimed: number[] = [];
  private logs = 0;

  constructor(private readonly detector: Detector) {
    const { cells, threads } = detector;
    this.passes = new FastPasses(cells);
    this.copies = threads.map(() => {
      const address = cells.reserve(MAX_LOG_BYTES);
      return new Int32Array(cells.memory.buffer, address, MAX_LOG_BYTES >> 2);
    });
  }

  /** Takes what the cores have done up to and at a tick. */
  feed(originals: readonly Batch[], lastTick: number): void {
    const batches = originals.map((batch, core) => {
      const log = this.copies[core].subarray(0, batch.log.length);
      log.set(batch.log);
      this.survey(core, log);
      return { ...batch, log };
    });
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
    const { passes, claimed } = this;
    const logs = ++this.logs;
    for (let at = passes.survey(log, 0, logs); at < log.length; at = passes.survey(log, at + Logged.Words, logs)) {
      const kind = log[at + Logged.Kind];
      if (kind & NO_MEMORY) {
        const before = at - Logged.Words;
        if (kind & Use.Fence && at > 0 && log[before + Logged.Kind] & Use.Read)
          threads[core].acquirers.add(log[before + Logged.Key]);
        continue;
      }
      const address = log[at + Logged.Address];
      for (let granule = firstGranule(address); granule <= lastGranule(address, kind); granule++) {
        const page = cells.pageAt(granule << GRANULE_SHIFT);
        if (cells.words[page + Page.Log] !== logs) this.claim(page, logs - core);
        cells.words[page + (kind & (Use.Write | Use.Atomic) ? Page.Written : Page.Read)] |= 1 << granule;
      }
    }
    while (claimed.length > 0) this.release(claimed.pop() as number);
  }

  /** The present log touches a page for the first time. `first` is the number of the batch's first log. */
  private claim(page: number, first: number): void {
    const { words } = this.detector.cells;
    if (words[page + Page.Log] < first)
      words[page + Page.TouchedBefore] = words[page + Page.WrittenBefore] = words[page + Page.Contended] = 0;
    words[page + Page.Log] = this.logs;
    this.claimed.push(page);
  }

  /** Adds what the present log has done in a page to what the batch's earlier ones have. */
  private release(page: number): void {
    const { words } = this.detector.cells;
    const [read, written] = [words[page + Page.Read], words[page + Page.Written]];
    words[page + Page.Contended] |=
      (written & words[page + Page.TouchedBefore]) | (read & words[page + Page.WrittenBefore]);
    words[page + Page.TouchedBefore] |= read | written;
    words[page + Page.WrittenBefore] |= written;
    words[page + Page.Read] = words[page + Page.Written] = 0;
  }

  /** Goes on with one core until an entry after the cycle `turnEnd` needs its order. Returns the index of that. */
  private run(core: number, batch: Batch, start: number, turnEnd: number, lastCycle: number): number {
    const { detector } = this;
    const { log } = batch;
    const thread = detector.threads[core];
    let at = start;
    this.passes.startTurn(thread, batch, turnEnd, lastCycle);
    for (; at < log.length; at += Logged.Words) {
      if (thread.fence === 0 && !thread.hasJustAcquired) at = this.passes.record(log, at);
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
    const { cells } = this.detector;
    for (let granule = firstGranule(address); granule <= lastGranule(address, kind); granule++)
      if ((cells.words[cells.pageAt(granule << GRANULE_SHIFT) + Page.Contended] >> granule) & 1) return true;
    return false;
  }
}
