import { closeSync, openSync, readSync } from "node:fs";

/** A file in pieces of `size` bytes. The last is shorter, and may be empty. Each is good until the next is taken. */
export function* chunksOf(path: string, size: number): Generator<Buffer> {
  const descriptor = openSync(path, "r");
  try {
    const buffer = Buffer.allocUnsafe(size);
    for (let length = size; length === size; ) {
      length = 0;
      for (let count = -1; count !== 0 && length < size; length += count) {
        count = readSync(descriptor, buffer, length, size - length, null);
      }
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}
