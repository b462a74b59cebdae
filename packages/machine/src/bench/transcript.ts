import { forSearching } from "../model/dialogue.ts";
import { PATTERN_REACH } from "../model/recent-output.ts";

/** In characters. Older output is forgotten, read or not. */
const MAX_LENGTH = 1 << 22;
const PRINTABLE = Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index));

/** A search through a transcript that grows. */
export class Search {
  private readonly pattern: RegExp;
  private readonly reach: number;
  /** The offset in the whole output from which a match may still start. */
  from: number;

  constructor(
    readonly sought: string | RegExp,
    start: number,
  ) {
    const isText = typeof sought === "string";
    if (isText ? sought === "" : !(sought instanceof RegExp) || "".search(sought) === 0)
      throw new RangeError("give a text that is not empty, or a regular expression that does not match an empty text");
    this.pattern = forSearching(isText ? { source: sought.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), flags: "" } : sought);
    this.reach = isText ? sought.length : PATTERN_REACH;
    this.from = start;
  }

  /** `text` is the output from the offset `base` on. Unless `isFinal`, a match that more output could lengthen must wait. */
  find(text: string, base: number, isFinal: boolean): RegExpExecArray | undefined {
    const matchIn = (subject: string): RegExpExecArray | null => {
      this.pattern.lastIndex = Math.max(this.from - base, 0);
      return this.pattern.exec(subject);
    };
    const match = matchIn(text);
    if (match === null) {
      this.from = Math.max(this.from, base + text.length - this.reach);
      return undefined;
    }
    if (isFinal || typeof this.sought === "string" || match.index + match[0].length < text.length) return match;
    const changes = (next: string): boolean => matchIn(text + next)?.[0] !== match[0];
    return match[0].length < this.reach && PRINTABLE.some(changes) ? undefined : match;
  }
}

/** What the guests have printed on both streams of the console, and how much of it has been expected. */
export class Transcript {
  /** The offset just past the last match. */
  unread = 0;

  private readonly decoders = { stdout: new TextDecoder(), stderr: new TextDecoder() };
  /** It is kept in two parts, since a search makes a flat copy of a string that has grown. */
  private older = "";
  private recent = "";
  private forgotten = 0;

  get text(): string {
    return this.older + this.recent;
  }

  append(stream: "stdout" | "stderr", bytes: Uint8Array): void {
    if (this.recent.length > 2 * PATTERN_REACH) {
      this.older += this.recent.slice(0, -PATTERN_REACH - 1);
      this.recent = this.recent.slice(-PATTERN_REACH - 1);
    }
    if (this.older.length > 2 * MAX_LENGTH) {
      this.forgotten += this.older.length - MAX_LENGTH;
      this.older = this.older.slice(-MAX_LENGTH);
    }
    this.recent += this.decoders[stream].decode(bytes, { stream: true });
  }

  /** Returns the match, and the offset at which it ends. */
  find(search: Search, isFinal = false): { match: RegExpExecArray; end: number } | undefined {
    const recentBase = this.forgotten + this.older.length;
    const [text, base] = search.from > recentBase ? [this.recent, recentBase] : [this.text, this.forgotten];
    const match = search.find(text, base, isFinal);
    return match && { match, end: base + match.index + match[0].length };
  }
}
