const NEWLINE = 0x0a;

/**
 * Hands out input as a terminal does: up to the end of a line, or as much as was asked for. How the host happens
 * to cut the stream into chunks then changes nothing that a guest can see, not even its cycle count.
 */
export class LineReader {
  private chunks: AsyncIterator<Uint8Array> | undefined;
  private buffered: Buffer = Buffer.alloc(0);
  private ended = false;

  constructor(private readonly source: AsyncIterable<Uint8Array> | undefined) {}

  /** Empty at the end of input. The source is not touched before the first call. */
  async read(maxLength: number): Promise<Uint8Array> {
    for (;;) {
      const lineLength = this.buffered.subarray(0, maxLength).indexOf(NEWLINE) + 1;
      if (lineLength > 0 || this.ended || this.buffered.length >= maxLength) {
        const bytes = new Uint8Array(this.buffered.subarray(0, lineLength || maxLength));
        this.buffered = this.buffered.subarray(bytes.length);
        return bytes;
      }
      this.chunks ??= this.source?.[Symbol.asyncIterator]();
      const next = await this.chunks?.next();
      if (next === undefined || next.done) this.ended = true;
      else this.buffered = Buffer.concat([this.buffered, next.value]);
    }
  }
}
