import { Executor } from "../events/executor.ts";
import { EventHeap } from "../events/heap.ts";
import { Instant, START_DEPTH } from "../events/instant.ts";
import { type EventId, EventPool, Flag, NONE, Word } from "../events/pool.ts";
import { checkWhole, type Model, nameOf } from "../model.ts";
import { executeChecked } from "./check.ts";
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

/** The logical processes of one thread, which run in the order of the events that it knows of. */
export class Partition implements Archive {
  readonly pool = new EventPool();
  readonly outputs = new Outputs(this.pool);
  readonly counters = new Counters();
  readonly executor: Executor;
  readonly members: History[] = [];
  savedBytes = 0;
  kept = 0;
  /** Whatever others may yet send or cancel is later than this. So the next event is safe if it is not later. */
  readonly horizon = new Instant(0, START_DEPTH);
  readonly gvt = new Instant(0, START_DEPTH);
  /** Beyond this, it runs only safe events, and saves nothing. */
  byteLimit = 0;

  private readonly histories: (History | undefined)[];
  private readonly homes: Uint16Array;
  /** All the input and future-event queues' events that have yet to be handled. */
  private readonly pending = new EventHeap(this.pool);
  /** Those for irreversible processes, while they are not safe. */
  private readonly waiting = new EventHeap(this.pool);
  private readonly suspects = new Suspects(this.pool);
  private readonly window: OptimismWindow;
  private readonly until: number;
  /** Messages to cancel. One cancellation leads to others, so this takes the place of recursion. */
  private readonly doomed: EventId[] = [];
  private isLazy: boolean;

  constructor(
    model: Model,
    private readonly index: number,
    partitions: number,
    private readonly policy: Policy,
    private readonly mail: Mail,
  ) {
    this.executor = new Executor(model, this.pool);
    this.window = new OptimismWindow(policy, this.counters);
    this.until = model.until ?? Number.POSITIVE_INFINITY;
    this.isLazy = policy.cancellation === "lazy";
    this.homes = Uint16Array.from({ length: model.processes }, (_, id) => {
      const home = model.partitionOf?.(id, partitions) ?? Math.floor((id * partitions) / model.processes);
      return checkWhole(`the partition of ${nameOf(model, id)}`, home, 0, partitions - 1);
    });
    this.histories = Array.from(this.homes, (home, id) => (home === index ? new History(model, id, this) : undefined));
    for (const history of this.histories) {
      if (history === undefined) continue;
      this.members.push(history);
      this.pending.push(this.executor.createStart(history));
    }
  }

  get bytes(): number {
    return this.pool.bytes + this.savedBytes;
  }

  /** Whether it holds nothing that a sequential run would not. */
  get isLean(): boolean {
    return this.kept === 0 && this.savedBytes === 0 && this.suspects.size === 0;
  }

  isHome(process: number): boolean {
    return this.homes[process] === this.index;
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
    this.doomed.push(message);
    this.cancelDoomed();
  }

  /** Returns how many events it has run. */
  run(most: number): number {
    const { pool, pending, waiting, horizon, window } = this;
    let isWindowInTheWay = false;
    let count = 0;
    for (; count < most; count++) {
      if (waiting.size > 0) this.admitWaiting();
      const event = pending.first();
      if (event === NONE) break;
      const time = pool.timeOf(event);
      if (time >= this.until) break;
      if (pool.has(event, Flag.Sweep)) {
        this.sweep(pending.pop());
        continue;
      }
      const isSafe = horizon.compareTo(pool, event) >= 0;
      const isThrottled = this.bytes >= this.byteLimit;
      if (!isSafe) {
        if (isThrottled) break;
        isWindowInTheWay = window.width < 1 || time > horizon.time + window.width;
        if (isWindowInTheWay) break;
      }
      pending.pop();
      const history = this.histories[pool.words[event + Word.Target]] as History;
      if (history.isIrreversible && !isSafe) waiting.push(event);
      else this.handle(history, event, isSafe, isThrottled);
    }
    window.adapt(isWindowInTheWay);
    return count;
  }

  /** Fossil collection for every process. Each also does its own at its checkpoints. */
  collect(): void {
    const { gvt, pool } = this;
    for (const history of this.members) {
      if (history.last === NONE || gvt.compareTo(pool, history.last) > 0) history.forget();
      else history.collect(gvt);
    }
  }

