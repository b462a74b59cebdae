// What the encoder does to a block of 8x8 samples. shadows/stages.c does the same, bit for bit.
import { ZIGZAG } from "./tables.ts";

/** A macroblock of 16x16 pixels gives four blocks of luminance, then one of each colour difference. */
export const BLOCKS = 6;
const LUMA_BLOCKS = 4;

function lumaBlock(pixels: Uint32Array, corner: number, samples: Int8Array): void {
  for (let i = 0; i < 64; i++) {
    const pixel = pixels[corner + 16 * (i >> 3) + (i & 7)];
    samples[i] = ((77 * (pixel & 255) + 150 * ((pixel >> 8) & 255) + 29 * ((pixel >> 16) & 255) + 128) >> 8) - 128;
  }
}

/** Each sample is the mean of four pixels. It is rounded down from a half, so that pure blue or red gives 127. */
function chromaBlock(pixels: Uint32Array, red: number, green: number, blue: number, samples: Int8Array): void {
  for (let i = 0; i < 64; i++) {
    const at = 32 * (i >> 3) + 2 * (i & 7);
    const a = pixels[at];
    const b = pixels[at + 1];
    const c = pixels[at + 16];
    const d = pixels[at + 17];
    const redAndBlue = (a & 0xff00ff) + (b & 0xff00ff) + (c & 0xff00ff) + (d & 0xff00ff);
    const greens = ((a & 0xff00) + (b & 0xff00) + (c & 0xff00) + (d & 0xff00)) >> 8;
    samples[i] = (red * (redAndBlue & 0xffff) + green * greens + blue * (redAndBlue >> 16) + 511) >> 10;
  }
}

export function convertBlock(pixels: Uint32Array, block: number, samples: Int8Array): void {
  if (block < LUMA_BLOCKS) lumaBlock(pixels, 128 * (block >> 1) + 8 * (block & 1), samples);
  else if (block === LUMA_BLOCKS) chromaBlock(pixels, -43, -85, 128, samples);
  else chromaBlock(pixels, 128, -107, -21, samples);
}

// Cn is cos(n pi / 16) / 2, with 13 bits of fraction.
const C1 = 4017;
const C2 = 3784;
const C3 = 3406;
const C4 = 2896;
const C5 = 2276;
const C6 = 1567;
const C7 = 799;

/** Transforms rows and stores them as columns, so two passes cover both directions and restore the layout. */
function transformRows(from: Int16Array, to: Int16Array, shift: number): void {
  const half = 1 << (shift - 1);
  for (let row = 0, at = 0; row < 8; row++, at += 8) {
    const s0 = from[at] + from[at + 7];
    const s1 = from[at + 1] + from[at + 6];
    const s2 = from[at + 2] + from[at + 5];
    const s3 = from[at + 3] + from[at + 4];
    const d0 = from[at] - from[at + 7];
    const d1 = from[at + 1] - from[at + 6];
    const d2 = from[at + 2] - from[at + 5];
    const d3 = from[at + 3] - from[at + 4];
    to[row] = (C4 * (s0 + s3 + s1 + s2) + half) >> shift;
    to[row + 8] = (C1 * d0 + C3 * d1 + C5 * d2 + C7 * d3 + half) >> shift;
    to[row + 16] = (C2 * (s0 - s3) + C6 * (s1 - s2) + half) >> shift;
    to[row + 24] = (C3 * d0 - C7 * d1 - C1 * d2 - C5 * d3 + half) >> shift;
    to[row + 32] = (C4 * (s0 + s3 - s1 - s2) + half) >> shift;
    to[row + 40] = (C5 * d0 - C1 * d1 + C7 * d2 + C3 * d3 + half) >> shift;
    to[row + 48] = (C6 * (s0 - s3) - C2 * (s1 - s2) + half) >> shift;
    to[row + 56] = (C7 * d0 - C5 * d1 + C3 * d2 - C1 * d3 + half) >> shift;
  }
}

const halfway = new Int16Array(64);

/** The orthonormal DCT. Three bits of fraction are kept between the passes. */
export function transformBlock(samples: Int8Array, coefficients: Int16Array): void {
  coefficients.set(samples);
  transformRows(coefficients, halfway, 13 - 3);
  transformRows(halfway, coefficients, 13 + 3);
}

/** The levels are in zigzag order, as the factors are. */
export function quantiseBlock(coefficients: Int16Array, block: number, factors: Uint16Array, levels: Int16Array): void {
  const set = block < LUMA_BLOCKS ? 0 : 64;
  for (let i = 0; i < 64; i++) levels[i] = (coefficients[ZIGZAG[i]] * factors[set + i] + (1 << 14)) >> 15;
}

const END_OF_BLOCK = 0x00;
const SIXTEEN_ZEROS = 0xf0;

/** Huffman coding. The bits that do not fill a byte wait for the next block's packet. */
export class Coder {
  /** A level takes at most 27 bits, and stuffing can double that. */
  private readonly bytes = new Uint8Array(512);
  /** A view of each length, so that a packet needs no new one. */
  private readonly packets = Array.from(this.bytes, (_, length) => this.bytes.subarray(0, length));
  private readonly previousDc = new Int32Array(3);
  private length = 0;
  private pending = 0;
  private pendingCount = 0;

  constructor(private readonly codes: Uint32Array) {}

  /** The packet is valid until the next call. */
  encodeBlock(levels: Int16Array, block: number, endsFrame: boolean): Uint8Array {
    const component = block < LUMA_BLOCKS ? 0 : block - LUMA_BLOCKS + 1;
    const dc = component === 0 ? 0 : 512;
    const ac = dc + 256;
    this.length = 0;
    this.putValue(dc, 0, levels[0] - this.previousDc[component]);
    this.previousDc[component] = levels[0];
    let run = 0;
    for (let i = 1; i < 64; i++) {
      if (levels[i] === 0) run++;
      else {
        for (; run >= 16; run -= 16) this.putCode(ac + SIXTEEN_ZEROS);
        this.putValue(ac, run, levels[i]);
        run = 0;
      }
    }
    if (run > 0) this.putCode(ac + END_OF_BLOCK);
    if (endsFrame) {
      while (this.pendingCount > 0) this.putBits(1, 1);
      this.previousDc.fill(0);
    }
    return this.packets[this.length];
  }

  /** A negative value is written in ones' complement, so its first bit is a zero. */
  private putValue(table: number, run: number, value: number): void {
    const size = 32 - Math.clz32(Math.abs(value));
    this.putCode(table + ((run << 4) | size));
    this.putBits((value < 0 ? value - 1 : value) & ((1 << size) - 1), size);
  }

  private putCode(index: number): void {
    const code = this.codes[index];
    this.putBits(code & 0xffff, code >> 16);
  }

  private putBits(bits: number, count: number): void {
    this.pending = (this.pending << count) | bits;
    this.pendingCount += count;
    while (this.pendingCount >= 8) {
      this.pendingCount -= 8;
      const byte = (this.pending >> this.pendingCount) & 255;
      this.bytes[this.length++] = byte;
      // Otherwise a decoder would take it for the start of a marker.
      if (byte === 255) this.bytes[this.length++] = 0;
    }
  }
}
