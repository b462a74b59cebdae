export { disassemble } from "./disassemble.ts";
export { parseRiscvElf } from "./firmware.ts";
export { RiscvCore, type RiscvCoreOptions } from "./riscv-core.ts";
export { rv32imac } from "./rv32imac.ts";
export type { TimingData, TimingName } from "./timing.ts";
