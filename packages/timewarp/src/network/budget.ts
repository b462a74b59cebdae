import { TimeWarpError } from "../model.ts";
import type { Partition } from "../optimistic/partition.ts";
import type { Policy } from "../optimistic/policy.ts";

/** Shares of the budget at which speculation stops, and at which it is undone. */
const THROTTLE_AT = 0.75;
const RECLAIM_AT = 0.9;
/** A longer history only spoils the processor's caches. */
const MOST_KEPT = 1 << 15;
const KEPT_FOR_EACH_PROCESS = 32;
/** A pass over all processes for fossils is spread over this many events of each. */
const EVENTS_FOR_EACH_PASS = 256;

/** Keeps one partition's part of the memory budget. Each knows roughly what the others hold. */
export class Budget {
  peak = 0;
  private readonly mostKept: number;
  private nextPass = 0;
  private timeOfPass = -1;
  private bytesAfterReclaim = -1;

  constructor(
    private readonly partition: Partition,
    private readonly partitions: number,
    private readonly policy: Policy,
  ) {
    this.mostKept = MOST_KEPT + KEPT_FOR_EACH_PROCESS * partition.members.length;
  }

  /** Sets how far the partition may grow before this is called again. */
  enforce(elsewhere: number, areOthersLean: boolean): void {
    const { partition, policy } = this;
    const { memoryBudget } = policy;
    const { counters, gvt } = partition;
    this.peak = Math.max(this.peak, elsewhere + partition.bytes);
    const isTight = elsewhere + partition.bytes > (THROTTLE_AT * memoryBudget) / 2 || partition.kept > this.mostKept;
    if (counters.processed >= this.nextPass || (isTight && gvt.time > this.timeOfPass && !partition.isLean)) {
      partition.collect();
      this.timeOfPass = gvt.time;
      this.nextPass = counters.processed + EVENTS_FOR_EACH_PASS * Math.max(partition.members.length, 16);
    }
    if (elsewhere + partition.bytes > RECLAIM_AT * memoryBudget && partition.bytes !== this.bytesAfterReclaim) {
      partition.reclaim();
      this.bytesAfterReclaim = partition.bytes;
    }
    const total = elsewhere + partition.bytes;
    if (total > memoryBudget && areOthersLean && partition.isLean) {
      const need = `at time ${gvt.time}, the events that are certain take ${total} bytes`;
      throw new TimeWarpError(`the memory budget of ${memoryBudget} bytes is too small: ${need}`);
    }
    // The others take their shares of the room at the same time, and a message takes room at both its ends.
    const room = (THROTTLE_AT * memoryBudget - total) / (2 * this.partitions);
    partition.byteLimit = policy.lockstep || partition.kept > this.mostKept ? 0 : partition.bytes + Math.floor(room);
  }
}
