// The text of a post-mortem.
import { basename } from "node:path";
import type { Branch, CoreStop, Frame, StopReport } from "@tandemsim/prototype";
import { grouped, hex, table } from "./format.ts";
import { shortPath } from "./gdb-command.ts";

const REGISTERS_IN_A_LINE = 6;
/** The longest cycle of frames or branches that is folded. */
const MAX_PERIOD = 8;
/** Further cores get one line for each place where some of them stand, up to the second number. */
const SHOWN = { cores: 4, places: 8 };
/** How many branches are shown of the core that the report is about, and of each other one. */
const BRANCHES = { own: 16, other: 4 };

export function placeOf({ function: name, file, line }: Frame, shorten = shortPath): string {
  return `${name ?? "??"}${file === null ? "" : ` at ${shorten(file)}${line === null ? "" : `:${line}`}`}`;
}

/** Cuts a list into stretches, each of which is one cycle that comes `times` times in a row. */
function cyclesIn(keys: readonly string[]): { start: number; period: number; times: number }[] {
  const stretches = [];
  for (let start = 0; start < keys.length; ) {
    let best = { start, period: 1, times: 1 };
    for (let period = 1; period <= MAX_PERIOD; period++) {
      let end = start + period;
      while (end < keys.length && keys[end] === keys[end - period]) end++;
      const times = Math.floor((end - start) / period);
      if (times > 2 && times * period > best.times * best.period) best = { start, period, times };
    }
    stretches.push(best);
    start += best.period * best.times;
  }
  return stretches;
}

function repeated(what: string, period: number, times: number): string {
  return `... the ${period === 1 ? what : `${period} ${what}${what.endsWith("h") ? "es" : "s"}`} above ${grouped(times - 1)} more times`;
}

export function backtraceLines(frames: readonly Frame[]): string[] {
  const lines: string[] = [];
  let omitted = 0;
  for (const { start, period, times } of cyclesIn(frames.map((frame) => JSON.stringify(frame)))) {
    for (const [offset, frame] of frames.slice(start, start + period).entries()) {
      const { pc, isInlined, isGuessed, isInterrupted, omittedBefore = 0 } = frame;
      omitted += omittedBefore;
      if (omittedBefore > 0) lines.push(`... ${grouped(omittedBefore)} frames left out`);
      if (isInterrupted) lines.push("<exception>");
      const notes = `${isInlined ? " (inlined)" : ""}${isGuessed ? " (guessed)" : ""}`;
      lines.push(`${`#${start + offset + omitted}`.padEnd(3)} ${hex(pc)} ${placeOf(frame)}${notes}`);
    }
    if (times > 1) lines.push(repeated("frame", period, times));
  }
  return lines;
}

function branchLines(branches: readonly Branch[]): string[] {
  const texts = table(
    branches.map(({ from, to, count }) => [
      `${hex(from.pc)} ${placeOf(from, basename)}`,
      `-> ${hex(to.pc)} ${placeOf(to, basename)}${count > 1 ? ` (${grouped(count)} times)` : ""}`,
    ]),
    () => true,
  );
  return cyclesIn(texts).flatMap(({ start, period, times }) => [
    ...texts.slice(start, start + period),
    ...(times > 1 ? [repeated("branch", period, times)] : []),
  ]);
}

function registerLines(registers: Readonly<Record<string, number>>): string[] {
  const cells = Object.entries(registers).map(([name, value]) => [name, hex(value).slice(2)]);
  const rows = Array.from({ length: Math.ceil(cells.length / REGISTERS_IN_A_LINE) }, (_, row) =>
    Array.from(
      { length: REGISTERS_IN_A_LINE },
      (_, column) => cells[row * REGISTERS_IN_A_LINE + column] ?? ["", ""],
    ).flat(),
  );
  return table(rows, (column) => column % 2 === 1);
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [`  ${title}:`, ...lines.map((line) => `    ${line}`)];
}

function coreLines(stop: CoreStop, branches: number): string[] {
  const { core, state, cycles, registers, backtrace, hasOverflowed } = stop;
  return [
    "",
    `${core}: ${state} at its cycle ${grouped(cycles)}`,
    ...(hasOverflowed
      ? [`  the stack pointer, ${hex(registers.sp)}, is outside any stack: most likely the stack has overflowed`]
      : []),
    ...section("backtrace", backtraceLines(backtrace)),
    ...section("registers", registerLines(registers)),
    ...section("last branches, oldest first", branchLines(stop.branches?.slice(-branches) ?? [])),
  ];
}

function briefLines(stops: readonly CoreStop[]): string[] {
  const places = new Map<string, string[]>();
  for (const { core, state, exitCode, backtrace } of stops) {
    const place = state === "exited" ? `exited with ${exitCode}` : `${state} in ${placeOf(backtrace[0])}`;
    places.set(place, [...(places.get(place) ?? []), core]);
  }
  const lines = [...places].map(
    ([place, names]) =>
      `${names.slice(0, 3).join(", ")}${names.length > 3 ? ` and ${names.length - 3} more` : ""}: ${place}`,
  );
  const rest = [...places.values()].slice(SHOWN.places).flat().length;
  return [
    ...(lines.length > 0 ? [""] : []),
    ...lines.slice(0, SHOWN.places),
    ...(rest > 0 ? [`and ${rest} more, which --json lists`] : []),
  ];
}

export function formatStop(stop: StopReport): string {
  const { otherCores, incomplete } = stop;
  const detailed = otherCores.filter(({ state }) => state !== "exited").slice(0, SHOWN.cores - 1);
  return [
    ...coreLines(stop, BRANCHES.own),
    ...detailed.flatMap((other) => coreLines(other, BRANCHES.other)),
    ...briefLines(otherCores.filter((other) => !detailed.includes(other))),
    ...(incomplete === undefined
      ? []
      : ["", `The last branches, and any core that is not shown, are unknown: ${incomplete}.`]),
  ].join("\n");
}
