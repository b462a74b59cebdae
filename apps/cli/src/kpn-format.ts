import type { KahnResult } from "@tandemsim/prototype";
import { grouped, percent, simulatedTime, table } from "./format.ts";

/** The first row is the header. */
export type Rows = string[][];

const PREFIXES = ["k", "", "m", "µ", "n", "p"];

/** With three digits, such as `12.3 mW`. */
function withUnit(value: number, unit: string): string {
  const rounded = Number(value.toPrecision(3));
  const index = rounded === 0 ? 1 : Math.min(Math.max(1 - Math.floor(Math.log10(rounded) / 3), 0), PREFIXES.length - 1);
  return `${Number((rounded * 1000 ** (index - 1)).toPrecision(3))} ${PREFIXES[index]}${unit}`;
}

const showCost = (cost: number): string => String(Number(cost.toPrecision(12)));

/** The tables that the terminal and the page both show, by heading. */
export function kahnTables({
  cycles,
  energy: allEnergy,
  components,
  processes,
  channels,
  calibrations,
}: KahnResult): Record<string, Rows> {
  const share = (time: number): string => percent(time / (cycles || 1));
  const isCalibrated = calibrations.length > 0 || processes.some(({ timedBy }) => timedBy === "shadow");
  const ifCalibrated = (cell: string): string[] => (isCalibrated ? [cell] : []);
  const tables: Record<string, Rows> = {
    Components: [
      ["component", "busy", "blocked", "idle", ...(allEnergy === undefined ? [] : ["energy", "cost"])],
      ...components.map(({ name, busy, blocked, idle, energy, cost = 0 }) => [
        name,
        ...[busy, blocked, idle].map(share),
        ...(energy === undefined ? [] : [withUnit(energy, "J"), showCost(cost)]),
      ]),
    ],
    Processes: [
      ["process", "on", "executing", "moving data", "no data", "no room", "contention", ...ifCalibrated("timed by")],
      ...processes.map((each) => {
        const contention = each.waitingForProcessor + each.waitingForTransfer;
        const times = [
          each.executing,
          each.loading + each.storing,
          each.waitingForData,
          each.waitingForRoom,
          contention,
        ];
        return [each.name, each.processor, ...times.map(share), ...ifCalibrated(each.timedBy)];
      }),
    ],
    Channels: [
      ["channel", "tokens", "bytes", "size", "most used", "mean used"],
      ...channels.map(({ name, tokens, bytes, size, maxOccupancy, meanOccupancy }) => {
        return [name, ...[tokens, bytes, size, maxOccupancy].map(grouped), meanOccupancy.toFixed(2)];
      }),
    ],
    "Measured operations": [
      ["measured", "operation", "times", "mean cycles"],
      ...calibrations.flatMap(({ process, operations }) =>
        operations
          .filter(({ count }) => count > 0)
          .map(({ name, count, cycles }) => [process, name, grouped(count), grouped(cycles / count)]),
      ),
    ],
    "The shadows' figures": [
      ["shadow", "figure", "value"],
      ...calibrations.flatMap(({ process, figures }) =>
        Object.entries(figures).map(([name, value]) => [
          process,
          name,
          Number.isInteger(value) ? grouped(value) : String(value),
        ]),
      ),
    ],
  };
  return Object.fromEntries(Object.entries(tables).filter(([, rows]) => rows.length > 1));
}

export function kahnFacts(
  { cycles, throughput, energy, power = 0, cost = 0, events, host }: KahnResult,
  clockHz: number,
): [label: string, value: string][] {
  const perSecond = (throughput * clockHz) / 1e6;
  const expenses: [string, string][] = [
    ["energy", withUnit(energy ?? 0, "J")],
    ["power", withUnit(power, "W")],
    ["cost", showCost(cost)],
  ];
  return [
    ["cycles", grouped(cycles)],
    ["simulated", `${simulatedTime(cycles, clockHz)} at ${clockHz / 1e6} MHz`],
    ["throughput", `${perSecond < 100 ? perSecond.toPrecision(3) : grouped(perSecond)} tokens/s`],
    ...(energy === undefined ? [] : expenses),
    ["events", grouped(events)],
    ["host", `${host.seconds.toFixed(3)} s`],
  ];
}

export function formatKahnResult(result: KahnResult, clockHz: number): string {
  const facts = table(kahnFacts(result, clockHz), () => true);
  if (result.status === "limit") facts.push("stopped at the cycle limit");
  return [...Object.values(kahnTables(result)).map((rows) => table(rows)), facts]
    .map((lines) => `${lines.join("\n")}\n`)
    .join("\n");
}
