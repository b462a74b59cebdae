import { type Dialogue, forSearching, nameOf } from "./dialogue.ts";
import { toText } from "./json.ts";
import { PATTERN_REACH, RecentOutput, type SavedOutput } from "./recent-output.ts";

const enum Word {
  /** The moment of the match that stopped the run, plus one. */
  StoppedAt,
  /** Which text that was: its index among the expected ones and then the others, `BY_EXIT` or `BY_STARVATION`. */
  Matched,
  /** How many of the expected texts have appeared. */
  Seen,
  /** Which of the sends a guest is to read next, and how many of its bytes it has had. */
  Send,
  Typed,
  /** For each text and each of the two streams, how many of its bytes the stream ends with. */
  Progress,
}

const BY_EXIT = -1;
/** A guest can only wait for input, and none is typed before it has printed more. */
const BY_STARVATION = -2;
const NEWLINE = 0x0a;

export interface SavedWatch extends Dialogue {
  readonly stoppedAt: number;
  readonly matched: number;
  readonly seen: number;
  readonly progress: readonly number[];
  readonly typed?: readonly [send: number, bytes: number];
  readonly recent?: readonly SavedOutput[];
}

/** A text with its Knuth-Morris-Pratt table. */
class Literal {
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
 * Looks for texts in the console's output, and types the replies. Its state is shared by all threads and used only by the
 * component whose turn it is, so a match, or an exit that ends the run, stops it at the same moment on any host.
 */
export class Watch {
  readonly buffer: SharedArrayBuffer;
  private readonly words: Float64Array;
  private readonly patterns: readonly (Literal | RegExp)[];
  /** For each of the two streams, if there is a regular expression. */
  private readonly recent: readonly RecentOutput[];
  private readonly sends: Required<Dialogue>["sends"];
  /** Whether the last step is a text to expect, so that the run ends with it. */
  private readonly endsRun: boolean;

  constructor(
    private readonly texts: Dialogue,
    buffer?: SharedArrayBuffer,
  ) {
    const sought = [...texts.expect, ...texts.failOn];
    const words = Word.Progress + 2 * sought.length;
    const streams = sought.every((each) => typeof each === "string") ? [] : [0, 1];
    this.buffer = buffer ?? new SharedArrayBuffer(8 * words + streams.length * RecentOutput.BYTES);
    this.words = new Float64Array(this.buffer, 0, words);
    this.recent = streams.map((stream) => new RecentOutput(this.buffer, 8 * words + stream * RecentOutput.BYTES));
    this.patterns = sought.map((each) => (typeof each === "string" ? new Literal(each) : forSearching(each)));
    this.sends = texts.sends ?? [];
    this.endsRun = this.sends.at(-1)?.after !== texts.expect.length;
  }

  /** The moment of the match that stops the run, or infinity. */
  get stoppedAt(): number {
    return (this.words[Word.StoppedAt] || Number.POSITIVE_INFINITY) - 1;
  }

  get verdict(): { status: "expected" | "failed" | "exited"; matched?: string } | undefined {
    if (this.words[Word.StoppedAt] === 0) return undefined;
    const { expect, failOn } = this.texts;
    const index = this.words[Word.Matched];
    if (index < 0) return { status: index === BY_EXIT ? "exited" : "failed" };
    return { status: index < expect.length ? "expected" : "failed", matched: nameOf([...expect, ...failOn][index]) };
  }

  /** The first expected text that has not appeared. */
  get missing(): string | undefined {
    const sought = this.texts.expect.at(this.words[Word.Seen]);
    return sought && nameOf(sought);
  }

  /** Whether the guests' input is its to give. Standard input follows only a last step that is a send. */
  get ownsInput(): boolean {
    return this.sends.length > 0 && (this.endsRun || this.words[Word.Send] < this.sends.length);
  }

  /** Whether something has been typed that no guest has read yet. */
  get hasInput(): boolean {
    const { words, sends } = this;
    return words[Word.Send] < sends.length && sends[words[Word.Send]].after <= words[Word.Seen];
  }

