import { createHash } from "node:crypto";
import { closeSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { SesameError } from "../errors.ts";
import { EventKind } from "./events.ts";
import { CHUNK_HEADER_BYTES, MAGIC, MAX_CHUNK_BYTES, SUMMARY, type TraceSummary, VERSION } from "./format.ts";

/** Two numbers of up to 53 bits. */
const MAX_EVENT_BYTES = 16;
/** A chunk starts small, since a network may have very many processes that each do little. */
const FIRST_CHUNK_BYTES = 64;
const FULL_CHUNK_BYTES = CHUNK_HEADER_BYTES + MAX_CHUNK_BYTES;

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

function putNumber(bytes: Buffer, offset: number, value: number): number {
  let [at, rest] = [offset, value];
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes[at++] = (rest % 128) | 128;
  bytes[at] = rest;
  return at + 1;
}

/** Streams events to a file, which takes its name only when it is whole. */
export class TraceWriter {
  private readonly chunks: { bytes: Buffer; length: number }[] = [];
  private readonly hash = createHash("sha256");
  private readonly target: string;
  private readonly partial: string;
  private descriptor: number | undefined;
  private failure: string | undefined;

  constructor(private readonly file: string) {
    const stats = this.attempt(() => statSync(file, { bigint: true, throwIfNoEntry: false }));
    // Renaming would replace a device, a pipe or a symbolic link.
    if (stats?.isFile() === false) throw new SesameError(`${file}: a trace can be written only to a regular file`);
    this.target = stats === undefined ? file : realpathSync(file);
    this.partial = `${this.target}.${process.pid}.partial`;
    this.descriptor = this.attempt(() => openSync(this.partial, "w"));
    process.once("exit", this.close);
    try {
      this.write(Buffer.concat([MAGIC, word(VERSION)]));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  add(process: number, code: number, amount: number): void {
    this.chunks[process] ??= { bytes: Buffer.alloc(FIRST_CHUNK_BYTES), length: CHUNK_HEADER_BYTES };
    const chunk = this.chunks[process];
    chunk.length = putNumber(chunk.bytes, chunk.length, code);
    if (code % 4 !== EventKind.Read) chunk.length = putNumber(chunk.bytes, chunk.length, amount);
    if (chunk.length + MAX_EVENT_BYTES <= chunk.bytes.length) return;
    if (chunk.bytes.length === FULL_CHUNK_BYTES) this.flush(process);
    else chunk.bytes = Buffer.concat([chunk.bytes], Math.min(4 * chunk.bytes.length, FULL_CHUNK_BYTES));
  }

  commit(summary: TraceSummary): void {
    for (const process of this.chunks.keys())
      if (this.chunks[process]?.length > CHUNK_HEADER_BYTES) this.flush(process);
    const text = Buffer.from(JSON.stringify(summary));
    this.write(Buffer.concat([word(SUMMARY), word(text.length), text, word(text.length)]));
    this.attempt(() => {
      writeFileSync(this.descriptor as number, this.hash.digest());
      this.closeFile();
      renameSync(this.partial, this.target);
    });
  }

  /** Reports a failed write anew. The first report went through the process that was running, which is not at fault. */
  throwIfFailed(): void {
    if (this.failure !== undefined) throw new SesameError(this.failure);
  }

  /** Drops the file, unless it has been committed. So does the end of the process. */
  readonly close = (): void => {
    process.off("exit", this.close);
    this.closeFile();
    rmSync(this.partial, { force: true });
  };

  private closeFile(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private flush(process: number): void {
    const chunk = this.chunks[process];
    chunk.bytes.writeUInt32LE(process, 0);
    chunk.bytes.writeUInt32LE(chunk.length - CHUNK_HEADER_BYTES, 4);
    this.write(chunk.bytes.subarray(0, chunk.length));
    chunk.length = CHUNK_HEADER_BYTES;
  }

  private write(bytes: Buffer): void {
    this.hash.update(bytes);
    this.attempt(() => writeFileSync(this.descriptor as number, bytes));
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      this.failure = `${this.file}: cannot be written (${(error as NodeJS.ErrnoException).code})`;
      throw new SesameError(this.failure);
    }
  }
}
