// The example tables in Annex K of the JPEG standard, ITU-T T.81. Each list has luminance first, then chrominance.

/** Where each coefficient is in a block, in order of rising frequency. */
export const ZIGZAG = Uint8Array.from([
  0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32, 25, 18, 11, 4, 5, 12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13, 6, 7, 14, 21, 28,
  35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51, 58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47,
  55, 62, 63,
]);

const STEPS = [
  [
    16, 11, 12, 14, 12, 10, 16, 14, 13, 14, 18, 17, 16, 19, 24, 40, 26, 24, 22, 22, 24, 49, 35, 37, 29, 40, 58, 51, 61,
    60, 57, 51, 56, 55, 64, 72, 92, 78, 64, 68, 87, 69, 55, 56, 80, 109, 81, 87, 95, 98, 103, 104, 103, 62, 77, 113,
    121, 112, 100, 120, 92, 101, 103, 99,
  ],
  [17, 18, 18, 24, 21, 24, 47, 26, 26, 47, 99, 66, 56, 66, ...Array<number>(50).fill(99)],
];

/** The quantiser's steps in zigzag order, for a quality from 1 to 100. That of the standard's tables is 50. */
export function stepsFor(quality: number): number[][] {
  const scale = quality < 50 ? 50 / quality : 2 - quality / 50;
  return STEPS.map((steps) => steps.map((step) => Math.min(Math.max(Math.round(step * scale), 1), 255)));
}

/** The reciprocals of the steps, with 15 bits of fraction: ARMv5 has no divide instruction. */
export function factorsFor(quality: number): Uint16Array {
  return Uint16Array.from(stepsFor(quality).flat(), (step) => Math.round(2 ** 15 / step));
}

interface HuffmanTable {
  /** How many codes have 1 bit, 2 bits, and so on up to 16. */
  readonly counts: readonly number[];
  readonly symbols: readonly number[];
}

const SIZES = Array.from({ length: 12 }, (_, size) => size);

/** A symbol is a run of zeros and a size, four bits each. Those that are not listed have 16 bits, in rising order. */
function acTable(counts: number[], listed: string): HuffmanTable {
  const common = listed.split(" ").map((digits) => Number.parseInt(digits, 16));
  const all = Array.from({ length: 160 }, (_, i) => (Math.floor(i / 10) << 4) | ((i % 10) + 1));
  return { counts, symbols: [...common, ...all.filter((symbol) => !common.includes(symbol))] };
}

/** For each of the two sets, the table for DC and that for AC. */
export const HUFFMAN_TABLES: readonly HuffmanTable[] = [
  { counts: [0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0], symbols: SIZES },
  acTable(
    [0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125],
    "1 2 3 0 4 11 5 12 21 31 41 6 13 51 61 7 22 71 14 32 81 91 a1 8 23 42 b1 c1 15 52 d1 f0 24 33 62 72 82",
  ),
  { counts: [0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0], symbols: SIZES },
  acTable(
    [0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119],
    "0 1 2 3 11 4 5 21 31 6 12 41 51 7 61 71 13 22 32 81 8 14 42 91 a1 b1 c1 9 23 33 52 f0 " +
      "15 62 72 d1 a 16 24 34 e1 25 f1",
  ),
];

/** 256 words for each table, by symbol: a code in the lower half, and its length in the upper. */
export function huffmanCodes(): Uint32Array {
  const codes = new Uint32Array(256 * HUFFMAN_TABLES.length);
  for (const [table, { counts, symbols }] of HUFFMAN_TABLES.entries()) {
    for (let length = 1, bits = 0, next = 0; length <= 16; length++, bits *= 2) {
      for (let i = 0; i < counts[length - 1]; i++) codes[256 * table + symbols[next++]] = (length << 16) | bits++;
    }
  }
  return codes;
}
