// The frames that exceptions leave on a stack.
import { type CoreParts, DataAbort, Right } from "@tandemsim/cpu";
import { Reg } from "../../decode/instruction.ts";
import { PRIVILEGED } from "../decode/instruction.ts";
import { MWord } from "../words.ts";
import { Cfsr, Fault, faultOf, invalidReturn } from "./faults.ts";
import type { Mpu } from "./mpu.ts";
import { Bits, Exception } from "./nvic.ts";
import type { MProcessor } from "./processor.ts";
import { Ccr, Control, Fpccr, Xpsr } from "./registers.ts";

/** The bits of EXC_RETURN. */
export const enum Return {
  ProcessStack = 1 << 2,
  Thread = 1 << 3,
  BasicFrame = 1 << 4,
  Fixed = 0xffffffe1 | 0,
}

export const STACKED = [0, 1, 2, 3, 12, Reg.Lr];
/** In words. After the registers come the return address and the xPSR, and in an extended frame S0 to S15, the FPSCR and a spare word. */
export const enum Frame {
  Pc = 6,
  Xpsr,
  Basic,
  Singles = 16,
  Float = Singles + 1,
  Extended = Basic + Float + 1,
}

/** The core must wait for its turn, or for a bus, and has changed no register. */
export const WAITS = Symbol("waits");
export type Attempt = Fault | typeof WAITS | undefined;

/** With any padding above it. */
export function wordsInFrame(excReturn: number, stackedXpsr: number): number {
  return (excReturn & Return.BasicFrame ? Frame.Basic : Frame.Extended) + (stackedXpsr & Xpsr.Realigned ? 1 : 0);
}

function withoutFpu(action: string): Fault {
  return new Fault(
    Cfsr.NoCoprocessor,
    `${action} failed: CPACR has not enabled the FPU, whose registers the frame has`,
  );
}

export class Frames {
  private readonly cpu: MProcessor;
  private readonly words = new Int32Array(Frame.Extended);

  constructor(
    private readonly parts: CoreParts<MProcessor>,
    private readonly mpu: Mpu,
    /** The cycles that it takes to move the floating-point registers. */
    private readonly floatCycles: number,
  ) {
    this.cpu = parts.cpu;
  }

  /** Stacks the running code's registers, and leaves its EXC_RETURN in LR. It does so even if it meets a fault. */
  push(): Attempt {
    const { cpu, words } = this;
    const { state } = cpu;
    const isExtended = (state[MWord.Control] & Control.FloatActive) !== 0;
    const isLazy = isExtended && (state[MWord.Fpccr] & Fpccr.Lazy) !== 0;
    const padding = isExtended || state[MWord.Ccr] & Ccr.AlignsStack ? state[Reg.Sp] & 4 : 0;
    const frame = (state[Reg.Sp] - padding - 4 * (isExtended ? Frame.Extended : Frame.Basic)) | 0;
    for (let index = 0; index < Frame.Pc; index++) words[index] = state[STACKED[index]];
    words[Frame.Pc] = cpu.pc & ~PRIVILEGED;
    words[Frame.Xpsr] = cpu.xpsr | (padding ? Xpsr.Realigned : 0);
    const isRefused = isExtended && !isLazy && !cpu.mayUseFloat();
    const hasFloat = isExtended && !isLazy && !isRefused;
    if (hasFloat) this.gatherFloat(Frame.Basic);
    const attempt = this.move(
      frame,
      Frame.Basic + (hasFloat ? Frame.Float : 0),
      true,
      cpu.isPrivileged,
      Cfsr.StackingViolation,
    );
    if (attempt === WAITS) return attempt;
    if (hasFloat) this.parts.space.waited += this.floatCycles;
    if (isLazy) this.reserveFloat(frame + 4 * Frame.Basic);
    state[Reg.Sp] = frame;
    const mode = cpu.isInHandler ? 0 : Return.Thread | (cpu.usesProcessStack ? Return.ProcessStack : 0);
    state[Reg.Lr] = Return.Fixed | mode | (isExtended ? 0 : Return.BasicFrame);
    return attempt ?? (isRefused ? withoutFpu("stacking") : undefined);
  }

