const enum Field {
  Length,
  /** The offset just past the last expected text. */
  Unread,
  Count,
}

/** How far back a pattern is sure to see, in bytes. It is also the most that can be added at once. */
export const PATTERN_REACH = 2048;
const CAPACITY = 2 * PATTERN_REACH + 256;
const NEWLINE = 0x0a;

export interface SavedOutput {
  readonly bytes: Uint8Array;
  readonly unread: number;
}

/** The end of one of the console's streams, for regular expressions to search. It lies in memory that threads share. */
export class RecentOutput {
  static readonly BYTES = 4 * Field.Count + CAPACITY;

  private readonly fields: Int32Array;
  private readonly bytes: Buffer;

  constructor(buffer: SharedArrayBuffer, offset: number) {
    this.fields = new Int32Array(buffer, offset, Field.Count);
    this.bytes = Buffer.from(buffer, offset + 4 * Field.Count, CAPACITY);
  }

  /** Returns the offset of the first new byte. */
  append(chunk: Uint8Array): number {
    if (this.fields[Field.Length] + chunk.length > CAPACITY) this.dropOldest();
    const start = this.fields[Field.Length];
    this.bytes.set(chunk, start);
    this.fields[Field.Length] += chunk.length;
    return start;
  }

  /** What comes before this offset can no longer be part of an expected text. */
  markRead(offset = this.fields[Field.Length]): void {
    this.fields[Field.Unread] = offset;
  }

  /** Whether a pattern with the flag `g` matches before the offset `end`. */
  matches(pattern: RegExp, end: number, onlyUnread: boolean): boolean {
    pattern.lastIndex = onlyUnread ? this.bytes.toString("utf8", 0, this.fields[Field.Unread]).length : 0;
    return pattern.test(this.bytes.toString("utf8", 0, end));
  }

  save(): SavedOutput {
    return {
      bytes: new Uint8Array(this.bytes.subarray(0, this.fields[Field.Length])),
      unread: this.fields[Field.Unread],
    };
  }

  restore({ bytes, unread }: SavedOutput): void {
    const kept = bytes.subarray(0, CAPACITY);
    this.bytes.set(kept);
    this.fields.set([kept.length, Math.min(unread, kept.length)]);
  }

  /** It keeps whole lines where it can, so that `^` does not match in the middle of one. */
  private dropOldest(): void {
    const [length, unread] = this.fields;
    const latest = length - PATTERN_REACH;
    const lineStart = this.bytes.lastIndexOf(NEWLINE, latest - 1) + 1;
    const start = length - lineStart <= CAPACITY - PATTERN_REACH ? lineStart : latest;
    this.bytes.copyWithin(0, start, length);
    this.fields.set([length - start, Math.max(unread - start, 0)]);
  }
}
