// Describes a run for the message of a step that has failed.
import { relative, sep } from "node:path";
import type { FirmwareCore } from "../components/firmware-core.ts";
import type { Analysis } from "../model/analysis.ts";
import type { Frame, StopReport } from "../model/stop-report.ts";
import type { StoppableRun } from "../observe/stoppable-run.ts";
import { Backtracer } from "../source/index.ts";
import { grouped, showSeconds } from "./duration.ts";

const TAIL = { lines: 10, characters: 2000 };
const MAX_CORES = 8;
const MAX_FRAMES = 12;

/** A guest's control characters must not act on the user's terminal. */
function printable(line: string): string {
  const escaped = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return line.replace(/\r$/, "").replace(/(?!\t)\p{Cc}/gu, escaped);
}

function tailOf(console: string): string[] {
  if (console === "") return ["the console is empty"];
  const lines = console.slice(-TAIL.characters).replace(/\n$/, "").split("\n").slice(-TAIL.lines);
  return ["the console ends with:", ...lines.map((line) => `  | ${printable(line)}`)];
}

function frameLine({ function: name, file, line, isInterrupted }: Omit<Frame, "pc">): string {
  const path = file && (file.startsWith(`${process.cwd()}${sep}`) ? relative(".", file) : file);
  const place = path === null ? "" : ` at ${path}${line === null ? "" : `:${line}`}`;
  return `  ${name ?? "??"}${place}${isInterrupted ? " (interrupted)" : ""}`;
}

function placeOf(run: StoppableRun, core: number, fault: StopReport | undefined): string[] {
  const { component, setup, core: firmware } = run.subsystems[core];
  const processor = run.cores[core];
  if (component.state === "exited") return [`${setup.name} has exited with ${component.exitCode}`];
  // A core's registers may have changed since its fault, on the way to a handler that is missing.
  const own = fault?.core === setup.name ? fault : undefined;
  const frames = own?.backtrace ?? new Backtracer(firmware as FirmwareCore).backtrace({ maxDepth: MAX_FRAMES });
  const state = own ? "has faulted" : processor.asleep ? "sleeps" : "is";
  const known = frames.every(({ function: name }) => name === null) ? [] : frames.slice(0, MAX_FRAMES);
  return [
    `${setup.name} ${state} at PC ${processor.describeAddress(own?.pc ?? processor.pc)}`,
    ...known.map(frameLine),
  ];
}

export function describeSituation(run: StoppableRun, console: string, fault?: StopReport): string {
  const { ticksPerSecond, busCycle } = run.setup;
  const { tick } = run.position;
  const places = run.cores.slice(0, MAX_CORES).flatMap((_, core) => placeOf(run, core, fault));
  if (run.cores.length > MAX_CORES) places.push(`and there are ${run.cores.length - MAX_CORES} more cores`);
  const time = `at ${showSeconds(tick / ticksPerSecond)} of simulated time, cycle ${grouped(Math.floor(tick / busCycle))}`;
  return [time, ...tailOf(console), ...places].join("\n");
}

/** One line for each memory error and each race. */
export function describeReports({ findings = [], races = [] }: Analysis): string[] {
  const where = (core: string, frame?: Omit<Frame, "pc">): string =>
    frame ? `${core} in ${frameLine(frame).trim()}` : core;
  return [
    ...findings.map(({ kind, message, core, backtrace }) => `${kind} on ${where(core, backtrace[0])}: ${message}`),
    ...races.map(
      ({ variable, first, second }) =>
        `data race on ${variable}, between ${where(first.core, first)} and ${where(second.core, second)}`,
    ),
  ];
}