  /** Frees memory by undoing all that is not committed. Work at global virtual time itself is safe, and stays. */
  reclaim(): void {
    const { gvt, pool } = this;
    if (!this.isLean) this.counters.reclaims++;
    this.isLazy = false;
    for (const suspect of this.suspects.takeAll()) this.cancel(suspect);
    for (const history of this.members) {
      let first = NONE;
      for (let id = history.last; id !== NONE && gvt.compareTo(pool, id) < 0; id = pool.words[id + Word.Previous])
        first = id;
      if (first !== NONE) this.rollBack(history, first);
    }
    for (const history of this.members) history.forget();
    for (const heap of [this.pending, this.waiting, this.outputs.heap]) heap.purge();
    this.isLazy = this.policy.cancellation === "lazy";
  }

  /** One at a time, since each may lower the horizon. */
  private admitWaiting(): void {
    const event = this.waiting.first();
    if (event !== NONE && this.horizon.compareTo(this.pool, event) >= 0) this.pending.push(this.waiting.pop());
  }

  private handle(history: History, event: EventId, isSafe: boolean, isThrottled: boolean): void {
    const { pool, policy } = this;
    if (history.last !== NONE && pool.timeOf(event) <= history.time && pool.precedes(event, history.last)) {
      if (this.meetStraggler(history, event)) return;
    }
    const isChecked = policy.check && !history.isIrreversible && history.failed === NONE;
    const isDue = isChecked || history.isCheckpointDue(policy.checkpointInterval);
    // A safe event is never undone, so the history before it can go in place of taking a checkpoint.
    const isFinal = isSafe && (isDue || isThrottled);
    if (isFinal) history.forget();
    if (isChecked ? history.states.newest?.first !== NONE : isDue && !isFinal) {
      history.collect(this.gvt);
      history.checkpoint();
    }
    if (!isFinal) history.append(event);
    this.dispatch(event, isChecked ? executeChecked(history, event, this) : history.execute(event), isFinal);
    if (isChecked && isFinal) history.forget();
  }

  /** Returns whether the straggler has been dealt with. Otherwise its process is now ready for it. */
  private meetStraggler(history: History, straggler: EventId): boolean {
    const next = history.firstFrom(straggler);
    if (this.policy.jumpForward && !this.policy.check && history.jumpForward(straggler, next)) {
      this.dispatch(straggler, true, false);
      return true;
    }
    this.rollBack(history, next);
    return false;
  }

  /** Sends what an event has left with the executor, and keeps its output queue unless it is final. */
  private dispatch(event: EventId, hasSucceeded: boolean, isFinal: boolean): void {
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
    if (this.doomed.length > 0) this.cancelDoomed();
  }

  /** Gives the suspect that a new message repeats, or else the message. */
  private reconcile(message: EventId): EventId {
    const { suspects, pool } = this;
    const suspect = suspects.takeNamesake(message);
    if (suspect === NONE) return message;
    if (suspects.isSame(suspect, message)) {
      pool.free(message);
      this.counters.lazyHits++;
      return suspect;
    }
    // The anti-message must go first, since the two may have the same place in the order.
    if (this.isHome(pool.words[suspect + Word.Target])) this.doomed.push(suspect);
    else this.cancelCopy(suspect);
    return message;
  }

  private post(home: number, message: EventId, isAnti: boolean): void {
    this.horizon.lowerTo(this.pool, message);
    this.mail.send(home, message, isAnti);
    if (isAnti) this.counters.anti++;
    else this.counters.positive++;
  }

  private rollBack(history: History, from: EventId): void {
    history.rollBack(from, this.undo);
    this.cancelDoomed();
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
        else this.doomed.push(id);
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
    this.pending.push(sweep);
  };

  private sweep(sweep: EventId): void {
    for (const suspect of this.suspects.takeOverdue(sweep)) this.doomed.push(suspect);
    this.pool.free(sweep);
    this.cancelDoomed();
  }

  private cancelDoomed(): void {
    const { pool, doomed } = this;
    for (let message = doomed.pop(); message !== undefined; message = doomed.pop()) {
      const history = this.histories[pool.words[message + Word.Target]];
      if (history === undefined) this.cancelCopy(message);
      else {
        if (pool.has(message, Flag.Handled)) history.rollBack(message, this.undo);
        pool.words[message + Word.Flags] |= Flag.Cancelled;
      }
    }
  }

  private cancelCopy(message: EventId): void {
    this.post(this.homes[this.pool.words[message + Word.Target]], message, true);
    this.pool.free(message);
  }
}
