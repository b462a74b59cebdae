import { type Assembler, Frame, Local, W } from "@tandemsim/cpu";
import { Reg, type RiscvInstruction } from "../decode/instruction.ts";

/** A frame whose locals are x1 to x31. */
export class RiscvFrame extends Frame {
  read(register: number): Assembler {
    return register === Reg.Zero ? this.code.int(0) : this.code.get(Local.Guest + register);
  }

  /** Pushes the second operand of an operation: a register or the immediate. */
  operand({ rs2, imm }: RiscvInstruction): Assembler {
    return rs2 === Reg.Zero ? this.code.int(imm) : this.read(rs2);
  }

  /** Pops into a register. */
  write(register: number): Assembler {
    return register === Reg.Zero ? this.code.op(W.Drop) : this.code.set(Local.Guest + register);
  }

  setSlot(slot: number, pushValue: () => void): void {
    this.base();
    pushValue();
    this.storeSlot(slot);
  }
}
