import { join } from "node:path";
import type { Metrics, Outcome, Workplace } from "@tandemsim/explore";
import { replay, SesameError, type SesameResult } from "@tandemsim/sesame";
import { type KahnModel, systemOf } from "../../kpn/model.ts";
import { readKahnModel } from "../../kpn/read.ts";
import { runModel } from "../../kpn/run.ts";
import type { Task } from "../task.ts";
import { overLimit, sum } from "./figures.ts";

function metricsOf(result: SesameResult, clockHz: number): Metrics {
  const { cycles, throughput, cost = 0, energy = 0, power = 0, components, processes, channels, calibrations } = result;
  const measured = new Set(calibrations.map(({ process }) => process));
  const shadows = processes
    .filter(({ name }) => measured.has(name))
    .map(({ name, timedBy }) => [`${name}.timedByShadow`, Number(timedBy === "shadow")]);
  const each = components.map(({ name, busy }) => [`${name}.utilisation`, cycles && busy / cycles]);
  const energies = components.flatMap(({ name, energy }) => (energy === undefined ? [] : [[`${name}.energy`, energy]]));
  return {
    cycles,
    seconds: cycles / clockHz,
    throughput,
    cost,
    energy,
    power,
    processorsUsed: new Set(processes.map(({ processor }) => processor)).size,
    bufferTokens: sum(channels, ({ size }) => size),
    bufferBytes: sum(channels, ({ size, bytes, tokens }) => tokens && size * Math.ceil(bytes / tokens)),
    ...Object.fromEntries([...each, ...energies, ...shadows]),
  };
}

function run(model: KahnModel, { maxCycles, trace = "", record }: Task, folder: string): Promise<SesameResult> {
  if (record) {
    return runModel(model, {
      maxCycles,
      calibrate: record.calibrate,
      record: record.file,
      token: process.env.TANDEMSIM_TOKEN,
    });
  }
  // The coordinator has checked the trace against its sources, which need not be on this host.
  return replay(join(folder, trace), { ...systemOf(model), maxCycles }).catch((error: unknown) => {
    throw error instanceof SesameError && error.path ? model.errorAt(error.path, error.message) : error;
  });
}

export async function evaluateKahn(file: string, task: Task, { folder }: Workplace): Promise<Outcome> {
  const model = readKahnModel(file, task.settings);
  const result = await run(model, task, folder);
  if (result.status === "limit") return overLimit(task.maxCycles);
  return { status: "ok", metrics: metricsOf(result, model.clockHz) };
}
