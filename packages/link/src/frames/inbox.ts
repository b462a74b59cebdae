import type { LinkError } from "../link-error.ts";
import { copyBytes, roomySize } from "./copy-bytes.ts";
import { FrameCursor, type FrameReader } from "./frame-reader.ts";
import { FIRST_APPLICATION_TYPE, HEADER_BYTES } from "./wire.ts";

/** With this many bytes of whole frames waiting, a link stops reading from its transport. */
const FULL_BYTES = 256 * 1024;

export interface FrameHandler {
  /** Sees each header before its payload is waited for. Returns false to stop the scan. */
  admit(type: number, length: number): boolean;
  /** Takes one of the link's own frames. */
  control(frame: FrameReader): void;
  malformed(cause: string): LinkError;
}

/** Cuts a stream into frames. Whole ones lie from `start` to `scanned`, and part of one from there to `end`. */
export class Inbox {
  /** Application frames that are ready to be taken. */
  frames = 0;
  private data = new Uint8Array(2048);
  private view = new DataView(this.data.buffer);
  private start = 0;
  private scanned = 0;
  private end = 0;
  private readonly cursor: FrameCursor;

  constructor(private readonly handler: FrameHandler) {
    this.cursor = new FrameCursor((cause) => handler.malformed(cause));
  }

  get waitingBytes(): number {
    return this.scanned - this.start;
  }

  get isFull(): boolean {
    return this.waitingBytes >= FULL_BYTES;
  }

  /** May overwrite the frame that was last taken. */
  append(source: Uint8Array, from: number, count: number): void {
    if (this.start === this.end) this.start = this.scanned = this.end = 0;
    if (this.end + count > this.data.length) this.moveToFront(count);
    copyBytes(source, from, this.data, this.end, count);
    this.end += count;
    this.scan();
  }

  /** Needs `frames` to be above 0. */
  take(): FrameReader {
    const { cursor } = this;
    do this.start = cursor.moveTo(this.view, this.start).end;
    while (cursor.type < FIRST_APPLICATION_TYPE);
    if (--this.frames === 0) this.start = this.scanned;
    return cursor;
  }

  discard(): void {
    this.frames = 0;
    this.start = this.scanned;
  }

  private scan(): void {
    const { view, end, handler } = this;
    while (end - this.scanned >= HEADER_BYTES) {
      const header = this.scanned;
      const length = view.getUint32(header, true);
      const type = view.getUint16(header + 4, true);
      if (!handler.admit(type, length) || end - header - HEADER_BYTES < length) return;
      this.scanned = header + HEADER_BYTES + length;
      if (type >= FIRST_APPLICATION_TYPE) {
        this.frames++;
      } else {
        if (this.frames === 0) this.start = this.scanned;
        handler.control(this.cursor.moveTo(view, header));
      }
    }
  }

  private moveToFront(count: number): void {
    const { data, start, end } = this;
    const size = roomySize(data.length, end - start + count);
    if (size === data.length) {
      data.copyWithin(0, start, end);
    } else {
      this.data = new Uint8Array(size);
      this.view = new DataView(this.data.buffer);
      this.data.set(data.subarray(start, end));
    }
    this.scanned -= start;
    this.end -= start;
    this.start = 0;
  }
}
