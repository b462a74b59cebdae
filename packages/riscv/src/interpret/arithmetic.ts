import { Op } from "../decode/instruction.ts";

/** The high word of the product of two unsigned words. A double holds that to within far less than a half. */
function multiplyHigh(a: number, b: number): number {
  return Math.round(((a >>> 0) * (b >>> 0) - (Math.imul(a, b) >>> 0)) / 2 ** 32) | 0;
}

function countOnes(word: number): number {
  let count = 0;
  for (let rest = word; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** The operations from `Op.Add` to `Op.Remu`, on signed words. */
export function calculate(op: Op, a: number, b: number): number {
  switch (op) {
    case Op.Add:
      return (a + b) | 0;
    case Op.Sub:
      return (a - b) | 0;
    case Op.Slt:
      return a < b ? 1 : 0;
    case Op.Sltu:
      return isBelow(a, b) ? 1 : 0;
    case Op.And:
      return a & b;
    case Op.Or:
      return a | b;
    case Op.Xor:
      return a ^ b;
    case Op.Sll:
      return a << b;
    case Op.Srl:
      return (a >>> b) | 0;
    case Op.Sra:
      return a >> b;
    default:
      return op >= Op.Mul ? multiplyOrDivide(op, a, b) : manipulateBits(op, a, b);
  }
}

/** Compares as unsigned, with no value that would leave V8's small integers. */
function isBelow(a: number, b: number): boolean {
  return (a ^ (1 << 31)) < (b ^ (1 << 31));
}

function multiplyOrDivide(op: Op, a: number, b: number): number {
  switch (op) {
    case Op.Mul:
      return Math.imul(a, b);
    case Op.Mulh:
      return (multiplyHigh(a, b) - ((a >> 31) & b) - ((b >> 31) & a)) | 0;
    case Op.Mulhsu:
      return (multiplyHigh(a, b) - ((a >> 31) & b)) | 0;
    case Op.Mulhu:
      return multiplyHigh(a, b);
    case Op.Div:
      return b === 0 ? -1 : (a / b) | 0;
    case Op.Divu:
      return b === 0 ? -1 : ((a >>> 0) / (b >>> 0)) | 0;
    case Op.Rem:
      return b === 0 ? a : (a % b) | 0;
    default:
      return b === 0 ? a : ((a >>> 0) % (b >>> 0)) | 0;
  }
}

function manipulateBits(op: Op, a: number, b: number): number {
  switch (op) {
    case Op.Andn:
      return a & ~b;
    case Op.Orn:
      return a | ~b;
    case Op.Xnor:
      return ~(a ^ b);
    case Op.Min:
      return Math.min(a, b);
    case Op.Minu:
      return isBelow(a, b) ? a : b;
    case Op.Max:
      return Math.max(a, b);
    case Op.Maxu:
      return isBelow(a, b) ? b : a;
    case Op.Bclr:
      return a & ~(1 << b);
    case Op.Bext:
      return (a >> b) & 1;
    case Op.Binv:
      return a ^ (1 << b);
    case Op.Bset:
      return a | (1 << b);
    case Op.Clz:
      return Math.clz32(a);
    case Op.Ctz:
      return 32 - Math.clz32(~a & (a - 1));
    case Op.Cpop:
      return countOnes(a);
    case Op.SextB:
      return (a << 24) >> 24;
    case Op.SextH:
      return (a << 16) >> 16;
    case Op.ZextH:
      return a & 0xffff;
    case Op.OrcB:
      return (a & 0xff && 0xff) | (a & 0xff00 && 0xff00) | (a & 0xff0000 && 0xff0000) | (a >> 24 && 0xff << 24);
    case Op.Rev8:
      return (a << 24) | ((a & 0xff00) << 8) | ((a >> 8) & 0xff00) | (a >>> 24);
    case Op.Rol:
      return (a << b) | (a >>> -b);
    case Op.Ror:
      return (a >>> b) | (a << -b);
    default:
      return ((a << (op - Op.Sh1add + 1)) + b) | 0;
  }
}

export function isTaken(op: Op, a: number, b: number): boolean {
  if (op <= Op.Bne) return (a === b) === (op === Op.Beq);
  return op <= Op.Bge ? a < b === (op === Op.Blt) : isBelow(a, b) === (op === Op.Bltu);
}
