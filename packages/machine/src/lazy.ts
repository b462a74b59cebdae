// These keep the parts that an ordinary run does not need off its start-up path.
import type * as Benches from "./bench/bench.ts";
import type * as Conformance from "./conformance.ts";
import type { SpareWorkers } from "./model/sync-options.ts";
import type * as Profiling from "./observe/sync-profile.ts";
import type * as UartSocket from "./platform/uart-socket.ts";
import type * as Pool from "./scenario/pool.ts";
import type * as ScenarioFiles from "./scenario/read.ts";

export const startBench: typeof Benches.startBench = async (...args) =>
  (await import("./bench/bench.ts")).startBench(...args);

export const loadScenarios: typeof ScenarioFiles.loadScenarios = async (...args) =>
  (await import("./scenario/read.ts")).loadScenarios(...args);

export const runScenarios: typeof Pool.runScenarios = async (...args) =>
  (await import("./scenario/pool.ts")).runScenarios(...args);

export const checkConformance: typeof Conformance.checkConformance = async (...args) =>
  (await import("./conformance.ts")).checkConformance(...args);

export const runTwin: typeof Conformance.runTwin = async (...args) =>
  (await import("./conformance.ts")).runTwin(...args);

export async function startWorkers(count: number): Promise<SpareWorkers> {
  return new (await import("./hosts/threads/spare-workers.ts")).WorkerReserve(count);
}

export const withUartSocket: typeof UartSocket.withUartSocket = async (...args) =>
  (await import("./platform/uart-socket.ts")).withUartSocket(...args);

export const profileSyncPoints: typeof Profiling.profileSyncPoints = async (...args) =>
  (await import("./observe/sync-profile.ts")).profileSyncPoints(...args);
