import { type CoreParts, type HostCall, Outcome } from "@tandemsim/cpu";
import { type ArmInstruction, Bit, isSemihostingHalt, isSemihostingSvc, Op, Reg } from "../decode/instruction.ts";
import { Control, type Cp15, Cp15Register, invalidatesCache, isInert, waitsForInterrupt } from "../state/cp15.ts";
import type { Exceptions } from "../state/exceptions.ts";
import { type ArmRegisters, Mode, Psr } from "../state/registers.ts";
import { shift } from "./alu.ts";

/** Status-register moves, CP15, and the instructions that trap. */
export class SystemInstructions {
  constructor(
    private readonly parts: CoreParts<ArmRegisters>,
    private readonly cp15: Cp15,
    private readonly exceptions: Exceptions,
    private readonly callHost: HostCall | undefined,
  ) {}

  execute(insn: ArmInstruction): Outcome {
    const { cpu } = this.parts;
    switch (insn.op) {
      case Op.Nop:
        return Outcome.Next;
      case Op.Mrs:
        cpu.state[insn.rd] = insn.has(Bit.Spsr) ? cpu.spsr : cpu.cpsr;
        return Outcome.Next;
      case Op.Msr:
        return this.moveToStatus(insn);
      case Op.Mcr:
        if (cpu.mode !== Mode.User) return this.writeCp15(insn.imm, cpu.state[insn.rd]);
        break;
      case Op.Mrc:
        if (cpu.mode !== Mode.User) return this.readCp15(insn);
        break;
      case Op.Svc:
        if (this.callHost !== undefined && this.mayCallHost && isSemihostingSvc(insn)) return this.callHost(0, 1);
        break;
      case Op.Undefined:
        if (this.callHost !== undefined && this.mayCallHost && isSemihostingHalt(insn.word, (cpu.pc & 1) === 1))
          return this.callHost(0, 1);
        break;
    }
    if (this.exceptions.isIntercepted(insn)) return Outcome.NextAndCheck;
    this.exceptions.trap(insn);
    return Outcome.JumpAndCheck;
  }

  /** A process under an operating system must not get past its kernel. */
  private get mayCallHost(): boolean {
    return this.parts.cpu.mode !== Mode.User || this.parts.paging?.mmu.isOn !== true;
  }

  private moveToStatus(insn: ArmInstruction): Outcome {
    const { cpu } = this.parts;
    const value = shift(cpu, insn);
    if (insn.has(Bit.Spsr)) {
      cpu.spsr = (cpu.spsr & ~insn.psrMask) | (value & insn.psrMask);
      return Outcome.Next;
    }
    const mask = insn.psrMask & (cpu.mode === Mode.User ? Psr.UserWritable : Psr.Writable);
    cpu.writeCpsr((cpu.cpsr & ~mask) | (value & mask));
    return Outcome.NextAndCheck;
  }

  private readCp15(insn: ArmInstruction): Outcome {
    const { cpu } = this.parts;
    const value = this.cp15.read(insn.imm);
    if (insn.rd === Reg.Pc) cpu.flags = value >>> 28;
    else cpu.state[insn.rd] = value;
    return Outcome.Next;
  }

  private writeCp15(register: number, value: number): Outcome {
    const { cp15, exceptions } = this;
    const { cpu } = this.parts;
    if (waitsForInterrupt(register)) {
      cpu.asleep = true;
      return Outcome.NextAndCheck;
    }
    if (register === Cp15Register.Control && value & Control.BigEndian)
      throw exceptions.unsupported("big-endian operation");
    if (invalidatesCache(register)) {
      if (register !== Cp15Register.InvalidateDataCache) this.parts.instructionCache?.invalidate();
      if (register !== Cp15Register.InvalidateInstructionCache) this.parts.dataCache?.invalidate();
    }
    cp15.write(register, value);
    return isInert(register) ? Outcome.Next : Outcome.NextAndCheck;
  }
}
