// The layout of a baseline JFIF file whose colour has half the resolution of its brightness.
import { HUFFMAN_TABLES, stepsFor } from "./tables.ts";

const [SOF0, DHT, SOI, EOI, SOS, DQT, APP0] = [0xc0, 0xc4, 0xd8, 0xd9, 0xda, 0xdb, 0xe0];

function pair(value: number): number[] {
  return [value >> 8, value & 255];
}

function segment(marker: number, bytes: number[]): number[] {
  return [0xff, marker, ...pair(2 + bytes.length), ...bytes];
}

function headerFor(width: number, height: number, quality: number): number[] {
  return [
    [0xff, SOI],
    // Version 1.1, square pixels and no thumbnail.
    segment(APP0, [...new TextEncoder().encode("JFIF\0"), 1, 1, 0, 0, 1, 0, 1, 0, 0]),
    ...stepsFor(quality).map((steps, set) => segment(DQT, [set, ...steps])),
    ...HUFFMAN_TABLES.map(({ counts, symbols }, i) => segment(DHT, [((i & 1) << 4) | (i >> 1), ...counts, ...symbols])),
    // Bits a sample and the size; then for each component its number, its blocks in a macroblock and its quantiser.
    segment(SOF0, [8, ...pair(height), ...pair(width), 3, 1, 0x22, 0, 2, 0x11, 1, 3, 0x11, 1]),
    // For each component its number and its Huffman tables; then coefficients 0 to 63, with all their bits.
    segment(SOS, [3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0]),
  ].flat();
}

/** Gathers the packets of one frame after another behind the same header. */
export class FileBuilder {
  private bytes: Uint8Array;
  private length: number;
  private readonly headerLength: number;

  constructor(width: number, height: number, quality: number) {
    this.bytes = Uint8Array.from(headerFor(width, height, quality));
    this.length = this.headerLength = this.bytes.length;
  }

  add(packet: ArrayLike<number>): void {
    const end = this.length + packet.length;
    if (end > this.bytes.length) {
      const larger = new Uint8Array(2 * end);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes.set(packet, this.length);
    this.length = end;
  }

  finish(): Uint8Array {
    this.add([0xff, EOI]);
    const file = this.bytes.slice(0, this.length);
    this.length = this.headerLength;
    return file;
  }
}
