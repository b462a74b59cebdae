/** What one partition counts. All of it depends on the host. */
export class Counters {
  /** Coasting and checking are not counted here. */
  processed = 0;
  rolledBack = 0;
  rollbacks = 0;
  longestRollback = 0;
  readonly rollbackLengths: number[] = [];
  coasted = 0;
  jumps = 0;
  jumpedOver = 0;
  lazyHits = 0;
  checkpoints = 0;
  bytesSaved = 0;
  reclaims = 0;
  positive = 0;
  anti = 0;
  gvt = 0;

  noteRollback(length: number): void {
    const bin = 31 - Math.clz32(length);
    while (this.rollbackLengths.length <= bin) this.rollbackLengths.push(0);
    this.rollbackLengths[bin]++;
    this.rollbacks++;
    this.rolledBack += length;
    this.longestRollback = Math.max(this.longestRollback, length);
  }
}

export interface Statistics {
  partitions: number;
  /** Events, those that were rolled back included. */
  processed: number;
  rolledBack: number;
  /** Committed over processed. */
  efficiency: number;
  /** Between partitions. `gvt` are the reports from which global virtual time is found. */
  messages: { total: number; positive: number; anti: number; gvt: number };
  /** `lengths[i]` counts those that undid from 2^i events up to twice that. */
  rollbacks: { count: number; meanLength: number; longest: number; lengths: number[] };
  /** Events that were run again to get from a checkpoint to a straggler. */
  coasted: number;
  /** Jumps forward, and the events that they kept. */
  jumps: number;
  jumpedOver: number;
  /** Messages that lazy cancellation did not have to cancel. */
  lazyHits: number;
  checkpoints: number;
  bytesSaved: number;
  /** The most that events and checkpoints took at once, and the times that a partition rolled back to free some. */
  peakBytes: number;
  reclaims: number;
  /** Under adaptive placement. */
  placement?: PlacementStatistics;
}

export interface PlacementStatistics {
  /** The times that processes were spread over the partitions, and the events that were committed while they were. */
  spreads: number;
  parallelEvents: number;
  /** What keeps the processes where they are, if something other than speed does. */
  obstacle?: string;
}

export function summarise(all: readonly Counters[], peakBytes: number): Statistics {
  const sum = (key: Exclude<keyof Counters, "rollbackLengths" | "noteRollback">): number =>
    all.reduce((total, each) => total + each[key], 0);
  const [processed, rolledBack, count] = [sum("processed"), sum("rolledBack"), sum("rollbacks")];
  const [positive, anti, gvt] = [sum("positive"), sum("anti"), sum("gvt")];
  const bins = Math.max(...all.map(({ rollbackLengths }) => rollbackLengths.length));
  const lengths = Array.from({ length: bins }, (_, bin) =>
    all.reduce((total, each) => total + (each.rollbackLengths[bin] ?? 0), 0),
  );
  const longest = Math.max(...all.map(({ longestRollback }) => longestRollback));
  return {
    partitions: all.length,
    processed,
    rolledBack,
    efficiency: 1 - rolledBack / processed,
    messages: { total: positive + anti + gvt, positive, anti, gvt },
    rollbacks: { count, meanLength: rolledBack / (count || 1), longest, lengths },
    coasted: sum("coasted"),
    jumps: sum("jumps"),
    jumpedOver: sum("jumpedOver"),
    lazyHits: sum("lazyHits"),
    checkpoints: sum("checkpoints"),
    bytesSaved: sum("bytesSaved"),
    peakBytes,
    reclaims: sum("reclaims"),
  };
}
