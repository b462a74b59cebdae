import { checkWhole } from "../model.ts";

export function mix(value: number): number {
  const a = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  const b = Math.imul(a ^ (a >>> 15), 0x846ca68b);
  return b ^ (b >>> 16);
}

export function keyOf(seed: number, index: number): number {
  return mix(mix(seed) + Math.imul(index + 1, 0x9e3779b9));
}

/** A number from 0 up to 1. It is a hash of the two, so a stream rolls back with its count of draws alone. */
export function drawAt(key: number, draw: number): number {
  return (mix(mix(draw ^ key) + key + ((draw / 2 ** 32) | 0)) >>> 0) / 2 ** 32;
}

/** Keeps these streams apart from those of the processes. */
const SALT = 0x51ed270b;

/** A further stream, as for arrivals that must stay the same when a service changes. It rolls back if it is in `state`. */
export class RandomStream {
  private readonly key: number;
  private draws = 0;

  /** Each list of whole numbers, such as a seed, a process and a purpose, names another stream. */
  constructor(...name: number[]) {
    this.key = name.reduce(
      (key, part) => keyOf(key, checkWhole("a part of a stream's name", part, 0, 2 ** 32 - 1)),
      SALT,
    );
  }

  random(): number {
    return drawAt(this.key, this.draws++);
  }
}
