// The C extension: each instruction of 16 bits stands for one of 32.
import { Opcode } from "./encodings.ts";
import { Reg } from "./instruction.ts";

const ILLEGAL = 0;
export const EBREAK = 0x00100073;
/** `funct3` of SUB, XOR, OR and AND. */
const ARITHMETIC = [0, 4, 6, 7];

function typeI(opcode: Opcode, funct3: number, rd: number, rs1: number, immediate: number): number {
  return (immediate << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | opcode;
}

function typeR(funct7: number, funct3: number, rd: number, rs1: number, rs2: number): number {
  return typeI(Opcode.Op, funct3, rd, rs1, (funct7 << 5) | rs2);
}

function storeWord(base: number, source: number, offset: number): number {
  return typeI(Opcode.Store, 2, offset & 0x1f, base, (offset & ~0x1f) | source);
}

/** Moves `width` bits from their place `from` to the place `to`. */
function move(value: number, from: number, to: number, width = 1): number {
  return ((value >> from) & ((1 << width) - 1)) << to;
}

/** Ones from the place `to` up if bit 12, which is the sign of every signed immediate, is set. */
function sign(half: number, to: number): number {
  return -((half >> 12) & 1) << to;
}

function jump(half: number, rd: number): number {
  const low = move(half, 3, 1, 3) | move(half, 11, 4) | move(half, 2, 5) | move(half, 7, 6) | move(half, 6, 7);
  const offset = low | move(half, 9, 8, 2) | move(half, 8, 10);
  return sign(half, 31) | (offset << 20) | (sign(half, 12) & 0x1ff000) | (rd << 7) | Opcode.Jal;
}

function branchOnZero(half: number, funct3: number, rs1: number): number {
  const offset = move(half, 3, 1, 2) | move(half, 10, 3, 2) | move(half, 2, 5) | move(half, 5, 6, 2) | sign(half, 8);
  return typeI(Opcode.Branch, funct3, (offset & 0x1e) | move(half, 12, 0), rs1, offset & ~0x1f);
}

function expandQuadrant0(half: number, funct3: number): number {
  const [base, register] = [8 + move(half, 7, 0, 3), 8 + move(half, 2, 0, 3)];
  const offset = move(half, 6, 2) | move(half, 10, 3, 3) | move(half, 5, 6);
  if (funct3 === 2) return typeI(Opcode.Load, 2, register, base, offset);
  if (funct3 === 6) return storeWord(base, register, offset);
  const distance = move(half, 6, 2) | move(half, 5, 3) | move(half, 11, 4, 2) | move(half, 7, 6, 4);
  return funct3 === 0 && distance !== 0 ? typeI(Opcode.OpImm, 0, register, Reg.Sp, distance) : ILLEGAL;
}

function expandArithmetic(half: number, immediate: number): number {
  const [rd, kind, operation] = [8 + move(half, 7, 0, 3), move(half, 10, 0, 2), move(half, 5, 0, 2)];
  if (kind === 2) return typeI(Opcode.OpImm, 7, rd, rd, immediate);
  // Bit 12 would make a shift by 32 or more, or one of RV64's operations on words.
  if (immediate < 0) return ILLEGAL;
  if (kind < 2) return typeI(Opcode.OpImm, 5, rd, rd, (kind << 10) | immediate);
  return typeR(operation === 0 ? 0x20 : 0, ARITHMETIC[operation], rd, rd, 8 + move(half, 2, 0, 3));
}

function expandQuadrant1(half: number, funct3: number): number {
  const rd = move(half, 7, 0, 5);
  const immediate = sign(half, 5) | move(half, 2, 0, 5);
  switch (funct3) {
    case 0:
      return typeI(Opcode.OpImm, 0, rd, rd, immediate);
    case 1:
      return jump(half, Reg.Ra);
    case 2:
      return typeI(Opcode.OpImm, 0, rd, Reg.Zero, immediate);
    case 3: {
      if (immediate === 0) return ILLEGAL;
      if (rd !== Reg.Sp) return (immediate << 12) | (rd << 7) | Opcode.Lui;
      const distance = move(half, 6, 4) | move(half, 2, 5) | move(half, 5, 6) | move(half, 3, 7, 2) | sign(half, 9);
      return typeI(Opcode.OpImm, 0, rd, rd, distance);
    }
    case 4:
      return expandArithmetic(half, immediate);
    case 5:
      return jump(half, Reg.Zero);
    default:
      return branchOnZero(half, funct3 - 6, 8 + (rd & 7));
  }
}

function expandQuadrant2(half: number, funct3: number): number {
  const [rd, rs2, bit12] = [move(half, 7, 0, 5), move(half, 2, 0, 5), move(half, 12, 0)];
  if (funct3 === 0) return bit12 === 0 ? typeI(Opcode.OpImm, 1, rd, rd, rs2) : ILLEGAL;
  if (funct3 === 2 && rd !== 0)
    return typeI(Opcode.Load, 2, rd, Reg.Sp, move(half, 4, 2, 3) | (bit12 << 5) | move(half, 2, 6, 2));
  if (funct3 === 6) return storeWord(Reg.Sp, rs2, move(half, 9, 2, 4) | move(half, 7, 6, 2));
  if (funct3 !== 4) return ILLEGAL;
  if (rs2 !== 0) return typeR(0, 0, rd, bit12 === 0 ? Reg.Zero : rd, rs2);
  if (rd !== 0) return typeI(Opcode.Jalr, 0, bit12 === 0 ? Reg.Zero : Reg.Ra, rd, 0);
  return bit12 === 0 ? ILLEGAL : EBREAK;
}

export function isCompressed(word: number): boolean {
  return (word & 3) !== 3;
}

/** The instruction of 32 bits that a word or a halfword stands for. For a reserved halfword that is an illegal one. */
export function expand(word: number): number {
  if (!isCompressed(word)) return word | 0;
  const funct3 = (word >> 13) & 7;
  if ((word & 3) === 0) return expandQuadrant0(word, funct3);
  return (word & 3) === 1 ? expandQuadrant1(word, funct3) : expandQuadrant2(word, funct3);
}
