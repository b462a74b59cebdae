import { Instruction } from "@tandemsim/cpu";

/** An operation with an immediate is the same `Op` as that on two registers. The order puts each class in one range. */
export const enum Op {
  Add,
  Sub,
  Slt,
  Sltu,
  And,
  Or,
  Xor,
  Andn,
  Orn,
  Xnor,
  Min,
  Minu,
  Max,
  Maxu,
  Sh1add,
  Sh2add,
  Sh3add,
  Bclr,
  Bext,
  Binv,
  Bset,
  Clz,
  Ctz,
  Cpop,
  SextB,
  SextH,
  ZextH,
  OrcB,
  Rev8,
  Sll,
  Srl,
  Sra,
  Rol,
  Ror,
  Mul,
  Mulh,
  Mulhsu,
  Mulhu,
  Div,
  Divu,
  Rem,
  Remu,

  Beq,
  Bne,
  Blt,
  Bge,
  Bltu,
  Bgeu,
  Jal,
  Jalr,

  Lb,
  Lh,
  Lw,
  Lbu,
  Lhu,
  Sb,
  Sh,
  Sw,
  Lr,
  Sc,
  /** `RiscvInstruction.modifier` says what it does to the word. */
  Amo,

  Fence,
  Csrrw,
  Csrrs,
  Csrrc,
  Ecall,
  Mret,
  Ebreak,
  Wfi,
  FenceI,
  Illegal,
  /** It stands for an instruction that could not be fetched. */
  FetchFault,
}

/** The registers that the calling convention, or an encoding, gives a role. */
export const enum Reg {
  Zero = 0,
  Ra = 1,
  Sp = 2,
  /** The link register of the routines that save and restore registers. */
  T0 = 5,
  A0 = 10,
  A1 = 11,
  Count = 32,
}

/** Bit 0 of a key is set in user mode, so each mode has its own decoded and translated code. */
export const USER = 1;

/** A field that an instruction lacks is 0, so the second operand of any operation is `x[rs2] + imm`. */
export class RiscvInstruction extends Instruction {
  op = Op.Illegal;
  rd = 0;
  rs1 = 0;
  rs2 = 0;
  /** For a branch or JAL, the key of the target. For AUIPC, the sum. For a CSR instruction, its five bits. */
  imm = 0;
  csr = 0;
  /** The operation of an AMO, on the word and `x[rs2]`. `Op.Amo` stands for a swap. */
  modifier = Op.Amo;
}

export function isBranch(op: Op): boolean {
  return op >= Op.Beq && op <= Op.Bgeu;
}

export function accessesMemory(op: Op): boolean {
  return op >= Op.Lb && op <= Op.Amo;
}

export function isLoad(op: Op): boolean {
  return (op >= Op.Lb && op <= Op.Lhu) || op === Op.Lr;
}

export function isCsrAccess(op: Op): boolean {
  return op >= Op.Csrrw && op <= Op.Csrrc;
}

/** Setting or clearing no bit is no write, and so is allowed on a register that is read-only. */
export function writesCsr({ op, rs1, imm }: RiscvInstruction): boolean {
  return op === Op.Csrrw || (rs1 | imm) !== 0;
}

export function sizeOf(op: Op): 1 | 2 | 4 {
  if (op === Op.Lb || op === Op.Lbu || op === Op.Sb) return 1;
  return op === Op.Lh || op === Op.Lhu || op === Op.Sh ? 2 : 4;
}

export function maskOf(register: number): number {
  return (1 << register) & ~1;
}

export function readsOf({ rs1, rs2 }: RiscvInstruction): number {
  return maskOf(rs1) | maskOf(rs2);
}
