import type { Device } from "../device/device.ts";

const enum Status {
  NotEmpty = 1,
  Full = 2,
  Overflow = 4,
  Underflow = 8,
}

export const MAX_DEPTH = 65_536;

interface WordQueueSpec {
  /** Goes before the names of its registers. */
  prefix: string;
  base: number;
  depth: number;
  changed(): void;
}

/** Declares the four registers of a queue of words. The function that it returns gives the number that it holds. */
export function wordQueue(device: Device, { prefix, base, depth, changed }: WordQueueSpec): () => number {
  const ring = new Uint32Array(depth);
  let first = 0;
  let level = 0;
  let errors = 0;
  // Only the words that it holds, since the ring may be large.
  device.keep(
    () => ({ errors, words: Array.from({ length: level }, (_, index) => ring[(first + index) % depth]) }),
    (saved) => {
      ring.set(saved.words);
      first = 0;
      level = saved.words.length;
      errors = saved.errors;
    },
  );

  device.register({
    name: `${prefix}DATA`,
    offset: base,
    peek: () => (level === 0 ? 0 : ring[first]),
    read() {
      if (level === 0) {
        errors |= Status.Underflow;
        return 0;
      }
      const word = ring[first];
      first = (first + 1) % depth;
      level--;
      changed();
      return word;
    },
    write(word) {
      if (level === depth) errors |= Status.Overflow;
      else ring[(first + level++) % depth] = word;
      changed();
    },
  });
  device.register({ name: `${prefix}LEVEL`, offset: base + 0x4, access: "ro", peek: () => level });
  device.register({
    name: `${prefix}STATUS`,
    offset: base + 0x8,
    access: "ro",
    peek: () => (level > 0 ? Status.NotEmpty : 0) | (level === depth ? Status.Full : 0) | errors,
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
