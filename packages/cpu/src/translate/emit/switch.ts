import { type Assembler, W } from "../../wasm/assembler.ts";
import type { Local } from "../convention.ts";

const MAX_COMPARISONS = 3;
const HASH_ATTEMPTS = 24;

/** The factor that spreads the values best over `2 ** bits` buckets. */
function bestFactor(values: readonly number[], bits: number): number {
  const lastUsedBy = new Int8Array(2 ** bits).fill(-1);
  let best = { factor: 0, filled: 0 };
  for (let attempt = 0; attempt < HASH_ATTEMPTS && best.filled < values.length; attempt++) {
    const factor = Math.imul(0x9e3779b1, 2 * attempt + 1);
    let filled = 0;
    for (let index = 0; index < values.length; index++) {
      const hash = Math.imul(values[index], factor) >>> (32 - bits);
      if (lastUsedBy[hash] !== attempt) filled++;
      lastUsedBy[hash] = attempt;
    }
    if (filled > best.filled) best = { factor, filled };
  }
  return best.factor;
}

/**
 * Runs the code of the case whose value is in a local, and falls out if there is none. A case must end in a
 * branch. The values are addresses, too sparse to index a table, so a multiplicative hash indexes it.
 */
export function emitSwitch(
  code: Assembler,
  local: Local,
  values: readonly number[],
  emitCase: (index: number) => void,
): void {
  const compare = (index: number): void => {
    code.get(local).with(W.Eq, values[index]).if();
    emitCase(index);
    code.end();
  };
  if (values.length <= MAX_COMPARISONS) {
    for (const index of values.keys()) compare(index);
    return;
  }
  const bits = Math.ceil(Math.log2(values.length)) + 1;
  const factor = bestFactor(values, bits);
  const buckets = new Map<number, number[]>();
  for (const [index, value] of values.entries()) {
    const hash = Math.imul(value, factor) >>> (32 - bits);
    buckets.set(hash, [...(buckets.get(hash) ?? []), index]);
  }
  const otherwise = code.block();
  const table = new Array<number>(2 ** bits).fill(otherwise);
  for (const hash of [...buckets.keys()].reverse()) table[hash] = code.block();
  code.get(local).with(W.Mul, factor);
  code.with(W.ShrU, 32 - bits).brTable(table, otherwise);
  for (const bucket of buckets.values()) {
    code.end();
    for (const index of bucket) compare(index);
    code.br(otherwise);
  }
  code.end();
}
