// The encodings of 32 bits that work on registers alone.
import { shiftByImmediate } from "../../decode/arm.ts";
import { Bit, Op, Operand, Reg } from "../../decode/instruction.ts";
import { rotateRight } from "../../interpret/alu.ts";
import { Kind, type MInstruction, Trait } from "./instruction.ts";

const OPS: Readonly<Record<number, Op>> = {
  0: Op.And,
  1: Op.Bic,
  2: Op.Orr,
  3: Op.Orr,
  4: Op.Eor,
  8: Op.Add,
  10: Op.Adc,
  11: Op.Sbc,
  13: Op.Sub,
  14: Op.Rsb,
};
const COMPARISONS: Readonly<Record<number, Op>> = { 0: Op.Tst, 4: Op.Teq, 8: Op.Cmn, 13: Op.Cmp };
const PACK = 6;
/** By the opcode of a parallel operation, the lanes that subtract. */
const SUBTRACTING_LANES: Readonly<Record<number, number>> = { 0: 0, 1: 0, 2: 0b01, 4: 0b1111, 5: 0b11, 6: 0b10 };
const REPEATS = [1, 0x00010001, 0x01000100, 0x01010101];

function destinationOf(second: number): number {
  return (second >> 8) & 15;
}

function immediateOf(first: number, second: number): number {
  return ((first & 0x400) << 1) | ((second >> 4) & 0x700) | (second & 0xff);
}

function amountOf(second: number): number {
  return ((second >> 10) & 0x1c) | ((second >> 6) & 3);
}

function traitIf(condition: number | boolean, trait: Trait): number {
  return condition ? trait : 0;
}

function alu(insn: MInstruction, op: Op, rd: number, rn: number): Kind {
  insn.op = op;
  insn.rd = rd;
  insn.rn = rn;
  return Kind.Alu;
}

function dataProcessing(insn: MInstruction, first: number, second: number): Kind {
  const [opcode, rd, rn] = [(first >> 5) & 15, destinationOf(second), first & 15];
  if (first & 0x10) insn.bits |= Bit.SetFlags;
  if (rd === Reg.Pc && first & 0x10 && opcode in COMPARISONS) return alu(insn, COMPARISONS[opcode], 0, rn);
  if (rn === Reg.Pc && OPS[opcode] === Op.Orr) return alu(insn, opcode === 2 ? Op.Mov : Op.Mvn, rd, 0);
  if (opcode === 3) insn.bits |= Bit.Inverted;
  return opcode in OPS ? alu(insn, OPS[opcode], rd, rn) : Kind.Undefined;
}

export function decodeImmediate(insn: MInstruction, first: number, second: number): Kind {
  const field = immediateOf(first, second);
  const isRotated = field >= 0x400;
  insn.imm = isRotated ? rotateRight(0x80 | (field & 0x7f), field >> 7) : Math.imul(field & 0xff, REPEATS[field >> 8]);
  insn.bits = isRotated ? Bit.Rotated : 0;
  return dataProcessing(insn, first, second);
}

export function decodeShifted(insn: MInstruction, first: number, second: number, hasDsp: boolean): Kind {
  insn.rm = second & 15;
  insn.operand = Operand.Reg;
  shiftByImmediate(insn, (second >> 4) & 3, amountOf(second));
  if (second & 0x8000) return Kind.Undefined;
  if (((first >> 5) & 15) !== PACK) return dataProcessing(insn, first, second);
  insn.traits = traitIf(second & 0x20, Trait.Top);
  return hasDsp && ((first | second) & 0x10) === 0
    ? insn.uses(Kind.Pack, destinationOf(second), insn.rm, undefined, first & 15)
    : Kind.Undefined;
}

