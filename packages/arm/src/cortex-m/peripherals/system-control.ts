// The registers of the system control space, by their offsets from 0xE000E000.
import type { CoreParts } from "@tandemsim/cpu";
import { Fpscr } from "../../float/single.ts";
import type { Configuration } from "../configuration.ts";
import type { Profile } from "../decode/instruction.ts";
import { Bits, Exception } from "../state/nvic.ts";
import type { MProcessor } from "../state/processor.ts";
import { Ccr, Chore, Fpccr, Scr } from "../state/registers.ts";
import { Tick } from "../state/sys-tick.ts";
import { MWord } from "../words.ts";

export const enum Scs {
  Ictr = 0x004,
  TickControl = 0x010,
  TickReload = 0x014,
  TickCount = 0x018,
  TickCalibration = 0x01c,
  /** Five sets of 128 bytes: set-enable, clear-enable, set-pending, clear-pending and active. */
  InterruptBits = 0x100,
  InterruptBitsEnd = 0x380,
  Priorities = 0x400,
  PrioritiesEnd = 0x4f0,
  Cpuid = 0xd00,
  Icsr = 0xd04,
  Vtor = 0xd08,
  Aircr = 0xd0c,
  Scr = 0xd10,
  Ccr = 0xd14,
  SystemPriorities = 0xd18,
  Shcsr = 0xd24,
  Cfsr = 0xd28,
  Hfsr = 0xd2c,
  Dfsr = 0xd30,
  Mmfar = 0xd34,
  Bfar = 0xd38,
  /** The architecture leaves this one to the implementation. Here it holds the core's index. */
  AuxiliaryFeatures = 0xd4c,
  Cpacr = 0xd88,
  MpuType = 0xd90,
  MpuControl = 0xd94,
  MpuNumber = 0xd98,
  /** The base and the attributes of a region, four times over. */
  MpuRegion = 0xd9c,
  MpuEnd = 0xdbc,
  Demcr = 0xdfc,
  Stir = 0xf00,
  Fpccr = 0xf34,
  Fpcar = 0xf38,
  Fpdscr = 0xf3c,
  Mvfr0 = 0xf40,
  Mvfr1 = 0xf44,
}

const enum Needs {
  Nothing,
  Mainline,
  Float,
}

/** Registers that are a word of the state: the word, the bits that can be written, what has it, and whether ones clear it. */
const STORED: Readonly<Record<number, readonly [MWord, number, Needs, boolean?]>> = {
  [Scs.Vtor]: [MWord.Vtor, ~0x7f, Needs.Nothing],
  [Scs.Scr]: [MWord.Scr, Scr.Defined, Needs.Nothing],
  [Scs.Cfsr]: [MWord.Cfsr, -1, Needs.Mainline, true],
  [Scs.Hfsr]: [MWord.Hfsr, -1, Needs.Mainline, true],
  [Scs.Dfsr]: [MWord.Dfsr, -1, Needs.Nothing, true],
  [Scs.Mmfar]: [MWord.Mmfar, -1, Needs.Mainline],
  [Scs.Bfar]: [MWord.Bfar, -1, Needs.Mainline],
  [Scs.Cpacr]: [MWord.Cpacr, 0xf << 20, Needs.Float],
  [Scs.Demcr]: [MWord.Demcr, 0x010007f1, Needs.Mainline],
  [Scs.Fpccr]: [MWord.Fpccr, Fpccr.Automatic | Fpccr.Lazy | Fpccr.OfLazyFrame, Needs.Float],
  [Scs.Fpcar]: [MWord.Fpcar, ~7, Needs.Float],
  [Scs.Fpdscr]: [MWord.Fpdscr, Fpscr.Modes, Needs.Float],
};

