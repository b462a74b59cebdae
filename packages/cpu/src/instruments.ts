// The tools that watch a core on both engines. They have an entry of their own, so that a plain run does not load them.
export { type AccessLog, BYTES_SHIFT, Logged, Use } from "./instruments/access-log.ts";
export type { CallGraph, CallGraphNode } from "./instruments/call-graph.ts";
export type { CodeCounts } from "./instruments/coverage.ts";
export { coverageOf, Instruments } from "./instruments/instruments.ts";
export { type ListedInstruction, listInstructions } from "./instruments/listing.ts";
export type { MemoryCheck } from "./instruments/memory-check/memory-check.ts";
export {
  type HeapBlock,
  type MemoryError,
  type MemoryErrorKind,
  MemoryRecords,
  type StackUse,
} from "./instruments/memory-check/records.ts";
export {
  type InstrumentPlan,
  instrumentBytes,
  LOG_CYCLES,
  LOG_ENTRY_BYTES,
  MAX_LOG_BYTES,
} from "./instruments/plan.ts";
export { Assembler } from "./wasm/assembler.ts";
export { compileLeaf } from "./wasm/module.ts";
