// The mixes of instructions that random sequences are drawn from. Repeats give weight.
import type { Dialect, Generator } from "../../random/context.ts";
import { THUMB_COMPUTE, THUMB_MEMORY, thumbCompare } from "../../random/thumb.ts";
import {
  BASELINE,
  DSP,
  FLOAT_ARITHMETIC,
  FLOAT_MOVES,
  floatCompare,
  MAINLINE,
  NARROW_IN_BLOCK,
  wideCompare,
} from "./compute.ts";
import { conditionalAccess, itBlock, WIDE_CONTROL } from "./control.ts";
import { FLOAT_MEMORY, WIDE_MEMORY } from "./memory.ts";
import { pattern } from "./operands.ts";

function anyOf(...generators: Generator[]): Generator {
  return (context) => context.random.pick(generators)(context);
}

function withBlocks(compute: Generator[], memory: Generator[], compare: Generator): Dialect {
  const block = itBlock([...compute, ...NARROW_IN_BLOCK, ...NARROW_IN_BLOCK, wideCompare]);
  const compared: Generator = (context) => [...compare(context), ...block(context)];
  const narrow = anyOf(...THUMB_COMPUTE, ...BASELINE, pattern("msr apsr_nzcvq, Rm"));
  return {
    compute: [...compute, compare, narrow, narrow, narrow, block, block, block, compared, compared],
    memory: [...memory, anyOf(...THUMB_MEMORY), conditionalAccess(memory), conditionalAccess(memory)],
    compare,
    control: WIDE_CONTROL,
  };
}

const compare = anyOf(thumbCompare, wideCompare);

export const DIALECTS = {
  baseline: { compute: [...THUMB_COMPUTE, ...BASELINE], memory: THUMB_MEMORY, compare: thumbCompare, control: [] },
  mainline: withBlocks(MAINLINE, WIDE_MEMORY, compare),
  dsp: withBlocks([...DSP, anyOf(...MAINLINE), pattern("msr apsr_(g|nzcvqg), Rm")], [anyOf(...WIDE_MEMORY)], compare),
  float: withBlocks([...FLOAT_ARITHMETIC, ...FLOAT_MOVES, anyOf(...MAINLINE)], FLOAT_MEMORY, floatCompare),
};
