import type { Lanes, Page, Section, Span } from "../src/index.ts";

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function lanes(count: number, bins: number): Lanes {
  const busy = (lane: number, bin: number): number => 0.5 + 0.45 * Math.sin(bin / 23 + lane / 3);
  return {
    kind: "lanes",
    x: { label: "cycles" },
    binWidth: 10_000,
    states: ["running", "stalled", "waiting", "asleep"],
    lanes: times(count, (lane) => ({
      name: `cpu${lane}`,
      shares: [0, 0.5, 0.3, 0.1].map((part) => times(bins, (bin) => part * (1 - busy(lane, bin)) || busy(lane, bin))),
    })),
    load: { name: "bus load", values: times(bins, (bin) => busy(0, bin * 2)) },
  };
}

/** Every kind of section, with `text` applied to each of its strings. */
export function everyKind(text: (plain: string) => string = (plain) => plain): Page {
  const timeline = lanes(4, 512);
  const x = { label: text("cycles") };
  const names = times(4, (core) => text(`cpu${core}`));
  const curve = (peak: number): [number, number][] => times(12, (i) => [4 ** i, peak / (1 + (i - 6) ** 2 / 9)]);
  const spans = (lane: number): Span[] => times(30, (i) => [i * 900 + lane * 200, i * 900 + 900, i % 3]);
  const sections: Section[] = [
    {
      kind: "facts",
      facts: ["cycles", "instructions", "reads"].map((n) => ({ label: text(n), value: text("5,120,000") })),
    },
    { kind: "table", columns: ["core", "cycles", "CPI"].map(text), rows: names.map((name) => [name, 1234567, 1.2345]) },
    {
      kind: "lines",
      x: { label: text("update period"), log: true },
      y: { label: text("cycles a second") },
      series: (["line", "dashed", "area"] as const).map((style, i) => ({
        name: text(style),
        style,
        points: curve(3e6 / (i + 1)),
      })),
      marks: [{ x: 4096, label: text("best") }],
    },
    {
      kind: "lines",
      x: { label: text("measured") },
      y: { label: text("predicted") },
      equalScales: true,
      series: [
        { name: text("runs"), style: "points", points: times(9, (i) => [i * 100 + 50, i * 90 + (i % 3) * 60]) },
        { name: text("exact"), style: "dashed", points: times(2, (i) => [i * 900, i * 900]) },
      ],
    },
    {
      kind: "bars",
      unit: x.label,
      parts: ["busy", "idle"].map(text),
      rows: names.map((name, i) => ({ name, values: [4e6 - i * 7e5, i * 5e5] })),
    },
    {
      ...timeline,
      x,
      states: timeline.states.map(text),
      lanes: timeline.lanes.map((lane) => ({ ...lane, name: text(lane.name) })),
      load: { name: text("bus load"), values: timeline.load?.values ?? [] },
    },
    {
      kind: "gantt",
      x,
      categories: ["read", "execute", "write"].map(text),
      lanes: names.map((name, i) => ({ name, spans: spans(i) })),
    },
  ];
  return {
    title: text("Four cores"),
    subtitle: text("platform.yaml"),
    sections: sections.map((section) => ({ ...section, heading: text(section.kind), note: text("A note.") })),
  };
}
