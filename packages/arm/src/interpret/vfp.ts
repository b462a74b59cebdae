import { type CoreParts, Outcome } from "@tandemsim/cpu";
import type { ArmInstruction } from "../decode/instruction.ts";
import { type VfpInstruction, VfpKind, VfpSystem } from "../decode/vfp.ts";
import type { Exceptions } from "../state/exceptions.ts";
import { type ArmRegisters, CoprocessorWord, Mode } from "../state/registers.ts";
import type { VfpUnit } from "../state/vfp.ts";
import type { Transfers } from "./transfers.ts";

/** Runs each `Op.Vfp`. */
export class VfpInstructions {
  constructor(
    private readonly parts: CoreParts<ArmRegisters>,
    private readonly unit: VfpUnit,
    private readonly transfers: Transfers,
    private readonly exceptions: Exceptions,
  ) {}

  execute(insn: ArmInstruction): Outcome {
    const { unit, parts } = this;
    const { cpu } = parts;
    const { state } = cpu;
    const vfp = insn.vfp as VfpInstruction;
    const { kind, core, d } = vfp;
    if (!this.isAllowed(vfp)) {
      if (this.exceptions.isIntercepted(insn)) return Outcome.NextAndCheck;
      parts.space.waited += parts.timing.exceptionCycles;
      this.exceptions.trap(insn);
      return Outcome.JumpAndCheck;
    }
    if (vfp.accessesMemory) return this.transfer(vfp);
    if (kind === VfpKind.Compute) unit.compute(vfp);
    else if (kind === VfpKind.WriteSystem) unit.write(d, state[core[0]]);
    else if (vfp.setsFlags) cpu.flags = state[CoprocessorWord.FloatFlags];
    else if (kind === VfpKind.ReadSystem) state[core[0]] = unit.read(d);
    else
      for (let index = 0; index < core.length; index++) {
        const single = CoprocessorWord.Singles + d + index;
        if (kind === VfpKind.ToCore) state[core[index]] = state[single];
        else state[single] = state[core[index]];
      }
    return Outcome.Next;
  }

  /** The FPSID and the FPEXC can be reached while the unit is off. User mode has only the FPSID and the FPSCR. */
  private isAllowed({ kind, d }: VfpInstruction): boolean {
    if (kind < VfpKind.ReadSystem || d === VfpSystem.Fpscr) return this.unit.isEnabled;
    return d === VfpSystem.Fpsid || this.parts.cpu.mode !== Mode.User;
  }

  private transfer({ kind, core: [base], d, words: count, offset, stride }: VfpInstruction): Outcome {
    const { state } = this.parts.cpu;
    const { words } = this.transfers;
    const first = CoprocessorWord.Singles + d;
    const isStore = kind === VfpKind.Store;
    for (let index = 0; isStore && index < count; index++) words[index] = state[first + index];
    if (!this.transfers.transfer((state[base] + offset) | 0, count, isStore)) return Outcome.Blocked;
    for (let index = 0; !isStore && index < count; index++) state[first + index] = words[index];
    state[base] += stride;
    return Outcome.Next;
  }
}
