// The encodings of 16 bits. Those that ARMv5 has too are decoded as there.
import { Bit, Cond, isComparison, isDataProcessing, isLoad, Op, Reg, sizeOfAccess } from "../../decode/instruction.ts";
import { decodeThumb } from "../../decode/thumb.ts";
import { block, branch, hint, registersIn, transfer } from "./common.ts";
import { Change, Kind, type MInstruction, type Profile, Reversal, Trait } from "./instruction.ts";

export function decodeNarrow(insn: MInstruction, profile: Profile): Kind {
  const kind = insn.word >> 12 === 0xb ? miscellaneous(insn, profile) : undefined;
  if (kind !== undefined) return kind;
  decodeThumb(insn);
  const { op, rd, rn, imm } = insn;
  if (op <= Op.Mul) {
    if (insn.context !== 0 && !isComparison(op)) insn.bits &= ~Bit.SetFlags;
    return !isDataProcessing(op) ? Kind.Multiply : rd === Reg.Pc ? Kind.AluJump : Kind.Alu;
  }
  if (op <= Op.Strh) {
    insn.size = sizeOfAccess(op);
    if (op === Op.Ldrsb || op === Op.Ldrsh) insn.traits |= Trait.Signed;
    return transfer(insn, isLoad(op), [rd], rn, imm);
  }
  switch (op) {
    case Op.Ldm:
    case Op.Stm:
      return block(insn, op === Op.Ldm, registersIn(imm), rn, insn.has(Bit.Up), true);
    case Op.B:
      return insn.cond !== Cond.Always && insn.context !== 0 ? Kind.Undefined : branch(insn, (imm & ~1) - insn.pcValue);
    case Op.Bx:
      return Kind.Exchange;
    case Op.Svc:
      return Kind.Svc;
    case Op.Bkpt:
      insn.imm = insn.word & 0xff;
      return Kind.Bkpt;
    default:
      return Kind.Undefined;
  }
}

function miscellaneous(insn: MInstruction, { isMainline }: Profile): Kind | undefined {
  const { word } = insn;
  const [low, middle, choice] = [word & 7, (word >> 3) & 7, (word >> 6) & 3];
  if ((word & 0x500) === 0x100) {
    branch(insn, ((word >> 2) & 0x3e) | ((word >> 3) & 0x40));
    insn.rn = low;
    insn.traits = word & 0x800 ? Trait.Negated : 0;
    return isMainline && insn.context === 0 ? Kind.CompareBranch : Kind.Undefined;
  }
  switch ((word >> 8) & 15) {
    case 0x2:
      insn.size = choice & 1 ? 1 : 2;
      insn.traits = choice & 2 ? 0 : Trait.Signed;
      return insn.uses(Kind.Extend, low, middle);
    case 0x6:
      insn.imm = word & (Change.Disable | Change.Primask | (isMainline ? Change.Faultmask : 0));
      return (word & 0xe0) === 0x60 ? Kind.Cps : Kind.Undefined;
    case 0xa:
      insn.imm = choice;
      return choice === Reversal.Bits ? Kind.Undefined : insn.uses(Kind.Reverse, low, middle);
    case 0xf:
      if ((word & 15) === 0) return hint((word >> 4) & 15);
      if (isMainline) insn.late = word & 0xff;
      return isMainline ? Kind.Nop : Kind.Undefined;
    default:
      return undefined;
  }
}
