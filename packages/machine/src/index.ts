export type { Bench, BenchOptions } from "./bench/api.ts";
export { BenchError } from "./bench/bench-error.ts";
export type { Measurements } from "./bench/monitor.ts";
export type { ConformanceTrial, ModelOutcome } from "./conformance.ts";
export type { DebugOptions } from "./debug/options.ts";
export type { RunProgress } from "./hosts/core-group.ts";
export type { OptimismResult } from "./hosts/optimism-result.ts";
export type { CallProfile, CoreProfile, CoreResult, FunctionProfile, RunResult } from "./hosts/result.ts";
export type { TimelineResult } from "./hosts/timeline-result.ts";
export { type JoinOptions, joinRun } from "./join.ts";
export {
  checkConformance,
  loadScenarios,
  profileSyncPoints,
  runScenarios,
  runTwin,
  startBench,
  startWorkers,
  withUartSocket,
} from "./lazy.ts";
export type {
  Analysis,
  AnalysisOptions,
  FileCoverage,
  Finding,
  Race,
  RacingAccess,
  StackResult,
} from "./model/analysis.ts";
export type { Send } from "./model/dialogue.ts";
export { asSimulationError, SimulationError } from "./model/errors.ts";
export { parseEscapes } from "./model/escapes.ts";
export { formatLcov, mergeCoverage } from "./model/lcov.ts";
export type { ModelOptions } from "./model/setup.ts";
export type { Branch, CoreStop, Frame, StopReport } from "./model/stop-report.ts";
export type { LinkKind, ListenOptions, Scheme, SpareWorkers, UpdatePeriod } from "./model/sync-options.ts";
// For the packages that build on the simulator.
export { checkCount, checkSyncOptions, LINKS, SCHEMES } from "./model/sync-options.ts";
export type { SyncProfile, SyncProfileOptions } from "./observe/sync-profile.ts";
export { BOARDS, type BoardName } from "./platform/board.ts";
export type { ComponentRecord } from "./platform/components.ts";
export { defaultRamBase, MAX_IMAGE_MIB, parseFirmware } from "./platform/firmware.ts";
export {
  type CoreGroupReport,
  type InterruptRoute,
  inspectPlatform,
  type MapEntry,
  type PlatformReport,
  platformComponents,
  platformFiles,
} from "./platform/inspect.ts";
export { type LoadOptions, loadPlatform } from "./platform/load.ts";
export {
  type AccessPattern,
  type BusSpec,
  type CoreSpec,
  DEFAULT_CLOCK_HZ,
  DEFAULT_INTERRUPT_PERIOD,
  DEFAULT_RAM_SIZE,
  type DeviceSpec,
  type GeneratorSpec,
  type InterconnectSpec,
  type MemorySpec,
  type Platform,
  type SharedSpec,
  type SimulatorSpec,
} from "./platform/platform.ts";
export { checkPlatform } from "./platform/rules.ts";
export { type RunOptions, runPlatform } from "./run.ts";
export type { ScenarioOptions } from "./scenario/pool.ts";
export type { Scenario, ScenarioResult } from "./scenario/scenario.ts";
export type { SnapshotOptions } from "./snapshot/options.ts";
export type { TraceKind, TraceOptions, TraceTime } from "./trace/options.ts";
