import type { TuneResult, UpdatePeriod } from "@tandemsim/prototype";
import { grouped, percent, table } from "./format.ts";

export const LIMITS: Record<TuneResult["limit"], string> = {
  simulator: "the slowest simulator",
  processors: "too few processors",
  updates: "null messages",
  waiting: "waiting for null messages",
  requests: "round trips",
  backplane: "the backplane's own work",
  warming: "warming up",
};

const MAX_PATTERN_ROWS = 24;

export function showPeriod(period: UpdatePeriod): string {
  return period === "off" ? period : grouped(period);
}

function showInterval(interval: TuneResult["interval"]): string {
  return interval.map(grouped).join(" to ");
}

export function describeScenario({ profile, processors, link, model }: TuneResult): string {
  const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? "" : "s"}`;
  return `${count(profile.simulators.length, "simulator")} on ${count(processors, "processor")}, ${link} link, ${model} model`;
}

/** The paper's four costs, with t_ISS as a range over the simulators. */
export function describeCosts({ profile, link }: TuneResult): string {
  const { send, recv, backplaneTime } = profile.host.links[link];
  const rounded = (value: number): string => (value < 100 ? `${Number(value.toPrecision(2))}` : grouped(value));
  const times = profile.simulators.map(({ issTime }) => 1000 * issTime);
  const range = [...new Set([Math.min(...times), Math.max(...times)].map(rounded))].join(" to ");
  const backplane = rounded(1000 * (backplaneTime + profile.deviceTime));
  return `t_ISS ${range} ns, t_BP ${backplane} ns, t_send ${rounded(send)} µs, t_recv ${rounded(recv)} µs`;
}

/** With a heading row. */
export function patternRows({ profile }: TuneResult): string[][] {
  const tenths = (value: number): string => (value < 100 ? `${Number(value.toFixed(1))}` : grouped(value));
  const rows = profile.simulators.flatMap(({ name, accesses, internalChecks, externalPeriod }) => {
    const external = externalPeriod === undefined ? [] : [{ period: externalPeriod, bursts: 1, gap: 0 }];
    const kinds = { accesses, "external checks": external, "internal checks": internalChecks };
    return Object.entries(kinds).flatMap(([kind, patterns]) =>
      patterns.map(({ period, bursts, gap }) => [
        name,
        kind,
        tenths(period),
        tenths(bursts),
        bursts > 1 ? tenths(gap) : "-",
      ]),
    );
  });
  return [["simulator", "kind", "period", "bursts", "gap"], ...rows];
}

/** The value of `--update-period` that gives each simulator its own best, and its speed, if the periods differ. */
export function describeEach({ best, each }: TuneResult): string | undefined {
  const others = Object.entries(each.updatePeriods).filter(([, period]) => period !== best);
  const flag = [best, ...others.map(([name, period]) => `${name}=${period}`)].join(",");
  return others.length > 0 ? `${flag} gives ${grouped(each.predictedKcps)} KCPS` : undefined;
}

/** With a heading row. */
export function periodRows({ points }: TuneResult): string[][] {
  const isVerified = points.some(({ measuredKcps }) => measuredKcps !== undefined);
  const heading = [
    "update period",
    "predicted KCPS",
    "interval",
    ...(isVerified ? ["measured KCPS", "error"] : []),
    "limited by",
  ];
  const rows = points.map(({ updatePeriod, predictedKcps: predicted, measuredKcps: measured, interval, limit }) => [
    showPeriod(updatePeriod),
    grouped(predicted),
    showInterval(interval),
    ...(measured === undefined ? [] : [grouped(measured), percent(predicted / measured - 1)]),
    LIMITS[limit],
  ]);
  return [heading, ...rows];
}

/** With a heading row, or empty if nothing has been measured. */
export function splitRows({ points }: TuneResult): string[][] {
  const terms = ["simulating", "synchronising", "waiting", "warming"] as const;
  const rows = points.flatMap(({ updatePeriod, measuredSplit: split }) =>
    split ? [[showPeriod(updatePeriod), ...terms.map((term) => percent(split[term]))]] : [],
  );
  return rows.length > 0 ? [["measured at", ...terms], ...rows] : [];
}

export function formatTuning(result: TuneResult): string {
  const { best, predictedKcps, limit, profile } = result;
  const periods = periodRows(result);
  const splits = splitRows(result);
  const each = describeEach(result);
  const patterns = patternRows(result);
  const hidden = patterns.splice(MAX_PATTERN_ROWS + 1).length;
  const lines = [
    describeScenario(result),
    `profiled for ${grouped(profile.cycles)} cycles${profile.isWhole ? ", the whole run" : ""}`,
    describeCosts(result),
    "",
    ...(patterns.length > 1
      ? [...table(patterns, (column) => column < 2), ...(hidden ? [`and ${hidden} more`] : []), ""]
      : []),
    ...table(periods, (column) => column === periods[0].length - 1),
    "",
    ...(splits.length > 0 ? [...table(splits, () => false), ""] : []),
    `best period      ${showPeriod(best)}`,
    `predicted speed  ${grouped(predictedKcps)} KCPS`,
    `limited by       ${LIMITS[limit]}`,
  ];
  if (each) lines.push(`one for each     ${each}`);
  return `${lines.join("\n")}\n`;
}
