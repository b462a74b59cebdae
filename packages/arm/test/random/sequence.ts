// Random sequences: straight-line instructions inside branches, loops, jump tables and calls that always end.
import { Random } from "../../../../tools/testing/random.ts";
import { STATES, type State } from "../../../../tools/testing/toolchain.ts";
import type { Snippet } from "../support/snippets.ts";
import { ARM_COMPUTE, armCompare } from "./arm-compute.ts";
import { ARM_MEMORY } from "./arm-memory.ts";
import {
  CONDITIONS,
  type Context,
  condition,
  type Dialect,
  freeLow,
  type Generator,
  REGISTERS,
  without,
} from "./context.ts";
import { THUMB_COMPUTE, THUMB_MEMORY, thumbCompare } from "./thumb.ts";

const INSTRUCTIONS = {
  arm: { compute: ARM_COMPUTE, memory: ARM_MEMORY, compare: armCompare },
  thumb: { compute: THUMB_COMPUTE, memory: THUMB_MEMORY, compare: thumbCompare },
};

function block(context: Context, length: number): string[] {
  const { random, state, scratch, depth, dialect } = context;
  const { compute, memory } = dialect ?? INSTRUCTIONS[state];
  const straight = scratch ? [...compute, ...memory] : compute;
  const control = [skip, skip, eitherOr, loop, jumpTable, ...(context.free.includes("lr") ? [call, call] : [])];
  control.push(...(dialect?.control ?? []));
  return Array.from({ length }, () => random.pick(depth > 0 && random.oneIn(5) ? control : straight)(context)).flat();
}

/** Short, so that a Thumb conditional branch can cross it. */
export function nested(context: Context): string[] {
  return block({ ...context, depth: context.depth - 1 }, context.random.between(1, 2));
}

/** Half of them come straight after a comparison, which a translator may fuse with the branch. */
function branchIf(context: Context, label: string): string[] {
  const { random, state } = context;
  return [
    ...(random.oneIn(2) ? (context.dialect ?? INSTRUCTIONS[state]).compare(context) : []),
    `b${random.pick(CONDITIONS)} ${label}`,
  ];
}

/** Leaves a number from 0 to 3 that depends on the round. */
function twoBits({ state }: Context, register: string): string[] {
  return [state === "arm" ? `and ${register}, ${register}, #3` : `lsrs ${register}, ${register}, #30`];
}

const skip: Generator = (context) => {
  const end = context.newLabel();
  return [...branchIf(context, end), ...nested(context), `${end}:`];
};

const eitherOr: Generator = (context) => {
  const [other, end] = [context.newLabel(), context.newLabel()];
  return [...branchIf(context, other), ...nested(context), `b ${end}`, `${other}:`, ...nested(context), `${end}:`];
};

/** Some have a second entry in the middle, which makes them irreducible, and some have a second exit. */
const loop: Generator = (context) => {
  const { random } = context;
  const counter = random.pick(freeLow(context));
  const inside = { ...context, free: without(context.free, counter) };
  const [top, middle, end] = [context.newLabel(), context.newLabel(), context.newLabel()];
  return [
    ...twoBits(context, counter),
    ...(random.oneIn(3) ? branchIf(inside, middle) : []),
    ...[`${top}:`, ...nested(inside)],
    ...(random.oneIn(3) ? branchIf(inside, end) : []),
    ...[`${middle}:`, ...block({ ...inside, depth: 0 }, 1)],
    ...[`subs ${counter}, #1`, `bpl ${top}`, `${end}:`],
  ];
};

/** The ways in which compilers dispatch a switch. The arms fall through into each other. */
const jumpTable: Generator = (context) => {
  const { random, state } = context;
  const index = random.pick(freeLow(context));
  const arms = Array.from({ length: 4 }, context.newLabel);
  const branches = arms.map((arm) => `b ${arm}`);
  const bounded = (jump: string) => [`cmp ${index}, #2`, jump, branches[3]];
  const forms = {
    arm: [
      [`add pc, pc, ${index}, lsl #2`, "nop", ...branches],
      [...bounded(`addls pc, pc, ${index}, lsl #2`), ...branches.slice(0, 3)],
      [...bounded(`ldrls pc, [pc, ${index}, lsl #2]`), `.word ${arms.slice(0, 3)}`],
    ],
    thumb: [[`lsls ${index}, #1`, `add pc, ${index}`, "nop", ...branches]],
  };
  const bodies = arms.flatMap((arm) => [`${arm}:`, ...block({ ...context, depth: 0, scratch: false }, 1)]);
  return [...twoBits(context, index), ...random.pick(forms[state]), ...bodies];
};

function leafBody(callee: Context, caller: State): string[] {
  const inside = { ...callee, free: without(callee.free, "lr") };
  const early = callee.state === "arm" && callee.random.oneIn(2) ? [`bx${callee.random.pick(CONDITIONS)} lr`] : [];
  const last = callee.state === caller && callee.random.oneIn(3) ? "mov pc, lr" : "bx lr";
  return [...nested(inside), ...early, ...nested(inside), last];
}

function framedBody(callee: Context): string[] {
  const [saved, restored] = callee.random.sample(freeLow(callee), 2);
  const early = callee.state === "arm" ? [`pop${callee.random.pick(CONDITIONS)} {${restored}, pc}`] : [];
  const inside = { ...callee, scratch: false };
  return [`push {${saved}, lr}`, ...nested(inside), ...early, ...nested(inside), `pop {${restored}, pc}`];
}

const call: Generator = (context) => {
  const { random, state, routines } = context;
  const callee = { ...context, state: random.oneIn(3) && !context.dialect ? random.pick(STATES) : state };
  const name = context.newLabel();
  const body = random.oneIn(2) ? leafBody(callee, state) : framedBody(callee);
  routines.push(`.${callee.state}`, ".balign 4", `.type ${name}, %function`, `${name}:`, ...body);
  if (random.oneIn(3)) {
    const pointer = random.pick(freeLow(context));
    return [`ldr ${pointer}, =${name}`, `blx${condition(context)} ${pointer}`];
  }
  return [callee.state === state ? `bl${condition(context)} ${name}` : `blx ${name}`];
};

export function randomSequences(state: State, seed: number, count: number, dialect?: Dialect): Snippet[] {
  const random = new Random(seed);
  let labels = 0;
  const newLabel = () => `label${labels++}`;
  return Array.from({ length: count }, (_, index) => {
    const context: Context = {
      random,
      state,
      free: REGISTERS,
      scratch: true,
      depth: 2,
      routines: [],
      newLabel,
      dialect,
    };
    // In a much longer sequence, most results would be overwritten before anything had observed them.
    const code = block(context, random.between(2, 24)).join("\n");
    return { name: `${state} sequence ${index} of seed ${seed}`, state, code, routines: context.routines.join("\n") };
  });
}
