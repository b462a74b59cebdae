// The loads and stores of 32 bits. Each comes after the instructions that aim it at the scratch memory.
import { type Context, type Generator, inOrder, without } from "../../random/context.ts";
import { SCRATCH_REACH } from "../../support/snippets.ts";
import { pattern } from "./operands.ts";

/** An offset from SP with room for `bytes`. */
function place({ random }: Context, bytes: number, alignment: number): number {
  return alignment * random.between(0, Math.floor((2 * SCRATCH_REACH - bytes) / alignment)) - SCRATCH_REACH;
}

function aim(base: string, offset: number): string {
  return `${offset < 0 ? "sub" : "add"} ${base}, sp, #${Math.abs(offset)}`;
}

/** With an offset, with one that is written back first, or with one that is added afterwards. */
function indexed({ random }: Context, access: string, base: string, at: number, offset: number): string[] {
  return random.pick([
    [aim(base, at - offset), `${access}, [${base}, #${offset}]`],
    [aim(base, at - offset), `${access}, [${base}, #${offset}]!`],
    [aim(base, at), `${access}, [${base}], #${offset}`],
  ]);
}

const SIZES = { ldr: 4, str: 4, ldrh: 2, strh: 2, ldrb: 1, strb: 1, ldrsh: 2, ldrsb: 1 };

const single: Generator = (context) => {
  const { random, free } = context;
  const [name, size] = random.pick(Object.entries(SIZES));
  const [base, data, index] = random.sample(free, 3);
  const at = place(context, size, random.oneIn(2) ? 1 : size);
  const [far, near, shift] = [random.between(0, 4000), random.between(0, 255), random.below(4)];
  const any = random.pick([base, data, index]);
  const scaled = `${index}, lsl #${shift}`;
  return random.pick([
    indexed(context, `${name} ${data}`, base, at, near),
    indexed(context, `${name} ${data}`, base, at, -near),
    [aim(base, at - far), `${name}.w ${any}, [${base}, #${far}]`],
    [aim(base, at - near), `${name}t ${any}, [${base}, #${near}]`],
    [aim(base, at), `sub ${base}, ${base}, ${scaled}`, `${name}.w ${any}, [${base}, ${scaled}]`],
    [`${name} ${data}, [sp, #${at}]`],
  ]);
};

const dual: Generator = (context) => {
  const { random, free } = context;
  const [base, first, second] = random.sample(free, 3);
  const [name, at] = [random.pick(["ldrd", "strd"]), place(context, 8, 4)];
  if (random.oneIn(4)) return [aim(base, at), `${name} ${random.sample([base, first], 2)}, [${base}]`];
  return indexed(context, `${name} ${first}, ${second}`, base, at, 4 * random.between(0, 510) - 1020);
};

const multiple: Generator = (context) => {
  const { random, free } = context;
  const [base, writesBack, isUp] = [random.pick(free), random.oneIn(2), random.oneIn(2)];
  const list = inOrder(random.sample(writesBack ? without(free, base) : free, random.between(2, free.length - 1)));
  const at = place(context, 4 * list.length, 4) + (isUp ? 0 : 4 * list.length);
  return [
    aim(base, at),
    `${random.pick(["ldm", "stm"])}${isUp ? "ia" : "db"}.w ${base}${writesBack ? "!" : ""}, {${list}}`,
  ];
};

/** A store succeeds after a load of its address, and fails after CLREX or another store. */
const exclusive: Generator = (context) => {
  const { random, free } = context;
  const [suffix, size] = random.pick(Object.entries({ "": 4, h: 2, b: 1 }));
  const [base, loaded, stored, status] = random.sample(free, 4);
  const offset = size === 4 ? 4 * random.between(0, 255) : 0;
  const address = offset === 0 ? `[${base}]` : `[${base}, #${offset}]`;
  const store = `strex${suffix} ${status}, ${stored}, ${address}`;
  const between = random.pick([[], [], ["clrex"], [store]]);
  return [aim(base, place(context, size, size) - offset), `ldrex${suffix} ${loaded}, ${address}`, ...between, store];
};

const stack: Generator = ({ random, free }) => {
  const count = random.between(2, free.length);
  const list = () => inOrder(random.sample(free, count));
  const [one, two] = random.sample(free, 2);
  return random.pick([
    [`push.w {${list()}}`, `pop.w {${list()}}`],
    [`str ${one}, [sp, #-4]!`, `ldr ${two}, [sp], #4`],
    [`strd ${one}, ${two}, [sp, #-8]!`, `ldrd ${two}, ${one}, [sp], #8`],
    [`mov ${one}, sp`, `sub.w sp, sp, #${4 * count}`, `ldr ${two}, [sp]`, `mov sp, ${one}`],
  ]);
};

/** These read the code itself, or nothing. */
const unaimed = pattern("(ldr.w Rd|ldrb Rd|ldrh Rd|ldrsb Rd|ldrsh Rd|pld|pli), [pc, #(<0-4000>|-<1-60>)]");

export const WIDE_MEMORY: Generator[] = [
  ...[single, single, single, single, dual, multiple, exclusive, stack],
  (context) => unaimed(context).map((line) => line.replace(/^(pl.),/, "$1")),
];

const floatSingle: Generator = (context) => {
  const { random, free } = context;
  const [base, offset] = [random.pick(free), 4 * random.between(0, 510) - 1020];
  return [aim(base, place(context, 8, 4) - offset), ...pattern(`v(ldr|str) (Sm|Dm), [${base}, #${offset}]`)(context)];
};

const floatMultiple: Generator = (context) => {
  const { random, free } = context;
  const [letter, words] = random.pick(Object.entries({ s: 1, d: 2 }));
  const [base, count, name] = [random.pick(free), random.between(1, 8), random.pick(["vldm", "vstm"])];
  const list = () => {
    const first = random.between(0, 32 / words - count);
    return `{${Array.from({ length: count }, (_, index) => letter + (first + index))}}`;
  };
  const bytes = 4 * words * count;
  const at = place(context, bytes, 4);
  return random.pick([
    [aim(base, at), `${name}ia ${base}${random.pick(["", "!"])}, ${list()}`],
    [aim(base, at + bytes), `${name}db ${base}!, ${list()}`],
    [`vpush ${list()}`, `vpop ${list()}`],
  ]);
};

export const FLOAT_MEMORY: Generator[] = [
  floatSingle,
  floatSingle,
  floatMultiple,
  pattern("vldr (Sm|Dm), [pc, #(-8|0|1020)]"),
];
