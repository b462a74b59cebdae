import type { AccessShape, Assembler, Emitter, FrameSetup, Node, Summary } from "@tandemsim/cpu";
import { Bailouts, Local, NO_BASE, W } from "@tandemsim/cpu";
import {
  accessesMemory,
  isBranch,
  isCsrAccess,
  isLoad,
  maskOf,
  Op,
  Reg,
  type RiscvInstruction,
  readsOf,
  sizeOf,
  USER,
} from "../decode/instruction.ts";
import { emitOperation } from "./arithmetic.ts";
import { RiscvFrame } from "./frame.ts";
import { emitMemoryInstruction } from "./memory.ts";
import {
  canTranslateCsrAccess,
  emitCsrAccess,
  emitEnvironmentCall,
  emitTrapReturn,
  mayEnableInterrupts,
} from "./system.ts";

function localOf(register: number): number {
  return register === Reg.Zero ? NO_BASE : register;
}

function accessOf({ op, rs1, rs2, imm, modifier }: RiscvInstruction): AccessShape {
  const size = sizeOf(op);
  return {
    size,
    bytes: size,
    count: op === Op.Amo ? 2 : 1,
    writes: !isLoad(op),
    isExclusive: op === Op.Lr || op === Op.Sc,
    swapsIn: op === Op.Amo && modifier === Op.Amo && rs2 !== Reg.Zero ? rs2 : undefined,
    base: localOf(rs1),
    displacement: imm,
  };
}

function sumOf({ op, rd, rs1, rs2, imm }: RiscvInstruction): Summary["sum"] {
  const isSum = op === Op.Add && rd !== Reg.Zero && rs1 !== Reg.Zero && rs2 !== Reg.Zero && imm === 0;
  return isSum ? { to: rd, base: rs1, index: rs2, shift: 0 } : undefined;
}

/** A constant, a move, or the addition of a constant. */
function stepOf({ op, rd, rs1, rs2, imm }: RiscvInstruction): Summary["step"] {
  const isStep = op === Op.Add && rd !== Reg.Zero && (rs1 === Reg.Zero || rs2 === Reg.Zero);
  return isStep ? { to: rd, from: localOf(rs1 | rs2), distance: imm } : undefined;
}

function bailoutsOf(insn: RiscvInstruction): Bailouts {
  if (insn.op === Op.Sc || mayEnableInterrupts(insn)) return Bailouts.Often;
  return insn.op > Op.Fence ? Bailouts.Rarely : Bailouts.Never;
}

export const EMITTER: Emitter<RiscvInstruction, RiscvFrame> = {
  locals: Reg.Count,
  context: 0,

  canTranslate(insn: RiscvInstruction): boolean {
    if (isCsrAccess(insn.op)) return canTranslateCsrAccess(insn);
    return insn.op <= Op.Ecall || (insn.op === Op.Mret && (insn.key & USER) === 0);
  },

  summarise(insn: RiscvInstruction): Summary {
    const { op } = insn;
    const isConditional = isBranch(op);
    return {
      reads: isConditional ? 0 : readsOf(insn),
      writes: maskOf(insn.rd),
      tests: isConditional ? readsOf(insn) : undefined,
      isDirect: op === Op.Jal,
      bailouts: bailoutsOf(insn),
      access: accessesMemory(op) ? accessOf(insn) : undefined,
      step: stepOf(insn),
      sum: sumOf(insn),
    };
  },

  createFrame: (setup: FrameSetup): RiscvFrame => new RiscvFrame(setup),

  emit(frame: RiscvFrame, node: Node, insn: RiscvInstruction): void {
    const { op, rd, rs1 } = insn;
    if (op <= Op.Remu) {
      emitOperation(
        frame.code,
        op,
        () => frame.read(rs1),
        () => frame.operand(insn),
      );
      frame.write(rd);
    } else if (op === Op.Jal || op === Op.Jalr) {
      if (op === Op.Jal) frame.code.int(insn.imm);
      else
        frame
          .read(rs1)
          .with(W.Add, insn.imm)
          .with(W.And, ~1)
          .with(W.Add, insn.key & USER);
      frame.code.set(Local.Target).int(insn.nextKey & ~USER);
      frame.write(rd);
    } else if (accessesMemory(op)) emitMemoryInstruction(frame, node, insn);
    else if (isCsrAccess(op)) emitCsrAccess(frame, node, insn);
    else if (op === Op.Ecall) emitEnvironmentCall(frame, node, insn);
    else if (op === Op.Mret) emitTrapReturn(frame, node);
  },

  emitCondition(frame: RiscvFrame, { op, rs1, rs2 }: RiscvInstruction): Assembler {
    return emitOperation(
      frame.code,
      op,
      () => frame.read(rs1),
      () => frame.read(rs2),
    );
  },
};