  /** Up to the end of a line or of a send. It is empty once all has been read, and undefined while more is to come. */
  takeInput(maxLength: number): Uint8Array | undefined {
    const { words, sends } = this;
    if (!this.hasInput) return words[Word.Send] < sends.length ? undefined : new Uint8Array(0);
    const { bytes } = sends[words[Word.Send]];
    const rest = bytes.subarray(words[Word.Typed], words[Word.Typed] + maxLength);
    const taken = rest.slice(0, rest.indexOf(NEWLINE) + 1 || rest.length);
    words[Word.Typed] += taken.length;
    if (words[Word.Typed] >= bytes.length) words.set([words[Word.Send] + 1, 0], Word.Send);
    return taken;
  }

  save(): SavedWatch {
    const [, matched, seen, send, typed, ...progress] = this.words;
    return {
      ...this.texts,
      stoppedAt: this.stoppedAt,
      matched,
      seen,
      progress,
      ...(this.sends.length > 0 && { typed: [send, typed] }),
      ...(this.recent.length > 0 && { recent: this.recent.map((output) => output.save()) }),
    };
  }

  /** One with other steps starts afresh. */
  restore(saved: SavedWatch): void {
    const { stoppedAt, matched, seen, progress, typed = [0, 0], recent = [] } = saved;
    const stepsOf = ({ expect, failOn, sends = [] }: Dialogue): string => toText([expect, failOn, sends]);
    if (matched === BY_EXIT) this.noteExit(stoppedAt);
    if (stepsOf(saved) !== stepsOf(this.texts)) return;
    this.words.set([Number.isFinite(stoppedAt) ? stoppedAt + 1 : 0, matched, seen, ...typed, ...progress]);
    for (const [stream, output] of recent.entries()) this.recent[stream]?.restore(output);
  }

  noteExit(moment: number): void {
    if (this.verdict === undefined) this.stop(moment, BY_EXIT);
  }

  noteStarvation(moment: number): void {
    if (this.verdict === undefined) this.stop(moment, BY_STARVATION);
  }

  /** A text to fail on outweighs an expected one that the same write completes. */
  feed(stream: "stdout" | "stderr", bytes: Uint8Array, moment: number): void {
    if (this.verdict !== undefined) return;
    for (let start = 0; start < bytes.length; ) {
      const rest = bytes.subarray(start, start + PATTERN_REACH);
      const line = rest.subarray(0, rest.indexOf(NEWLINE) + 1 || rest.length);
      if (!this.feedLine(stream === "stdout" ? 0 : 1, line, moment)) return;
      start += line.length;
    }
  }

  /** Returns false after a text to fail on. */
  private feedLine(stream: number, line: Uint8Array, moment: number): boolean {
    const { words, patterns } = this;
    const expected = this.texts.expect.length;
    const recent = this.recent.at(stream);
    const start = recent?.append(line) ?? 0;
    // A regular expression is tried at each byte only if it matches by the end of the line.
    const matchesLine: boolean[] = [];
    const completes = (index: number, at: number): boolean => {
      const pattern = patterns[index];
      if (pattern instanceof RegExp) {
        const matches = (end: number): boolean => recent?.matches(pattern, start + end, index < expected) === true;
        matchesLine[index] ??= matches(line.length);
        return matchesLine[index] && matches(at + 1);
      }
      const word = Word.Progress + 2 * index + stream;
      words[word] = pattern.step(words[word], line[at]);
      return words[word] === pattern.length;
    };
    for (let at = 0; at < line.length; at++) {
      const next = words[Word.Seen];
      if (next < expected && completes(next, at)) {
        for (const output of this.recent) output.markRead(output === recent ? start + at + 1 : undefined);
        if (++words[Word.Seen] === expected && this.endsRun) this.stop(moment, next);
      }
      const failed = patterns.findIndex((_, index) => index >= expected && completes(index, at));
      if (failed < 0) continue;
      this.stop(moment, failed);
      return false;
    }
    return true;
  }

  private stop(moment: number, matched: number): void {
    this.words.set([moment + 1, matched]);
  }
}
