import type { Sweep, SweepPoint } from "@tandemsim/prototype";
import type { Page, ScatterPoint, Section } from "@tandemsim/report";
import { figure, frontRows, parametersText } from "../explore-format.ts";
import { numbered, type SweepSummary } from "../explore-results.ts";
import { grouped } from "../format.ts";

/** Of the front, and as many of the others. */
const MAX_DRAWN = 1500;
const GROUPS = ["Pareto front", "dominated", "infeasible"];

function isNumber(value: unknown): value is number {
  return typeof value === "number";
}

/** Objectives come first, then what is a number at some point. */
function axesOf({ study }: Sweep, drawn: readonly SweepPoint[]): Map<string, (point: SweepPoint) => unknown> {
  const axes = new Map<string, (point: SweepPoint) => unknown>();
  const add = (name: string, read: (point: SweepPoint) => unknown): void => {
    if (!axes.has(name) && drawn.some((point) => isNumber(read(point)))) axes.set(name, read);
  };
  const objectives = Object.keys(study.objectives ?? {});
  // A lone objective is drawn upwards, against a parameter.
  const addObjectives = (): void => {
    for (const name of objectives) add(name, (point) => point.objectives[name]);
  };
  if (objectives.length > 1) addObjectives();
  for (const name of Object.keys(study.parameters)) {
    add(name, ({ parameters: { [name]: value } }) => (typeof value === "string" ? study.readNumber?.(value) : value));
  }
  addObjectives();
  for (const name of Object.keys(drawn[0]?.metrics ?? {})) add(name, (point) => point.metrics[name]);
  return axes;
}

function scatterSection(sweep: Sweep, summary: SweepSummary, all: Iterable<SweepPoint>): Section {
  const { done, failed, pareto } = summary;
  const strides = [pareto.size, done - failed - pareto.size].map((count) => Math.ceil(count / MAX_DRAWN));
  const seen = [0, 0];
  const leading = new Set(summary.leaders.map(({ index }) => index));
  const drawn = [];
  for (const entry of numbered(all)) {
    const side = pareto.has(entry.index) ? 0 : 1;
    if (entry.point.status !== "ok") continue;
    if (seen[side]++ % strides[side] === 0 || leading.has(entry.index)) drawn.push(entry);
  }
  const axes = axesOf(
    sweep,
    drawn.map(({ point }) => point),
  );
  const objectives = Object.keys(sweep.study.objectives ?? {});
  const points = drawn.map(
    ({ index, point }): ScatterPoint => ({
      title: `point ${index}`,
      group: pareto.has(index) ? 0 : point.feasible ? 1 : 2,
      values: [...axes.values()].map((read) => read(point)).map((value) => (isNumber(value) ? value : null)),
      facts: [
        ...Object.entries(point.parameters).map(([name, value]): [string, string] => [name, String(value)]),
        ...objectives
          .filter((name) => !Object.hasOwn(point.parameters, name))
          .map((name): [string, string] => [name, figure(point.objectives[name])]),
        ...(point.violated ?? []).map((source): [string, string] => ["violates", source]),
      ],
      command: point.command,
    }),
  );
  const names = [...axes.keys()];
  const upright =
    objectives.length > 1 ? objectives[1] : (objectives[0] ?? Object.keys(drawn[0]?.point.metrics ?? {})[0]);
  return {
    kind: "scatter",
    heading: "Points",
    note:
      drawn.length < done - failed
        ? `${grouped(drawn.length)} of ${grouped(done - failed)}, evenly spread.`
        : undefined,
    axes: names,
    x: 0,
    y: Math.max(names.indexOf(upright), 0),
    groups: objectives.length > 0 ? GROUPS : GROUPS.with(1, "feasible"),
    points,
  };
}

export function sweepPage(name: string, sweep: Sweep, summary: SweepSummary, points: Iterable<SweepPoint>): Page {
  const { done, failed, infeasible, pareto, failures, leaders } = summary;
  const { search, objectives = {}, constraints = [] } = sweep.study;
  const goals = Object.entries(objectives).map(([source, goal]) => `${goal} ${source}`);
  const counts = { points: done, "on the front": pareto.size, infeasible, failed };
  const sections: Section[] = [
    { kind: "facts", facts: Object.entries(counts).map(([label, count]) => ({ label, value: grouped(count) })) },
    scatterSection(sweep, summary, points),
  ];
  if (leaders.length > 0) {
    const [columns, ...rows] = frontRows(sweep, summary);
    sections.push({ kind: "table", heading: "Pareto front", columns, rows });
  }
  if (failed > 0) {
    sections.push({
      kind: "table",
      heading: "Points that failed",
      note: failures.length < failed ? `The first ${grouped(failures.length)}.` : undefined,
      columns: ["point", "parameters", "status", "cause", "command"],
      rows: failures.map(({ index, point }) => {
        return [String(index), parametersText(point), point.status, point.cause ?? "", point.command];
      }),
    });
  }
  return { title: `Sweep ${name}`, subtitle: [search?.method, ...goals, ...constraints].join(" · "), sections };
}
