import { closeSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";

const BUFFER_BYTES = 1 << 16;

/** A list that is kept in a file, for results that can be written only once the last point is known. */
export class Spool<Item> implements Iterable<Item> {
  private readonly descriptor: number;
  private held = "";

  constructor(file: string) {
    this.descriptor = openSync(file, "w+");
    // An open file needs no name, and then not even a kill leaves it behind.
    rmSync(file);
  }

  push(item: Item): void {
    this.held += `${JSON.stringify(item)}\n`;
    if (this.held.length >= BUFFER_BYTES) this.flush();
  }

  *[Symbol.iterator](): Generator<Item> {
    this.flush();
    const [buffer, decoder] = [Buffer.allocUnsafe(BUFFER_BYTES), new StringDecoder()];
    let rest = "";
    for (let at = 0, length = -1; length !== 0; at += length) {
      length = readSync(this.descriptor, buffer, 0, BUFFER_BYTES, at);
      const lines = (rest + decoder.write(buffer.subarray(0, length))).split("\n");
      rest = lines.pop() as string;
      for (const line of lines) yield JSON.parse(line);
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private flush(): void {
    const bytes = Buffer.from(this.held);
    for (let at = 0; at < bytes.length; ) at += writeSync(this.descriptor, bytes, at);
    this.held = "";
  }
}
