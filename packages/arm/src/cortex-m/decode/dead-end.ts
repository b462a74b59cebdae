// Recognises a function that does nothing but spin, as compilers write `for (;;);` at any level of optimisation.

/** In halfwords. */
export const MAX_DEAD_END = 5;

const NOPS = [0xbf00, 0x46c0];
/** `add r7, sp, #0` and `cpsid i`. */
const PREAMBLE = [0xaf00, 0xb672, ...NOPS];
const PUSH = 0xb400;
const BRANCH_TO_ITSELF = 0xe7fe;

export function onlySpins(code: Uint8Array): boolean {
  let previous = 0;
  for (let at = 0; at + 1 < code.length; at += 2) {
    const halfword = code[at] | (code[at + 1] << 8);
    if (halfword === BRANCH_TO_ITSELF || (halfword === BRANCH_TO_ITSELF - 1 && NOPS.includes(previous))) return true;
    if ((halfword & 0xfe00) !== PUSH && !PREAMBLE.includes(halfword)) return false;
    previous = halfword;
  }
  return false;
}
