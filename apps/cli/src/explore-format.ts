import type { Progress, Value } from "@tandemsim/explore";
import type { Sweep, SweepPoint } from "@tandemsim/prototype";
import type { SweepSummary } from "./explore-results.ts";
import { grouped, table } from "./format.ts";

const MAX_FRONT_ROWS = 40;
const MAX_FAILURE_ROWS = 5;

/** A cause may quote a guest's console, which must not get to steer the terminal. */
export function printable(text = ""): string {
  return text.replace(/\p{Cc}+/gu, " ");
}

function duration(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function formatSweepProgress({ done, total, failed, reused, secondsLeft }: Progress, seconds: number): string {
  const parts = [`${grouped(done)} of ${grouped(total)} points after ${duration(seconds)}`];
  if (reused > 0) parts.push(`${grouped(reused)} reused`);
  if (failed > 0) parts.push(`${grouped(failed)} failed`);
  if (secondsLeft !== undefined) parts.push(`about ${duration(secondsLeft)} left`);
  return `exploring: ${parts.join(", ")}`;
}

export function figure(value: Value | null | undefined): string {
  if (typeof value !== "number") return String(value ?? "-");
  return Number.isInteger(value) || Math.abs(value) >= 1e4 ? grouped(value) : String(Number(value.toPrecision(5)));
}

export function parametersText({ parameters }: SweepPoint): string {
  return Object.entries(parameters)
    .map(([name, value]) => `${name}=${value}`)
    .join(" ");
}

/** A heading, and a row for each entry of the front. An objective that is a parameter has one column. */
export function frontRows({ study }: Sweep, { leaders }: SweepSummary): string[][] {
  const objectives = Object.entries(study.objectives ?? {});
  const parameters = Object.keys(study.parameters).filter((name) => !objectives.some(([each]) => each === name));
  const hasTies = leaders.some(({ ties }) => ties > 0);
  const rows = leaders.map(({ index, point, ties }) => [
    String(index),
    ...objectives.map(([name]) => figure(point.objectives[name])),
    ...parameters.map((name) => String(point.parameters[name])),
    ...(hasTies ? [grouped(ties)] : []),
  ]);
  const goals = objectives.map(([name, goal]) => `${name} (${goal})`);
  return [["point", ...goals, ...parameters, ...(hasTies ? ["ties"] : [])], ...rows];
}

function frontLines(sweep: Sweep, summary: SweepSummary): string[] {
  const { front, leaders } = summary;
  if (Object.keys(sweep.study.objectives ?? {}).length === 0) return [];
  if (front.length === 0) return ["No point is feasible, so there is no Pareto front.", ""];
  const rows = frontRows(sweep, { ...summary, leaders: leaders.slice(0, MAX_FRONT_ROWS) });
  const more = front.length > MAX_FRONT_ROWS ? [`and ${grouped(front.length - MAX_FRONT_ROWS)} more`] : [];
  return ["Pareto front", ...table(rows), ...more, ""];
}

function failureLines({ failures, failed }: SweepSummary): string[] {
  const lines = failures
    .slice(0, MAX_FAILURE_ROWS)
    .flatMap(({ index, point }) => [`point ${index}, ${parametersText(point)}`, `  ${point.status}: ${point.cause}`]);
  if (failed > MAX_FAILURE_ROWS) lines.push(`and ${grouped(failed - MAX_FAILURE_ROWS)} more`);
  return failed > 0 ? [...lines, ""] : [];
}

export function formatSweep(sweep: Sweep, summary: SweepSummary, out: string): string {
  const { done, reused, statuses, infeasible, seconds } = summary;
  const counts = [...statuses].map(([status, count]) => {
    const aside = status === "ok" && infeasible > 0 ? ` (${grouped(infeasible)} infeasible)` : "";
    return `${grouped(count)} ${status}${aside}`;
  });
  const lines = [
    ...frontLines(sweep, summary),
    ...failureLines(summary),
    `points   ${grouped(done)}: ${counts.join(", ")}`,
    `host     ${seconds.toFixed(3)} s, ${grouped(done - reused)} evaluated, ${grouped(reused)} reused`,
    `results  results.json, results.csv and report.html in ${out}`,
  ];
  return `${lines.map((line) => printable(line)).join("\n")}\n`;
}
