// What the checks have found, as text, and the file of coverage.
import {
  type Analysis,
  type Finding,
  formatLcov,
  type Platform,
  type Race,
  type RacingAccess,
  type StackResult,
} from "@tandemsim/prototype";
import type { AnalysisFlags } from "./analysis-flags.ts";
import { grouped, hex, table } from "./format.ts";
import { gdbCommand } from "./gdb-command.ts";
import { backtraceLines, placeOf } from "./post-mortem-format.ts";
import { writeWhole } from "./result-file.ts";
import type { Terminal } from "./terminal.ts";

/** The JSON has them all. */
const MAX_SHOWN = { reports: 20, stacks: 32 };

function formatFinding({ kind, message, core, cycle, backtrace, allocatedAt, freedAt }: Finding): string {
  return [
    `${core}: ${kind} at cycle ${grouped(cycle)}: ${message}`,
    ...backtraceLines(backtrace).map((line) => `  ${line}`),
    ...(allocatedAt ? [`  allocated in ${placeOf(allocatedAt)}`] : []),
    ...(freedAt ? [`  freed in ${placeOf(freedAt)}`] : []),
  ].join("\n");
}

function formatRace({ variable, address, first, second }: Race): string {
  const line = (access: RacingAccess): string =>
    `  ${access.isWrite ? "write" : "read"} by ${access.core} at cycle ${grouped(access.cycle)} in ${placeOf(access)}`;
  const place = variable === hex(address) ? variable : `${variable} (${hex(address)})`;
  return [`data race on ${place}`, line(first), line(second)].join("\n");
}

function formatStacks(stacks: readonly StackResult[]): string {
  const rows = stacks.slice(0, MAX_SHOWN.stacks).map(({ core, name, top, used, size }) => {
    return [`${core}${name ? ` ${name}` : ""}`, hex(top), grouped(used), grouped(size)];
  });
  const rest = stacks.length > rows.length ? [`and ${stacks.length - rows.length} more`] : [];
  return [...table([["stack", "top", "bytes used", "room"], ...rows]), ...rest].join("\n");
}

export function formatReports({ findings = [], races = [] }: Analysis): string[] {
  const reports = [...findings.map(formatFinding), ...races.map(formatRace)];
  const rest = reports.length - MAX_SHOWN.reports;
  return rest > 0 ? [...reports.slice(0, MAX_SHOWN.reports), `and ${rest} more, which --json lists`] : reports;
}

export function writeCoverage(file: string, coverage: NonNullable<Analysis["coverage"]>): string {
  writeWhole(file, formatLcov(coverage));
  const shares = Object.entries({
    lines: coverage.flatMap(({ lines }) => lines.map(({ count }) => count)),
    branches: coverage.flatMap(({ branches }) => branches.flatMap(({ taken, notTaken }) => [taken, notTaken])),
    functions: coverage.flatMap(({ functions }) => functions.map(({ calls }) => calls)),
  }).map(
    ([noun, counts]) => `${grouped(counts.filter((count) => count > 0).length)} of ${grouped(counts.length)} ${noun}`,
  );
  return `tandemsim: covered ${shares.join(", ")}`;
}

/** The command that shows the first report in gdb. */
async function commandFor({ findings = [], races = [] }: Analysis, platform: Platform): Promise<string | undefined> {
  const first = findings.at(0) ?? races.at(0)?.second;
  const { clockHz = platform.clockHz } = platform.cores.find(({ name }) => name === first?.core) ?? {};
  return (
    first &&
    gdbCommand(platform, first.core, Math.floor((first.cycle * platform.clockHz) / clockHz)).catch(() => undefined)
  );
}

/** For a run that has ended in any way. */
export async function reportAnalysis(
  analysis: Analysis,
  platform: Platform,
  flags: AnalysisFlags & { quiet?: boolean },
  terminal: Terminal,
): Promise<void> {
  const { coverage, stacks = [] } = analysis;
  for (const report of formatReports(analysis)) terminal.message(`\n${report}`);
  const command = await commandFor(analysis, platform);
  if (command !== undefined)
    terminal.message(`\nTo open gdb at the first of these, able to run backwards:\n  ${command}`);
  if (stacks.length > 0 && !flags.quiet) terminal.message(`\n${formatStacks(stacks)}`);
  const summary = flags.coverage !== undefined && coverage !== undefined && writeCoverage(flags.coverage, coverage);
  if (summary && !flags.quiet) terminal.message(summary);
}
