// What a model reads, found by loading it. Points that differ only in numbers and names share the answer.
import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { loadPlatform, platformComponents, platformFiles } from "@tandemsim/machine";
import { moduleFiles, type Settings } from "@tandemsim/model-file";
import type { KahnModel } from "../../kpn/model.ts";
import type { SweepPoint } from "../options.ts";
import type { Sweep } from "../sweep.ts";

export interface Inputs {
  /** Without the model's own file. */
  files: string[];
  /** What a platform's devices would write. */
  outputs: string[];
  /** A Kahn model. Its trace stands for its application and its shadows, which are not among the files. */
  kahn?: KahnModel;
  components?: SweepPoint["components"];
}

async function platformInputs(file: string, settings: Settings): Promise<Inputs> {
  const platform = await loadPlatform(file, { settings });
  const { inputs: files, outputs, modules } = await platformFiles(platform);
  const components = await platformComponents(platform);
  // A board's package has its version in a manifest, as a module's has.
  if (platform.boardFile && components.some(({ kind }) => kind === "board")) modules.push(platform.boardFile);
  for (const module of modules) files.push(...(await moduleFiles(module)));
  // A word of a command may be a file, such as the simulator itself. An installed program is not one of those.
  const words = (platform.simulators ?? []).flatMap(({ command = [] }) => command);
  const named = words.map((word) => resolve(dirname(file), word));
  files.push(...named.filter((path) => existsSync(path) && statSync(path, { bigint: true }).isFile()));
  return { files, outputs, components: components.length > 0 ? components : undefined };
}

async function kahnInputs(file: string, settings: Settings): Promise<Inputs> {
  const kahn = (await import("../../kpn/read.ts")).readKahnModel(file, settings);
  const firmware = Object.values(kahn.calibration).flatMap((shadow) => ("firmware" in shadow ? shadow.firmware : []));
  const files = kahn.files.filter((each) => !firmware.includes(each) && realpathSync(each) !== kahn.application.module);
  const { origin } = kahn.application;
  return { files, outputs: [], kahn, components: origin && [{ kind: "application", ...origin }] };
}

async function dataflowInputs(file: string, settings: Settings): Promise<Inputs> {
  return { files: (await import("../../sdf/read.ts")).readDataflowModel(file, settings).files, outputs: [] };
}

/** Rejects with `PlatformError` if the model refuses the settings. */
export async function findInputs({ kind, model }: Sweep, settings: Settings): Promise<Inputs> {
  const find = { platform: platformInputs, kahn: kahnInputs, dataflow: dataflowInputs }[kind];
  const { files, ...rest } = await find(model, settings);
  return { ...rest, files: [...new Set(files)].filter((file) => file !== model) };
}
