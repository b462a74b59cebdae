// Raises exceptions, enters their handlers and returns from them. Raising only makes one pending, since the rest uses memory
// and so may have to wait.
import { type CoreParts, describeKey, GuestFault, hex } from "@tandemsim/cpu";
import { Reg } from "../../decode/instruction.ts";
import { MAX_DEAD_END, onlySpins } from "../decode/dead-end.ts";
import { PRIVILEGED, type Profile } from "../decode/instruction.ts";
import type { CortexMTimingData } from "../timing.ts";
import { MWord } from "../words.ts";
import { Cfsr, Fault, Hfsr, invalidReturn, nameOf } from "./faults.ts";
import { type Frames, Return, WAITS } from "./frames.ts";
import type { Mpu } from "./mpu.ts";
import { Bits, Exception } from "./nvic.ts";
import type { MProcessor } from "./processor.ts";
import { Ccr, Chore, Control, Scr } from "./registers.ts";

const PINS: Readonly<Record<number, string>> = {
  [Exception.Nmi]: "nmi",
  [Exception.HardFault]: "hardfault",
  [Exception.MemManage]: "memmanage",
  [Exception.BusFault]: "busfault",
  [Exception.UsageFault]: "usagefault",
  [Exception.Svc]: "svcall",
  [Exception.PendSv]: "pendsv",
  [Exception.SysTick]: "systick",
};

export function pinOf(exception: number): string {
  return exception >= Exception.FirstInterrupt
    ? `nvic.${exception - Exception.FirstInterrupt}`
    : (PINS[exception] ?? "");
}

/** A fault with its place, and with the registers there that entering an exception changes. */
interface Raised {
  readonly fault: Fault;
  readonly key: number;
  readonly registers?: { readonly sp: number; readonly lr: number; readonly xpsr: number };
}

export class Exceptions {
  private readonly cpu: MProcessor;
  /** For messages: the latest fault with its place, and the one that has led to the present HardFault. */
  private latest: Raised | undefined;
  private first: Exceptions["latest"];
  private hasWarned = false;

  constructor(
    private readonly parts: CoreParts<MProcessor>,
    private readonly profile: Profile,
    private readonly frames: Frames,
    private readonly mpu: Mpu,
    private readonly cycles: CortexMTimingData,
  ) {
    this.cpu = parts.cpu;
  }

  /** Throws `GuestFault` if the core locks up. `sp` and `lr` are for a fault in stacking, which has changed those. */
  raise(fault: Fault, exception = fault.exception, sp = this.cpu.state[Reg.Sp], lr = this.cpu.state[Reg.Lr]): void {
    const { cpu } = this;
    const { state, nvic, executionPriority } = cpu;
    state[MWord.Cfsr] |= fault.status;
    state[MWord.Hfsr] |= fault.hardStatus;
    if (fault.status & Cfsr.HasMmfar) state[MWord.Mmfar] = fault.address;
    if (fault.status & Cfsr.HasBfar) state[MWord.Bfar] = fault.address;
    this.latest = { fault, key: cpu.pc, registers: { sp: sp >>> 0, lr: lr >>> 0, xpsr: cpu.xpsr >>> 0 } };
    const escalates =
      !nvic.has(Bits.Enabled, exception) || cpu.groupOf(nvic.priorityOf(exception)) >= executionPriority;
    if (escalates && executionPriority < 0) throw this.lockUp();
    if (escalates) state[MWord.Hfsr] |= Hfsr.Forced;
    if (escalates || exception === Exception.HardFault) this.first = this.latest;
    nvic.set(Bits.Pending, escalates ? Exception.HardFault : exception, true);
  }

  /** After a jump that has left Thumb state. */
  raiseInvalidState(
    description = `a jump to ${hex(this.cpu.pc & ~PRIVILEGED)} has left Thumb state, since bit 0 of its target was clear`,
  ): void {
    this.cpu.state[MWord.LacksThumb] = 1;
    this.raise(new Fault(Cfsr.InvalidState, description));
  }

  /** After a change of the PC that cannot end a handler, as BX and loads can. Returns true after a fault. */
  refuseReturn(): boolean {
    const { cpu } = this;
    if (!cpu.isReturning) return false;
    const address = cpu.pc & ~PRIVILEGED;
    cpu.state[MWord.Chores] |= Chore.StrayJump;
    this.raise(new Fault(Cfsr.FetchViolation, `fetch abort: code may not run at ${hex(address)}`, "memory", address));
    return true;
  }

