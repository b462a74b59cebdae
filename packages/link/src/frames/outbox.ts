import { copyBytes, roomySize } from "./copy-bytes.ts";
import { HEADER_BYTES, MAX_PAYLOAD } from "./wire.ts";

/** Builds one frame. Going beyond `MAX_PAYLOAD` throws a RangeError and abandons the frame. */
export interface FrameWriter {
  u8(value: number): this;
  u32(value: number): this;
  f64(value: number): this;
  /** A u32 length, then the bytes. */
  bytes(value: Uint8Array): this;
  /** A u32 length, then that many bytes of UTF-8. */
  text(value: string): this;
  /** Queues the frame. One that is not ended before the next `begin` is never sent. */
  end(): void;
}

/** Frames are built where they wait for the transport: whole ones from `start` to `queued`, then the open one. */
export class Outbox implements FrameWriter {
  data = new Uint8Array(2048);
  start = 0;
  /** Set while a socket reads from `data`, which must then not be overwritten. */
  isLent = false;
  private view = new DataView(this.data.buffer);
  private queued = 0;
  private position = 0;
  /** How far the open frame can grow as things are, or 0 if none is open. It makes each write a single check. */
  private limit = 0;
  private readonly encoder = new TextEncoder();

  /** Bytes of whole frames that the transport has not taken. */
  get pending(): number {
    return this.queued - this.start;
  }

  begin(type: number, channel: number): this {
    this.position = this.queued;
    this.reserve(HEADER_BYTES);
    this.view.setUint32(this.position + 4, type | (channel << 16), true);
    this.position += HEADER_BYTES;
    this.setLimit();
    return this;
  }

  u8(value: number): this {
    const at = this.claim(1);
    this.data[at] = value;
    return this;
  }

  u32(value: number): this {
    const at = this.claim(4);
    this.view.setUint32(at, value, true);
    return this;
  }

  f64(value: number): this {
    const at = this.claim(8);
    this.view.setFloat64(at, value, true);
    return this;
  }

  bytes(value: Uint8Array): this {
    const at = this.u32(value.length).claim(value.length);
    copyBytes(value, 0, this.data, at, value.length);
    return this;
  }

  text(value: string): this {
    const length = Buffer.byteLength(value);
    const at = this.u32(length).claim(length);
    this.encoder.encodeInto(value, this.data.subarray(at, at + length));
    return this;
  }

  end(): void {
    this.requireOpenFrame();
    this.view.setUint32(this.queued, this.position - this.queued - HEADER_BYTES, true);
    this.queued = this.position;
    this.limit = 0;
  }

  /** Queues a frame without a payload. It goes ahead of an open frame, which a timer may have interrupted. */
  insertEmpty(type: number): void {
    this.reserve(HEADER_BYTES);
    this.data.copyWithin(this.queued + HEADER_BYTES, this.queued, this.position);
    this.view.setUint32(this.queued, 0, true);
    this.view.setUint32(this.queued + 4, type, true);
    this.queued += HEADER_BYTES;
    this.position += HEADER_BYTES;
    if (this.limit !== 0) this.setLimit();
  }

  consume(count: number): void {
    this.start += count;
    if (this.start === this.position) this.start = this.queued = this.position = 0;
  }

  private claim(count: number): number {
    if (this.position + count > this.limit) this.extendFrame(count);
    const at = this.position;
    this.position = at + count;
    return at;
  }

  private extendFrame(count: number): void {
    this.requireOpenFrame();
    if (this.position + count - this.queued - HEADER_BYTES > MAX_PAYLOAD) {
      this.position = this.queued;
      this.limit = 0;
      throw new RangeError(`a frame carries at most ${MAX_PAYLOAD} bytes`);
    }
    this.reserve(count);
    this.setLimit();
  }

  private requireOpenFrame(): void {
    if (this.limit === 0) throw new Error("no frame is open: call begin first");
  }

  private setLimit(): void {
    this.limit = Math.min(this.data.length, this.queued + HEADER_BYTES + MAX_PAYLOAD);
  }

  private reserve(count: number): void {
    if (this.position + count > this.data.length) this.moveToFront(count);
  }

  private moveToFront(count: number): void {
    const { data, start, position } = this;
    const size = roomySize(data.length, position - start + count);
    if (size === data.length && !this.isLent) {
      data.copyWithin(0, start, position);
    } else {
      this.data = new Uint8Array(size);
      this.view = new DataView(this.data.buffer);
      this.data.set(data.subarray(start, position));
      this.isLent = false;
    }
    this.queued -= start;
    this.position -= start;
    this.start = 0;
  }
}
