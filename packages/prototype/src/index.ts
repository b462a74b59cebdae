export type { Device, DeviceType } from "@tandemsim/devices";
export { ElfError, type Engine } from "@tandemsim/iss";
export { BOARDS, type BoardName } from "./platform/board.ts";
export {
  type CoreGroupReport,
  type InterruptRoute,
  inspectPlatform,
  type MapEntry,
  type PlatformReport,
  platformFiles,
} from "./platform/inspect.ts";
export { type LoadOptions, loadPlatform } from "./platform/load.ts";
export {
  type BusSpec,
  type CoreSpec,
  checkPlatform,
  type DeviceSpec,
  type Platform,
  PlatformError,
  type SharedSpec,
} from "./platform/platform.ts";
export type { RunProgress } from "./run/core-group.ts";
export { SimulationError } from "./run/errors.ts";
export type { CoreResult, RunResult } from "./run/result.ts";
export { type RunOptions, runPlatform } from "./run/run.ts";
