import { sizeOf } from "../state/data.ts";

/** An event is the offset of its record in `words`. One record is one cache line, and a run allocates nothing else. */
export type EventId = number;
export const NONE = 0;
export const RECORD_BYTES = 64;
const RECORD_WORDS = 16;
/** A little over a power of two, so that a pool that just fills a round budget does not double once more. */
const FIRST_RECORDS = 1088;

/** Offsets in `numbers`, from half of an event's id. */
export const enum Real {
  Time,
  SentAt,
  /** The payload if that is a number, and otherwise its size. */
  Value,
}

export const enum Word {
  /** How many zero delays have led to it. */
  Depth = 6,
  Source,
  /** Counts its source's messages at `SentAt`. With those two, it identifies a message. */
  Serial,
  Target,
  /** Once it has been handled: the event before it in its target, and its position in the log. A free record has the next. */
  Previous,
  Next,
  /** Its output queue: the first of what it has sent within its partition, and of its copies of the rest. */
  Children,
  Copies,
  Sibling,
  Flags,
}

export const enum Flag {
  HasNumber = 1,
  HasData = 2,
  Start = 4,
  Handled = 8,
  /** It is dropped when it comes to the front of its heap. */
  Cancelled = 16,
  /** No event, but the time by which suspects must have been sent again. */
  Sweep = 32,
  HasOutput = 64,
  HasThrown = 128,
  /** Its process was saved just before it. The other two say that the checkpoint holds something to release. */
  HasCheckpoint = 256,
  HasFullState = 512,
  HasJournal = 1024,
}

export class EventPool {
  words = new Int32Array(FIRST_RECORDS * RECORD_WORDS);
  numbers = new Float64Array(this.words.buffer);
  live = 0;
  /** The live records that have been cancelled, and wait in a heap to be freed. */
  cancelled = 0;
  /** The size of the payloads, which unlike the records are in the collected heap. */
  dataBytes = 0;
  /** Payloads that are not numbers, by the index of their record. */
  private readonly data: unknown[] = [];
  private firstFree = NONE;
  private end = RECORD_WORDS;

  get bytes(): number {
    return this.live * RECORD_BYTES + this.dataBytes;
  }

  /** This may replace `words` and `numbers`. */
  create(target: number, time: number, depth: number, source: number, sentAt: number, serial: number): EventId {
    let id = this.firstFree;
    if (id === NONE) id = this.extend();
    else this.firstFree = this.words[id + Word.Next];
    const { words, numbers } = this;
    numbers[(id >> 1) + Real.Time] = time;
    numbers[(id >> 1) + Real.SentAt] = sentAt;
    words[id + Word.Depth] = depth;
    words[id + Word.Source] = source;
    words[id + Word.Serial] = serial;
    words[id + Word.Target] = target;
    words[id + Word.Flags] = 0;
    this.live++;
    return id;
  }

  /** A record with the same target and place in the order. */
  createLike(id: EventId): EventId {
    const { words, numbers } = this;
    const [time, sentAt] = [numbers[(id >> 1) + Real.Time], numbers[(id >> 1) + Real.SentAt]];
    return this.create(
      words[id + Word.Target],
      time,
      words[id + Word.Depth],
      words[id + Word.Source],
      sentAt,
      words[id + Word.Serial],
    );
  }

  free(id: EventId): void {
    const { words } = this;
    const flags = words[id + Word.Flags];
    if (flags & Flag.HasData) this.dropData(id);
    if (flags & Flag.Cancelled) this.cancelled--;
    words[id + Word.Next] = this.firstFree;
    this.firstFree = id;
    this.live--;
  }

  /** Marks a record that is in a heap, which frees it later. Its payload goes at once. */
  cancel(id: EventId): void {
    if (this.has(id, Flag.HasData)) this.dropData(id);
    this.words[id + Word.Flags] |= Flag.Cancelled;
    this.cancelled++;
  }

  /** Frees an event and its siblings. */
  freeAll(first: EventId): void {
    for (let id = first; id !== NONE; id = this.words[id + Word.Sibling]) this.free(id);
  }

  /** It keeps `payload`. */
  setPayload(id: EventId, payload: unknown): void {
    if (payload === undefined) return;
    const isNumber = typeof payload === "number";
    const value = isNumber ? payload : sizeOf(payload);
    this.numbers[(id >> 1) + Real.Value] = value;
    this.words[id + Word.Flags] |= isNumber ? Flag.HasNumber : Flag.HasData;
    if (isNumber) return;
    // An array with a gap in it would become a slow dictionary.
    while (this.data.length < id / RECORD_WORDS) this.data.push(undefined);
    this.data[id / RECORD_WORDS] = payload;
    this.dataBytes += value;
  }

  payloadOf(id: EventId): unknown {
    const flags = this.words[id + Word.Flags];
    if (flags & Flag.HasNumber) return this.numbers[(id >> 1) + Real.Value];
    return flags & Flag.HasData ? this.data[id / RECORD_WORDS] : undefined;
  }

  timeOf(id: EventId): number {
    return this.numbers[(id >> 1) + Real.Time];
  }

  has(id: EventId, flag: Flag): boolean {
    return (this.words[id + Word.Flags] & flag) !== 0;
  }

  /** The one order of all events. Whatever an event sends comes after it. */
  precedes(a: EventId, b: EventId): boolean {
    const { words, numbers } = this;
    const order =
      numbers[(a >> 1) + Real.Time] - numbers[(b >> 1) + Real.Time] ||
      words[a + Word.Depth] - words[b + Word.Depth] ||
      words[a + Word.Source] - words[b + Word.Source] ||
      numbers[(a >> 1) + Real.SentAt] - numbers[(b >> 1) + Real.SentAt] ||
      words[a + Word.Serial] - words[b + Word.Serial];
    return order < 0;
  }

  private dropData(id: EventId): void {
    this.data[id / RECORD_WORDS] = undefined;
    this.dataBytes -= this.numbers[(id >> 1) + Real.Value];
    this.words[id + Word.Flags] &= ~Flag.HasData;
  }

  private extend(): EventId {
    if (this.end === this.words.length) {
      const words = new Int32Array(2 * this.end);
      words.set(this.words);
      this.words = words;
      this.numbers = new Float64Array(words.buffer);
    }
    this.end += RECORD_WORDS;
    return this.end - RECORD_WORDS;
  }
}
