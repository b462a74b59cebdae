export type { CompileUnit, FunctionInfo, SourceFrame } from "./compile-unit.ts";
export { DebugInfo, type MemberLayout, type StructLayout } from "./debug-info.ts";
export type { Range } from "./elf.ts";
export type { FrameState } from "./expression.ts";
export type { LineRow } from "./line-table.ts";
export { type DataObject, PathError } from "./paths.ts";
export type { BitField, TypeKind } from "./types.ts";
export type { CallerFrame } from "./unwind.ts";
