export { ArmCore, type ArmCoreOptions, type SavedArmCore } from "./arm-core.ts";
export { arm926 } from "./arm926.ts";
export { CortexMCore, type CortexMModel, type CortexMOptions } from "./cortex-m/core.ts";
export { cortexM0, cortexM3, cortexM4f, cortexMFor } from "./cortex-m/types.ts";
export { type AddressNames, type Disassembly, disassemble } from "./disassemble/disassemble.ts";
export { parseArmElf, parseArmUImage } from "./firmware/suitability.ts";
export type { ObservedArmInstruction } from "./front-end.ts";
export type { TimingName } from "./timing/models.ts";
