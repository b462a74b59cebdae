export { DataflowError } from "./errors.ts";
export type { Actor, Channel, Graph } from "./graph/graph.ts";
export type { ApplicationResult, SystemResult } from "./system/result.ts";
export { ENGINES, type SimulateOptions, simulate, useCasesOf } from "./system/simulate.ts";
export { type Application, ARBITERS, type Link, type Processor, type System } from "./system/system.ts";
