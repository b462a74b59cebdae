// Encodes the scene in the format that README.md describes. Usage: node encode.mjs WIDTHxHEIGHT FILE
import { writeFileSync } from "node:fs";
import { drawFrame } from "./scene.mjs";

const FRAMES = 8;
const SLICE_MACROBLOCKS = 4;
const STEP = 14;

/** In half samples. */
const SEARCH_RANGE = 12;

/** Which plane each block of a macroblock is in, and where in the macroblock. */
const BLOCKS = [
  { plane: 0, left: 0, top: 0 },
  { plane: 0, left: 8, top: 0 },
  { plane: 0, left: 0, top: 8 },
  { plane: 0, left: 8, top: 8 },
  { plane: 1, left: 0, top: 0 },
  { plane: 2, left: 0, top: 0 },
];

const sequence = (length, item) => Array.from({ length }, (_, i) => item(i));

const diagonalOf = (i) => (i >> 3) + (i & 7);
const ZIGZAG = sequence(64, (i) => i).sort(
  (a, b) => diagonalOf(a) - diagonalOf(b) || (diagonalOf(a) % 2 ? a - b : b - a),
);

/** The DCT's basis functions, with 13 bits of fraction. */
const BASIS = sequence(8, (u) =>
  sequence(8, (x) => Math.round(4096 * (u === 0 ? Math.SQRT1_2 : Math.cos(((2 * x + 1) * u * Math.PI) / 16)))),
);

/** Multiplies by a matrix along rows and then along columns, rounding after each as the format demands. */
function transform(block, weight) {
  const pass = (from, shift) =>
    sequence(64, (i) => {
      let sum = 1 << (shift - 1);
      for (let k = 0; k < 8; k++) sum += weight(i >> 3, k) * from[8 * (i & 7) + k];
      return sum >> shift;
    });
  return pass(pass(block, 10), 16);
}

const forwardDct = (block) => transform(block, (u, x) => BASIS[u][x]);
const inverseDct = (block) => transform(block, (x, u) => BASIS[u][x]);

class BitWriter {
  #digits = "";

  bits(value, count) {
    this.#digits += value.toString(2).padStart(count, "0");
  }

  unsigned(value) {
    this.bits(value + 1, 2 * (32 - Math.clz32(value + 1)) - 1);
  }

  signed(value) {
    this.unsigned(value > 0 ? 2 * value - 1 : -2 * value);
  }

