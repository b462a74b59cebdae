import { type Assembler, Type, W } from "@tandemsim/cpu";
import { Op } from "../decode/instruction.ts";

/** Pushes an operand. It has no effect, so an operation may ask for it several times. */
type Operand = () => Assembler;

/** The operations that are one instruction of WebAssembly. */
const DIRECT: Readonly<Partial<Record<Op, W>>> = {
  [Op.Add]: W.Add,
  [Op.Sub]: W.Sub,
  [Op.Slt]: W.LtS,
  [Op.Sltu]: W.LtU,
  [Op.And]: W.And,
  [Op.Or]: W.Or,
  [Op.Xor]: W.Xor,
  [Op.Sll]: W.Shl,
  [Op.Srl]: W.ShrU,
  [Op.Sra]: W.ShrS,
  [Op.Rol]: W.Rotl,
  [Op.Ror]: W.Rotr,
  [Op.Mul]: W.Mul,
  [Op.Beq]: W.Eq,
  [Op.Bne]: W.Ne,
  [Op.Blt]: W.LtS,
  [Op.Bge]: W.GeS,
  [Op.Bltu]: W.LtU,
  [Op.Bgeu]: W.GeU,
};
const UNARY: Readonly<Partial<Record<Op, W>>> = {
  [Op.Clz]: W.Clz,
  [Op.Ctz]: W.Ctz,
  [Op.Cpop]: W.Popcnt,
  [Op.SextB]: W.Extend8S,
  [Op.SextH]: W.Extend16S,
};
/** For `Op.Div` and the three after it. */
const DIVISIONS = [W.DivS, W.DivU, W.RemS, W.RemU];
/** For `Op.Min` and the three after it: when the first operand is the result. */
const PREFERS_FIRST = [W.LtS, W.LtU, W.GtS, W.GtU];

/** Pushes the result of an operation from `Op.Add` to `Op.Remu`, or whether a branch is taken. */
export function emitOperation(code: Assembler, op: Op, a: Operand, b: Operand): Assembler {
  const direct = DIRECT[op];
  if (direct !== undefined) {
    a();
    return b().op(direct);
  }
  const unary = UNARY[op];
  if (unary !== undefined) return a().op(unary);
  if (op >= Op.Div) return emitDivision(code, op, a, b);
  if (op < Op.Mulh) return emitBitManipulation(code, op, a, b);
  a().op(op === Op.Mulhu ? W.ExtendU : W.ExtendS);
  return b()
    .op(op === Op.Mulh ? W.ExtendS : W.ExtendU)
    .op(W.I64Mul)
    .long(32)
    .op(W.I64ShrS)
    .op(W.Wrap);
}

/** WebAssembly traps on a divisor of 0, and on the overflow that only a signed division by -1 can have. */
function emitDivision(code: Assembler, op: Op, a: Operand, b: Operand): Assembler {
  if (op === Op.Div) b().with(W.Add, 1).with(W.LeU, 1);
  else b().op(W.Eqz);
  code.unlikely().if(Type.I32);
  if (op === Op.Div) {
    code.int(0);
    a().op(W.Sub).int(-1);
    b().op(W.Select);
  } else if (op === Op.Divu) code.int(-1);
  else a();
  code.else();
  a();
  return b()
    .op(DIVISIONS[op - Op.Div])
    .end();
}

function emitBitManipulation(code: Assembler, op: Op, a: Operand, b: Operand): Assembler {
  a();
  switch (op) {
    case Op.Andn:
    case Op.Orn:
    case Op.Xnor:
      return b()
        .with(W.Xor, -1)
        .op(op === Op.Andn ? W.And : op === Op.Orn ? W.Or : W.Xor);
    case Op.Sh1add:
    case Op.Sh2add:
    case Op.Sh3add:
      code.with(W.Shl, op - Op.Sh1add + 1);
      return b().op(W.Add);
    case Op.Bclr:
      code.int(~1);
      return b().op(W.Rotl).op(W.And);
    case Op.Bext:
      return b().op(W.ShrU).with(W.And, 1);
    case Op.Binv:
    case Op.Bset:
      code.int(1);
      return b()
        .op(W.Shl)
        .op(op === Op.Binv ? W.Xor : W.Or);
    case Op.ZextH:
      return code.with(W.And, 0xffff);
    case Op.OrcB:
      // The sum carries into the top bit of each byte that has any lower one set.
      code.with(W.And, 0x7f7f7f7f).with(W.Add, 0x7f7f7f7f);
      return a().op(W.Or).with(W.ShrU, 7).with(W.And, 0x01010101).with(W.Mul, 0xff);
    case Op.Rev8:
      code.with(W.And, 0x00ff00ff).with(W.Rotr, 8);
      return a().with(W.Rotl, 8).with(W.And, 0x00ff00ff).op(W.Or);
    default:
      b();
      a();
      return b()
        .op(PREFERS_FIRST[op - Op.Min])
        .op(W.Select);
  }
}