export function decodePlainImmediate(insn: MInstruction, first: number, second: number, hasDsp: boolean): Kind {
  const [opcode, rd, rn, last] = [(first >> 4) & 31, destinationOf(second), first & 15, second & 31];
  if (opcode < 16) {
    insn.imm = immediateOf(first, second) | (opcode & 4 ? rn << 12 : 0);
    insn.pcValue &= ~3;
    if (opcode === 0 || opcode === 10) return alu(insn, opcode === 0 ? Op.Add : Op.Sub, rd, rn);
    return opcode === 4 ? alu(insn, Op.Mov, rd, 0) : opcode === 12 ? insn.uses(Kind.Movt, rd, rd) : Kind.Undefined;
  }
  const amount = amountOf(second);
  const isSigned = opcode < 24;
  insn.traits = traitIf(isSigned, Trait.Signed);
  insn.imm = amount;
  switch (opcode & 7) {
    case 0:
    case 2:
      insn.width = isSigned ? last + 1 : last;
      if (opcode & 2 && amount === 0)
        return hasDsp && last < 16 ? insn.uses(Kind.SaturatePair, rd, rn) : Kind.Undefined;
      insn.operand = Operand.Reg;
      shiftByImmediate(insn, opcode & 2, amount);
      return insn.uses(Kind.Saturate, rd, rn);
    case 4:
      insn.width = last + 1;
      return amount + last < 32 ? insn.uses(Kind.Extract, rd, rn) : Kind.Undefined;
    case 6:
      insn.width = last + 1 - amount;
      // BFC accumulates nothing into the field.
      insn.bits = rn === Reg.Pc ? 0 : Bit.Accumulate;
      return isSigned && last >= amount
        ? insn.uses(Kind.Insert, rd, rd, undefined, rn === Reg.Pc ? undefined : rn)
        : Kind.Undefined;
    default:
      return Kind.Undefined;
  }
}

export function decodeRegister(insn: MInstruction, first: number, second: number, hasDsp: boolean): Kind {
  const [opcode, rd, rn, rm, choice] = [
    (first >> 4) & 7,
    destinationOf(second),
    first & 15,
    second & 15,
    (second >> 4) & 15,
  ];
  if (second >> 12 !== 15) return Kind.Undefined;
  if (first & 0x80 && choice >= 8)
    return choice < 12 && opcode < 4 ? miscellaneous(insn, opcode, choice & 3, rd, rn, rm, hasDsp) : Kind.Undefined;
  if (first & 0x80) {
    insn.size = opcode & 3 ? 2 : 1;
    insn.imm = SUBTRACTING_LANES[opcode] ?? 0;
    insn.traits = traitIf(choice < 4, Trait.Signed) | traitIf(opcode & 2, Trait.Exchanged);
    insn.traits |= traitIf(choice & 1, Trait.Saturating) | traitIf(choice & 2, Trait.Halving);
    return hasDsp && opcode in SUBTRACTING_LANES && (choice & 3) !== 3
      ? insn.uses(Kind.Parallel, rd, rn, rm)
      : Kind.Undefined;
  }
  if (choice === 0) {
    Object.assign(insn, {
      operand: Operand.LslReg + (opcode >> 1),
      rm: rn,
      rs: rm,
      bits: opcode & 1 ? Bit.SetFlags : 0,
    });
    return alu(insn, Op.Mov, rd, 0);
  }
  const [isPair, adds] = [opcode >> 1 === 1, rn !== Reg.Pc];
  insn.size = opcode < 2 ? 2 : 1;
  insn.imm = 8 * (choice & 3);
  insn.traits = traitIf((opcode & 1) === 0, Trait.Signed);
  insn.bits = adds ? Bit.Accumulate : 0;
  if (choice < 8 || opcode > 5 || ((isPair || adds) && !hasDsp)) return Kind.Undefined;
  return insn.uses(isPair ? Kind.ExtendPair : Kind.Extend, rd, rm, undefined, adds ? rn : undefined);
}

