import { Actor } from "../events/actor.ts";
import type { Executor } from "../events/executor.ts";
import { type EventId, type EventPool, Flag, NONE, Word } from "../events/pool.ts";
import { blame, type Journal, type Model, type Saved } from "../model.ts";
import { Belongings } from "../state/belongings.ts";
import type { Layout } from "../state/layout.ts";
import { Snapshot } from "../state/snapshot.ts";
import type { EventLog } from "./event-log.ts";
import { LAYOUT_TRIES, type Savable } from "./state-log.ts";
import type { Counters } from "./statistics.ts";

/** The fewest events worth jumping over. A shorter rollback is cheaper than the attempt to avoid it. */
const LEAST_JUMP = 4;
const JUMP_ATTEMPTS = 8;

/** What the histories of a partition have in common. */
export interface Archive {
  readonly pool: EventPool;
  readonly executor: Executor;
  readonly log: EventLog;
  readonly counters: Counters;
}

/** A logical process with its past: the events that it has handled, which are linked through the partition's log. */
export class History extends Actor implements Savable, Journal {
  /** The latest event that it has handled, unless the log no longer holds that. */
  private last: EventId = NONE;
  /** The event that has its newest checkpoint, and the events from that one on. */
  private holder: EventId = NONE;
  private sinceCheckpoint = 0;
  private epochs = 0;
  layout: Layout | undefined = undefined;
  /** Whether an event has thrown. Those after it are passed over, until it is undone or ends the run. */
  hasFailed = false;
  readonly isIrreversible: boolean;
  private readonly asksForCheckpoints: boolean;
  layoutTries = LAYOUT_TRIES;
  /** Whether any state has gone through the journal, which can be undone but not redone. */
  private hasUsedJournal = false;
  private jumpAttempts = JUMP_ATTEMPTS;

  constructor(
    model: Model,
    id: number,
    private readonly archive: Archive,
    readonly belongings = new Belongings(),
  ) {
    super(model, id, belongings);
    belongings.connect(this);
    this.isIrreversible = this.process.irreversible === true;
    this.asksForCheckpoints = this.process.wantsCheckpoint !== undefined;
  }

  /** The latest event that it has handled and that may still be undone, or NONE. */
  get latest(): EventId {
    return this.archive.log.holds(this.last, this.id) ? this.last : NONE;
  }

  get epoch(): number {
    return this.holder === NONE ? 0 : this.epochs;
  }

  add(saved: Saved): void {
    if (this.holder === NONE) return;
    this.hasUsedJournal = true;
    this.archive.log.addToJournal(this.holder, saved);
  }

  isCheckpointDue(interval: number): boolean {
    const { log } = this.archive;
    if (this.holder === NONE || log.savedAt[this.id] < log.floor) return true;
    return this.asksForCheckpoints
      ? !this.hasFailed && this.process.wantsCheckpoint?.() === true
      : this.sinceCheckpoint >= interval;
  }

  append(event: EventId, withCheckpoint: boolean): void {
    this.archive.log.append(event, this.last);
    this.last = event;
    if (withCheckpoint) this.checkpoint(event);
    this.sinceCheckpoint++;
  }

  /** Nothing that it has handled can still be undone. The log frees those events in its own time. */
  forget(): void {
    this.last = this.holder = NONE;
  }

  /** Leaves its messages and outputs with the executor. Returns false if it has thrown. */
  execute(event: EventId, isFinal = false): boolean {
    const { pool, executor } = this.archive;
    if (this.hasFailed) {
      this.time = pool.timeOf(event);
      executor.sent = NONE;
      executor.outputs = undefined;
      return true;
    }
    const payload = pool.payloadOf(event);
    // The process may keep or change its payload, and the event may have to run again.
    const isShielded = typeof payload === "object" && !isFinal;
    return executor.execute(this, event, isShielded ? executor.payloads.copy(payload) : payload) || this.fail(event);
  }

  fail(event: EventId): false {
    this.hasFailed = true;
    this.archive.pool.words[event + Word.Flags] |= Flag.HasThrown;
    return false;
  }

  /** The earliest of its events from which on none passes the test, or NONE. */
  firstAfter(isKept: (event: EventId) => boolean): EventId {
    const { log } = this.archive;
    let first = NONE;
    for (let id = this.latest; id !== NONE && !isKept(id); id = log.previous(id)) first = id;
    return first;
  }

