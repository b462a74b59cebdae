import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import {
  type DataflowModel,
  type DataflowOptions,
  type DataflowResult,
  dataflowGraphToXml,
  generateDataflowPlatform,
  illustrateDataflowRun,
  loadDataflowModel,
  runDataflowModel,
  type Settings,
} from "@tandemsim/prototype";
import { cannotWrite, ExitStatus, UsageError } from "./errors.ts";
import { interruptOnSignals } from "./interrupt.ts";
import { dataflowPage } from "./pages/sdf-page.ts";
import { checkResultFiles, writeReport, writeResultFile, writeWhole } from "./result-file.ts";
import { formatDataflowResult } from "./sdf-format.ts";
import type { Terminal } from "./terminal.ts";

export interface SdfFlags extends Omit<DataflowOptions, "traced" | "onProgress" | "signal"> {
  set?: Settings;
  json?: string;
  report?: string;
  quiet?: boolean;
  writeXml?: string;
  generate?: string;
  target?: "arm" | "verilog";
  picorv32?: string;
  ram?: number;
}

const GENERATED_FILE = "platform.yaml";

/** Files of these names are replaced only in an earlier output, which the first line of its platform tells. */
function checkNothingLost(folder: string, files: Record<string, string>): void {
  const taken = readdirSync(folder).filter((name) => Object.hasOwn(files, name));
  if (taken.length === 0) return;
  const [mark] = files[GENERATED_FILE].split("\n");
  if (taken.includes(GENERATED_FILE) && readFileSync(join(folder, GENERATED_FILE), "utf8").startsWith(mark)) return;
  throw new UsageError(`${folder}: ${taken.join(", ")} would be replaced, and this is no generated platform`);
}

/** Leaves a file that is up to date alone, so that `make` rebuilds only the software that has changed. */
function writeSources(folder: string, files: Record<string, string>, model: DataflowModel): void {
  try {
    mkdirSync(folder, { recursive: true });
    checkNothingLost(folder, files);
    const paths = Object.keys(files).map((name) => join(folder, name));
    checkResultFiles(paths, { inputs: model.files, outputs: [] });
    for (const [index, text] of Object.values(files).entries()) {
      if (!existsSync(paths[index]) || readFileSync(paths[index], "utf8") !== text) writeWhole(paths[index], text);
    }
  } catch (error) {
    throw error instanceof UsageError ? error : cannotWrite(folder, error);
  }
}

export async function sdf(file: string, flags: SdfFlags, terminal: Terminal): Promise<void> {
  const { set: settings, json, report, quiet, writeXml, generate, target, picorv32, ram, ...options } = flags;
  if (generate === undefined && (target ?? picorv32 ?? ram) !== undefined)
    throw new UsageError("--target, --picorv32 and --ram go with --generate");
  if (generate !== undefined && !["smart", "conservative", undefined].includes(options.engine))
    throw new UsageError("the engine of a generated platform is smart or conservative");
  if (picorv32 !== undefined && !existsSync(picorv32)) throw new UsageError(`${picorv32}: there is no such file`);
  const model = await loadDataflowModel(file, { settings });
  checkResultFiles([json, report, writeXml], { inputs: model.files, outputs: [] });
  if (writeXml !== undefined) return writeWhole(writeXml, await dataflowGraphToXml(model));
  if (generate !== undefined) {
    const hardware = { target, picorv32: picorv32 && resolve(picorv32), ram };
    writeSources(generate, await generateDataflowPlatform(model, { ...options, ...hardware }), model);
    const rtl =
      target === "verilog" ? `\nRun its RTL with: make sim${picorv32 ? "" : " PICORV32=path/to/picorv32.v"}` : "";
    if (!quiet) terminal.message(`Run it in ${generate} with: make && tandemsim run ${GENERATED_FILE}${rtl}`);
    return;
  }
  // An analysis never yields, so a handler would only keep a signal from ending it.
  const signal = model.kind === "system" ? (await interruptOnSignals()).signal : undefined;
  const onProgress = (iterations: number): void =>
    terminal.progress(
      (seconds) => `${seconds.toFixed(0)} s: the slowest application has done ${iterations} iterations`,
    );
  let result: DataflowResult;
  try {
    result = await runDataflowModel(model, { ...options, onProgress: quiet ? undefined : onProgress, signal });
  } catch (error) {
    if (!(error instanceof Error && "bounds" in error)) throw error;
    if (json !== undefined) writeResultFile(json, error.bounds as object);
    terminal.message(`tandemsim: ${error.message}`);
    process.exitCode = ExitStatus.Limit;
    return;
  }
  terminal.clearProgress();
  if (json !== undefined) writeResultFile(json, result);
  if (report !== undefined) {
    await writeReport(report, dataflowPage(basename(file), result, await illustrateDataflowRun(model, result)));
  }
  if (!quiet) await terminal.result(formatDataflowResult(result));
}
