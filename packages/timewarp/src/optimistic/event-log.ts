// The past of a partition, in the order in which it was run. Fossils are freed from its old end, so the records in use are few
// and recent, and stay in the processor's caches. That needs every process's checkpoint to be recent too: see `floor`.
import type { Instant } from "../events/instant.ts";
import { type EventId, type EventPool, Flag, NONE, Word } from "../events/pool.ts";
import type { Saved } from "../model.ts";
import type { Outputs } from "./outputs.ts";
import { type Savable, StateLog } from "./state-log.ts";
import type { Counters } from "./statistics.ts";

/** The words of an entry. Its event is NONE once that has been undone. */
const enum Entry {
  Event,
  /** Where its checkpoint lies in the state log, or would, and the bytes of that. */
  NumberAt,
  ReferenceAt,
  Bytes,
  Words,
}

const FIRST_ENTRIES = 1 << 10;
const JOURNAL_ENTRY_BYTES = 64;
/** The entries that a partition may keep. A longer past only spoils the processor's caches. */
const MOST_ENTRIES = { least: 1 << 15, each: 32 };
/** How far back a checkpoint may lie, in entries: so many checkpoint intervals, or for each process one for so many bytes. */
const REACH = { intervals: 32, bytesForOneEvent: 80 };
const RARE_FLAGS = Flag.HasOutput | Flag.HasFullState | Flag.HasJournal;

/** The events of one batch: the floor that they were run with, and the latest of their times. */
interface Batch {
  readonly floor: number;
  readonly latest: number;
}

export class EventLog {
  /** The events in it, and the bytes of their checkpoints. */
  kept = 0;
  savedBytes = 0;
  /** Positions only rise. A process whose newest checkpoint lies before the floor takes another. */
  floor = 0;
  /** By process, the first position that a rollback to its newest checkpoint needs. */
  readonly savedAt: Float64Array;
  private head = 0;
  private tail = 0;
  private entries = new Int32Array(FIRST_ENTRIES * Entry.Words);
  private mask = FIRST_ENTRIES - 1;
  private readonly states = new StateLog();
  /** By the event whose checkpoint they follow. */
  private readonly journals = new Map<EventId, Saved[]>();
  private readonly batches: Batch[] = [];
  private latest = -1;

  constructor(
    processes: number,
    private readonly pool: EventPool,
    private readonly outputs: Outputs,
    private readonly counters: Counters,
  ) {
    this.savedAt = new Float64Array(processes).fill(-1);
  }

  isTooLong(members: number): boolean {
    return this.head - this.tail > MOST_ENTRIES.least + MOST_ENTRIES.each * members;
  }

  /** Frees fossils, and raises the floor. The dearer the checkpoints, the longer each may serve. */
  beginBatch(gvt: Instant, members: number, interval: number): void {
    const { batches, counters } = this;
    const events = Math.min(counters.bytesSaved / (counters.checkpoints + 1) / REACH.bytesForOneEvent, 1.5 * interval);
    const reach = Math.max(REACH.intervals * interval, members * Math.floor(events));
    const most = (MOST_ENTRIES.least + MOST_ENTRIES.each * members) / 2;
    this.floor = Math.max(this.floor, this.head - Math.min(reach, most));
    while (batches.length > 0 && batches[0].latest < gvt.time) batches.shift();
    this.dropBefore(batches.length > 0 ? batches[0].floor : this.floor);
  }

  endBatch(): void {
    if (this.latest >= 0) this.batches.push({ floor: this.floor, latest: this.latest });
    this.latest = -1;
  }

  /** Makes every process take a new checkpoint, so that all before can go as soon as it is certain. */
  renew(gvt: Instant): void {
    this.floor = this.head;
    this.beginBatch(gvt, 0, 0);
  }

  /** Frees all of it. Nothing in it may still be open to a rollback. */
  clear(): void {
    this.batches.length = 0;
    this.floor = this.head;
    this.dropBefore(this.head);
  }

  /** `previous` is the event before it in its process. */
  append(event: EventId, previous: EventId): void {
    if (this.head - this.tail > this.mask) this.grow();
    const { entries, states, pool, head } = this;
    const { words } = pool;
    const at = (head & this.mask) * Entry.Words;
    const time = pool.timeOf(event);
    words[event + Word.Previous] = previous;
    words[event + Word.Next] = head;
    words[event + Word.Flags] |= Flag.Handled;
    entries[at + Entry.Event] = event;
    entries[at + Entry.NumberAt] = states.numberAt;
    entries[at + Entry.ReferenceAt] = states.referenceAt;
    entries[at + Entry.Bytes] = 0;
    if (time > this.latest) this.latest = time;
    this.head = head + 1;
    this.kept++;
  }

