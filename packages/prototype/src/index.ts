export type { Profile } from "@tandemsim/analyzer";
export type { Device, DeviceType } from "@tandemsim/devices";
export { ElfError, type Engine } from "@tandemsim/iss";
export type { DebugOptions } from "./debug/options.ts";
export { loadKahnModel, runKahnModel, serveShadows } from "./kpn/lazy.ts";
export type { KahnModel } from "./kpn/model.ts";
export type { KahnOptions, KahnResult, ShadowServerOptions } from "./kpn/options.ts";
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
export type { Settings } from "./platform/model-file.ts";
export {
  type AccessPattern,
  type BusSpec,
  type CoreSpec,
  checkPlatform,
  type DeviceSpec,
  type GeneratorSpec,
  type Platform,
  PlatformError,
  type SharedSpec,
  type SimulatorSpec,
} from "./platform/platform.ts";
export { parseQuantity, SIZE } from "./platform/quantity.ts";
export type { RunProgress } from "./run/core-group.ts";
export { SimulationError } from "./run/errors.ts";
export { type JoinOptions, joinRun } from "./run/join.ts";
export type { OptimismResult } from "./run/optimism-result.ts";
export type { CoreResult, RunResult } from "./run/result.ts";
export { type RunOptions, runPlatform } from "./run/run.ts";
export {
  LINKS,
  type LinkKind,
  type ListenOptions,
  SCHEMES,
  type Scheme,
  type UpdatePeriod,
} from "./run/sync-options.ts";
export type { TimelineResult } from "./run/timeline-result.ts";
export {
  dataflowGraphToXml,
  generateDataflowPlatform,
  illustrateDataflowRun,
  loadDataflowModel,
  runDataflowModel,
} from "./sdf/lazy.ts";
export type { DataflowModel, GraphModel, SystemModel } from "./sdf/model.ts";
export type {
  DataflowOptions,
  DataflowResult,
  Drawing,
  GraphAnalysis,
  GraphRunResult,
  Illustration,
  SystemRunResult,
  UseCaseResult,
} from "./sdf/options.ts";
export type { SnapshotOptions } from "./snapshot/options.ts";
export { loadSweep, runSweep, serveSweeps } from "./sweep/lazy.ts";
export type { SweepOptions, SweepPoint, SweepWorkerOptions } from "./sweep/options.ts";
export type { Sweep } from "./sweep/sweep.ts";
export type { CoreProfile, FunctionProfile, TraceKind, TraceOptions, TraceTime } from "./trace/options.ts";
export { loadProfile, profilePlatform, tunePlatform } from "./tune/lazy.ts";
export type { ProfileOptions, TuneOptions, TunePoint, TuneResult } from "./tune/options.ts";
export { loadWarpModel, runWarpModel } from "./warp/lazy.ts";
export type { Plot, WarpModel, WarpOptions, WarpResult } from "./warp/options.ts";