  /** Enters the handler that can pre-empt. Returns as `Executor.takeInterrupt` does. */
  enter(): string | undefined {
    if (!this.admitsVectors()) return undefined;
    const sp = this.cpu.state[Reg.Sp];
    const lr = this.cpu.state[Reg.Lr];
    const attempt = this.frames.push();
    if (attempt === WAITS) return undefined;
    if (attempt !== undefined) this.raise(attempt, attempt.exception, sp, lr);
    return this.vector(this.cycles.entry);
  }

  /** Ends the present handler, whose PC is a value of EXC_RETURN. */
  leave(): string | undefined {
    const { cpu } = this;
    const { state } = cpu;
    const value = cpu.pc;
    if ((state[MWord.Chores] & Chore.Return) === 0)
      state[MWord.Chores] |= Chore.Return | (this.deactivate(value) ? 0 : Chore.BadReturn);
    const isBad = (state[MWord.Chores] & Chore.BadReturn) !== 0;
    if (!this.admitsVectors()) return undefined;
    const attempt = isBad ? invalidReturn(value) : cpu.canPreempt ? null : this.frames.pop(value);
    if (attempt === WAITS) return undefined;
    state[MWord.Chores] &= ~(Chore.Return | Chore.BadReturn);
    if (attempt === undefined) return this.resume();
    if (attempt !== null) this.raise(attempt);
    state[Reg.Lr] = value;
    return this.vector(this.cycles.tailChain);
  }

  /** Returns whether the handler may return with this value. */
  private deactivate(value: number): boolean {
    const { state, nvic } = this.cpu;
    const exception = state[MWord.Ipsr];
    const wasActive = exception < Exception.Count && nvic.has(Bits.Active, exception);
    this.changePriority(() => {
      if (exception !== Exception.Nmi) state[MWord.Faultmask] = 0;
      if (wasActive) nvic.deactivate(exception);
    });
    const isNested = nvic.count(Bits.Active) > 0 && (state[MWord.Ccr] & Ccr.NonBaseThread) === 0;
    const frameBit = this.profile.hasDspAndFloat ? Return.BasicFrame : 0;
    const mode = (value | frameBit) ^ (Return.Fixed | Return.BasicFrame);
    return wasActive && (mode === 0 || ((mode & ~Return.ProcessStack) === Return.Thread && !isNested));
  }

  private resume(): string {
    const { cpu } = this;
    const { state } = cpu;
    this.parts.space.waited += this.cycles.return;
    state[MWord.Reservation] = 0;
    state[MWord.Event] = 1;
    if (!this.profile.isMainline) cpu.interlock = 0;
    if (this.refuseReturn()) return "";
    if (state[MWord.LacksThumb])
      this.raiseInvalidState("a return from an exception has found the T bit clear in its frame");
    else if (!cpu.isInHandler && state[MWord.Scr] & Scr.SleepOnExit) {
      state[MWord.AwaitsEvent] = 0;
      cpu.asleep = true;
    }
    return "";
  }

  /** It may be a fault's handler that is entered in the end. */
  private admitsVectors(): boolean {
    const { space } = this.parts;
    const { state, nvic } = this.cpu;
    const admits = (first: number, count: number): boolean =>
      space.admits((state[MWord.Vtor] + 4 * first) | 0, 4 * count, false);
    return admits(Exception.HardFault, Exception.UsageFault - Exception.HardFault + 1) && admits(nvic.next, 1);
  }

