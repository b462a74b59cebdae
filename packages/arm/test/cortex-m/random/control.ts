// IT blocks, and the branches that ARMv7-M adds.
import { CONDITIONS, type Context, freeLow, type Generator, without } from "../../random/context.ts";
import { nested } from "../../random/sequence.ts";

function withCondition(instruction: string, condition: string): string {
  return instruction.replace(/^\w+/, `$&${condition}`);
}

/** The opposite of a condition is its neighbour. */
function conditions({ random }: Context, count: number, areAlike = false): [string, string[]] {
  const first = random.below(CONDITIONS.length);
  const flips = Array.from({ length: count }, (_, index) => (index === 0 || areAlike ? 0 : random.below(2)));
  const mask = flips.slice(1).map((flip) => "te"[flip]);
  return [`it${mask.join("")} ${CONDITIONS[first]}`, flips.map((flip) => CONDITIONS[first ^ flip])];
}

function inBlock(context: Context, instructions: string[], areAlike = false): string[] {
  const [it, each] = conditions(context, instructions.length, areAlike);
  return [it, ...instructions.map((instruction, index) => withCondition(instruction, each[index]))];
}

/** Each of `generators` must give one instruction. */
export function itBlock(generators: Generator[]): Generator {
  return (context) => {
    const { random } = context;
    return inBlock(
      context,
      Array.from({ length: random.between(1, 4) }, () => random.pick(generators)(context)[0]),
    );
  };
}

/** An access and what aims it run or are skipped together. */
export function conditionalAccess(generators: Generator[]): Generator {
  return (context) => inBlock(context, context.random.pick(generators)(context), true);
}

const compareAndBranch: Generator = (context) => {
  const { random } = context;
  const [end, register] = [context.newLabel(), random.pick(freeLow(context))];
  const body = nested({ ...context, depth: 1 });
  return [`${random.pick(["cbz", "cbnz"])} ${register}, ${end}`, "nop", ...body, `${end}:`];
};

/** The arms fall through into each other. */
const tableBranch: Generator = (context) => {
  const { random, free } = context;
  const [index, base] = random.sample(free, 2);
  const [table, ...arms] = Array.from({ length: 5 }, context.newLabel);
  const distances = arms.map((arm) => `(${arm} - ${table}) / 2`);
  const dispatch = random.pick([
    [`tbb [pc, ${index}]`, `${table}:`, `.byte ${distances}`],
    [`tbh [pc, ${index}, lsl #1]`, `${table}:`, `.hword ${distances}`],
    [`adr.w ${base}, ${table}`, `tbb [${base}, ${index}]`, `${table}:`, `.byte ${distances}`],
    [
      `adr.w ${base}, ${table}`,
      `ldr pc, [${base}, ${index}, lsl #2]`,
      ".balign 4",
      `${table}:`,
      `.word ${arms.map((arm) => `${arm} + 1`)}`,
    ],
  ]);
  return [`and ${index}, #3`, ...dispatch, ...arms.flatMap((arm) => [`${arm}:`, ...nested({ ...context, depth: 1 })])];
};

/** A branch may end an IT block, and then has no condition in its own encoding. */
const branchInBlock: Generator = (context) => {
  const { random, free } = context;
  const [end, pointer] = [context.newLabel(), random.pick(free)];
  const jump = random.pick([`b.w ${end}`, `b ${end}`, `bx ${pointer}`, `mov pc, ${pointer}`]);
  const before = random.oneIn(2) ? [`adds ${random.pick(without(free, pointer))}, #1`] : [];
  const aim = [`adr.w ${pointer}, ${end}`, `orr ${pointer}, #1`];
  return [...aim, ...inBlock(context, [...before, jump]), ...nested(context), `${end}:`];
};

const wideBranch: Generator = (context) => {
  const end = context.newLabel();
  return [`b${context.random.pick(CONDITIONS)}.w ${end}`, ...nested(context), `${end}:`];
};

export const WIDE_CONTROL: Generator[] = [compareAndBranch, tableBranch, branchInBlock, wideBranch];
