import { Executor } from "../events/executor.ts";
import { EventHeap } from "../events/heap.ts";
import { Instant, START_DEPTH } from "../events/instant.ts";
import { type EventId, EventPool, Flag, NONE, RECORD_BYTES, Word } from "../events/pool.ts";
import { usableBudget } from "../memory-budget.ts";
import type { Model } from "../model.ts";
import { CertainEvents } from "./certain-events.ts";
import { executeChecked } from "./check.ts";
import { EventLog } from "./event-log.ts";
import { type Archive, History } from "./history.ts";
import { Outputs } from "./outputs.ts";
import type { Policy } from "./policy.ts";
import { Counters } from "./statistics.ts";
import { Suspects } from "./suspects.ts";
import { OptimismWindow } from "./window.ts";

/** Takes messages, and anti-messages, to other partitions in the order given. It copies what it needs at once. */
export interface Mail {
  send(partition: number, message: EventId, isAnti: boolean): void;
}

/** A sweep comes after all events of its instant. */
const SWEEP_SOURCE = 2 ** 31 - 1;
/** V8 lets its heap grow to four times the data that are alive before it collects the garbage. */
const HEAP_GROWTH = 4;
/** Fewer cancelled records than this are not worth a pass over the heaps. */
const LEAST_PURGE = 1 << 12;

/** Partitions that each ran a whole window before they reported would take turns, and never run at the same time. */
const REPORTS_IN_A_WINDOW = 3;
const LEAST_BATCH = 64;

/** The logical processes of one thread, which run in the order of the events that it knows of. */
export class Partition implements Archive {
  readonly pool = new EventPool();
  readonly outputs = new Outputs(this.pool);
  readonly counters = new Counters();
  readonly executor: Executor;
  /** By process: those that are here, and those that have been. */
  readonly histories: (History | undefined)[];
  members: History[] = [];
  readonly log: EventLog;
  /** All the input and future-event queues' events that have yet to be handled. */
  readonly pending = new EventHeap(this.pool);
  mail!: Mail;
  /** It runs no event from this tick on. */
  limit: number;
  /** Whatever others may yet send or cancel is later than this. So the next event is safe if it is not later. */
  readonly horizon = new Instant(0, START_DEPTH);
  readonly gvt = new Instant(0, START_DEPTH);
  /** Beyond this, it runs only safe events, and saves nothing. */
  footprintLimit = 0;
  /** Beyond this many bytes it runs nothing, until memory has been reclaimed or the budget found too small. */
  byteLimit = 0;

  /** Those for irreversible processes, while they are not safe. */
  private readonly waiting = new EventHeap(this.pool);
  private readonly suspects = new Suspects(this.pool);
  private readonly certain: CertainEvents;
  private readonly window: OptimismWindow;
  /** Messages to cancel. One cancellation leads to others, so this takes the place of recursion. */
  private readonly toCancel: EventId[] = [];
  private isLazy: boolean;
  private sweeps = 0;
  /** Whether no process has had a checkpoint since the log was last cleared. */
  private isSettled = true;
  /** After memory has been reclaimed, it does not speculate until global virtual time has passed this. */
  private readonly reclaimedAt = new Instant(-1);

  /** `homes` has the partition of each process. */
  constructor(
    readonly model: Model,
    readonly index: number,
    public homes: Uint16Array,
    readonly policy: Policy,
  ) {
    this.executor = new Executor(model, this.pool, usableBudget(policy.memoryBudget));
    this.log = new EventLog(model.processes, this.pool, this.outputs, this.counters);
    this.certain = new CertainEvents(this);
    this.window = new OptimismWindow(policy, this.counters);
    this.limit = this.executor.scale.end;
    this.isLazy = policy.cancellation === "lazy";
    this.histories = Array.from(homes, (home, id) => (home === index ? new History(model, id, this) : undefined));
    this.place(homes);
    for (const history of this.members) this.pending.push(this.executor.createStart(history));
  }

  get bytes(): number {
    return this.pool.bytes + this.log.savedBytes;
  }

