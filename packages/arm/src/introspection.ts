import { type Introspection, Nature, NO_LOCAL } from "@tandemsim/cpu";
import { type ArmInstruction, Bit, Cond, Op, Reg, returnsFromException } from "./decode/instruction.ts";
import { Cp15Register } from "./state/cp15.ts";
import { Flag, type FlagRegisters, Word } from "./state/registers.ts";
import { FlagMask } from "./translate/flags.ts";

export const AAPCS = { argumentRegisters: 4, alignsPairs: true, stackAlignment: 8 };

/** What all ARM cores have in common. */
export const ARM_CONVENTIONS: Pick<
  Introspection<ArmInstruction, FlagRegisters>,
  "stackPointer" | "firstArgument" | "returnAddress" | "flags"
> = {
  stackPointer: Reg.Sp,
  firstArgument: 0,
  returnAddress: Reg.Lr,
  flags: {
    locals: FlagMask.All,
    bitsByLocal: [
      [Word.Result, Flag.N | Flag.Z],
      [Word.Minuend, Flag.V],
      [Word.Carry, Flag.C],
    ],
    get: (cpu) => cpu.flags,
    set(cpu, bits) {
      cpu.flags = bits;
    },
  },
};

function registersOf(insn: ArmInstruction): number[] {
  const { op, rd, imm, vfp } = insn;
  if (vfp !== undefined) return new Array(vfp.words).fill(NO_LOCAL);
  if (op < Op.Ldm) return op === Op.Ldrd || op === Op.Strd ? [rd, rd + 1] : [rd];
  const isUserBank = insn.has(Bit.UserBank) && !returnsFromException(insn);
  const listed = Array.from({ length: Reg.Pc + 1 }, (_, register) => register).filter((each) => (imm >> each) & 1);
  return listed.map((register) => (isUserBank && register >= Reg.Sp ? NO_LOCAL : register));
}

export const ARM_INTROSPECTION: Introspection<ArmInstruction, FlagRegisters> = {
  ...ARM_CONVENTIONS,
  calls: { ...AAPCS, interworks: true },
  hasFences: false,
  keyAt: (address, letter) => address | (letter === "t" ? 1 : 0),
  natureOf(insn) {
    const { op, imm } = insn;
    if (op === Op.Svc || returnsFromException(insn)) return Nature.Trap;
    if (op === Op.Mcr && (imm === Cp15Register.DrainWriteBuffer || imm === Cp15Register.MemoryBarrier))
      return Nature.Fence;
    return op <= Op.Clz && (insn.writes & (1 << Reg.Pc)) === 0 ? Nature.Computation : Nature.Other;
  },
  isConditional: ({ cond }) => cond !== Cond.Always,
  transferOf: (insn) => ({
    locals: registersOf(insn).map((register) => (register < Reg.Pc ? register : NO_LOCAL)),
    isSigned: insn.op === Op.Ldrsb || insn.op === Op.Ldrsh,
  }),
};
