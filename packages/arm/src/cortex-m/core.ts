import { Core, type CoreOptions } from "@tandemsim/cpu";
import { Reg } from "../decode/instruction.ts";
import type { CortexMModel } from "../firmware/cortex-m-model.ts";
import type { Configuration } from "./configuration.ts";
import { type Profile, Special } from "./decode/instruction.ts";
import { instructionSetFor, type MFrontEnd } from "./front-end.ts";
import { pinOf } from "./state/exceptions.ts";
import { Exception } from "./state/nvic.ts";
import type { CortexMTimingData, CortexMTimingName } from "./timing.ts";
import { MWord, SINGLES } from "./words.ts";

export const PROFILES = {
  "cortex-m0": { name: "Cortex-M0", isMainline: false, hasDspAndFloat: false, cpuid: 0x410cc200 },
  "cortex-m3": { name: "Cortex-M3", isMainline: true, hasDspAndFloat: false, cpuid: 0x410fc231 },
  "cortex-m4f": { name: "Cortex-M4F", isMainline: true, hasDspAndFloat: true, cpuid: 0x410fc240 },
} satisfies Record<CortexMModel, Profile>;

export const INSTRUCTION_SETS = {
  "cortex-m0": instructionSetFor(PROFILES["cortex-m0"], "cortex-m0", "cortex-m0plus"),
  "cortex-m3": instructionSetFor(PROFILES["cortex-m3"], "cortex-m3"),
  "cortex-m4f": instructionSetFor(PROFILES["cortex-m4f"], "cortex-m4"),
};

export interface CortexMOptions extends CoreOptions {
  /** The default is that of the model itself. */
  timing?: CortexMTimingName;
  timingData?: Partial<CortexMTimingData>;
  configuration?: Partial<Configuration>;
}

const SPECIALS = {
  msp: Special.Msp,
  psp: Special.Psp,
  primask: Special.Primask,
  basepri: Special.Basepri,
  faultmask: Special.Faultmask,
  control: Special.Control,
};

export type SpecialRegister = keyof typeof SPECIALS | "xpsr" | "fpscr";

/** A Cortex-M with its NVIC, SysTick and MPU. `load` starts it from the vector table. Its pins are `nvic.N`, `nmi` and `reset`. */
export class CortexMCore extends Core<MFrontEnd> {
  constructor(model: CortexMModel, options: CortexMOptions = {}) {
    if (!Object.hasOwn(INSTRUCTION_SETS, model))
      throw new RangeError(`the model must be ${Object.keys(PROFILES).join(" or ")}, not "${model}"`);
    super(INSTRUCTION_SETS[model], options);
  }

  /** R0 to R15, unsigned. R13 is the stack pointer in use, and R15 is `pc`. */
  getRegister(register: number): number {
    return check("R", register, Reg.Pc + 1) === Reg.Pc ? this.pc : this.frontEnd.cpu.state[register] >>> 0;
  }

  setRegister(register: number, value: number): void {
    if (check("R", register, Reg.Pc + 1) === Reg.Pc) this.pc = value;
    else this.frontEnd.cpu.state[register] = register === Reg.Sp ? value & ~3 : value;
  }

  observePending(observer: ((pin: string, isPending: boolean, cycle: number) => void) | undefined): void {
    const { cpu } = this.frontEnd;
    // SysTick may have come down to 0 in the middle of the last instruction.
    const cycleOf = (exception: number): number =>
      exception === Exception.SysTick ? Math.min(cpu.nextEvent, cpu.cycles) : cpu.cycles;
    cpu.nvic.onPending =
      observer && ((exception, isPending) => observer(pinOf(exception), isPending, cycleOf(exception)));
  }

  /** As privileged code would read it. */
  getSpecial(name: SpecialRegister): number {
    const { cpu, system } = this.frontEnd;
    return (name === "xpsr" || name === "fpscr" ? cpu[name] : system.read(specialOf(name))) >>> 0;
  }

  /** Of the xPSR, only the flags and the IT state can be set. */
  setSpecial(name: SpecialRegister, value: number): void {
    const { cpu, system, profile } = this.frontEnd;
    if (name === "fpscr") cpu.fpscr = value;
    else if (name !== "xpsr") system.write(specialOf(name), value);
    else {
      cpu.apsr = value;
      if (profile.isMainline) cpu.setItState(value);
    }
  }

  /** The bits of S0 to S31, unsigned. */
  getSingle(register: number): number {
    return this.frontEnd.cpu.state[MWord.Singles + check("S", register, this.singles)] >>> 0;
  }

  setSingle(register: number, bits: number): void {
    this.frontEnd.cpu.state[MWord.Singles + check("S", register, this.singles)] = bits;
  }

  private get singles(): number {
    return this.frontEnd.profile.hasDspAndFloat ? SINGLES : 0;
  }
}

function check(letter: string, register: number, count: number): number {
  if (Number.isInteger(register) && register >= 0 && register < count) return register;
  throw new RangeError(`there is no register ${letter}${register}`);
}

function specialOf(name: keyof typeof SPECIALS): Special {
  if (Object.hasOwn(SPECIALS, name)) return SPECIALS[name];
  throw new RangeError(`there is no special register "${name}"`);
}
