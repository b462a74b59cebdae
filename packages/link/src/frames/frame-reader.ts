import type { LinkError } from "../link-error.ts";
import { HEADER_BYTES } from "./wire.ts";

/** A frame that has arrived. It is valid until the next `receive` or `await`. Reading past its end is "malformed". */
export interface FrameReader {
  readonly type: number;
  readonly channel: number;
  /** Bytes of the payload that have not been read. */
  readonly remaining: number;
  u8(): number;
  u32(): number;
  f64(): number;
  /** A view that is valid only as long as the frame. Call `slice()` on it to keep the bytes. */
  bytes(): Uint8Array;
  text(): string;
}

/** Reads frames where they lie in the inbox. */
export class FrameCursor implements FrameReader {
  type = 0;
  channel = 0;
  /** Where the frame ends. */
  end = 0;
  private position = 0;
  private view: DataView = new DataView(new ArrayBuffer(0));

  constructor(private readonly malformed: (cause: string) => LinkError) {}

  get remaining(): number {
    return this.end - this.position;
  }

  moveTo(view: DataView, header: number): this {
    this.view = view;
    this.type = view.getUint16(header + 4, true);
    this.channel = view.getUint16(header + 6, true);
    this.position = header + HEADER_BYTES;
    this.end = this.position + view.getUint32(header, true);
    return this;
  }

  u8(): number {
    return this.view.getUint8(this.claim(1));
  }

  u32(): number {
    return this.view.getUint32(this.claim(4), true);
  }

  f64(): number {
    return this.view.getFloat64(this.claim(8), true);
  }

  bytes(): Uint8Array {
    const length = this.u32();
    return new Uint8Array(this.view.buffer, this.claim(length), length);
  }

  text(): string {
    const length = this.u32();
    return Buffer.from(this.view.buffer, this.claim(length), length).toString();
  }

  private claim(count: number): number {
    const at = this.position;
    if (count > this.end - at) throw this.malformed(`a frame of type ${this.type} is too short`);
    this.position = at + count;
    return at;
  }
}
