import type { Actor } from "../events/executor.ts";
import { type EventId, NONE } from "../events/pool.ts";
import type { Journal, Saved } from "../model.ts";
import { copy, refill, sizeOf } from "../state/data.ts";
import type { Counters } from "./statistics.ts";

const CHECKPOINT_BYTES = 96;
const ENTRY_BYTES = 64;

/** A process as it was just before the event `first`. */
export class Checkpoint {
  first: EventId = NONE;
  older: Checkpoint | undefined = undefined;
  newer: Checkpoint | undefined = undefined;
  /** What the process has put in its journal since. */
  entries: Saved[] | undefined = undefined;
  readonly bytes: number;
  readonly saved: Saved | undefined;
  readonly state: object | undefined;
  readonly draws: number;
  private readonly time: number;
  private readonly serial: number;

  constructor({ process, draws, time, serial }: Actor) {
    this.state = copy(process.state);
    this.saved = process.save?.();
    this.draws = draws;
    this.time = time;
    this.serial = serial;
    this.bytes = CHECKPOINT_BYTES + sizeOf(this.state) + (this.saved?.bytes ?? 0);
  }

  /** All but the journal's part. */
  restore(actor: Actor): void {
    if (this.state !== undefined) refill(actor.process.state as object, this.state);
    this.saved?.restore();
    actor.draws = this.draws;
    actor.time = this.time;
    actor.serial = this.serial;
  }
}

/** What the state queues of a partition have in common. */
export interface Ledger {
  readonly counters: Counters;
  savedBytes: number;
}

/** The checkpoints of one process. */
export class StateQueue implements Journal {
  epoch = 0;
  oldest: Checkpoint | undefined = undefined;
  newest: Checkpoint | undefined = undefined;
  /** Whether any state has gone through the journal, which can be undone but not redone. */
  hasEntries = false;
  private epochs = 0;
  // The checking mode walks a process's fields, and must not get from its journal to the whole partition.
  readonly #ledger: Ledger;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  add(saved: Saved): void {
    const { newest } = this;
    if (newest === undefined) return;
    newest.entries ??= [];
    newest.entries.push(saved);
    this.hasEntries = true;
    this.#ledger.savedBytes += ENTRY_BYTES + saved.bytes;
    this.#ledger.counters.bytesSaved += saved.bytes;
  }

  save(actor: Actor): Checkpoint {
    const checkpoint = new Checkpoint(actor);
    const ledger = this.#ledger;
    checkpoint.older = this.newest;
    if (this.newest === undefined) this.oldest = checkpoint;
    else this.newest.newer = checkpoint;
    this.newest = checkpoint;
    this.epoch = ++this.epochs;
    ledger.savedBytes += checkpoint.bytes;
    ledger.counters.checkpoints++;
    ledger.counters.bytesSaved += checkpoint.bytes - CHECKPOINT_BYTES;
    return checkpoint;
  }

  /** Drops the checkpoints after it. */
  restore(checkpoint: Checkpoint, actor: Actor): void {
    for (let newest = this.newest as Checkpoint; ; newest = newest.older as Checkpoint) {
      for (const entry of newest.entries?.reverse() ?? []) entry.restore();
      if (newest === checkpoint) break;
      this.release(newest);
    }
    this.releaseEntries(checkpoint);
    checkpoint.newer = undefined;
    this.newest = checkpoint;
    this.epoch = ++this.epochs;
    checkpoint.restore(actor);
  }

  dropOldest(): void {
    const oldest = this.oldest as Checkpoint;
    this.release(oldest);
    this.oldest = oldest.newer;
    // A dead checkpoint that had reached the old generation would otherwise keep all after it alive.
    oldest.newer = undefined;
    if (this.oldest !== undefined) this.oldest.older = undefined;
    else {
      this.newest = undefined;
      this.epoch = 0;
    }
  }

  private release(checkpoint: Checkpoint): void {
    this.releaseEntries(checkpoint);
    checkpoint.saved?.release?.();
    this.#ledger.savedBytes -= checkpoint.bytes;
  }

  private releaseEntries(checkpoint: Checkpoint): void {
    if (checkpoint.entries === undefined) return;
    for (const entry of checkpoint.entries) {
      entry.release?.();
      this.#ledger.savedBytes -= ENTRY_BYTES + entry.bytes;
    }
    checkpoint.entries = undefined;
  }
}
