import { asSimulationError, SimulationError } from "@tandemsim/machine";
import { suggest } from "@tandemsim/model-file";
import { deriveLatencies, replay, type SesameError, type SesameResult, simulate } from "@tandemsim/sesame";
import type { Application } from "./application.ts";
import { type KahnModel, systemOf } from "./model.ts";
import type { KahnOptions, KahnResult } from "./options.ts";
import { openShadows } from "./shadows/open.ts";
import { commandFiles, filesIn, presentSources, type Sources, sourcesOf } from "./sources.ts";

function checkCalibrated({ calibration, errorAt }: KahnModel, names: readonly string[]): void {
  const stranger = names.find((name) => !Object.hasOwn(calibration, name));
  if (stranger === undefined) return;
  throw errorAt(
    ["calibration"],
    `"calibration" has no shadow for "${stranger}"; ${suggest(stranger, Object.keys(calibration))}`,
  );
}

/** Goes by the name, since the application may have a copy of `sesame` of its own. */
function isSesameError(error: unknown): error is SesameError {
  return (error as Error | undefined)?.name === "SesameError";
}

/** Says where in the model, or in the application's code, the cause is. */
function located(error: unknown, model: KahnModel, application: Application | undefined): unknown {
  if (!isSesameError(error)) return asSimulationError(error);
  if (error.path) return model.errorAt(error.path, error.message);
  const place = application?.placeOf(error.cause) ?? application?.placeOf(error);
  return new SimulationError(place ? `${place}: ${error.message}` : error.message, { cause: error });
}

async function timed({ application: { origin } }: KahnModel, run: () => Promise<SesameResult>): Promise<KahnResult> {
  const start = performance.now();
  const result = await run();
  const seconds = (performance.now() - start) / 1000;
  const latencies = deriveLatencies(result.calibrations);
  return { version: 1, ...result, latencies, ...(origin && { application: origin }), host: { seconds } };
}

export async function runModel(model: KahnModel, options: KahnOptions): Promise<KahnResult> {
  const { replay: trace, record: file, maxCycles, ganttSpans, signal, onInput } = options;
  const calibrate = [...new Set(options.calibrate)];
  const system = { ...systemOf(model), maxCycles, ganttSpans, signal };
  let application: Application | undefined;
  // A failure to store an output passes through the process that gave it, which is not at fault.
  let outputFailure: SimulationError | undefined;
  const onOutput: KahnOptions["onOutput"] = (name, bytes) => {
    try {
      options.onOutput?.(name, bytes);
    } catch (error) {
      outputFailure = new SimulationError(error instanceof Error ? error.message : String(error), { cause: error });
      throw error;
    }
  };
  try {
    if (trace !== undefined) {
      if (calibrate.length > 0 || file !== undefined)
        throw new SimulationError("a replay neither calibrates nor records");
      const sources = (summary: { sources: Sources }): Sources => {
        for (const input of filesIn(model, summary.sources)) onInput?.(input);
        return presentSources(model, summary.sources);
      };
      return await timed(model, () => replay(trace, { ...system, sources }));
    }
    checkCalibrated(model, calibrate);
    for (const input of commandFiles(model, calibrate)) onInput?.(input);
    application = await (await import("./application.ts")).loadApplication(model, onInput);
    const { network, files } = application;
    // Hashed before the run, so that an edit during it makes the trace stale. Inputs may yet be added.
    const before = file === undefined ? {} : sourcesOf(model, files, calibrate);
    const record =
      file === undefined ? undefined : { file, sources: () => ({ ...sourcesOf(model, files, []), ...before }) };
    const shadows = await openShadows(model, calibrate, options);
    return await timed(model, () => simulate(network, { ...system, shadows, record, onOutput }));
  } catch (error) {
    throw outputFailure ?? located(error, model, application);
  }
}
