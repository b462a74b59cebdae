import { type CoreType, defineCoreType } from "@tandemsim/cpu";
import { Reg } from "./decode/instruction.ts";
import { disassemble } from "./disassemble.ts";
import { RISCV_FIRMWARE } from "./firmware.ts";
import { RV32IMAC } from "./front-end.ts";
import { RISCV_DEBUGGING } from "./gdb-registers.ts";
import { RiscvCore, type RiscvCoreOptions } from "./riscv-core.ts";
import { RISCV_UNWINDING } from "./unwinding.ts";

export const rv32imac: CoreType<RiscvCore> = defineCoreType(RV32IMAC, {
  name: "rv32imac",
  create: (options) => new RiscvCore(options as RiscvCoreOptions),
  firmware: RISCV_FIRMWARE,
  reserves: true,
  debugging: RISCV_DEBUGGING,
  unwinding: RISCV_UNWINDING,
  tracing: {
    disassemble: ({ address, word }, symbols) => disassemble(address, word, symbols).text,
    returnAddress: (core) => core.getRegister(Reg.Ra),
  },
});
