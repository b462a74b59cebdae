import { type CoreParts, type HostCall, hex, Outcome } from "@tandemsim/cpu";
import { Psr } from "../../state/registers.ts";
import type { Configuration } from "../configuration.ts";
import { Change, Kind, type MInstruction, type Profile, Special, Trait } from "../decode/instruction.ts";
import type { Exceptions } from "../state/exceptions.ts";
import { Cfsr, Fault, Hfsr } from "../state/faults.ts";
import { Exception } from "../state/nvic.ts";
import type { MProcessor } from "../state/processor.ts";
import { Control, Xpsr } from "../state/registers.ts";
import { MWord } from "../words.ts";

const SEMIHOSTING = 0xab;
const DFSR_BREAKPOINT = 2;

/** The words of the registers that MRS reads as they are. */
export const SPECIAL_WORDS: Readonly<Record<number, MWord>> = {
  [Special.Ipsr]: MWord.Ipsr,
  [Special.Primask]: MWord.Primask,
  [Special.Basepri]: MWord.Basepri,
  [Special.BasepriMax]: MWord.Basepri,
  [Special.Faultmask]: MWord.Faultmask,
  [Special.Control]: MWord.Control,
};

/** The instructions from `Kind.Mrs` on. */
export class SystemInstructions {
  private readonly cpu: MProcessor;

  constructor(
    private readonly parts: CoreParts<MProcessor>,
    private readonly profile: Profile,
    private readonly configuration: Configuration,
    private readonly exceptions: Exceptions,
    private readonly callHost: HostCall | undefined,
  ) {
    this.cpu = parts.cpu;
  }

  execute(insn: MInstruction): Outcome {
    const { cpu } = this;
    const { state } = cpu;
    const { imm } = insn;
    switch (insn.kind) {
      case Kind.Mrs:
        state[insn.rd] = cpu.isPrivileged || imm < Special.Msp || imm === Special.Control ? this.read(imm) : 0;
        return Outcome.Next;
      case Kind.Msr:
        if (imm < 4) this.writeApsr(state[insn.rm], insn.width);
        else if (cpu.isPrivileged) this.write(imm, state[insn.rm]);
        if ((cpu.pc ^ insn.nextKey) & 1) cpu.pc = (insn.nextKey & ~1) | (cpu.pc & 1);
        else return Outcome.NextAndCheck;
        // A key has the privilege in it, so a change of that is a jump.
        return Outcome.JumpAndCheck;
      case Kind.Cps:
        if (cpu.isPrivileged && imm & Change.Primask) this.write(Special.Primask, Number(imm >= Change.Disable));
        if (cpu.isPrivileged && imm & Change.Faultmask) this.write(Special.Faultmask, Number(imm >= Change.Disable));
        return Outcome.NextAndCheck;
      case Kind.Clrex:
        state[MWord.Reservation] = 0;
        return Outcome.Next;
      case Kind.Wfi:
        return this.sleep(false);
      case Kind.Wfe:
      case Kind.Sev:
        return this.useEvents(insn.kind === Kind.Sev);
      case Kind.Svc:
        if (this.parts.hooks?.intercepts("system-call", imm) === true) return Outcome.NextAndCheck;
        this.exceptions.raise(new Fault(0, `SVC ${hex(imm, 2)}`, "unhandled"), Exception.Svc);
        return Outcome.NextAndCheck;
      case Kind.Bkpt:
        if (imm === SEMIHOSTING && this.callHost !== undefined) return this.callHost(0, 1);
        state[MWord.Dfsr] |= DFSR_BREAKPOINT;
        throw new Fault(0, "a breakpoint instruction with no debugger", "breakpoint", 0, Hfsr.Debug);
      default:
        throw this.faultOf(insn);
    }
  }

  read(special: number): number {
    const { cpu } = this;
    const { state } = cpu;
    if (special < Special.Msp) return (special & 4 ? 0 : cpu.apsr) | (special & 1 ? state[MWord.Ipsr] : 0);
    if (special <= Special.Psp) return state[cpu.stackWord(special === Special.Psp)];
    return special in SPECIAL_WORDS ? state[SPECIAL_WORDS[special]] : 0;
  }

