import { randomUUID } from "node:crypto";
import type { DoorbellData } from "./doorbell.ts";

/** One end of a shared-memory link. It is plain data that can be sent to a worker, and can be opened once. */
export interface RingEnd {
  readonly side: "near" | "far";
  readonly memory: SharedArrayBuffer;
  readonly doorbell: DoorbellData;
  readonly peerDoorbell: DoorbellData;
}

// The memory holds the near side's control words, the far side's, the bytes from near to far, and those from far to
// near. A side writes only its own words. Words that change with every frame each have a cache line to themselves.

/** Bytes that the side has written, modulo 2^32. */
export const WRITTEN = 0;
/** Bytes that the side has read, modulo 2^32. */
export const READ = 32;
/** Set while the side has more to send than fits, and wants its doorbell rung when bytes are read. */
export const WANTS_ROOM = 64;
export const CLOSED = 65;
/** One more than the id of the thread that opened the side. */
export const OWNER = 66;
export const SIDE_WORDS = 96;
export const CONTROL_BYTES = 2 * SIDE_WORDS * 4;

const MIN_CAPACITY = 16;
const MAX_CAPACITY = 1 << 28;

/**
 * Makes rings whose near ends share a doorbell, so that one thread can block on them all. `capacity` is the bytes in
 * each direction, rounded up to a power of two. A frame may be larger than it.
 */
export function createRings(count: number, capacity = 256 * 1024): { near: RingEnd; far: RingEnd }[] {
  if (!(capacity > 0 && capacity <= MAX_CAPACITY)) {
    throw new RangeError(`a ring's capacity must be from 1 to ${MAX_CAPACITY} bytes`);
  }
  const size = 2 ** Math.ceil(Math.log2(Math.max(capacity, MIN_CAPACITY)));
  const nearDoorbell = createDoorbell();
  return Array.from({ length: count }, () => {
    const memory = new SharedArrayBuffer(CONTROL_BYTES + 2 * size);
    const farDoorbell = createDoorbell();
    return {
      near: { side: "near", memory, doorbell: nearDoorbell, peerDoorbell: farDoorbell },
      far: { side: "far", memory, doorbell: farDoorbell, peerDoorbell: nearDoorbell },
    };
  });
}

function createDoorbell(): DoorbellData {
  // The padding keeps two doorbells off one cache line.
  return { id: randomUUID(), memory: new SharedArrayBuffer(128) };
}
