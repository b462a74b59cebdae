/** Each clock has two cache lines to itself, since processors fetch lines in pairs. */
const LINE_WORDS = 32;

const enum Word {
  Low,
  High,
  Sleepers,
}

/** A time is split so that both halves stay small integers. */
const LOW_RANGE = 2 ** 30;
const FINISHED = LOW_RANGE - 1;

/**
 * The published clocks of all components, in memory that threads share. A clock has one writer and only rises, so
 * it needs no lock: a stale reading is merely cautious.
 */
export class ClockBoard {
  readonly size: number;
  private readonly words: Int32Array;
  /** The line after the clocks holds the stop flag. */
  private readonly stopWord: number;

  /** Makes a board for this many components, or opens the `buffer` of one that another thread made. */
  constructor(sizeOrBuffer: number | SharedArrayBuffer) {
    const isNew = typeof sizeOrBuffer === "number";
    this.words = new Int32Array(isNew ? new SharedArrayBuffer(4 * LINE_WORDS * (sizeOrBuffer + 1)) : sizeOrBuffer);
    this.size = this.words.length / LINE_WORDS - 1;
    this.stopWord = this.size * LINE_WORDS;
  }

  get buffer(): SharedArrayBuffer {
    return this.words.buffer as SharedArrayBuffer;
  }

  get stopped(): boolean {
    return Atomics.load(this.words, this.stopWord) !== 0;
  }

  /** Asks every scheduler on the board to return. Any thread may call it. */
  stop(): void {
    Atomics.store(this.words, this.stopWord, 1);
    for (let index = 0; index < this.size; index++) Atomics.notify(this.words, index * LINE_WORDS + Word.Low);
  }

  /** Whoever reads the new time also sees all that the component wrote before it. Infinity means finished. */
  publish(index: number, time: number): void {
    const { words } = this;
    const line = index * LINE_WORDS;
    const high = Math.min(Math.floor(time / LOW_RANGE), FINISHED);
    // Low is written first and read last, so a reading between the two stores errs on the early side.
    Atomics.store(words, line + Word.Low, high === FINISHED ? -1 : time - high * LOW_RANGE);
    if (words[line + Word.High] !== high) Atomics.store(words, line + Word.High, high);
    if (Atomics.load(words, line + Word.Sleepers) !== 0) Atomics.notify(words, line + Word.Low);
  }

  read(index: number): number {
    const line = index * LINE_WORDS;
    const high = Atomics.load(this.words, line + Word.High);
    if (high === FINISHED) return Number.POSITIVE_INFINITY;
    return high * LOW_RANGE + Atomics.load(this.words, line + Word.Low);
  }

  /** Sleeps until a clock moves on from the time `seen`, or for at most `milliseconds`. */
  sleep(index: number, seen: number, milliseconds: number): void {
    const { words } = this;
    const line = index * LINE_WORDS;
    Atomics.add(words, line + Word.Sleepers, 1);
    const low = Atomics.load(words, line + Word.Low);
    if (this.read(index) === seen && !this.stopped) Atomics.wait(words, line + Word.Low, low, milliseconds);
    Atomics.sub(words, line + Word.Sleepers, 1);
  }
}
