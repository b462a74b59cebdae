export { type BuiltDesign, buildDesign } from "./build.ts";
export { type DesignSpec, VerilogError } from "./design.ts";
export { deviceTypeOf } from "./device.ts";
