/** Gives `fallback` if the work meets damaged data, which every reader here reports as a RangeError. */
export function unlessDamaged<T>(work: () => T, fallback: T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof RangeError) return fallback;
    throw error;
  }
}

/** Bounds the work on a string table that has lost its terminators. */
const MAX_STRING_LENGTH = 1 << 16;

/** The text from an offset up to the next zero byte. Undefined if there is none. */
export function stringAt(bytes: Buffer, offset: number): string | undefined {
  if (!(offset >= 0 && offset < bytes.length)) return undefined;
  const length = bytes.subarray(offset, offset + MAX_STRING_LENGTH).indexOf(0);
  return length < 0 ? undefined : bytes.toString("utf8", offset, offset + length);
}

/** Reads little-endian data in order. It only moves forwards, and throws RangeError at `end`. */
export class Reader {
  /** 4, or 8 after `part` has met the 64-bit format. */
  offsetSize = 4;

  constructor(
    readonly bytes: Buffer,
    public at = 0,
    readonly end = bytes.length,
  ) {}

  get isDone(): boolean {
    return this.at >= this.end;
  }

  /** Moves past some bytes, and returns the offset of the first. */
  skip(count: number): number {
    const start = this.at;
    if (!(count >= 0 && start >= 0 && start + count <= this.end)) throw new RangeError("the data ends early");
    this.at += count;
    return start;
  }

  u8(): number {
    return this.bytes[this.skip(1)];
  }

  u16(): number {
    return this.unsigned(2);
  }

  u32(): number {
    return this.bytes.readUInt32LE(this.skip(4));
  }

  /** Above 2^53 it loses its lowest bits. */
  unsigned(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let at = start + size - 1; at >= start; at--) value = value * 256 + this.bytes[at];
    return value;
  }

  signed(size: 1 | 2 | 4 | 8): number {
    const start = this.skip(size);
    return size === 8 ? Number(this.bytes.readBigInt64LE(start)) : this.bytes.readIntLE(start, size);
  }

  offset(): number {
    return this.unsigned(this.offsetSize);
  }

  uleb(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 140; scale *= 128) {
      const byte = this.u8();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new RangeError("a number has no end");
  }

  sleb(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 140; scale *= 128) {
      const byte = this.u8();
      value += (byte & 127) * scale;
      if (byte < 128) return byte & 64 ? value - scale * 128 : value;
    }
    throw new RangeError("a number has no end");
  }

  block(length: number): Buffer {
    return this.bytes.subarray(this.skip(length), this.at);
  }

  /** Moves past a string and its terminator, and returns its offset. */
  skipString(): number {
    return this.skip(this.bytes.indexOf(0, this.at) + 1 - this.at || -1);
  }

  string(): string {
    return this.bytes.toString("utf8", this.skipString(), this.at - 1);
  }

  /** Reads an initial length, moves past all that it covers, and returns a reader for that. A part that is cut short is kept. */
  part(): Reader {
    const short = this.u32();
    const length = Math.min(short === 0xffffffff ? this.unsigned(8) : short, this.end - this.at);
    const part = new Reader(this.bytes, this.skip(length), this.at);
    part.offsetSize = short === 0xffffffff ? 8 : 4;
    return part;
  }
}
