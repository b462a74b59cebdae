import type { TuneResult, UpdatePeriod } from "@tandemsim/prototype";
import { grouped, percent, table } from "./format.ts";

export const LIMITS: Record<TuneResult["limit"], string> = {
  simulator: "the slowest simulator",
  processors: "too few processors",
  updates: "null messages",
  waiting: "waiting for null messages",
  requests: "round trips",
  backplane: "the backplane's own work",
};

const MAX_PATTERN_ROWS = 24;

export function showPeriod(period: UpdatePeriod): string {
  return period === "off" ? period : grouped(period);
}

export function describeScenario({ profile, processors, link, model }: TuneResult): string {
  const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? "" : "s"}`;
  return `${count(profile.simulators.length, "simulator")} on ${count(processors, "processor")}, ${link} link, ${model} model`;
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

/** The value of `--update-period` that gives each simulator its own best. */
function flagFor({ best, each }: TuneResult): string {
  const others = Object.entries(each.updatePeriods).filter(([, period]) => period !== best);
  return [best, ...others.map(([name, period]) => `${name}=${period}`)].join(",");
}

export function formatTuning(result: TuneResult): string {
  const { best, predictedKcps, limit, each, points, profile } = result;
  const isVerified = points.some(({ measuredKcps }) => measuredKcps !== undefined);
  const heading = ["update period", "predicted KCPS", ...(isVerified ? ["measured KCPS", "error"] : []), "limited by"];
  const rows = points.map(({ updatePeriod, predictedKcps: predicted, measuredKcps: measured, limit }) => [
    showPeriod(updatePeriod),
    grouped(predicted),
    ...(measured === undefined ? [] : [grouped(measured), percent(predicted / measured - 1)]),
    LIMITS[limit],
  ]);
  const patterns = patternRows(result);
  const hidden = patterns.splice(MAX_PATTERN_ROWS + 1).length;
  const lines = [
    describeScenario(result),
    `profiled for ${grouped(profile.cycles)} cycles${profile.isWhole ? ", the whole run" : ""}`,
    "",
    ...(patterns.length > 1
      ? [...table(patterns, (column) => column < 2), ...(hidden ? [`and ${hidden} more`] : []), ""]
      : []),
    ...table([heading, ...rows], (column) => column === heading.length - 1),
    "",
    `best period      ${showPeriod(best)}`,
    `predicted speed  ${grouped(predictedKcps)} KCPS`,
    `limited by       ${LIMITS[limit]}`,
  ];
  if (flagFor(result) !== `${best}`)
    lines.push(`one for each     ${flagFor(result)} gives ${grouped(each.predictedKcps)} KCPS`);
  return `${lines.join("\n")}\n`;
}
