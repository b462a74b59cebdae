// What the tests say to child.js and to child.c, which holds the same numbers.
export const PROTOCOL = { name: "test", version: 1 };

/** u8, u32, f64 and bytes, which come back on the same channel. */
export const ECHO = 16;
/** Counted, and otherwise ignored. */
export const SINK = 17;
/** Asks how many SINK frames have come. */
export const COUNT = 18;
export const PID = 19;
/** Announces a blob, which comes back. */
export const BLOB = 20;
/** Asks for this many numbered frames of about a kilobyte. */
export const FLOOD = 21;
export const FAIL = 22;
export const EXIT = 23;
export const CRASH = 24;
/** Answered once, after which the child neither reads nor writes. */
export const HANG = 25;
/** Asks child.c to compute for this many milliseconds before it answers. */
export const COMPUTE = 26;
/** Asks child.c to wait for a frame with this timeout. */
export const TIMEOUT = 27;
