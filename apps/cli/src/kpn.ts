import { mkdirSync } from "node:fs";
import { basename, join } from "node:path";
import { type KahnOptions, loadKahnModel, runKahnModel, type Settings, serveShadows } from "@tandemsim/prototype";
import { cannotWrite, ExitStatus, UsageError } from "./errors.ts";
import { interruptOnSignals, interruptUsersCode } from "./interrupt.ts";
import { formatKahnResult } from "./kpn-format.ts";
import { kahnPage } from "./pages/kpn-page.ts";
import { checkResultFiles, writeReport, writeResultFile, writeWhole } from "./result-file.ts";
import type { Terminal } from "./terminal.ts";

export interface KpnFlags
  extends Pick<KahnOptions, "calibrate" | "place" | "engine" | "token" | "record" | "replay" | "maxCycles"> {
  set?: Settings;
  out?: string;
  saveLatencies?: string;
  json?: string;
  report?: string;
  quiet?: boolean;
}

const GANTT_SPANS = 20_000;

function writerInto(folder: string, inputs: string[], results: (string | undefined)[]): KahnOptions["onOutput"] {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw cannotWrite(folder, error);
  }
  return (name, bytes) => {
    checkResultFiles([join(folder, name), ...results], { inputs, outputs: [] });
    writeWhole(join(folder, name), bytes);
  };
}

/** Returns the exit status. */
export async function kpn(file: string, flags: KpnFlags, terminal: Terminal): Promise<number> {
  const { set: settings, out, saveLatencies, json, report, quiet, ...options } = flags;
  if (saveLatencies !== undefined && !options.calibrate && options.replay === undefined) {
    throw new UsageError("--save-latencies needs --calibrate, or --replay of a calibrated trace");
  }
  const model = await loadKahnModel(file, { settings });
  const inputs = options.replay === undefined ? [...model.files] : [...model.files, options.replay];
  const results = [json, report, saveLatencies, options.record];
  const onOutput = out === undefined ? undefined : writerInto(out, inputs, results);
  checkResultFiles(results, { inputs, outputs: [] });
  const { gantt, ...result } = await runKahnModel(model, {
    ...options,
    ganttSpans: report === undefined ? 0 : GANTT_SPANS,
    onInput(input) {
      if (!inputs.includes(input)) inputs.push(input);
      checkResultFiles(results, { inputs: [input], outputs: [] });
    },
    onOutput,
    onLog: (line) => terminal.message(line),
    signal: (await interruptUsersCode()).signal,
  });
  const isFinished = result.status === "finished";
  if (json !== undefined) writeResultFile(json, result);
  if (report !== undefined) await writeReport(report, kahnPage(basename(file), model, { ...result, gantt }));
  if (!quiet) await terminal.result(formatKahnResult(result, model.clockHz));
  if (!isFinished && (saveLatencies ?? options.record) !== undefined) {
    terminal.message("tandemsim: a run that stops at its limit leaves no trace and no latency table");
  } else if (saveLatencies !== undefined) {
    if (result.calibrations.length === 0)
      throw new UsageError(`${options.replay}: no process of this trace was calibrated`);
    writeResultFile(saveLatencies, { version: 1, latencies: result.latencies });
  }
  return isFinished ? 0 : ExitStatus.Limit;
}

export async function shadowCommand(
  address: string,
  flags: { token?: string; allowRemote?: boolean },
  terminal: Terminal,
): Promise<void> {
  return serveShadows(address, {
    ...flags,
    onListening: (bound) => terminal.message(`tandemsim: serving shadows at ${bound}`),
    onTrouble: (message) => terminal.message(`tandemsim: ${message}`),
    signal: (await interruptOnSignals()).signal,
  });
}