  /** The host's memory that `bytes` can come to take, with the garbage that they leave. */
  get footprint(): number {
    return this.bytes + (HEAP_GROWTH - 1) * (this.pool.dataBytes + this.log.savedBytes);
  }

  /** Whether it holds nothing that a sequential run would not. */
  get isLean(): boolean {
    return this.log.kept + this.log.savedBytes + this.suspects.size + this.sweeps + this.pool.cancelled === 0;
  }

  isHome(process: number): boolean {
    return this.homes[process] === this.index;
  }

  /** Frees all history, when none of it can still be undone. */
  settle(): void {
    for (const history of this.members) history.forget();
    this.log.clear();
    this.isSettled = true;
  }

  /** While nothing can be undone, gives the processes new homes. It drops the events of those that are no longer here. */
  place(homes: Uint16Array): void {
    const { pool } = this;
    this.settle();
    this.homes = homes;
    this.members = this.histories.filter((history, id): history is History => this.isHome(id) && history !== undefined);
    for (const event of this.pending.all()) if (!this.isHome(pool.words[event + Word.Target])) pool.cancel(event);
    this.purge(Flag.Cancelled);
  }

  /** Lowers an instant to that of its next event, or to where an exception would end the run. */
  lowerToNext(instant: Instant): Instant {
    this.outputs.lowerToFailure(instant);
    return instant.lowerTo(this.pool, this.pending.first()).lowerTo(this.pool, this.waiting.first());
  }

  /** A straggler is found when its turn comes, which is before any later event of its process. */
  receive(message: EventId): void {
    this.pending.push(message);
  }

  /** Annihilates a message, after rolling its process back if that has handled it. */
  cancel(message: EventId): void {
    this.toCancel.push(message);
    this.cancelQueued();
  }

  /** Returns how many events it has run. */
  run(most: number): number {
    const { pool, window, log } = this;
    const isAmple = this.certain.isAmple && this.policy.window === "adaptive";
    if (isAmple && log.kept > 0) this.collect();
    const isCautious = isAmple || this.reclaimedAt.compare(this.gvt.time, this.gvt.depth) >= 0;
    let count = this.isSettled && this.isLean && this.waiting.size === 0 ? this.certain.run(most) : 0;
    if (count === 0) {
      log.beginBatch(this.gvt, this.members.length, this.policy.checkpointInterval);
      count = this.runWithHistory(most, isCautious ? 0 : this.footprintLimit);
      log.endBatch();
      this.isSettled &&= log.kept === 0;
    }
    this.certain.note(count, this.gvt.time);
    window.adapt();
    if (pool.cancelled > Math.max(pool.live / 2, LEAST_PURGE)) this.purge(Flag.Cancelled);
    return count;
  }

  /** Frees what it can of the log, sooner than the log would by itself. */
  collect(): void {
    const { horizon, pool, next } = this;
    const isSafe = (event: EventId): boolean =>
      (horizon.compareTo(pool, event) >= 0 || this.certain.admits(event)) &&
      (next === NONE || pool.precedes(event, next));
    if (this.members.every(({ latest }) => latest === NONE || isSafe(latest))) this.settle();
    else this.log.renew(this.gvt);
  }

  /**
   * Frees memory by undoing all that is later than global virtual time. Others rely on a partition not to go back
   * further than it has reported, unless a message makes it. So only the partition whose next event is at that instant
   * may give this order, and the order travels like a straggler from there.
   */
  reclaim(gvt: Instant): void {
    const { pool } = this;
    this.reclaimedAt.set(gvt.time, gvt.depth);
    if (this.isLean) return;
    this.counters.reclaims++;
    this.isLazy = false;
    for (const suspect of this.suspects.takeAll()) this.cancel(suspect);
    this.purge(Flag.Cancelled | Flag.Sweep);
    this.sweeps = 0;
    for (const history of this.members) {
      // A straggler at that very instant would otherwise keep the events after it from being collected.
      const next = this.next;
      const isCertain = (id: EventId): boolean => gvt.compareTo(pool, id) >= 0 || this.certain.hasAdmitted(id);
      const first = history.firstAfter((id) => isCertain(id) && (next === NONE || pool.precedes(id, next)));
      if (first !== NONE) this.rollBack(history, first);
    }
    this.purge(Flag.Cancelled);
    this.isLazy = this.policy.cancellation === "lazy";
  }

