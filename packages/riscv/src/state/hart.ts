import { CoreState, Slot, wordsOf } from "@tandemsim/cpu";
import { USER } from "../decode/instruction.ts";

/** The words of the state after x0 to x31. */
export const enum Word {
  Mstatus = 32,
  Mie,
  Mtvec,
  Mscratch,
  Mepc,
  Mcause,
  Mtval,
  Mcounteren,
  Mcountinhibit,
  Menvcfg,
  /** 1 once the guest has written `mtvec`. Until then a trap ends the run. */
  HasHandler,
  /** The address that LR has reserved with bit 0 set, or 0; and the value that it has loaded. */
  Reservation,
  ReservedValue,
  Mhartid,
  /** Two words each: what `mcycle` and `minstret` are ahead of the framework's counts, or their values while inhibited. */
  CycleBase,
  InstretBase = CycleBase + 2,
  PmpConfigs = InstretBase + 2,
  PmpAddresses = PmpConfigs + 4,
  End = PmpAddresses + 16,
}

export const enum Mstatus {
  Mie = 1 << 3,
  Mpie = 1 << 7,
  /** Both bits for machine mode, and neither for user mode. */
  Mpp = 3 << 11,
  Mprv = 1 << 17,
  Tw = 1 << 21,
  Writable = Mie | Mpie | Mpp | Mprv | Tw,
}

/** The interrupt inputs, each with its bit in `mip` and `mie`, from the highest priority. */
export const PINS = { meip: 1 << 11, msip: 1 << 3, mtip: 1 << 7 } as const;
export const ALL_INTERRUPTS = PINS.meip | PINS.msip | PINS.mtip;

/** The registers of a hart. Its privilege is bit 0 of `pc`. */
export class Hart extends CoreState {
  get isUser(): boolean {
    return (this.pc & USER) !== 0;
  }

  /** The interrupts that are asserted and enabled in `mie`. */
  get pending(): number {
    return this.state[Slot.Lines] & this.state[Word.Mie];
  }

  get hasInterrupt(): boolean {
    return this.pending !== 0 && (this.isUser || (this.state[Word.Mstatus] & Mstatus.Mie) !== 0);
  }

  override get isWoken(): boolean {
    return this.pending !== 0;
  }

  allRegisters(): number[] {
    const words = wordsOf(this.state, 0, Word.End);
    words[0] = this.pc;
    return words;
  }
}
