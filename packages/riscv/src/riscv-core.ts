import { Core, type CoreOptions } from "@tandemsim/cpu";
import { Reg, USER } from "./decode/instruction.ts";
import { type RiscvFrontEnd, RV32IMAC } from "./front-end.ts";
import { Counter } from "./state/counters.ts";
import { counterOf, isReadOnly, nameOfCsr } from "./state/csrs.ts";
import type { TimingData, TimingName } from "./timing.ts";

export interface RiscvCoreOptions extends CoreOptions {
  /** The default is `five-stage`. */
  timing?: TimingName;
  timingData?: Partial<TimingData>;
}

/** One hart. It starts in machine mode with all registers 0. `load` points the SP at the top of RAM. `index` is its `mhartid`. */
export class RiscvCore extends Core<RiscvFrontEnd> {
  constructor(options: RiscvCoreOptions = {}) {
    super(RV32IMAC, options);
  }

  get privilege(): "machine" | "user" {
    return this.frontEnd.hart.isUser ? "user" : "machine";
  }

  set privilege(mode: "machine" | "user") {
    this.pcKey = this.pc | (mode === "user" ? USER : 0);
  }

  /** x0 to x31, unsigned. */
  getRegister(register: number): number {
    return this.frontEnd.hart.state[checkRegister(register)] >>> 0;
  }

  setRegister(register: number, value: number): void {
    if (checkRegister(register) !== Reg.Zero) this.frontEnd.hart.state[register] = value;
  }

  /** These two take a CSR's number, in any mode. They throw `RangeError` for one that the hart lacks, and for `time`. */
  getCsr(csr: number): number {
    return this.frontEnd.csrs.read(checkCsr(csr)) >>> 0;
  }

  setCsr(csr: number, value: number): void {
    if (isReadOnly(checkCsr(csr))) throw new RangeError(`the CSR ${nameOfCsr(csr)} is read-only`);
    this.frontEnd.csrs.write(csr, value | 0);
  }
}

function checkRegister(register: number): number {
  if (Number.isInteger(register) && register >= 0 && register < Reg.Count) return register;
  throw new RangeError(`there is no register x${register}`);
}

function checkCsr(csr: number): number {
  if (Number.isInteger(csr) && nameOfCsr(csr) !== undefined && counterOf(csr) !== Counter.Time) return csr;
  throw new RangeError(`the hart holds no CSR 0x${csr.toString(16)}`);
}
