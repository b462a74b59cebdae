import type { Device } from "../device/device.ts";
import { UNTIL_DISTURBED } from "../device/register.ts";

const enum Status {
  NotEmpty = 1,
  Full = 2,
  Overflow = 4,
  Underflow = 8,
}

export const MAX_DEPTH = 65_536;
const FIRST_CAPACITY = 16;
const NO_WORDS = new Uint32Array(0);

interface WordQueueSpec {
  /** Goes before the names of its registers. */
  prefix: string;
  base: number;
  depth: number;
  changed(): void;
}

/** Declares the four registers of a queue of words. The function that it returns gives the number that it holds. */
export function wordQueue(device: Device, { prefix, base, depth, changed }: WordQueueSpec): () => number {
  // The ring grows as it fills, so a deep queue costs only what it has held.
  let ring = NO_WORDS;
  let first = 0;
  let level = 0;
  let errors = 0;
  const words = (): number[] => Array.from({ length: level }, (_, index) => ring[(first + index) % ring.length]);

  function push(word: number): void {
    if (level === ring.length) {
      const larger = new Uint32Array(Math.min(depth, Math.max(FIRST_CAPACITY, 2 * level)));
      larger.set(words());
      ring = larger;
      first = 0;
    }
    ring[(first + level++) % ring.length] = word;
  }

  device.keep(
    () => ({ errors, words: words() }),
    (saved) => {
      if (saved.words.length > ring.length) ring = new Uint32Array(saved.words.length);
      ring.set(saved.words);
      first = 0;
      level = saved.words.length;
      errors = saved.errors;
    },
  );

  device.register({
    name: `${prefix}DATA`,
    offset: base,
    byteLanes: false,
    peek: () => (level === 0 ? 0 : ring[first]),
    read() {
      if (level === 0) {
        errors |= Status.Underflow;
        return 0;
      }
      const word = ring[first];
      first = (first + 1) % ring.length;
      level--;
      changed();
      return word;
    },
    write(word) {
      if (level === depth) errors |= Status.Overflow;
      else push(word);
      changed();
    },
  });
  device.register({
    name: `${prefix}LEVEL`,
    offset: base + 0x4,
    access: "ro",
    peek: () => level,
    stableUntil: UNTIL_DISTURBED,
  });
  device.register({
    name: `${prefix}STATUS`,
    offset: base + 0x8,
    access: "ro",
    peek: () => (level > 0 ? Status.NotEmpty : 0) | (level === depth ? Status.Full : 0) | errors,
    stableUntil: UNTIL_DISTURBED,
  });
  device.register({
    name: `${prefix}CLEAR`,
    offset: base + 0xc,
    access: "wo",
    write(ones) {
      errors &= ~ones;
    },
  });
  return () => level;
}
