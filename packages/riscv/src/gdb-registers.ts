import type { Debugging, DebugRegister } from "@tandemsim/cpu";
import { REGISTER_NAMES } from "./disassemble.ts";
import { freeRtosContext } from "./freertos-context.ts";
import type { RiscvCore } from "./riscv-core.ts";
import { Csr, isReadOnly, nameOfCsr, STORED_CSRS } from "./state/csrs.ts";
import { PMP_ENTRIES } from "./state/pmp.ts";

type Accessor = DebugRegister<RiscvCore>;

const MACHINE_MODE = 3;

function run(first: number, length: number): number[] {
  return Array.from({ length }, (_, index) => first + index);
}

const general = REGISTER_NAMES.map(
  (name, number): Accessor => ({
    name,
    read: (core) => core.getRegister(number),
    write: (core, value) => core.setRegister(number, value),
  }),
);

const pc: Accessor = {
  name: "pc",
  type: "code_ptr",
  read: (core) => core.pc,
  write: (core, value) => void Object.assign(core, { pc: value }),
};

const counters = [Csr.Mcycle, Csr.Mcycle + 2].flatMap((low) => [low, low + Csr.High]);
const protection = [...run(Csr.Pmpcfg0, PMP_ENTRIES / 4), ...run(Csr.Pmpaddr0, PMP_ENTRIES)];
const csrs = [...STORED_CSRS.keys(), Csr.Misa, ...counters, ...protection].map(
  (csr): Accessor => ({
    name: nameOfCsr(csr) as string,
    read: (core) => core.getCsr(csr),
    write: (core, value) => core.setCsr(csr, value),
    accepts: () => !isReadOnly(csr),
  }),
);

const privilege: Accessor = {
  name: "priv",
  read: (core) => (core.privilege === "user" ? 0 : MACHINE_MODE),
  write: (core, value) => void Object.assign(core, { privilege: value === 0 ? "user" : "machine" }),
  accepts: (value) => value === 0 || value === MACHINE_MODE,
};

export const RISCV_DEBUGGING: Debugging<RiscvCore> = {
  architecture: "riscv:rv32",
  freeRtosContext,
  features: [
    { name: "org.gnu.gdb.riscv.cpu", registers: [...general, pc] },
    { name: "org.gnu.gdb.riscv.csr", registers: csrs, group: "csr" },
    { name: "org.gnu.gdb.riscv.virtual", registers: [privilege], group: "system" },
  ],
};
