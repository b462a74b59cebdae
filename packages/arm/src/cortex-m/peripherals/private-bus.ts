import { type AccessSize, type Bus, type CoreParts, type HostPrint, Outcome, RETRY } from "@tandemsim/cpu";
import type { Profile } from "../decode/instruction.ts";
import type { MProcessor } from "../state/processor.ts";
import { Ccr } from "../state/registers.ts";
import { MWord } from "../words.ts";
import { Scs, type SystemControl } from "./system-control.ts";
import { Trace, type TraceUnits } from "./trace-units.ts";

/** In bytes from 0xE0000000. Beyond the core's own part, a chip may have devices. */
const enum Place {
  SystemControl = 0xe000,
  SystemControlEnd = 0xf000,
  OwnEnd = 0x10000,
  End = 0x100000,
}

function offsetOf(address: number): number {
  return (address - 0xe0000000) >>> 0;
}

function lanesOf(address: number, size: AccessSize): number {
  return size === 4 ? -1 : ((1 << (8 * size)) - 1) << (8 * (address & 3));
}

/** The private peripheral bus. It stands before the chip's own, and passes on all other addresses. */
export class PrivateBus implements Pick<Bus, "read" | "write"> {
  /** What the present instruction's outcome is if it is to be run again. */
  waitsAs: Outcome = Outcome.Blocked;
  /** Whether it has written one of the core's registers. Whoever looks at this clears it. */
  hasChanged = false;

  constructor(
    private readonly parts: CoreParts<MProcessor>,
    private readonly profile: Profile,
    private readonly system: SystemControl,
    private readonly trace: TraceUnits,
    private readonly print: HostPrint | undefined,
  ) {}

  /** The aligned word at an address, with no effect. */
  peek(address: number): number | undefined {
    const offset = offsetOf(address) & ~3;
    if (offsetOf(address) >= Place.OwnEnd) return undefined;
    if (offset >= Place.SystemControl && offset < Place.SystemControlEnd)
      return this.system.peek(offset - Place.SystemControl);
    return this.profile.isMainline ? this.trace.peek(offset) : 0;
  }

  read(address: number, size: AccessSize): number | undefined | typeof RETRY {
    const { bus, space } = this.parts;
    const offset = offsetOf(address);
    if (offset >= Place.End) return bus?.read(address, size);
    if (!this.permits(offset)) return undefined;
    if (offset >= Place.OwnEnd) return bus?.read(address, size) ?? 0;
    const word = this.peek(address) as number;
    space.offeredUntil =
      (offset & ~3) === Trace.Counter ? 0 : this.system.noteRead((offset & ~3) - Place.SystemControl);
    return word >>> (8 * (address & 3));
  }

  write(address: number, size: AccessSize, value: number): ReturnType<Bus["write"]> {
    const { bus } = this.parts;
    const offset = offsetOf(address);
    this.waitsAs = Outcome.Blocked;
    if (offset >= Place.End) return bus === undefined ? false : bus.write(address, size, value);
    if (!this.permits(offset)) return false;
    if (offset >= Place.OwnEnd) return bus?.write(address, size, value) === RETRY ? RETRY : true;
    const [word, lanes, shifted] = [offset & ~3, lanesOf(address, size), value << (8 * (address & 3))];
    this.hasChanged = true;
    if (word >= Place.SystemControl && word < Place.SystemControlEnd) {
      this.system.write(word - Place.SystemControl, shifted, lanes);
      this.trace.refresh();
    } else if (word === 0) return this.send(size, value);
    else if (this.profile.isMainline) this.trace.write(word, shifted | (this.trace.peek(word) & ~lanes));
    return true;
  }

  /** Whether an access by LDRT or STRT would reach a register that only privileged code may use. */
  refusesUnprivileged(address: number): boolean {
    return offsetOf(address) < Place.End && !this.permits(offsetOf(address), false);
  }

  private permits(offset: number, isPrivileged = this.parts.cpu.isPrivileged): boolean {
    const { cpu } = this.parts;
    const isOpen = offset === Place.SystemControl + Scs.Stir && (cpu.state[MWord.Ccr] & Ccr.UserSetsPending) !== 0;
    return isPrivileged || isOpen || offset < Trace.CounterControl;
  }

  private send(size: AccessSize, value: number): true | typeof RETRY {
    if (this.print === undefined || !this.profile.isMainline || !this.trace.isListening) return true;
    const outcome = this.print(Uint8Array.from({ length: size }, (_, byte) => value >>> (8 * byte)));
    if (outcome === Outcome.Next) return true;
    this.waitsAs = outcome;
    return RETRY;
  }
}
