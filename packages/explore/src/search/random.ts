/** A counter put through an integer hash. It is the same on every host, and neighbouring seeds are unrelated. */
export class Random {
  private state = 0;

  constructor(seed: number) {
    for (const part of [Math.floor(seed / 2 ** 32), seed]) this.state = this.word() ^ part;
  }

  word(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    const first = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    const second = Math.imul(first ^ (first >>> 15), 0x735a2d97);
    return (second ^ (second >>> 15)) >>> 0;
  }

  below(bound: number): number {
    return Math.floor((this.word() / 2 ** 32) * bound);
  }

  chance(probability: number): boolean {
    return this.word() < probability * 2 ** 32;
  }

  /** Every number below `size` once, in constant memory: it scrambles a counter one to one, and skips what is over. */
  *permutation(size: bigint): Generator<bigint> {
    const bits = BigInt(size.toString(2).length);
    const mask = (1n << bits) - 1n;
    const key = (): bigint => {
      let value = 0n;
      for (let have = 0n; have < bits; have += 32n) value = (value << 32n) | BigInt(this.word());
      return value & mask;
    };
    const rounds = Array.from({ length: 5 }, () => ({ factor: key() | 1n, offset: key() }));
    for (let counter = 0n; counter <= mask; counter++) {
      let value = counter;
      for (const { factor, offset } of rounds) {
        value = (value * factor + offset) & mask;
        value ^= value >> ((bits + 1n) / 2n);
      }
      if (value < size) yield value;
    }
  }
}
