/** Where carries, overflows, saturation, sign extension and shift counts change their behaviour. */
const EDGES = [
  0, 1, 2, 31, 32, 33, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0x10000, 0x3fffffff, 0x40000000, 0x7fff7fff,
  0x7fff8000, 0x7ffffffe, 0x7fffffff, 0x80000000, 0x80000001, 0x80008000, 0xbfffffff, 0xc0000000, 0xffff0000,
  0xffff8000, 0xfffffffe, 0xffffffff,
];

/** A seeded generator: a counter put through an integer hash, so that neighbouring seeds are unrelated. */
export class Random {
  private counter: number;

  constructor(seed: number) {
    this.counter = seed;
    this.counter = this.word();
  }

  word(): number {
    this.counter = (this.counter + 0x9e3779b9) | 0;
    let bits = Math.imul(this.counter ^ (this.counter >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (bits ^ (bits >>> 16)) >>> 0;
  }

  below(bound: number): number {
    return this.word() % bound;
  }

  /** From `least` to `most` inclusive, and often one of those two. */
  between(least: number, most: number): number {
    return this.oneIn(4) ? this.pick([least, most]) : least + this.below(most - least + 1);
  }

  oneIn(odds: number): boolean {
    return this.below(odds) === 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** Distinct choices, in random order. */
  sample<T>(choices: readonly T[], count: number): T[] {
    const left = [...choices];
    return Array.from({ length: count }, () => left.splice(this.below(left.length), 1)[0]);
  }

  /** N, Z, C, V and Q in their places. No result sets both N and Z, so a translator may shun that; it is rare here. */
  flags(): number {
    const signAndZero = this.oneIn(32) ? 3 : this.below(3);
    return ((signAndZero << 30) | (this.below(8) << 27)) >>> 0;
  }

  /** A 32-bit value, biased towards the edges. */
  operand(): number {
    if (this.oneIn(2)) return this.pick(EDGES);
    return this.oneIn(3) ? this.word() >>> this.below(32) : this.word();
  }
}