  /** Starts the handler of the most urgent exception, whose frame is on the stack. */
  private vector(cycles: number): string {
    const { cpu } = this;
    const { state, nvic } = cpu;
    const exception = nvic.next;
    const address = (state[MWord.Vtor] + 4 * exception) | 0;
    const target = this.readVector(address);
    if (exception === Exception.HardFault && ((target ?? 0) & 1) === 0) throw this.unhandled(address, target);
    if (target === undefined) {
      const description = `the vector of ${nameOf(exception)}, at ${hex(address)}, is not in memory`;
      if (exception === Exception.Nmi) nvic.set(Bits.Pending, exception, false);
      this.raise(new Fault(0, description, "memory", address, Hfsr.VectorTable));
      return this.vector(cycles);
    }
    this.changePriority(() => nvic.activate(exception));
    if (exception === Exception.SysTick) cpu.scheduleTick();
    this.parts.space.waited += cycles;
    const from = cpu.pc;
    state[MWord.Ipsr] = exception;
    state[MWord.Reservation] = state[MWord.LacksThumb] = cpu.interlock = 0;
    state[MWord.Event] = 1;
    cpu.pc = target;
    cpu.setControl(state[MWord.Control] & Control.Unprivileged);
    state[MWord.Chores] &= ~Chore.StrayJump;
    if (this.refuseReturn()) return pinOf(exception);
    cpu.isAtHandler = (target & 1) !== 0;
    const cause = exception <= Exception.Svc && exception > Exception.Nmi ? this.latest : undefined;
    if (cpu.isAtHandler) {
      if (cause !== undefined && exception < Exception.Svc) this.warnOfDeadEnd(exception, cause);
      return pinOf(exception);
    }
    // A fault with no handler of its own is still the thing to report.
    const description = `${nameOf(exception)} has no handler: its vector, at ${hex(address)}, is ${hex(target)}`;
    this.raiseInvalidState(description);
    this.first = this.latest = cause ?? {
      fault: new Fault(0, description, "unhandled"),
      key: from,
      registers: this.frames.beneath(state[Reg.Lr]),
    };
    return pinOf(exception);
  }

  /** Vendors' start-up code gives each fault a handler that only spins. The run goes on, since a watchdog may end that. */
  private warnOfDeadEnd(exception: number, cause: Exceptions["latest"]): void {
    const { space, onWarning } = this.parts;
    const code = this.hasWarned ? undefined : space.ramAt((this.cpu.pc & ~PRIVILEGED) >>> 0, 2 * MAX_DEAD_END);
    if (code === undefined || !onlySpins(code)) return;
    this.hasWarned = true;
    onWarning?.(this.failure(cause, `; the ${nameOf(exception)} handler only spins`).message);
  }

  /** A table among devices counts as missing. */
  private readVector(address: number): number | undefined {
    const { space, bus } = this.parts;
    if (space.ramAt(address >>> 0, 4)) return space.read(address, 4);
    const word = bus?.peek?.(address >>> 0);
    return word && word | 0;
  }

  /** The MPU may stand aside at a negative priority. */
  changePriority(change: () => void): void {
    const { cpu } = this;
    const wasNegative = this.mpu.dependsOnPriority && cpu.executionPriority < 0;
    change();
    if (this.mpu.dependsOnPriority && wasNegative !== cpu.executionPriority < 0) this.parts.policy.noteChange();
  }

  private unhandled(address: number, vector: number | undefined): GuestFault {
    const why = vector === undefined ? "is not in memory" : `is ${hex(vector)}`;
    return this.failure(this.first, `; there is no handler for it: the HardFault vector, at ${hex(address)}, ${why}`);
  }

  private lockUp(): GuestFault {
    const { first, cpu } = this;
    const isAfterFault = first !== undefined && cpu.nvic.has(Bits.Active, Exception.HardFault);
    const earlier = isAfterFault
      ? `, which was entered for this: ${first.fault.description}, at PC ${describeKey(this.parts, first.key)}`
      : "";
    const state =
      cpu.state[MWord.ActivePriority] < 0
        ? `in the ${nameOf(cpu.state[MWord.Ipsr])} handler${earlier}`
        : "with FAULTMASK set";
    return this.failure(this.latest, `; the core has locked up, since that happened ${state}`);
  }

  private failure(cause: Exceptions["latest"], rest: string): GuestFault {
    const { fault, key, registers }: Raised = cause ?? {
      fault: new Fault(0, "a HardFault", "unhandled"),
      key: this.cpu.pc,
    };
    const message = `${fault.description}, at PC ${describeKey(this.parts, key)}${rest}`;
    return new GuestFault(
      message,
      (key & ~PRIVILEGED) >>> 0,
      fault.kind === "memory" ? fault.address >>> 0 : undefined,
      fault.kind,
      registers,
    );
  }
}
