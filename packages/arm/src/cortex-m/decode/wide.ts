// The encodings of 32 bits for transfers, branches and the system. `first` and `second` are the two halfwords.
import { Bit, Cond, Operand, Reg } from "../../decode/instruction.ts";
import {
  decodeImmediate,
  decodeLongMultiply,
  decodeMultiply,
  decodePlainImmediate,
  decodeRegister,
  decodeShifted,
} from "./arithmetic.ts";
import { block, branch, hint, registersIn, transfer } from "./common.ts";
import { decodeCoprocessor } from "./float.ts";
import { Kind, type MInstruction, type Profile, Trait } from "./instruction.ts";

const SIZES = [1, 2, 4] as const;

export function decodeWide(insn: MInstruction, profile: Profile): Kind {
  const [first, second] = [insn.word & 0xffff, insn.word >>> 16];
  const group = (first >> 11) & 3;
  if (group === 2 && second & 0x8000) return control(insn, first, second, profile);
  if (!profile.isMainline) return Kind.Undefined;
  const { hasDspAndFloat: hasDsp } = profile;
  if (group === 2)
    return first & 0x200 ? decodePlainImmediate(insn, first, second, hasDsp) : decodeImmediate(insn, first, second);
  if (first & 0x400) return decodeCoprocessor(insn, first, second, profile);
  if (group === 1) {
    if (first & 0x200) return decodeShifted(insn, first, second, hasDsp);
    return first & 0x40 ? pairOrExclusive(insn, first, second) : multiple(insn, first, second);
  }
  if ((first & 0x200) === 0) return single(insn, first, second);
  if ((first & 0x100) === 0) return decodeRegister(insn, first, second, hasDsp);
  return (first & 0x80 ? decodeLongMultiply : decodeMultiply)(insn, first, second, hasDsp);
}

function multiple(insn: MInstruction, first: number, list: number): Kind {
  const direction = (first >> 7) & 3;
  if (direction === 0 || direction === 3 || list & (1 << Reg.Sp) || (first & 15) === Reg.Pc) return Kind.Undefined;
  return block(insn, (first & 0x10) !== 0, registersIn(list), first & 15, direction === 1, (first & 0x20) !== 0);
}

function indexing(isBefore: number, writesBack: number): number {
  return (isBefore ? Bit.PreIndex : 0) | (writesBack ? Bit.Writeback : 0);
}

function pairOrExclusive(insn: MInstruction, first: number, second: number): Kind {
  const [rn, rt, other, offset] = [first & 15, second >> 12, (second >> 8) & 15, 4 * (second & 0xff)];
  const isLoad = (first & 0x10) !== 0;
  if (first & 0x120) {
    if (rt === Reg.Pc || other === Reg.Pc) return Kind.Undefined;
    return transfer(
      insn,
      isLoad,
      [rt, other],
      rn,
      first & 0x80 ? offset : -offset,
      indexing(first & 0x100, first & 0x20),
    );
  }
  const isWord = (first & 0x80) === 0;
  const choice = (second >> 4) & 15;
  if (!isWord) insn.size = choice & 1 ? 2 : 1;
  if (!isWord && isLoad && choice < 2) {
    insn.traits = Trait.Table;
    insn.rm = second & 15;
    insn.operand = choice === 1 ? Operand.Lsl : Operand.Reg;
    insn.imm = choice;
    return insn.rm === Reg.Pc ? Kind.Undefined : transfer(insn, true, [Reg.Pc], rn, 0);
  }
  insn.traits = Trait.Exclusive | Trait.Aligned;
  // A store's status goes to `rs`.
  insn.rs = isLoad ? 0 : isWord ? other : second & 15;
  if ((!isWord && choice >> 1 !== 2) || Math.max(rt, rn, insn.rs) === Reg.Pc) return Kind.Undefined;
  return transfer(insn, isLoad, [rt], rn, isWord ? offset : 0);
}

function single(insn: MInstruction, first: number, second: number): Kind {
  const [rn, rt, size] = [first & 15, second >> 12, SIZES[(first >> 5) & 3]];
  const [isLoad, isSigned] = [(first & 0x10) !== 0, (first & 0x100) !== 0];
  if (size === undefined || (isSigned && (!isLoad || size === 4)) || (!isLoad && rn === Reg.Pc)) return Kind.Undefined;
  insn.size = size;
  insn.traits = isSigned ? Trait.Signed : 0;
  let [offset, bits] = [second & 0xfff, Bit.PreIndex];
  if (rn === Reg.Pc) offset = first & 0x80 ? offset : -offset;
  else if ((first & 0x80) === 0 && second & 0x800) {
    offset = second & 0x200 ? second & 0xff : -(second & 0xff);
    bits = indexing(second & 0x400, second & 0x100);
    if ((second & 0x500) === 0) return Kind.Undefined;
    if ((second & 0xf00) === 0xe00) insn.traits |= Trait.Unprivileged;
  } else if ((first & 0x80) === 0) {
    insn.rm = second & 15;
    insn.imm = (second >> 4) & 3;
    insn.operand = insn.imm === 0 ? Operand.Reg : Operand.Lsl;
    if (second & 0xfc0 || insn.rm === Reg.Pc) return Kind.Undefined;
  }
  // A narrow load to the PC is a hint to preload.
  if (isLoad && rt === Reg.Pc && size < 4) return Kind.Nop;
  if (rt === Reg.Pc) insn.traits |= Trait.Aligned;
  return transfer(insn, isLoad, [rt], rn, offset, bits);
}

function control(insn: MInstruction, first: number, second: number, { isMainline }: Profile): Kind {
  const [sign, j1, j2, low] = [(first << 21) >> 31, (second >> 13) & 1, (second >> 11) & 1, (second & 0x7ff) << 1];
  const isCall = (second & 0x4000) !== 0;
  if (second & 0x1000) {
    const high = ((~(j1 ^ sign) & 1) << 23) | ((~(j2 ^ sign) & 1) << 22);
    return isCall || isMainline
      ? branch(insn, (sign << 24) | high | ((first & 0x3ff) << 12) | low, isCall ? Bit.Link : 0)
      : Kind.Undefined;
  }
  const cond = (first >> 6) & 15;
  if (isCall) return Kind.Undefined;
  if (cond >= Cond.Always) return system(insn, first, second, isMainline);
  if (!isMainline || insn.context !== 0) return Kind.Undefined;
  insn.cond = cond;
  return branch(insn, (sign << 20) | (j2 << 19) | (j1 << 18) | ((first & 0x3f) << 12) | low);
}

function system(insn: MInstruction, first: number, second: number, isMainline: boolean): Kind {
  insn.imm = second & 0xff;
  switch ((first >> 4) & 0x7f) {
    case 0x38:
      insn.rm = first & 15;
      insn.reads = 1 << insn.rm;
      // It has the mask of the APSR's two parts.
      insn.width = (second >> 10) & 3;
      return insn.rm === Reg.Pc ? Kind.Undefined : Kind.Msr;
    case 0x3a:
      return isMainline && (second & 0x700) === 0 ? hint(insn.imm) : Kind.Undefined;
    case 0x3b: {
      const choice = (second >> 4) & 15;
      if (choice === 2 && isMainline) return Kind.Clrex;
      return choice >= 4 && choice <= 6 ? Kind.Nop : Kind.Undefined;
    }
    case 0x3e:
      insn.rd = (second >> 8) & 15;
      insn.writes = 1 << insn.rd;
      return insn.rd === Reg.Pc ? Kind.Undefined : Kind.Mrs;
    default:
      return Kind.Undefined;
  }
}