function miscellaneous(
  insn: MInstruction,
  opcode: number,
  choice: number,
  rd: number,
  rn: number,
  rm: number,
  hasDsp: boolean,
): Kind {
  if (opcode === 1) {
    insn.imm = choice;
    return insn.uses(Kind.Reverse, rd, rm);
  }
  if ((opcode > 1 && choice !== 0) || (opcode < 3 && !hasDsp)) return Kind.Undefined;
  if (opcode === 2) return insn.uses(Kind.Select, rd, rn, rm);
  insn.op = opcode === 3 ? Op.Clz : choice & 2 ? Op.Qsub : Op.Qadd;
  insn.bits = choice & 1 ? Bit.Double : 0;
  return insn.uses(Kind.Multiply, rd, rm, undefined, rn);
}

function halvesOf(choice: number): number {
  return (choice & 2 ? Bit.TopOfRm : 0) | (choice & 1 ? Bit.TopOfRs : 0);
}

export function decodeMultiply(insn: MInstruction, first: number, second: number, hasDsp: boolean): Kind {
  const [opcode, choice, ra] = [(first >> 4) & 7, (second >> 4) & 15, second >> 12];
  const adds = ra !== Reg.Pc;
  const as = (kind: Kind, op = Op.Nop): Kind => {
    insn.op = op;
    return insn.uses(kind, destinationOf(second), first & 15, second & 15, adds ? ra : undefined);
  };
  insn.bits = adds ? Bit.Accumulate : 0;
  if (choice > (opcode === 1 ? 3 : opcode === 7 ? 0 : 1) || (opcode > 0 && !hasDsp)) return Kind.Undefined;
  switch (opcode) {
    case 0:
      return choice === 0 ? as(Kind.Multiply, Op.Mul) : adds ? as(Kind.Mls) : Kind.Undefined;
    case 1:
    case 3:
      insn.bits |= halvesOf(choice);
      return as(Kind.Multiply, opcode === 1 ? Op.SmulXY : Op.SmulWY);
    case 2:
    case 4:
      insn.traits = traitIf(choice, Trait.Exchanged) | traitIf(opcode === 4, Trait.Negated);
      return as(Kind.Dual);
    case 5:
    case 6:
      insn.traits = traitIf(choice, Trait.Rounded) | traitIf(opcode === 6, Trait.Negated);
      return as(Kind.MostSignificant);
    default:
      return as(Kind.SumOfDifferences);
  }
}

/** `rd` is the high word, and `rn` the low one. */
export function decodeLongMultiply(insn: MInstruction, first: number, second: number, hasDsp: boolean): Kind {
  const [opcode, choice, rd, low] = [(first >> 4) & 7, (second >> 4) & 15, destinationOf(second), second >> 12];
  if (choice === 15 && (opcode === 1 || opcode === 3)) {
    insn.traits = traitIf(opcode === 1, Trait.Signed);
    return insn.uses(Kind.Divide, rd, first & 15, second & 15);
  }
  const as = (kind: Kind, op = Op.Nop): Kind => {
    insn.uses(kind, rd, first & 15, second & 15);
    insn.op = op;
    insn.rn = low;
    insn.writes |= 1 << low;
    if (opcode >= 4) insn.reads |= insn.writes;
    return kind;
  };
  insn.bits = opcode >= 4 ? Bit.Accumulate : 0;
  if (choice === 0 && opcode % 2 === 0) return as(Kind.Multiply, opcode & 2 ? Op.Umull : Op.Smull);
  if (!hasDsp) return Kind.Undefined;
  if (opcode === 6 && choice === 6) return as(Kind.Umaal);
  if (opcode === 4 && choice >> 2 === 2) {
    insn.bits |= halvesOf(choice);
    return as(Kind.Multiply, Op.SmlalXY);
  }
  insn.traits = traitIf(choice & 1, Trait.Exchanged) | traitIf(opcode === 5, Trait.Negated);
  return opcode >> 1 === 2 && choice >> 1 === 6 ? as(Kind.DualLong) : Kind.Undefined;
}