const KEY = 0x05fa;
const REQUESTS_RESET = 1 << 2;
const VALID_REGION = 1 << 4;
const NO_REFERENCE = 1 << 31;
const INEXACT_CALIBRATION = 1 << 30;
/** In the ICSR: each exception that can be made pending, with its bit. The bit below clears that, but for NMI. */
const PENDABLE = [
  [Exception.Nmi, 31],
  [Exception.PendSv, 28],
  [Exception.SysTick, 26],
] as const;
/** What each bit of the SHCSR shows. */
const HANDLER_BITS = [
  [0, Bits.Active, Exception.MemManage],
  [1, Bits.Active, Exception.BusFault],
  [3, Bits.Active, Exception.UsageFault],
  [7, Bits.Active, Exception.Svc],
  [8, Bits.Active, Exception.DebugMonitor],
  [10, Bits.Active, Exception.PendSv],
  [11, Bits.Active, Exception.SysTick],
  [12, Bits.Pending, Exception.UsageFault],
  [13, Bits.Pending, Exception.MemManage],
  [14, Bits.Pending, Exception.BusFault],
  [15, Bits.Pending, Exception.Svc],
  [16, Bits.Enabled, Exception.MemManage],
  [17, Bits.Enabled, Exception.BusFault],
  [18, Bits.Enabled, Exception.UsageFault],
] as const;
/** Masks of the system exceptions whose priority can be set. */
const HAVE_PRIORITY = { baseline: 0xc800, mainline: 0xd870 };
const KINDS_OF_BITS = [Bits.Enabled, Bits.Pending, Bits.Active];

export class SystemControl {
  private readonly cpu: MProcessor;

  constructor(
    private readonly parts: CoreParts<MProcessor>,
    private readonly profile: Profile,
    private readonly configuration: Configuration,
  ) {
    this.cpu = parts.cpu;
  }

  /** It changes nothing. A register that the core lacks reads as 0. */
  peek(offset: number): number {
    const { cpu, profile, configuration } = this;
    const { state, sysTick, nvic, cycles } = cpu;
    if (offset >= Scs.InterruptBits && offset < Scs.InterruptBitsEnd) {
      const kind = KINDS_OF_BITS[(offset - Scs.InterruptBits) >> 8];
      let bits = 0;
      this.forInterrupts(offset, kind === Bits.Active && !profile.isMainline ? 0 : -1, (exception, bit) => {
        if (nvic.has(kind, exception)) bits |= bit;
      });
      return bits;
    }
    const first = firstPriorityAt(offset);
    if (first !== undefined)
      return nvic.priorities.subarray(first, first + 4).reduceRight((word, byte) => (word << 8) | byte, 0);
    if (offset >= Scs.MpuRegion && offset < Scs.MpuEnd)
      return configuration.mpuRegions === 0
        ? 0
        : state[this.regionWord(offset)] | (offset & 4 ? state[MWord.MpuNumber] : 0);
    switch (offset) {
      case Scs.Ictr:
        return profile.isMainline ? Math.ceil(configuration.interrupts / 32) - 1 : 0;
      case Scs.TickControl:
        return sysTick.control | (sysTick.hasWrapped(cycles) ? Tick.HasWrapped : 0);
      case Scs.TickReload:
        return sysTick.reload;
      case Scs.TickCount:
        return sysTick.countAt(cycles);
      case Scs.TickCalibration:
        return this.calibration;
      case Scs.Cpuid:
        return profile.cpuid;
      case Scs.AuxiliaryFeatures:
        return this.parts.index;
      case Scs.Icsr:
        return this.interruptState;
      case Scs.Aircr:
        return (~KEY << 16) | (state[MWord.PriorityGroup] << 8);
      case Scs.Ccr:
        return state[MWord.Ccr];
      case Scs.Shcsr:
        return HANDLER_BITS.reduce(
          (bits, [bit, kind, exception]) =>
            profile.isMainline && nvic.has(kind, exception) ? bits | (1 << bit) : bits,
          0,
        );
      case Scs.MpuType:
        return configuration.mpuRegions << 8;
      case Scs.MpuControl:
        return state[MWord.MpuControl];
      case Scs.MpuNumber:
        return state[MWord.MpuNumber];
      case Scs.Mvfr0:
      case Scs.Mvfr1:
        return !profile.hasDspAndFloat ? 0 : offset === Scs.Mvfr0 ? 0x10110021 : 0x11000011;
      default: {
        const stored = this.storedAt(offset);
        return stored === undefined ? 0 : state[stored[0]];
      }
    }
  }