  private runWithHistory(most: number, footprintLimit: number): number {
    const { pool, pending, waiting, horizon, window, log, histories, limit, byteLimit, certain } = this;
    const width = window.width < 1 ? Number.NEGATIVE_INFINITY : window.width;
    const first = pending.first();
    const reportAt = first === NONE ? 0 : pool.timeOf(first) + Math.max(window.width, 1) / REPORTS_IN_A_WINDOW;
    let count = 0;
    for (; count < most; count++) {
      const collected = pool.dataBytes + log.savedBytes;
      const bytes = pool.live * RECORD_BYTES + collected;
      if (bytes > byteLimit) break;
      if (waiting.size > 0) this.admitWaiting();
      const event = pending.first();
      if (event === NONE) break;
      const time = pool.timeOf(event);
      if (time >= limit || (time >= reportAt && count >= LEAST_BATCH)) break;
      if (pool.has(event, Flag.Sweep)) {
        this.sweep(pending.pop());
        continue;
      }
      const isNext = time < horizon.time || (time === horizon.time && pool.words[event + Word.Depth] <= horizon.depth);
      const isSafe = isNext || certain.admits(event);
      const isThrottled = bytes + (HEAP_GROWTH - 1) * collected >= footprintLimit;
      if (!isSafe) {
        if (isThrottled) break;
        if (time > horizon.time + width) {
          window.isInTheWay = true;
          break;
        }
      }
      pending.pop();
      const history = histories[pool.words[event + Word.Target]] as History;
      // An exception elsewhere may yet end the run before an event that is only certain by the lookahead.
      if (history.isIrreversible && !isNext) waiting.push(event);
      else if (time > history.time || !this.meetStraggler(history, event))
        this.handle(history, event, isSafe, isThrottled);
    }
    return count;
  }

  /** The earliest event that it has yet to handle. */
  private get next(): EventId {
    const [pending, waiting] = [this.pending.first(), this.waiting.first()];
    return waiting === NONE || (pending !== NONE && this.pool.precedes(pending, waiting)) ? pending : waiting;
  }

  private purge(flags: Flag): void {
    for (const heap of [this.pending, this.waiting, this.outputs.heap]) heap.purge(flags);
  }

  /** One at a time, since each may lower the horizon. */
  private admitWaiting(): void {
    const event = this.waiting.first();
    if (event !== NONE && this.horizon.compareTo(this.pool, event) >= 0) this.pending.push(this.waiting.pop());
  }

  private handle(history: History, event: EventId, isSafe: boolean, isThrottled: boolean): void {
    const { policy } = this;
    const isChecked = policy.check && !history.isIrreversible && !history.hasFailed;
    const isDue = isChecked || history.isCheckpointDue(policy.checkpointInterval);
    // A safe event is never undone, so the history before it can go in place of taking a checkpoint.
    const isFinal = isSafe && (isDue || isThrottled);
    if (isFinal && !isChecked) history.forget();
    else history.append(event, isDue);
    this.dispatch(event, isChecked ? this.check(history, event, isFinal) : history.execute(event, isFinal), isFinal);
  }

  private check(history: History, event: EventId, isFinal: boolean): boolean {
    const hasSucceeded = executeChecked(history, event, this);
    if (isFinal) {
      this.log.remove(event);
      history.forget();
    }
    return hasSucceeded;
  }

  /** Returns whether an event was a straggler, and has been dealt with. Otherwise its process is now ready for it. */
  private meetStraggler(history: History, event: EventId): boolean {
    const next = history.firstFrom(event);
    if (next === NONE) return false;
    if (this.policy.jumpForward && !this.policy.check && history.jumpForward(event, next)) {
      this.dispatch(event, true, false);
      return true;
    }
    this.rollBack(history, next);
    return false;
  }

