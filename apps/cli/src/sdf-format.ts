import type { DataflowResult, GraphAnalysis, SystemRunResult, UseCaseResult } from "@tandemsim/prototype";
import { grouped, percent, table } from "./format.ts";
import type { Rows } from "./kpn-format.ts";

type Fact = [label: string, value: string];
type Application = SystemRunResult["applications"][number];

/** What the terminal and the page both show. */
export interface Summary {
  /** By heading. */
  tables: Record<string, Rows>;
  facts: Fact[];
  /** Whole sentences. */
  remarks: string[];
}

/** A time in the model's own unit, which may be as large as a cycle count or as small as a second. */
export function time(value: number): string {
  if (value < 1000) return String(Number(value.toPrecision(6)));
  const [whole, hundredths] = value.toFixed(2).split(".");
  return grouped(Number(whole)) + (Number(hundredths) > 0 ? `.${hundredths}` : "");
}

function rate(value: number): string {
  return value > 0 && value < 1e-3 ? value.toExponential(4) : time(value);
}

function exact({ period, exactPeriod }: Pick<GraphAnalysis, "period" | "exactPeriod">): string {
  return exactPeriod.includes("/") ? `${exactPeriod} (${time(period)})` : time(period);
}

function graphSummary(analysis: GraphAnalysis): Summary {
  const { actors, throughput, latency, criticalCycle, tradeOff } = analysis;
  const points = tradeOff?.points ?? [];
  const remarks = [
    criticalCycle
      ? `Critical cycle: ${criticalCycle.actors.join(", ")} (channels: ${criticalCycle.channels.join(", ")}).`
      : "No cycle takes any time, so the throughput is unbounded.",
  ];
  if (tradeOff?.isComplete === false) remarks.push("The trade-off stops at its limit of work, before its last point.");
  return {
    tables: {
      "Repetition vector": [["actor", "firings"], ...actors.map(({ name, repetition }) => [name, grouped(repetition)])],
      "Buffer space": [["tokens", "period"], ...points.map((point) => [grouped(point.tokens), exact(point)])],
    },
    facts: [
      ["period", exact(analysis)],
      ["throughput", throughput === null ? "unbounded" : rate(throughput)],
      ...(latency === undefined ? [] : [["latency", time(latency)] satisfies Fact]),
      ["firings in an iteration", grouped(actors.reduce((sum, { repetition }) => sum + repetition, 0))],
    ],
    remarks,
  };
}

function periodOf({ period, deadlock }: Application): string {
  return deadlock !== undefined ? "deadlock" : period === null ? "-" : time(period);
}

function useCaseRows(names: readonly string[], useCases: readonly UseCaseResult[]): Rows {
  const rows = useCases.map((each) => {
    const cells = names.map((name) => {
      if (!each.useCase.includes(name)) return "";
      return "error" in each ? "cannot run" : periodOf(each.applications[each.useCase.indexOf(name)]);
    });
    return [each.useCase.join(","), ...cells];
  });
  return [["period in the use-case", ...names], ...rows];
}

function systemSummary({ applications, processors, useCases = [], time: end, host }: SystemRunResult): Summary {
  const names = applications.map(({ name }) => name);
  const threads = `${host.threads} thread${host.threads > 1 ? "s" : ""}`;
  return {
    tables: {
      Applications: [
        ["application", "iterations", "period", "throughput", "mean latency", "max latency"],
        ...applications.map((each) => {
          const latencies = each.latency ? [each.latency.mean, each.latency.max].map(time) : ["-", "-"];
          return [each.name, grouped(each.iterations), periodOf(each), rate(each.throughput), ...latencies];
        }),
      ],
      "Use-cases": useCaseRows(names, useCases),
      Processors: [["processor", "busy"], ...processors.map(({ name, utilisation }) => [name, percent(utilisation)])],
      Buffers: [
        ["buffer", "size", "most used", "mean used"],
        ...applications.flatMap((application) =>
          application.buffers.map(({ name, size, maxOccupancy, meanOccupancy }) => {
            const room = size === null ? "-" : grouped(size);
            return [`${application.name}.${name}`, room, grouped(maxOccupancy), meanOccupancy.toFixed(2)];
          }),
        ),
      ],
      "Buffer space": [
        ["buffer space of", "tokens", "period", "sizes"],
        ...applications.flatMap(({ name, tradeOff }) =>
          (tradeOff?.points ?? []).map(({ tokens, period, sizes }) => [
            name,
            grouped(tokens),
            time(period),
            Object.values(sizes).join(" "),
          ]),
        ),
      ],
    },
    facts: [
      ["time", time(end)],
      ["firings", grouped(host.firings)],
      ["waits", grouped(host.waits)],
      ["control tokens", grouped(host.controlTokens)],
      ["host", `${host.seconds.toFixed(3)} s, ${threads}`],
    ],
    remarks: [
      ...applications.flatMap(({ name, deadlock }) => (deadlock ? `Deadlock in ${name}: ${deadlock}.` : [])),
      ...applications.flatMap(({ name, isEstimate }) =>
        isEstimate ? `The period of ${name} is an estimate: the run has not been seen to settle.` : [],
      ),
      ...applications.flatMap(({ name, tradeOff }) =>
        tradeOff?.isComplete === false ? `The trade-off of ${name} is the best found within its limit of work.` : [],
      ),
      ...useCases.flatMap((each) => ("error" in each ? `The use-case ${each.useCase} cannot run: ${each.error}.` : [])),
    ],
  };
}

export function summaryOf(result: DataflowResult): Summary {
  const summary = result.kind === "graph" ? graphSummary(result.applications[0]) : systemSummary(result);
  const filled = Object.entries(summary.tables).filter(([, rows]) => rows.length > 1);
  return { ...summary, tables: Object.fromEntries(filled) };
}

export function formatDataflowResult(result: DataflowResult): string {
  const { tables, facts, remarks } = summaryOf(result);
  return [...Object.values(tables).map((rows) => table(rows)), table(facts, () => true), remarks]
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join("\n")}\n`)
    .join("\n");
}
