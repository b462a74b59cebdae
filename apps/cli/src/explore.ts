import { mkdirSync } from "node:fs";
import { basename, join, parse, resolve } from "node:path";
import type { Progress } from "@tandemsim/explore";
import { loadSweep, runSweep, type SweepOptions } from "@tandemsim/prototype";
import { cannotWrite, ExitStatus } from "./errors.ts";
import { formatSweep, formatSweepProgress, printable } from "./explore-format.ts";
import { SweepResults } from "./explore-results.ts";
import { interruptOnSignals } from "./interrupt.ts";
import { sweepPage } from "./pages/explore-page.ts";
import { redisAt, takeRedisPassword } from "./redis-flag.ts";
import { checkResultFiles, writeReport } from "./result-file.ts";
import { writeStreamed } from "./streamed-file.ts";
import type { Terminal } from "./terminal.ts";
import { holdYoungGeneration } from "./v8-tuning.ts";

export interface ExploreFlags extends Pick<SweepOptions, "jobs" | "rerun"> {
  redis?: string;
  out?: string;
  json?: string;
  csv?: string;
  report?: string;
  quiet?: boolean;
}

const PROGRESS_MILLISECONDS = 250;

function makeFolder(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw cannotWrite(folder, error);
  }
}

/** Each result goes to the folder, and also to where its flag says. */
function placesOf(out: string, flags: ExploreFlags): Record<"json" | "csv" | "report", string[]> {
  const both = (name: string, other: string | undefined): string[] => {
    const own = join(out, name);
    return other === undefined || resolve(other) === resolve(own) ? [own] : [own, other];
  };
  const { json, csv, report } = flags;
  return { json: both("results.json", json), csv: both("results.csv", csv), report: both("report.html", report) };
}

/** Returns the exit status. */
export async function explore(file: string, flags: ExploreFlags, terminal: Terminal): Promise<number> {
  holdYoungGeneration();
  const { jobs, rerun, quiet, out = `${parse(file).name}-results` } = flags;
  const password = takeRedisPassword();
  const redis = flags.redis === undefined ? undefined : redisAt(flags.redis, password);
  const sweep = await loadSweep(file);
  const store = join(out, "store");
  const places = placesOf(out, flags);
  const protect = (...inputs: string[]): void =>
    checkResultFiles(Object.values(places).flat(), { inputs, outputs: [] });
  makeFolder(store);
  protect(file, sweep.model, ...sweep.files);

  const { signal } = await interruptOnSignals();
  const results = new SweepResults(sweep, store);
  let progress: Progress | undefined;
  const ticker = setInterval(() => {
    const latest = progress;
    if (latest && !quiet) terminal.progress((seconds) => formatSweepProgress(latest, seconds));
  }, PROGRESS_MILLISECONDS).unref();
  const start = performance.now();
  try {
    const exploration = await runSweep(sweep, {
      store,
      jobs,
      rerun,
      redis,
      signal,
      onInput: protect,
      onPoint: (point) => results.add(point),
      onProgress: (latest) => (progress = latest),
      onNotice: (message) => quiet || terminal.message(`tandemsim: ${message}`),
    });
    const summary = results.summarise(exploration, (performance.now() - start) / 1000);
    for (const place of places.json) writeStreamed(place, results.json(summary));
    for (const place of places.csv) writeStreamed(place, results.csv(summary));
    const page = sweepPage(basename(file), sweep, summary, results.points);
    for (const place of places.report) await writeReport(place, page);
    terminal.clearProgress();
    if (!quiet) await terminal.result(formatSweep(sweep, summary, out));
    if (summary.failed < summary.done) return 0;
    terminal.message(`tandemsim: no point succeeded; the first: ${printable(summary.failures[0].point.cause)}`);
    return ExitStatus.Failure;
  } catch (error) {
    if (signal.aborted && !quiet) terminal.message("tandemsim: interrupted; run the same command to go on");
    throw error;
  } finally {
    clearInterval(ticker);
    results.points.close();
  }
}