  /** The earliest event that it has handled and that comes after this one, or NONE. */
  firstFrom(event: EventId): EventId {
    return this.firstAfter((id) => this.archive.pool.precedes(id, event));
  }

  /** Goes back to just before an event, and hands over each that it has undone, the latest first. */
  rollBack(from: EventId, onUndone: (event: EventId) => void): void {
    const { pool, log, counters } = this.archive;
    const latest = this.last;
    this.rewind(from);
    if (this.holder === from) this.holder = NONE;
    this.last = pool.words[from + Word.Previous];
    let length = 0;
    for (let [id, undone] = [latest, NONE]; undone !== from; length++) {
      undone = id;
      id = pool.words[id + Word.Previous];
      log.remove(undone);
      onUndone(undone);
    }
    counters.noteRollback(length);
  }

  /** Gives the process the state that it had just before one of its events. */
  rewind(to: EventId): void {
    const { pool, log } = this.archive;
    const coasted: EventId[] = [];
    let [holder, oldest] = [to, log.positionOf(to)];
    while (!pool.has(holder, Flag.HasCheckpoint)) {
      holder = pool.words[holder + Word.Previous];
      coasted.push(holder);
      // An event that has been jumped to lies later in the log than those after it.
      oldest = Math.min(oldest, log.positionOf(holder));
    }
    for (let id = this.last; this.hasUsedJournal; id = pool.words[id + Word.Previous]) {
      log.undoJournal(id);
      if (id === holder) break;
    }
    log.restore(this, holder);
    log.savedAt[this.id] = oldest;
    this.holder = holder;
    this.epochs++;
    this.sinceCheckpoint = coasted.length;
    if (coasted.length > 0) this.coast(coasted.reverse());
  }

  /**
   * Runs a straggler in the past. If that leaves the state as it was, the events from `next` on still stand, and this
   * returns true with the process at its old time, and the straggler's messages with the executor.
   */
  jumpForward(straggler: EventId, next: EventId): boolean {
    const { pool, executor, log, counters } = this.archive;
    const canRedo = !this.hasUsedJournal && this.process.save === undefined && !this.hasFailed;
    // At one time, its messages would renumber those of the next event.
    if (!canRedo || this.jumpAttempts === 0 || pool.timeOf(straggler) === pool.timeOf(next)) return false;
    let length = 1;
    for (let id = this.last; id !== next; id = pool.words[id + Word.Previous]) length++;
    if (length < LEAST_JUMP) return false;

    const [present, { draws, time, serial }] = [this.snapshot(), this];
    this.rewind(next);
    log.append(straggler, pool.words[next + Word.Previous]);
    this.checkpoint(straggler);
    const [before, drawsBefore] = [this.snapshot(), this.draws];
    const isSame =
      this.execute(straggler) && this.draws === drawsBefore && !this.hasUsedJournal && this.snapshot().equals(before);
    this.jumpAttempts = isSame ? JUMP_ATTEMPTS : this.jumpAttempts - 1;
    this.holder = NONE;
    if (!isSame) {
      executor.discard();
      log.undoJournal(straggler);
      log.remove(straggler);
      return false;
    }
    this.putState(present.restore());
    Object.assign(this, { draws, time, serial });
    pool.words[next + Word.Previous] = straggler;
    counters.jumps++;
    counters.jumpedOver += length;
    return true;
  }

  private checkpoint(event: EventId): void {
    try {
      this.archive.log.checkpoint(this, event);
    } catch (error) {
      throw this.cannotBeSaved(error);
    }
    this.holder = event;
    this.sinceCheckpoint = 0;
    this.epochs++;
  }

  private snapshot(): Snapshot {
    try {
      return new Snapshot().take(this.process.state);
    } catch (error) {
      throw this.cannotBeSaved(error);
    }
  }

  private cannotBeSaved(error: unknown): Error {
    const time = this.archive.executor.scale.toTime(this.time);
    return blame(this.model, this.id, `cannot be saved after time ${time}`, error);
  }

  /** Runs events again for their effect on the state. What they send has been sent already. */
  private coast(events: readonly EventId[]): void {
    const { pool, executor, counters } = this.archive;
    for (const event of events) {
      const hasThrown = pool.has(event, Flag.HasThrown);
      if (!this.execute(event) && !hasThrown) {
        const what = `throws at time ${executor.now} only when the event is run again, so its state does not restore`;
        throw blame(this.model, this.id, what, executor.thrown);
      }
      executor.discard();
      this.hasFailed ||= hasThrown;
    }
    counters.coasted += events.length;
  }
}
