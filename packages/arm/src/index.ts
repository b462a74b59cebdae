export { ArmCore, type ArmCoreOptions, type SavedArmCore } from "./arm-core.ts";
export { arm926 } from "./arm926.ts";
export { type AddressNames, type Disassembly, disassemble } from "./disassemble/disassemble.ts";
export { type CortexMModel, cortexMModelFor } from "./firmware/cortex-m-model.ts";
export { parseArmElf, parseArmUImage } from "./firmware/suitability.ts";
export type { ObservedArmInstruction } from "./front-end.ts";
export type { TimingName } from "./timing/models.ts";
