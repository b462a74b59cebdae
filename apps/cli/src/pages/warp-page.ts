import type { Plot, WarpResult } from "@tandemsim/prototype";
import type { Page, Section } from "@tandemsim/report";
import { grouped } from "../format.ts";
import { engineFacts, eventRate, warpHosts } from "../warp-format.ts";
import { optimismSections } from "./optimism-sections.ts";

const MESSAGES_NOTE = "Between partitions. GVT messages are the reports from which global virtual time is found.";

/** What turns back on itself is a path in a plane, whose shape counts. Anything else is a graph of y against x. */
function plotSection(plots: readonly Plot[]): Section {
  const equalScales = plots.some(({ points }) => points.some(([x], index) => index > 0 && x < points[index - 1][0]));
  const heading = equalScales ? "Committed path" : "Committed points";
  return { kind: "lines", heading, x: { label: "x" }, y: { label: "y" }, series: [...plots], equalScales };
}

function statisticsSections({ statistics }: WarpResult["host"]): Section[] {
  if (statistics === undefined) return [];
  return [
    ...optimismSections(statistics, "events", MESSAGES_NOTE),
    { kind: "table", heading: "The engine", columns: ["what", "how much"], rows: engineFacts(statistics) },
  ];
}

export function warpPage(name: string, result: WarpResult, plots: readonly Plot[]): Page {
  const { events, outputs, digest, host } = result;
  const facts = [
    { label: "committed events", value: grouped(events) },
    { label: "outputs", value: grouped(outputs) },
    { label: "host time", value: `${host.seconds.toFixed(2)} s` },
    { label: "speed", value: eventRate(result) },
  ];
  return {
    title: `Time Warp run of ${name}`,
    subtitle: `${warpHosts(host)} · digest ${digest.slice(0, 16)}`,
    sections: [
      { kind: "facts", facts },
      ...(plots.length > 0 ? [plotSection(plots)] : []),
      ...statisticsSections(host),
    ],
  };
}