  /** Takes the registers back from the frame that a value of EXC_RETURN names. After a fault it has changed none. */
  pop(value: number): Attempt {
    const { cpu, words } = this;
    const { state } = cpu;
    const [isProcess, isExtended] = [(value & Return.ProcessStack) !== 0, (value & Return.BasicFrame) === 0];
    const hasFloat = isExtended && (state[MWord.Fpccr] & Fpccr.IsLazyActive) === 0;
    const unprivileged = state[MWord.Control] & Control.Unprivileged;
    const stack = cpu.stackWord(isProcess);
    const isPrivileged = (value & Return.Thread) === 0 || unprivileged === 0;
    const attempt = this.move(
      state[stack],
      Frame.Basic + (hasFloat ? Frame.Float : 0),
      false,
      isPrivileged,
      Cfsr.UnstackingViolation,
    );
    if (attempt !== undefined) return attempt;
    const xpsr = words[Frame.Xpsr];
    if (((xpsr & Xpsr.Ipsr) === 0) !== ((value & Return.Thread) !== 0)) return invalidReturn(value);
    if (hasFloat && !cpu.mayUseFloat(isPrivileged)) return withoutFpu("unstacking");
    for (let index = 0; index < Frame.Pc; index++) state[STACKED[index]] = words[index];
    if (hasFloat) {
      state.set(words.subarray(Frame.Basic, Frame.Basic + Frame.Singles), MWord.Singles);
      cpu.fpscr = words[Frame.Basic + Frame.Singles];
      this.parts.space.waited += this.floatCycles;
    } else if (isExtended) state[MWord.Fpccr] &= ~Fpccr.IsLazyActive;
    state[stack] = (state[stack] + 4 * (isExtended ? Frame.Extended : Frame.Basic)) | (xpsr & Xpsr.Realigned ? 4 : 0);
    cpu.apsr = xpsr;
    cpu.setItState(xpsr);
    cpu.pc = words[Frame.Pc];
    state[MWord.Ipsr] = xpsr & Xpsr.Ipsr;
    state[MWord.LacksThumb] = Number((xpsr & Xpsr.Thumb) === 0);
    cpu.setControl(unprivileged | (isProcess ? Control.ProcessStack : 0) | (isExtended ? Control.FloatActive : 0));
    return undefined;
  }

  /** For a report: some registers of the code whose frame a value of EXC_RETURN names, if that is in RAM. */
  beneath(value: number): { sp: number; lr: number; xpsr: number } | undefined {
    const { cpu } = this;
    const frame = cpu.state[cpu.stackWord((value & Return.ProcessStack) !== 0)] >>> 0;
    const bytes = Buffer.from(this.parts.space.ramAt(frame, 4 * Frame.Basic) ?? []);
    if (bytes.length < 4 * Frame.Basic) return undefined;
    const xpsr = bytes.readUInt32LE(4 * Frame.Xpsr);
    const sp = frame + 4 * wordsInFrame(value, xpsr);
    return { sp, lr: bytes.readUInt32LE(4 * STACKED.indexOf(Reg.Lr)), xpsr: (xpsr & ~Xpsr.Realigned) >>> 0 };
  }

  /** Fills in the floating-point part of the frame that has had it put off. */
  preserveFloat(): Attempt {
    const { state } = this.cpu;
    this.gatherFloat(0);
    const attempt = this.move(
      state[MWord.Fpcar],
      Frame.Float,
      true,
      (state[MWord.Fpccr] & Fpccr.User) === 0,
      Cfsr.LazyStackingViolation,
    );
    if (attempt === WAITS) return attempt;
    state[MWord.Fpccr] &= ~Fpccr.IsLazyActive;
    state[MWord.OwedCycles] += this.parts.space.retire() + this.floatCycles;
    return attempt;
  }

  private gatherFloat(at: number): void {
    const { cpu, words } = this;
    words.set(cpu.state.subarray(MWord.Singles, MWord.Singles + Frame.Singles), at);
    words[at + Frame.Singles] = cpu.fpscr;
  }

  private reserveFloat(address: number): void {
    const { cpu } = this;
    const { state, nvic, executionPriority } = cpu;
    const ifReady = (exception: Exception, bit: Fpccr): number =>
      nvic.has(Bits.Enabled, exception) && nvic.priorityOf(exception) < executionPriority ? bit : 0;
    state[MWord.Fpcar] = address;
    state[MWord.Fpccr] =
      (state[MWord.Fpccr] & ~Fpccr.OfLazyFrame) |
      Fpccr.IsLazyActive |
      (cpu.isPrivileged ? 0 : Fpccr.User) |
      (cpu.isInHandler ? 0 : Fpccr.Thread) |
      ifReady(Exception.HardFault, Fpccr.HardFaultReady) |
      ifReady(Exception.MemManage, Fpccr.MemManageReady) |
      ifReady(Exception.BusFault, Fpccr.BusFaultReady);
  }

  private move(address: number, count: number, isWrite: boolean, isPrivileged: boolean, violation: Cfsr): Attempt {
    const { mpu } = this;
    const { space } = this.parts;
    if (!space.admits(address, 4 * count, isWrite)) return WAITS;
    try {
      const right = isWrite ? Right.Write : Right.Read;
      if (mpu.restricts() && (mpu.rightsTo(Number(isPrivileged), address, 4 * count) & right) === 0)
        throw new DataAbort(address, isWrite, "protected");
      space.transfer(address, this.words, count, isWrite);
    } catch (thrown) {
      if (!(thrown instanceof DataAbort)) throw thrown;
      return faultOf(thrown, violation);
    }
    return space.mustRetry ? WAITS : undefined;
  }
}
