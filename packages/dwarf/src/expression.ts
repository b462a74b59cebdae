import { Reader } from "./reader.ts";

/** What unwinding may look at. Undefined is a value that is not known, or memory that cannot be read. */
export interface FrameState {
  /** By their DWARF numbers. */
  readonly registers: readonly (number | undefined)[];
  readWord(address: number): number | undefined;
}

const enum Op {
  Addr = 0x03,
  Deref = 0x06,
  Const1u = 0x08,
  Const4s = 0x0d,
  Constu = 0x10,
  Consts = 0x11,
  Dup = 0x12,
  Drop = 0x13,
  Over = 0x14,
  Pick = 0x15,
  Swap = 0x16,
  Neg = 0x1f,
  Not = 0x20,
  PlusUconst = 0x23,
  Bra = 0x28,
  Skip = 0x2f,
  Lit0 = 0x30,
  Lit31 = 0x4f,
  Breg0 = 0x70,
  Breg31 = 0x8f,
  Bregx = 0x92,
  Nop = 0x96,
}

/** Their operands are signed. */
const BINARY: Record<number, ((a: number, b: number) => number) | undefined> = {
  26: (a, b) => a & b,
  27: (a, b) => a / b,
  28: (a, b) => a - b,
  29: (a, b) => (a >>> 0) % (b >>> 0),
  30: Math.imul,
  33: (a, b) => a | b,
  34: (a, b) => a + b,
  36: (a, b) => a << b,
  37: (a, b) => a >>> b,
  38: (a, b) => a >> b,
  39: (a, b) => a ^ b,
  41: (a, b) => Number(a === b),
  42: (a, b) => Number(a >= b),
  43: (a, b) => Number(a > b),
  44: (a, b) => Number(a <= b),
  45: (a, b) => Number(a < b),
  46: (a, b) => Number(a !== b),
};

const MAX_STEPS = 1000;

function known(value: number | undefined): number {
  if (value === undefined) throw new RangeError("an expression needs a value that is not known");
  return value;
}

/** Evaluates an expression of the call frame information. Throws RangeError if it cannot. */
export function evaluate(expression: Buffer, state: FrameState, initial: readonly number[]): number {
  const reader = new Reader(expression);
  const stack = [...initial];
  const push = (value: number | undefined): number => stack.push(known(value) | 0);
  const pop = (): number => known(stack.pop()) | 0;
  for (let steps = 0; !reader.isDone; steps++) {
    if (steps === MAX_STEPS) throw new RangeError("an expression does not end");
    const op = reader.u8();
    const binary = BINARY[op];
    if (binary !== undefined) {
      const right = pop();
      push(binary(pop(), right));
    } else if (op >= Op.Lit0 && op <= Op.Lit31) push(op - Op.Lit0);
    else if (op >= Op.Breg0 && op <= Op.Breg31) push(known(state.registers[op - Op.Breg0]) + reader.sleb());
    else if (op >= Op.Const1u && op <= Op.Const4s) {
      const size = (1 << ((op - Op.Const1u) >> 1)) as 1 | 2 | 4;
      push(op & 1 ? reader.signed(size) : reader.unsigned(size));
    } else if (op === Op.Bregx) push(known(state.registers[reader.uleb()]) + reader.sleb());
    else if (op === Op.Addr) push(reader.u32());
    else if (op === Op.Deref) push(state.readWord(pop() >>> 0));
    else if (op === Op.Constu) push(reader.uleb());
    else if (op === Op.Consts) push(reader.sleb());
    else if (op === Op.Dup) push(stack.at(-1));
    else if (op === Op.Drop) pop();
    else if (op === Op.Over) push(stack.at(-2));
    else if (op === Op.Pick) push(stack.at(-1 - reader.u8()));
    else if (op === Op.Swap) stack.push(pop(), pop());
    else if (op === Op.Neg) push(-pop());
    else if (op === Op.Not) push(~pop());
    else if (op === Op.PlusUconst) push(pop() + reader.uleb());
    else if (op === Op.Skip || op === Op.Bra) {
      const distance = reader.signed(2);
      if (op === Op.Skip || pop() !== 0) reader.at += distance;
    } else if (op !== Op.Nop) throw new RangeError(`operation ${op} is unknown`);
  }
  return pop() >>> 0;
}