  /** Does what a read does, and returns the cycle before which further ones would give the same and do nothing. */
  noteRead(offset: number): number {
    const { sysTick, cycles } = this.cpu;
    if (offset === Scs.TickCount) return sysTick.stepAfter(cycles);
    if (offset !== Scs.TickControl) return Number.POSITIVE_INFINITY;
    if (!sysTick.hasWrapped(cycles)) return sysTick.wrapAfter(cycles);
    sysTick.clearFlag(cycles);
    return 0;
  }

  /** `lanes` has ones in the bytes that are written, and `value` zeros in the others. */
  write(offset: number, value: number, lanes: number): void {
    const { cpu, profile } = this;
    const { state, nvic } = cpu;
    const first = firstPriorityAt(offset);
    if (first !== undefined) this.writePriorities(first, value, lanes);
    else if (offset >= Scs.InterruptBits && offset < Scs.InterruptBitsEnd) this.writeInterruptBits(offset, value);
    else if (offset === Scs.Icsr) this.writeInterruptState(value);
    else if (offset === Scs.Stir && profile.isMainline) {
      if ((value & 0x1ff) < this.configuration.interrupts)
        nvic.set(Bits.Pending, Exception.FirstInterrupt + (value & 0x1ff), true);
    } else if (offset === Scs.Aircr && value >>> 16 === KEY) {
      if (value & REQUESTS_RESET) state[MWord.Chores] |= Chore.Reset;
      if (profile.isMainline) state[MWord.PriorityGroup] = (value >> 8) & 7;
      nvic.update();
    } else this.writeWord(offset, value, lanes === -1 ? value : value | (this.peek(offset) & ~lanes));
    cpu.scheduleTick();
  }

  /** `whole` has the register's own bytes where the access has none. */
  private writeWord(offset: number, value: number, whole: number): void {
    const { cpu, profile } = this;
    const { state, nvic } = cpu;
    const stored = this.storedAt(offset);
    if (stored !== undefined) {
      const [word, mask, , isClearedByOnes] = stored;
      state[word] = isClearedByOnes ? state[word] & ~value : whole & mask;
      cpu.refreshFloat();
    } else if (offset >= Scs.TickControl && offset <= Scs.TickCount) this.writeTimer(offset, whole);
    else if (offset >= Scs.MpuControl && offset < Scs.MpuEnd) this.writeMpu(offset, whole);
    else if (offset === Scs.Shcsr && profile.isMainline) {
      for (const [bit, kind, exception] of HANDLER_BITS) nvic.set(kind, exception, ((whole >> bit) & 1) !== 0);
    } else if (offset === Scs.Ccr && profile.isMainline) {
      if ((state[MWord.Ccr] ^ whole) & Ccr.TrapsUnaligned) this.parts.code.listener?.discardAll();
      state[MWord.Ccr] = whole & Ccr.Defined;
    }
  }

  private storedAt(offset: number): (typeof STORED)[number] | undefined {
    const { isMainline, hasDspAndFloat } = this.profile;
    const stored = STORED[offset];
    return stored?.[2] <= (hasDspAndFloat ? Needs.Float : isMainline ? Needs.Mainline : Needs.Nothing)
      ? stored
      : undefined;
  }

  /** Calls `visit` for each interrupt that the core has among these bits of the word at an offset. */
  private forInterrupts(offset: number, bits: number, visit: (exception: number, bit: number) => void): void {
    const first = 8 * (offset & 0x7f);
    for (let rest = bits; rest !== 0; rest &= rest - 1) {
      const interrupt = first + 31 - Math.clz32(rest & -rest);
      if (interrupt < this.configuration.interrupts) visit(Exception.FirstInterrupt + interrupt, rest & -rest);
    }
  }

  private writeInterruptBits(offset: number, value: number): void {
    const { nvic } = this.cpu;
    const [kind, clears] = [KINDS_OF_BITS[(offset - Scs.InterruptBits) >> 8], (offset & 0x80) !== 0];
    this.forInterrupts(offset, kind === Bits.Active ? 0 : value, (exception) => {
      if (kind === Bits.Pending && clears) nvic.clearPending(exception);
      else nvic.set(kind, exception, !clears);
    });
  }

