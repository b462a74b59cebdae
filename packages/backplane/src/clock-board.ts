/** Each clock has two cache lines to itself, since processors fetch lines in pairs. */
const LINE_WORDS = 32;

const enum Word {
  Low,
  High,
  /** The time at which another component has woken this one. The high word is one more, or 0 for none. */
  WakeLow,
  WakeHigh,
  Sleepers,
  /** What sleepers wait on. */
  Bell,
}

/** The line after the clocks. */
const enum Control {
  Stop,
  Wakes,
  Interrupts,
}

/** A time is split so that both halves stay small integers. */
const LOW_RANGE = 2 ** 30;
const FINISHED = LOW_RANGE - 1;

/**
 * The published clocks of all components, in memory that threads share. A clock has one writer and only rises, so
 * it needs no lock: a stale reading is merely cautious. The exception is `wake`, so a reader of several clocks must
 * read them again if `wakes` has changed meanwhile.
 */
export class ClockBoard {
  readonly size: number;
  private readonly words: Int32Array;
  private readonly control: number;

  /** Makes a board for this many components, or opens the `buffer` of one that another thread made. */
  constructor(sizeOrBuffer: number | SharedArrayBuffer) {
    const isNew = typeof sizeOrBuffer === "number";
    this.words = new Int32Array(isNew ? new SharedArrayBuffer(4 * LINE_WORDS * (sizeOrBuffer + 1)) : sizeOrBuffer);
    this.size = this.words.length / LINE_WORDS - 1;
    this.control = this.size * LINE_WORDS;
  }

  get buffer(): SharedArrayBuffer {
    return this.words.buffer as SharedArrayBuffer;
  }

  get stopped(): boolean {
    return Atomics.load(this.words, this.control + Control.Stop) !== 0;
  }

  /** Asks every scheduler on the board to return. Any thread may call it. */
  stop(): void {
    Atomics.store(this.words, this.control + Control.Stop, 1);
    this.ringAll();
  }

  /** Makes every scheduler that is running on the board return `paused` soon. Any thread may call it. */
  interrupt(): void {
    Atomics.add(this.words, this.control + Control.Interrupts, 1);
    Atomics.add(this.words, this.control + Control.Wakes, 1);
    this.ringAll();
  }

  /** @internal */
  get interrupts(): number {
    return Atomics.load(this.words, this.control + Control.Interrupts);
  }

  /** Whoever reads the new time also sees all that the component wrote before it. Infinity means finished. */
  publish(index: number, time: number): void {
    const { words } = this;
    const line = index * LINE_WORDS;
    const high = Math.min(Math.floor(time / LOW_RANGE), FINISHED);
    // Low is written first and read last, so a reading between the two stores errs on the early side.
    Atomics.store(words, line + Word.Low, high === FINISHED ? 0 : time - high * LOW_RANGE);
    if (words[line + Word.High] !== high) Atomics.store(words, line + Word.High, high);
    this.ring(line);
  }

  /** The earliest time at which the component can reach a sync point. */
  read(index: number): number {
    // In this order, because `takeWake` lowers the clock before it clears the wake-up.
    const woken = this.wakeTime(index);
    const line = index * LINE_WORDS;
    const high = Atomics.load(this.words, line + Word.High);
    if (high === FINISHED) return Number.POSITIVE_INFINITY;
    return Math.min(woken, high * LOW_RANGE + Atomics.load(this.words, line + Word.Low));
  }

  /**
   * Gives a component a turn at a time that may be before its own, as an interrupt does to a sleeping core. Only a
   * component at a sync point may call this, with a time not before its own, and it must then return from `advance`.
   */
  wake(index: number, time: number): void {
    if (time >= this.wakeTime(index)) return;
    const line = index * LINE_WORDS;
    const high = Math.floor(time / LOW_RANGE);
    Atomics.store(this.words, line + Word.WakeLow, time - high * LOW_RANGE);
    Atomics.store(this.words, line + Word.WakeHigh, high + 1);
    Atomics.add(this.words, this.control + Control.Wakes, 1);
    this.ringAll();
  }

  /** @internal Counts the calls of `wake` and `interrupt`. */
  get wakes(): number {
    return Atomics.load(this.words, this.control + Control.Wakes);
  }

  /** @internal The same, but perhaps without the latest calls on other threads. An atomic load is a call in V8. */
  get ownWakes(): number {
    return this.words[this.control + Control.Wakes];
  }

  /** Infinity if the component has not been woken. */
  wakeTime(index: number): number {
    const line = index * LINE_WORDS;
    const high = Atomics.load(this.words, line + Word.WakeHigh);
    return high === 0
      ? Number.POSITIVE_INFINITY
      : (high - 1) * LOW_RANGE + Atomics.load(this.words, line + Word.WakeLow);
  }

  /** @internal The woken component is about to have its turn, at `time`. */
  takeWake(index: number, time: number): void {
    this.publish(index, time);
    Atomics.store(this.words, index * LINE_WORDS + Word.WakeHigh, 0);
  }

  /** @internal Sleeps until a clock moves on from the time `seen` or `wakes` changes, or for at most `milliseconds`. */
  sleep(index: number, seen: number, wakes: number, milliseconds: number): void {
    const { words } = this;
    const line = index * LINE_WORDS;
    Atomics.add(words, line + Word.Sleepers, 1);
    const bell = Atomics.load(words, line + Word.Bell);
    const isUnchanged = this.read(index) === seen && this.wakes === wakes && !this.stopped;
    if (isUnchanged) Atomics.wait(words, line + Word.Bell, bell, milliseconds);
    Atomics.sub(words, line + Word.Sleepers, 1);
  }

  private ring(line: number): void {
    if (Atomics.load(this.words, line + Word.Sleepers) === 0) return;
    Atomics.add(this.words, line + Word.Bell, 1);
    Atomics.notify(this.words, line + Word.Bell);
  }

  private ringAll(): void {
    for (let index = 0; index < this.size; index++) this.ring(index * LINE_WORDS);
  }
}
