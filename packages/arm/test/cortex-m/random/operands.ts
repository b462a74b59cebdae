// Instructions are written as patterns, which the generators fill in.
import { type Context, freeLow, type Generator, LOW_REGISTERS, REGISTERS } from "../../random/context.ts";

/** Those of the single registers that sequences use, so few that results feed each other. */
const SINGLES = [0, 1, 2, 3, 14, 17, 31];

function modifiedImmediate({ random }: Context): number {
  const byte = random.between(1, 255);
  const repeated = byte * random.pick([1, 0x00010001, 0x01000100, 0x01010101]);
  return random.oneIn(2) ? repeated : ((0x80 | byte) << random.between(1, 24)) >>> 0;
}

function shift({ random }: Context): string {
  const [small, large] = [random.between(1, 31), random.between(1, 32)];
  return random.pick(["", "", `, lsl #${small}`, `, lsr #${large}`, `, asr #${large}`, `, ror #${small}`, ", rrx"]);
}

const OPERANDS: Record<string, (context: Context) => string | number> = {
  Rd: ({ random, free }) => random.pick(free),
  Rdd: ({ random, free }) => random.sample(free, 2).join(", "),
  Rm: ({ random }) => random.pick(REGISTERS),
  Ld: (context) => context.random.pick(freeLow(context)),
  Lm: ({ random }) => random.pick(LOW_REGISTERS),
  Sm: ({ random }) => `s${random.pick(SINGLES)}`,
  Dm: ({ random }) => `d${random.pick(SINGLES) >> 1}`,
  Sdd: ({ random }) => `s${random.pick(SINGLES)}, `.repeat(2).slice(0, -2),
  Spair: ({ random }) => random.pick(["s0, s1", "s1, s2", "s17, s18", "s30, s31"]),
  Imm: (context) => `#${modifiedImmediate(context)}`,
  Shift: shift,
  Field: ({ random }) => {
    const lowest = random.between(0, 31);
    return `#${lowest}, #${random.between(1, 32 - lowest)}`;
  },
};

/**
 * `(a|b)` is a choice, `<1-8>` a number, and a capitalised word one of `OPERANDS`.
 * There `d` marks a register that is written. A semicolon separates instructions.
 */
export function pattern(text: string): Generator {
  return (context) =>
    text
      .replace(/\(([^()]*)\)/g, (_, choices) => context.random.pick(choices.split("|")))
      .replace(/<(\d+)-(\d+)>/g, (_, least, most) => `${context.random.between(Number(least), Number(most))}`)
      .replace(/\b[A-Z][a-z]+\b/g, (name) => `${OPERANDS[name](context)}`)
      .split("; ");
}