  private writePriorities(first: number, value: number, lanes: number): void {
    const { nvic } = this.cpu;
    const { interrupts, priorityBits } = this.configuration;
    const system = this.profile.isMainline ? HAVE_PRIORITY.mainline : HAVE_PRIORITY.baseline;
    for (let exception = first, shift = 0; shift < 32; exception++, shift += 8) {
      const exists =
        exception < Exception.FirstInterrupt
          ? (system >> exception) & 1
          : exception - Exception.FirstInterrupt < interrupts;
      if (exists && (lanes >> shift) & 1) nvic.priorities[exception] = (value >> shift) & (0xff00 >> priorityBits);
    }
    nvic.update();
  }

  private get interruptState(): number {
    const { state, nvic } = this.cpu;
    const pending = PENDABLE.reduce(
      (bits, [exception, bit]) => (nvic.has(Bits.Pending, exception) ? bits | (1 << bit) : bits),
      0,
    );
    const returnsToBase = this.profile.isMainline && nvic.count(Bits.Active) <= 1;
    const hasInterrupt = nvic.count(Bits.Pending, Exception.FirstInterrupt) > 0;
    return (
      pending | (Number(hasInterrupt) << 22) | (nvic.next << 12) | (Number(returnsToBase) << 11) | state[MWord.Ipsr]
    );
  }

  private writeInterruptState(value: number): void {
    for (const [exception, bit] of PENDABLE) {
      const sets = ((value >> bit) & 1) !== 0;
      if (sets || (exception !== Exception.Nmi && (value >> (bit - 1)) & 1))
        this.cpu.nvic.set(Bits.Pending, exception, sets);
    }
  }

  /** The reload value for 10 ms. */
  private get calibration(): number {
    const { divider } = this.cpu.sysTick;
    const steps = this.parts.clockHz / (divider || 1) / 100;
    const value = steps >= 1 && steps <= Tick.Count ? Math.floor(steps) - 1 : 0;
    return (divider === 0 ? NO_REFERENCE : 0) | (value + 1 === steps ? 0 : INEXACT_CALIBRATION) | value;
  }

  private writeTimer(offset: number, value: number): void {
    const { sysTick, cycles } = this.cpu;
    sysTick.settle(cycles);
    if (offset === Scs.TickCount) sysTick.clearCount(cycles);
    else if (offset === Scs.TickReload) sysTick.reload = value & Tick.Count;
    else
      sysTick.control =
        (value & (Tick.Enabled | Tick.Interrupts | Tick.UsesCoreClock)) |
        (sysTick.divider === 0 ? Tick.UsesCoreClock : 0);
  }

  private regionWord(offset: number): number {
    return MWord.Regions + 2 * this.cpu.state[MWord.MpuNumber] + (offset & 4 ? 0 : 1);
  }

  private writeMpu(offset: number, value: number): void {
    const { state } = this.cpu;
    const { mpuRegions } = this.configuration;
    const isBase = offset >= Scs.MpuRegion && (offset & 4) !== 0;
    const number =
      offset === Scs.MpuNumber ? value >>> 0 : isBase && value & VALID_REGION ? value & 15 : state[MWord.MpuNumber];
    if (number >= mpuRegions) return;
    state[MWord.MpuNumber] = number;
    if (offset === Scs.MpuNumber) return;
    if (offset === Scs.MpuControl) state[MWord.MpuControl] = value & 7;
    else state[this.regionWord(offset)] = value & (isBase ? ~0x1f : 0x173fff3f);
    this.parts.policy.noteChange();
  }
}

/** The first of the four exceptions whose priorities are in the word at an offset, if it is such a word. */
function firstPriorityAt(offset: number): number | undefined {
  if (offset >= Scs.Priorities && offset < Scs.PrioritiesEnd) return Exception.FirstInterrupt + offset - Scs.Priorities;
  return offset >= Scs.SystemPriorities && offset < Scs.Shcsr
    ? Exception.MemManage + offset - Scs.SystemPriorities
    : undefined;
}
