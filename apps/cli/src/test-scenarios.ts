import {
  type Engine,
  type FileCoverage,
  loadScenarios,
  mergeCoverage,
  runScenarios,
  type Scenario,
  type ScenarioResult,
} from "@tandemsim/prototype";
import { type AnalysisFlags, analysisOptions } from "./analysis-flags.ts";
import { formatReports, writeCoverage } from "./analysis-report.ts";
import { cannotWrite, ExitStatus, UsageError } from "./errors.ts";
import { interruptOnSignals, statusForSignal } from "./interrupt.ts";
import { junitXml, type TestCase } from "./junit.ts";
import { checkResultFiles, writeWhole } from "./result-file.ts";
import type { Terminal } from "./terminal.ts";

export interface TestFlags extends AnalysisFlags {
  junit?: string;
  filter?: string;
  jobs?: number;
  /** In seconds. */
  timeout?: number;
  engine?: Engine;
  quiet?: boolean;
}

const MARKS = { passed: "ok   ", failed: "FAIL ", error: "ERROR", skipped: "skip " };

/** It has no figure of the host's, so that two runs print the same. */
function formatCase({ file, name, line, status, message, notes }: TestCase): string {
  const details = [...(message === undefined ? [] : `${file}:${line}: ${message}`.split("\n")), ...notes];
  const lines = [`${MARKS[status]} ${file}: ${name}`, ...details.map((detail) => `      ${detail}`)];
  return lines
    .map((each) => `${each.replace(/(?!\t)\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1))}\n`)
    .join("");
}

function formatTotals(cases: readonly TestCase[], seconds: number): string {
  const words = { passed: "passed", failed: "failed", error: "could not run", skipped: "skipped" };
  const counts = Object.entries(words).flatMap(([status, word]) => {
    const { length } = cases.filter((each) => each.status === status);
    return length > 0 || status === "passed" ? `${length} ${word}` : [];
  });
  return `tandemsim: ${counts.join(", ")}, in ${seconds.toFixed(1)} s`;
}

/** Runs scenario files, and returns the exit status. */
export async function testScenarios(paths: string[], flags: TestFlags, terminal: Terminal): Promise<number> {
  const { junit, filter = "", jobs, timeout, engine, quiet } = flags;
  const bench = { engine, ...analysisOptions(flags) };
  const began = performance.now();
  const all = await loadScenarios(paths);
  const scenarios = all.filter(({ name }) => name.toLowerCase().includes(filter.toLowerCase()));
  if (scenarios.length === 0) throw new UsageError(`no scenario has ${JSON.stringify(filter)} in its name`);
  const inputs = new Set(all.flatMap(({ file, platform, snapshot = file }) => [file, platform, snapshot]));
  checkResultFiles([junit, flags.coverage], { inputs: [...inputs], outputs: [] });

  const interrupt = await interruptOnSignals(false);
  terminal.stdout.onError((error) => interrupt.abort(error.code === "EPIPE" ? "SIGPIPE" : error));
  const cases: TestCase[] = [];
  let coverage: FileCoverage[] = [];
  const onResult = ({ run: _, analysis = {}, ...result }: ScenarioResult, { file, name, line }: Scenario): void => {
    const { status } = result;
    const notes = [...result.notes, ...formatReports(analysis).flatMap((report) => report.split("\n"))];
    const output = junit === undefined ? "" : result.output;
    const testCase = { ...result, file, name, line: result.line ?? line, notes, output };
    coverage = mergeCoverage([coverage, analysis.coverage ?? []]);
    cases.push(testCase);
    if (status !== "skipped" && !(quiet && status === "passed")) terminal.stdout.write(formatCase(testCase));
  };
  await runScenarios(scenarios, {
    jobs,
    timeoutSeconds: timeout,
    bench,
    signal: interrupt.signal,
    onResult,
  });

  if (junit !== undefined) writeWhole(junit, junitXml(cases));
  const covered = flags.coverage !== undefined && writeCoverage(flags.coverage, coverage);
  if (covered && !quiet) terminal.message(covered);
  if (!quiet) terminal.message(formatTotals(cases, (performance.now() - began) / 1000));
  // A failed write is reported on a later turn of the event loop.
  await new Promise((resolve) => setImmediate(resolve));
  const { reason } = interrupt.signal;
  if (reason instanceof Error) throw cannotWrite("standard output", reason);
  return statusForSignal(reason) ?? (cases.every(({ status }) => status === "passed") ? 0 : ExitStatus.WrongOutput);
}
