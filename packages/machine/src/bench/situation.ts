// Describes a run for the message of a step that has failed.
import type { StoppableRun } from "../observe/stoppable-run.ts";
import { grouped, showSeconds } from "./duration.ts";

const TAIL = { lines: 10, characters: 2000 };
const MAX_CORES = 8;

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

function placeOf(run: StoppableRun, core: number): string[] {
  const { component, setup } = run.subsystems[core];
  const processor = run.cores[core];
  if (component.state === "exited") return [`${setup.name} has exited with ${component.exitCode}`];
  return [`${setup.name} ${processor.asleep ? "sleeps" : "is"} at PC ${processor.describeAddress(processor.pc)}`];
}

export function describeSituation(run: StoppableRun, console: string): string {
  const { ticksPerSecond, busCycle } = run.setup;
  const { tick } = run.position;
  const places = run.cores.slice(0, MAX_CORES).flatMap((_, core) => placeOf(run, core));
  if (run.cores.length > MAX_CORES) places.push(`and there are ${run.cores.length - MAX_CORES} more cores`);
  const time = `at ${showSeconds(tick / ticksPerSecond)} of simulated time, cycle ${grouped(Math.floor(tick / busCycle))}`;
  return [time, ...tailOf(console), ...places].join("\n");
}