  /** Sends what an event has left with the executor, and keeps its output queue unless it is final. */
  dispatch(event: EventId, hasSucceeded: boolean, isFinal: boolean): void {
    const { pool, executor } = this;
    const outcome = hasSucceeded ? executor.outputs : executor.failure.message;
    if (outcome !== undefined) {
      this.outputs.add(event, outcome, !isFinal);
      this.outputs.lowerToFailure(this.horizon);
    }
    const { words } = pool;
    let children = NONE;
    let copies = NONE;
    for (let next = executor.sent; next !== NONE; ) {
      const fresh = next;
      next = words[fresh + Word.Sibling];
      const message = this.suspects.size > 0 ? this.reconcile(fresh) : fresh;
      const home = this.homes[words[message + Word.Target]];
      if (home === this.index) {
        if (message === fresh) this.pending.push(message);
        words[message + Word.Sibling] = children;
        children = message;
      } else {
        if (message === fresh) this.post(home, message, false);
        words[message + Word.Sibling] = copies;
        copies = message;
      }
    }
    words[event + Word.Children] = children;
    words[event + Word.Copies] = copies;
    if (isFinal) {
      pool.freeAll(copies);
      pool.free(event);
    }
    this.counters.processed++;
    if (this.toCancel.length > 0) this.cancelQueued();
  }

  /** Gives the suspect that a new message repeats, or else the message. */
  private reconcile(message: EventId): EventId {
    const { suspects, pool } = this;
    const suspect = suspects.takeMatching(message);
    if (suspect === NONE) return message;
    if (suspects.isSame(suspect, message)) {
      pool.free(message);
      this.counters.lazyHits++;
      return suspect;
    }
    // The anti-message must go first, since the two may have the same place in the order.
    if (this.isHome(pool.words[suspect + Word.Target])) this.toCancel.push(suspect);
    else this.cancelCopy(suspect);
    return message;
  }

  post(home: number, message: EventId, isAnti: boolean): void {
    this.horizon.lowerTo(this.pool, message);
    this.mail.send(home, message, isAnti);
    if (isAnti) this.counters.anti++;
    else this.counters.positive++;
  }

  private rollBack(history: History, from: EventId): void {
    history.rollBack(from, this.undo);
    this.cancelQueued();
  }

  /** Puts an event back among the pending, and takes back what it has sent. */
  private readonly undo = (event: EventId): void => {
    const { pool, suspects } = this;
    const { words } = pool;
    const known = suspects.size;
    if (pool.has(event, Flag.HasOutput)) this.outputs.withdraw(event);
    for (let list = Word.Children; list <= Word.Copies; list++) {
      for (let id = words[event + list]; id !== NONE; id = words[id + Word.Sibling]) {
        if (this.isLazy && words[id + Word.Target] !== words[id + Word.Source]) suspects.add(id, event);
        else this.toCancel.push(id);
      }
    }
    this.pending.push(event);
    if (suspects.size === known) return;
    const sweep = pool.create(
      words[event + Word.Target],
      pool.timeOf(event),
      words[event + Word.Depth],
      SWEEP_SOURCE,
      0,
      0,
    );
    pool.words[sweep + Word.Flags] = Flag.Sweep;
    this.sweeps++;
    this.pending.push(sweep);
  };

  private sweep(sweep: EventId): void {
    for (const suspect of this.suspects.takeOverdue(sweep)) this.toCancel.push(suspect);
    this.pool.free(sweep);
    this.sweeps--;
    this.cancelQueued();
  }

  private cancelQueued(): void {
    const { pool, toCancel } = this;
    for (let message = toCancel.pop(); message !== undefined; message = toCancel.pop()) {
      const target = pool.words[message + Word.Target];
      if (this.isHome(target)) {
        if (pool.has(message, Flag.Handled)) this.histories[target]?.rollBack(message, this.undo);
        pool.cancel(message);
      } else this.cancelCopy(message);
    }
  }

  private cancelCopy(message: EventId): void {
    this.post(this.homes[this.pool.words[message + Word.Target]], message, true);
    this.pool.free(message);
  }
}
