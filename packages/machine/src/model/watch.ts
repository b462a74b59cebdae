export interface WatchedTexts {
  /** The run stops once all have appeared, in this order. */
  readonly expect: readonly string[];
  /** The run stops at the first of these. */
  readonly failOn: readonly string[];
}

const enum Word {
  /** The moment of the match that stopped the run, plus one. */
  StoppedAt,
  /** Which text that was: its index among the expected ones and then the others, or `BY_EXIT`. */
  Matched,
  /** How many of the expected texts have appeared. */
  Seen,
  /** For each text and each of the two streams, how many of its bytes the stream ends with. */
  Progress,
}

const BY_EXIT = -1;

export interface SavedWatch extends WatchedTexts {
  readonly stoppedAt: number;
  readonly matched: number;
  readonly seen: number;
  readonly progress: readonly number[];
}

/** A text with its Knuth-Morris-Pratt table. */
class Pattern {
  private readonly bytes: Uint8Array;
  private readonly fallback: Int32Array;

  constructor(text: string) {
    this.bytes = new TextEncoder().encode(text);
    this.fallback = new Int32Array(this.bytes.length + 1);
    for (let i = 1; i < this.bytes.length; i++) this.fallback[i + 1] = this.step(this.fallback[i], this.bytes[i]);
  }

  get length(): number {
    return this.bytes.length;
  }

  step(matched: number, byte: number): number {
    let length = matched;
    while (length > 0 && this.bytes[length] !== byte) length = this.fallback[length];
    return this.bytes[length] === byte ? length + 1 : 0;
  }
}

/**
 * Looks for texts in the console's output. Its state is shared by all threads and used only by the component whose
 * turn it is, so a match, or an exit that ends the run, stops it at the same moment on any host.
 */
export class Watch {
  private readonly words: Float64Array;
  private readonly patterns: readonly Pattern[];

  constructor(
    private readonly texts: WatchedTexts,
    readonly buffer = new SharedArrayBuffer(8 * (Word.Progress + 2 * (texts.expect.length + texts.failOn.length))),
  ) {
    this.words = new Float64Array(buffer);
    this.patterns = [...texts.expect, ...texts.failOn].map((text) => new Pattern(text));
  }

  /** The moment of the match that stops the run, or infinity. */
  get stoppedAt(): number {
    return (this.words[Word.StoppedAt] || Number.POSITIVE_INFINITY) - 1;
  }

  get verdict(): { status: "expected" | "failed" | "exited"; matched?: string } | undefined {
    if (this.words[Word.StoppedAt] === 0) return undefined;
    const { expect, failOn } = this.texts;
    const index = this.words[Word.Matched];
    if (index === BY_EXIT) return { status: "exited" };
    return { status: index < expect.length ? "expected" : "failed", matched: [...expect, ...failOn][index] };
  }

  /** The first expected text that has not appeared. */
  get missing(): string | undefined {
    return this.texts.expect[this.words[Word.Seen]];
  }

  save(): SavedWatch {
    const [, matched, seen, ...progress] = this.words;
    return { ...this.texts, stoppedAt: this.stoppedAt, matched, seen, progress };
  }

  /** One that looks for other texts starts afresh. */
  restore({ expect, failOn, stoppedAt, matched, seen, progress }: SavedWatch): void {
    if (matched === BY_EXIT) this.noteExit(stoppedAt);
    if (JSON.stringify([expect, failOn]) !== JSON.stringify([this.texts.expect, this.texts.failOn])) return;
    this.words.set([Number.isFinite(stoppedAt) ? stoppedAt + 1 : 0, matched, seen, ...progress]);
  }

  noteExit(moment: number): void {
    if (this.verdict === undefined) this.words.set([moment + 1, BY_EXIT]);
  }

  /** A text to fail on outweighs an expected one that the same write completes. */
  feed(stream: "stdout" | "stderr", bytes: Uint8Array, moment: number): void {
    const { words, patterns } = this;
    const expected = this.texts.expect.length;
    const completes = (index: number, byte: number): boolean => {
      const word = Word.Progress + 2 * index + (stream === "stdout" ? 0 : 1);
      words[word] = patterns[index].step(words[word], byte);
      return words[word] === patterns[index].length;
    };
    const stop = (index: number): void => {
      words[Word.StoppedAt] = moment + 1;
      words[Word.Matched] = index;
    };
    if (this.verdict !== undefined) return;
    for (const byte of bytes) {
      const next = words[Word.Seen];
      if (next < expected && completes(next, byte) && ++words[Word.Seen] === expected) stop(next);
      const failed = patterns.findIndex((_, index) => index >= expected && completes(index, byte));
      if (failed < 0) continue;
      stop(failed);
      return;
    }
  }
}
