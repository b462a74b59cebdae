import { type Introspection, Nature, NO_LOCAL } from "@tandemsim/cpu";
import { Cond, Reg } from "../decode/instruction.ts";
import { AAPCS, ARM_CONVENTIONS } from "../introspection.ts";
import type { FlagRegisters } from "../state/registers.ts";
import { Kind, type MInstruction, PRIVILEGED, Trait } from "./decode/instruction.ts";

/** DMB and DSB. */
function isDataBarrier({ kind, word }: MInstruction): boolean {
  return kind === Kind.Nop && (word & 0xfff0) === 0xf3b0 && ((word >> 21) & 7) === 2;
}

export const M_INTROSPECTION: Introspection<MInstruction, FlagRegisters> = {
  ...ARM_CONVENTIONS,
  calls: AAPCS,
  hasFences: true,
  keyAt: (address) => address | PRIVILEGED,
  natureOf: (insn) => (insn.kind < Kind.Load ? Nature.Computation : isDataBarrier(insn) ? Nature.Fence : Nature.Other),
  isConditional: ({ kind, cond }) => kind === Kind.CompareBranch || cond !== Cond.Always,
  transferOf: (insn) => ({
    locals: insn.registers.map((word) => (word < Reg.Pc ? word : NO_LOCAL)),
    isSigned: insn.is(Trait.Signed),
  }),
};
