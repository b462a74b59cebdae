import { type Introspection, Nature, NO_LOCAL } from "@tandemsim/cpu";
import { isBranch, Op, Reg, type RiscvInstruction } from "./decode/instruction.ts";

/** The bits of a FENCE that have it order earlier stores, and later ones. */
const ORDERS_STORES = (1 << 24) | (1 << 20);
const GP = 3;

export const INTROSPECTION: Introspection<RiscvInstruction> = {
  stackPointer: Reg.Sp,
  firstArgument: Reg.A0,
  returnAddress: Reg.Ra,
  calls: {
    argumentRegisters: 8,
    alignsPairs: false,
    stackAlignment: 16,
    globalPointer: { register: GP, symbol: "__global_pointer$" },
  },
  hasFences: true,
  keyAt: (address) => address | 0,
  natureOf({ op, word }) {
    if (op === Op.Ecall || op === Op.Mret) return Nature.Trap;
    if (op === Op.Fence && (word & ORDERS_STORES) === ORDERS_STORES) return Nature.Fence;
    return op <= Op.Remu ? Nature.Computation : Nature.Other;
  },
  isConditional: ({ op }) => isBranch(op),
  transferOf({ op, rd, rs2 }) {
    const register = (op >= Op.Sb && op <= Op.Sw) || op === Op.Sc ? rs2 : rd;
    return { locals: [register === Reg.Zero ? NO_LOCAL : register], isSigned: op === Op.Lb || op === Op.Lh };
  },
};
