// The entry of a thread that carries out scenarios, one after another.
import { parentPort } from "node:worker_threads";
import { performScenario } from "./scenario/perform.ts";
import type { Job } from "./scenario/pool.ts";

parentPort?.on("message", async ({ scenario, options }: Job) => {
  parentPort?.postMessage(await performScenario(scenario, options));
});
