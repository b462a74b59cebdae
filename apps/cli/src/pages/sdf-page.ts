import type { DataflowResult, Drawing, Illustration } from "@tandemsim/prototype";
import type { Page, Section, Span } from "@tandemsim/report";
import { summaryOf, time } from "../sdf-format.ts";
import { openingZoom } from "./zoom.ts";

type Kind = DataflowResult["kind"];

const LEGEND = "A channel shows its rates unless both are 1, and its initial tokens after a dot.";
const CYCLE_NOTES: Record<Kind, string> = {
  graph: "The critical cycle is orange.",
  system: "Orange is the cycle or actor that would set the period if each actor had a processor to itself.",
};

const MOST_SHOWN_PHASES = 4;

function rateLabel(sum: number, phases: readonly number[] | undefined): string {
  if (phases === undefined) return `${sum}`;
  return phases.length <= MOST_SHOWN_PHASES ? phases.join() : `${sum} in ${phases.length}`;
}

function channelLabel({ produce, consume, tokens, phases }: Drawing["channels"][number]): string {
  const isPlain = produce === 1 && consume === 1 && phases === undefined;
  const rates = isPlain ? "" : `${rateLabel(produce, phases?.produce)}:${rateLabel(consume, phases?.consume)}`;
  return `${rates} ${tokens > 0 ? `●${tokens}` : ""}`.trim();
}

function graphSection({ name, actors, channels, criticalCycle }: Drawing, kind: Kind): Section {
  const indices = new Map(actors.map((actor, index) => [actor.name, index]));
  const [markedActors, markedChannels] = [new Set(criticalCycle?.actors), new Set(criticalCycle?.channels)];
  return {
    kind: "graph",
    heading: name,
    note: criticalCycle ? `${LEGEND} ${CYCLE_NOTES[kind]}` : LEGEND,
    nodes: actors.map((actor) => ({
      name: actor.name,
      detail: actor.time === undefined ? "" : time(actor.time) + (actor.processor ? ` on ${actor.processor}` : ""),
      isMarked: markedActors.has(actor.name),
    })),
    edges: channels.map((channel) => ({
      from: indices.get(channel.from) as number,
      to: indices.get(channel.to) as number,
      name: channel.name,
      label: channelLabel(channel),
      isMarked: markedChannels.has(channel.name),
    })),
  };
}

/** A lane for each actor, with those of one processor together, in the colour of its application. */
function ganttSection({ applications, processors, end }: NonNullable<Illustration["trace"]>, kind: Kind): Section {
  const order = new Map(processors.map(({ name }, index) => [name, index]));
  const actors = applications
    .flatMap(({ name, actors }, category) => actors.map((actor) => ({ ...actor, application: name, category })))
    .sort((a, b) => (order.get(a.processor) ?? 0) - (order.get(b.processor) ?? 0));
  const lanes = actors.map(({ name, application, processor, category, time, starts = [], ends }) => ({
    name: kind === "graph" ? name : `${processor}: ${application}.${name}`,
    spans: starts
      .filter((start) => start < end)
      .map((start, at): Span => [start, Math.min(ends?.[at] ?? start + time, end), category]),
  }));
  const alone = "Here each actor fires once at a time and buffers are bounded, which may lengthen the period.";
  return {
    kind: "gantt",
    heading: "The first firings",
    note: kind === "graph" ? alone : undefined,
    x: { label: "time" },
    zoom: openingZoom(lanes.map(({ spans }) => spans.map(([start]) => start))),
    categories: applications.map(({ name }) => name),
    lanes,
  };
}

function tradeOffSection(points: readonly { tokens: number; period: number }[], owner: string): Section {
  const corners = points.map(({ tokens, period }): [number, number] => [tokens, period]);
  const steps = corners.flatMap((corner, i): [number, number][] =>
    i === 0 ? [corner] : [[corner[0], corners[i - 1][1]], corner],
  );
  return {
    kind: "lines",
    heading: `Buffer space against period${owner}`,
    x: { label: "tokens in all buffers" },
    y: { label: "period" },
    series: [
      { name: "shortest period", points: steps },
      { name: "least space", points: corners, style: "points" },
    ],
  };
}

export function dataflowPage(name: string, result: DataflowResult, { drawings, trace }: Illustration): Page {
  const { kind } = result;
  const { tables, facts, remarks } = summaryOf(result);
  const [first, ...rest] = Object.entries(tables).map(
    ([heading, [columns, ...rows]]): Section => ({ kind: "table", heading, columns, rows }),
  );
  const pictures = [
    ...drawings.map((drawing) => graphSection(drawing, kind)),
    ...(trace ? [ganttSection(trace, kind)] : []),
    ...result.applications.flatMap(({ name, tradeOff }) =>
      tradeOff ? tradeOffSection(tradeOff.points, kind === "graph" ? "" : `: ${name}`) : [],
    ),
  ];
  return {
    title: `Dataflow ${kind} ${name}`,
    subtitle: remarks.join(" "),
    sections: [
      { kind: "facts", facts: facts.map(([label, value]) => ({ label, value })) },
      // A system's first table has its periods, which come before any picture.
      ...(kind === "system" ? [first, ...pictures] : [...pictures, first]),
      ...rest,
    ],
  };
}