  bytes() {
    return Uint8Array.from(this.#digits.match(/.{1,8}/g), (byte) => Number.parseInt(byte.padEnd(8, "0"), 2));
  }
}

/** The sample at a place that is given in half samples: the mean of the one, two or four nearest. */
function interpolate({ stride, samples }, x, y) {
  const [at, right, down] = [(y >> 1) * stride + (x >> 1), x & 1, (y & 1) * stride];
  return (samples[at] + samples[at + right] + samples[at + down] + samples[at + down + right] + 2) >> 2;
}

/** Tries every vector that stays inside the frame. Long ones are at a small disadvantage, as they cost more bits. */
function findMotion(source, reference, left, top) {
  const { stride, samples } = source;
  const range = (start, size) =>
    sequence(2 * SEARCH_RANGE + 1, (i) => i - SEARCH_RANGE).filter(
      (offset) => 2 * start + offset >= 0 && 2 * start + offset <= 2 * (size - 16),
    );
  let best = { cost: Number.POSITIVE_INFINITY };
  for (const y of range(top, samples.length / stride)) {
    for (const x of range(left, stride)) {
      let cost = 2 * (Math.abs(x) + Math.abs(y));
      for (let i = 0; i < 256 && cost < best.cost; i++) {
        const [column, row] = [left + (i & 15), top + (i >> 4)];
        cost += Math.abs(samples[row * stride + column] - interpolate(reference, 2 * column + x, 2 * row + y));
      }
      if (cost < best.cost) best = { x, y, cost };
    }
  }
  return best;
}

/** Returns the block's levels in zigzag order, and the samples that a decoder will make of them. */
function codeBlock(source, prediction) {
  const coefficients = forwardDct(source.map((sample, i) => sample - prediction[i]));
  // Leaning towards zero saves more in bits than it loses in quality.
  const levels = coefficients.map((value) => Math.sign(value) * Math.floor((3 * Math.abs(value) + STEP) / (3 * STEP)));
  const residual = inverseDct(levels.map((level) => level * STEP));
  return {
    levels: ZIGZAG.map((i) => levels[i]),
    samples: prediction.map((sample, i) => Math.min(Math.max(sample + residual[i], 0), 255)),
  };
}

function writeLevels(output, levels) {
  const places = levels.flatMap((level, i) => (level === 0 ? [] : i));
  output.unsigned(places.length - 1);
  places.forEach((place, i) => {
    output.unsigned(place - (i === 0 ? 0 : places[i - 1] + 1));
    output.signed(levels[place]);
  });
}

/** Codes a macroblock's six blocks, and puts what a decoder will see into `decoded`. */
function codeMacroblock({ source, reference, decoded }, left, top, motion) {
  return BLOCKS.map((block) => {
    const { plane } = block;
    const shift = plane === 0 ? 0 : 1;
    const column = (i) => (left >> shift) + block.left + (i & 7);
    const row = (i) => (top >> shift) + block.top + (i >> 3);
    const place = (i) => row(i) * source[plane].stride + column(i);
    const predict = (i) =>
      interpolate(reference[plane], 2 * column(i) + (motion.x >> shift), 2 * row(i) + (motion.y >> shift));
    const coded = codeBlock(
      sequence(64, (i) => source[plane].samples[place(i)]),
      sequence(64, reference ? predict : () => 128),
    );
    for (let i = 0; i < 64; i++) decoded[plane].samples[place(i)] = coded.samples[i];
    return coded;
  });
}

function encodeSlice(frames, left, top) {
  const output = new BitWriter();
  let checksum = 0;
  let motion = { x: 0, y: 0 };
  for (let x = left; x < left + 16 * SLICE_MACROBLOCKS; x += 16) {
    if (frames.reference) {
      const previous = motion;
      motion = findMotion(frames.source[0], frames.reference[0], x, top);
      output.signed(motion.x - previous.x);
      output.signed(motion.y - previous.y);
    }
    for (const { levels, samples } of codeMacroblock(frames, x, top, motion)) {
      const isCoded = levels.some((level) => level !== 0);
      output.bits(Number(isCoded), 1);
      if (isCoded) writeLevels(output, levels);
      for (const sample of samples) checksum = (33 * checksum + sample) >>> 0;
    }
  }
  return { bytes: output.bytes(), checksum };
}

function encodeClip(width, height) {
  const slices = [];
  let reference;
  for (let time = 0; time < FRAMES; time++) {
    const source = drawFrame(width, height, time);
    const decoded = source.map(({ stride, samples }) => ({ stride, samples: new Uint8Array(samples.length) }));
    for (let top = 0; top < height; top += 16) {
      for (let left = 0; left < width; left += 16 * SLICE_MACROBLOCKS) {
        slices.push(encodeSlice({ source, reference, decoded }, left, top));
      }
    }
    reference = decoded;
  }

  const words = [width, height, FRAMES, STEP];
  let offset = 4 * (words.length + 2 * slices.length);
  for (const { bytes, checksum } of slices) {
    words.push(offset, checksum);
    offset += bytes.length;
  }
  const header = Buffer.alloc(4 * words.length);
  for (const [i, word] of words.entries()) header.writeUInt32LE(word, 4 * i);
  return Buffer.concat([header, ...slices.map(({ bytes }) => bytes)]);
}

const [size = "", file] = process.argv.slice(2);
const [width, height] = size.split("x").map(Number);
if (!file || !(width > 0 && width % (16 * SLICE_MACROBLOCKS) === 0 && height > 0 && height % 16 === 0)) {
  console.error("usage: node encode.mjs WIDTHxHEIGHT FILE, with WIDTH a multiple of 64 and HEIGHT a multiple of 16");
  process.exit(2);
}
writeFileSync(file, encodeClip(width, height));