  write(special: number, value: number): void {
    const { cpu, profile, configuration } = this;
    const { state } = cpu;
    const priority = value & 0xff & (0xff00 >> configuration.priorityBits);
    if (special === Special.Msp || special === Special.Psp) state[cpu.stackWord(special === Special.Psp)] = value & ~3;
    else if (special === Special.Primask) state[MWord.Primask] = value & 1;
    else if (special === Special.Control) {
      // ARMv6-M has unprivileged code only as a part of the option that has the MPU.
      const privilege = profile.isMainline || configuration.mpuRegions > 0 ? Control.Unprivileged : 0;
      cpu.setControl(
        value &
          (privilege |
            (cpu.isInHandler ? 0 : Control.ProcessStack) |
            (profile.hasDspAndFloat ? Control.FloatActive : 0)),
      );
    } else if (!profile.isMainline) return;
    else if (special === Special.Basepri) state[MWord.Basepri] = priority;
    else if (special === Special.BasepriMax && priority !== 0)
      state[MWord.Basepri] = Math.min(priority, state[MWord.Basepri] || priority);
    else if (special === Special.Faultmask && (cpu.executionPriority >= 0 || (value & 1) === 0)) {
      this.exceptions.changePriority(() => {
        state[MWord.Faultmask] = value & 1;
      });
    }
  }

  /** Takes this core's event from the hub, if there is one. Returns undefined if that must wait. */
  takeRemoteEvent(): boolean | undefined {
    const { space, eventAddress } = this.parts;
    if (eventAddress === undefined) return false;
    const hasEvent = space.mustWait(eventAddress, 4) ? undefined : space.read(eventAddress | 0, 4) !== 0;
    return space.mustRetry ? undefined : hasEvent;
  }

  private writeApsr(value: number, parts: number): void {
    const { cpu, profile } = this;
    const mask =
      (parts & 2 ? Psr.Nzcv | (profile.isMainline ? Psr.Saturated : 0) : 0) |
      (parts & 1 && profile.hasDspAndFloat ? Xpsr.Ge : 0);
    cpu.apsr = (cpu.apsr & ~mask) | (value & mask);
  }

  private sleep(awaitsEvent: boolean): Outcome {
    this.cpu.state[MWord.AwaitsEvent] = Number(awaitsEvent);
    this.cpu.asleep = true;
    return Outcome.NextAndCheck;
  }

  private useEvents(signals: boolean): Outcome {
    const { space, eventAddress } = this.parts;
    const { state } = this.cpu;
    if (signals) {
      if (eventAddress !== undefined && space.mustWait(eventAddress, 4)) return Outcome.Blocked;
      if (eventAddress !== undefined) space.write(eventAddress | 0, 4, 1);
      if (space.mustRetry) return Outcome.Blocked;
      state[MWord.Event] = 1;
      return Outcome.NextAndCheck;
    }
    const hasRemote = this.takeRemoteEvent();
    if (hasRemote === undefined) return Outcome.Blocked;
    if (!hasRemote && state[MWord.Event] === 0) return this.sleep(true);
    state[MWord.Event] = 0;
    return Outcome.NextAndCheck;
  }

  faultOf(insn: MInstruction): Fault {
    const { kind, word, key, nextKey } = insn;
    const { name, isMainline, hasDspAndFloat } = this.profile;
    const address = key & ~1;
    if (kind === Kind.FetchAbort)
      return new Fault(Cfsr.FetchError, `fetch abort: there is no code at ${hex(address)}`, "memory", address);
    const encoding = nextKey - key === 2 ? hex(word, 4) : hex((word << 16) | (word >>> 16));
    if (kind === Kind.NoCoprocessor || (insn.is(Trait.Float) && !this.cpu.mayUseFloat())) {
      const why =
        hasDspAndFloat && insn.is(Trait.Float) ? "CPACR has not enabled the FPU" : `a ${name} has no such coprocessor`;
      return new Fault(Cfsr.NoCoprocessor, `coprocessor instruction ${encoding}: ${why}`);
    }
    return new Fault(Cfsr.Undefined, `undefined instruction ${encoding}${isMainline ? "" : ` for a ${name}`}`);
  }
}
