export { loadKahnModel, runKahnModel, serveShadows } from "./kpn/lazy.ts";
export type { KahnModel } from "./kpn/model.ts";
export type { KahnOptions, KahnResult, ShadowServerOptions } from "./kpn/options.ts";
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
export { loadSweep, runSweep, serveSweeps } from "./sweep/lazy.ts";
export type { SweepOptions, SweepPoint, SweepWorkerOptions } from "./sweep/options.ts";
export type { Sweep } from "./sweep/sweep.ts";
export { loadProfile, profilePlatform, tunePlatform } from "./tune/lazy.ts";
export type { ProfileOptions, TuneOptions, TunePoint, TuneResult } from "./tune/options.ts";
export { joinWarpRun, loadWarpModel, runWarpModel } from "./warp/lazy.ts";
export type { Plot, WarpJoinOptions, WarpModel, WarpOptions, WarpResult } from "./warp/options.ts";
