export { ElfError, type Engine } from "@tandemsim/iss";
export { loadPlatform } from "./platform/load.ts";
export { type CoreSpec, checkPlatform, type Platform, PlatformError, type SharedSpec } from "./platform/platform.ts";
export type { RunProgress } from "./run/core-group.ts";
export { SimulationError } from "./run/errors.ts";
export type { CoreResult, RunResult } from "./run/result.ts";
export { type RunOptions, runPlatform } from "./run/run.ts";
