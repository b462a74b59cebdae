// The examples' inputs, and their results by textbook methods in floating point.

const sequence = (length, item) => Array.from({ length }, (_, i) => item(i));
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** The runtime's `random_at`, as a signed number. */
function randomAt(series, index) {
  let bits = Math.imul(index + 1 + Math.imul(series, 0xbb67ae85), 0x510e527f);
  bits = Math.imul(bits ^ (bits >>> 15), 0x5be0cd19);
  return bits ^ (bits >>> 16);
}

/** What radix prints after its first line. */
export function sortedKeys(count, round) {
  const keys = sequence(count, (i) => randomAt(round, i) >>> 0).sort((a, b) => a - b);
  const checksum = keys.reduce((total, key, i) => (total + Math.imul(i + 1, key)) >>> 0, 0);
  return [
    `least ${keys[0]}, median ${keys[count >> 1]}, greatest ${keys.at(-1)}`,
    `checksum ${checksum.toString(16).padStart(8, "0")}`,
  ];
}

/** The real and imaginary parts of one bin of fft's result. */
export function fourierBin(points, round, bin) {
  const terms = sequence(points, (i) => {
    const [re, im] = [randomAt(round, 2 * i) >> 11, randomAt(round, 2 * i + 1) >> 11];
    const angle = (-2 * Math.PI * ((i * bin) % points)) / points;
    return [re * Math.cos(angle) - im * Math.sin(angle), re * Math.sin(angle) + im * Math.cos(angle)];
  });
  return [0, 1].map((part) => sum(terms.map((term) => term[part])) / Math.sqrt(points));
}

/** The three numbers that lu prints, by Gaussian elimination without blocks. */
export function eliminate(order, round) {
  const shift = 3 + Math.ceil(Math.log2(order));
  const a = sequence(order, (i) =>
    sequence(order, (j) => (randomAt(round, i * order + j) >> shift) / 2 ** 28 + (i === j ? 2 : 0)),
  );
  for (let k = 0; k < order; k++) {
    for (let i = k + 1; i < order; i++) {
      a[i][k] /= a[k][k];
      for (let j = k + 1; j < order; j++) a[i][j] -= a[i][k] * a[k][j];
    }
  }
  return [sum(a.flatMap((row, i) => row.slice(0, i))), sum(a.flatMap((row, i) => row.slice(i + 1))), a.at(-1).at(-1)];
}

/** The red, green and blue of each pixel that jpeg draws. */
export function picture(width, height) {
  const wave = (phase) => Math.min(phase & 511, 511 - (phase & 511));
  return sequence(width * height, (i) => {
    const [x, y] = [i % width, Math.floor(i / width)];
    const colour = [wave(2 * x + y), wave(3 * y + 128), wave(x - 2 * y)];
    const isInDisc = ((x % 64) - 32) ** 2 + ((y % 64) - 32) ** 2 < 24 ** 2;
    return isInDisc ? colour.map((value) => (value >> 1) + (wave(40 * x + 24 * y) >> 1)) : colour;
  }).flat();
}

/** The peak signal-to-noise ratio of bytes, in decibels. */
export function psnr(actual, expected) {
  const squares = sum(expected.map((value, i) => (actual[i] - value) ** 2));
  return 10 * Math.log10((255 ** 2 * expected.length) / squares);
}
