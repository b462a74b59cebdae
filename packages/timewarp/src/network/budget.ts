import { budgetTooSmall, usableBudget } from "../memory-budget.ts";
import type { Partition } from "../optimistic/partition.ts";
import type { Policy } from "../optimistic/policy.ts";

/** Speculation stops when the partitions' footprint is this share of the budget. */
const THROTTLE_AT = 0.75;
/** Speculation is undone when their data alone are this share of it. */
const RECLAIM_AT = 0.9;

/** The memory that some partitions hold. */
export interface Holding {
  bytes: number;
  footprint: number;
  /** Whether none of it is speculative. */
  isLean: boolean;
}

/** Keeps one partition's part of the memory budget. Each knows roughly what the others hold. */
export class Budget {
  peak = 0;
  private readonly mostBytes: number;
  private timeOfPass = -1;

  constructor(
    private readonly partition: Partition,
    private readonly partitions: number,
    private readonly policy: Policy,
  ) {
    this.mostBytes = usableBudget(policy.memoryBudget);
  }

  /** Hurries the collection of fossils if memory is tight. Returns whether speculative work must be undone too. */
  collect(others: Holding): boolean {
    const { partition, mostBytes } = this;
    const { gvt } = partition;
    this.peak = Math.max(this.peak, others.bytes + partition.bytes);
    const isTight = others.footprint + partition.footprint > (THROTTLE_AT * mostBytes) / 2 || this.hasLongPast;
    const isUrgent = this.isNearlySpent(others) || (isTight && gvt.time > this.timeOfPass);
    if (isUrgent && !partition.isLean) {
      partition.collect();
      this.timeOfPass = gvt.time;
    }
    return this.isNearlySpent(others) && !(others.isLean && partition.isLean);
  }

  /** Sets how far the partition may grow. `isExact` says that `others` is up to date, with no message under way. */
  allot(others: Holding, isExact: boolean): void {
    const { partition, policy, mostBytes } = this;
    const total = others.bytes + partition.bytes;
    if (total > mostBytes && isExact && others.isLean && partition.isLean)
      throw budgetTooSmall(policy.memoryBudget, partition.executor.scale.toTime(partition.gvt.time), total);
    // The others take their shares of the room at the same time, and a message takes room at both its ends.
    const room = (THROTTLE_AT * mostBytes - others.footprint - partition.footprint) / (2 * this.partitions);
    const maySpeculate = !policy.lockstep && !this.hasLongPast;
    partition.footprintLimit = maySpeculate ? partition.footprint + Math.floor(room) : 0;
    partition.byteLimit = mostBytes - others.bytes;
  }

  private get hasLongPast(): boolean {
    return this.partition.log.isTooLong(this.partition.members.length);
  }

  private isNearlySpent(others: Holding): boolean {
    return others.bytes + this.partition.bytes > RECLAIM_AT * this.mostBytes;
  }
}
