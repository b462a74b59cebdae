export { CortexMCore, type CortexMOptions } from "./cortex-m/core.ts";
export { CORTEX_M } from "./cortex-m/types.ts";