  /** Saves a process as it is before the event that has just been appended. Throws TypeError for what is not data. */
  checkpoint(actor: Savable, event: EventId): void {
    const { states, counters } = this;
    const bytes = states.save(actor);
    this.pool.words[event + Word.Flags] |= states.wasFull ? Flag.HasCheckpoint | Flag.HasFullState : Flag.HasCheckpoint;
    this.entries[this.entryOf(event) + Entry.Bytes] = bytes;
    this.savedAt[actor.id] = this.head - 1;
    this.savedBytes += bytes;
    counters.checkpoints++;
    counters.bytesSaved += bytes;
  }

  /** All but the journal's part of an event's checkpoint. */
  restore(actor: Savable, event: EventId): void {
    const at = this.entryOf(event);
    this.states.restore(actor, this.entries[at + Entry.NumberAt], this.entries[at + Entry.ReferenceAt]);
  }

  positionOf(event: EventId): number {
    return this.tail + ((this.pool.words[event + Word.Next] - this.tail) & this.mask);
  }

  /** Whether a record still is an event that a process has handled. Links to fossils are left as they are. */
  holds(event: EventId, process: number): boolean {
    const { words } = this.pool;
    return (words[event + Word.Flags] & Flag.Handled) !== 0 && words[event + Word.Target] === process;
  }

  /** The event before one in its process, or NONE if that has gone. */
  previous(event: EventId): EventId {
    const { pool } = this;
    const previous = pool.words[event + Word.Previous];
    return this.holds(previous, pool.words[event + Word.Target]) && pool.precedes(previous, event) ? previous : NONE;
  }

  addToJournal(event: EventId, saved: Saved): void {
    if (this.pool.has(event, Flag.HasJournal)) this.journals.get(event)?.push(saved);
    else this.journals.set(event, [saved]);
    this.pool.words[event + Word.Flags] |= Flag.HasJournal;
    this.savedBytes += JOURNAL_ENTRY_BYTES + saved.bytes;
    this.counters.bytesSaved += saved.bytes;
  }

  /** Restores and releases what has gone into the journal after an event's checkpoint, the latest first. */
  undoJournal(event: EventId): void {
    if (!this.pool.has(event, Flag.HasJournal)) return;
    for (const saved of (this.journals.get(event) as Saved[]).reverse()) saved.restore();
    this.releaseJournal(event);
  }

  /** Takes an event out, with its checkpoint. The record is left to the caller. */
  remove(event: EventId): void {
    const { entries, pool } = this;
    const at = this.entryOf(event);
    if (pool.has(event, Flag.HasJournal)) this.releaseJournal(event);
    if (pool.has(event, Flag.HasFullState)) this.states.release(entries[at + Entry.ReferenceAt]);
    pool.words[event + Word.Flags] &= ~(Flag.Handled | Flag.HasCheckpoint | Flag.HasFullState | Flag.HasThrown);
    entries[at + Entry.Event] = NONE;
    this.savedBytes -= entries[at + Entry.Bytes];
    this.kept--;
  }

  private entryOf(event: EventId): number {
    return (this.pool.words[event + Word.Next] & this.mask) * Entry.Words;
  }

  private releaseJournal(event: EventId): void {
    for (const saved of this.journals.get(event) as Saved[]) {
      this.savedBytes -= JOURNAL_ENTRY_BYTES + saved.bytes;
      saved.release?.();
    }
    this.journals.delete(event);
    this.pool.words[event + Word.Flags] &= ~Flag.HasJournal;
  }

  private dropBefore(end: number): void {
    const { entries, mask, pool, states } = this;
    const { words } = pool;
    let at = (this.tail & mask) * Entry.Words;
    if (end <= this.tail) return;
    for (let left = (end - this.tail) | 0; left > 0; left--, at = (at + Entry.Words) & (entries.length - 1)) {
      const event = entries[at + Entry.Event];
      if (event === NONE) continue;
      const flags = words[event + Word.Flags];
      if (flags & RARE_FLAGS) {
        if (flags & Flag.HasOutput) this.outputs.detach(event);
        this.remove(event);
      } else {
        words[event + Word.Flags] = flags & Flag.HasData;
        this.savedBytes -= entries[at + Entry.Bytes];
        this.kept--;
      }
      pool.freeAll(words[event + Word.Copies]);
      pool.free(event);
    }
    this.tail = end;
    if (end === this.head) states.dropBefore(states.numberAt, states.referenceAt);
    else states.dropBefore(entries[at + Entry.NumberAt], entries[at + Entry.ReferenceAt]);
  }

  /** The ring is repeated, so every position finds what it did. */
  private grow(): void {
    const { entries } = this;
    this.entries = new Int32Array(2 * entries.length);
    this.entries.set(entries);
    this.entries.set(entries, entries.length);
    this.mask = 2 * this.mask + 1;
  }
}
