import type { InterconnectResult } from "@tandemsim/prototype";
import type { Section } from "@tandemsim/report";
import { figure, latencyTables } from "../format.ts";

const MAX_BARS = 64;

function tableSections({ title, columns, rows, bars }: InterconnectResult["tables"][number]): Section[] {
  const shown = rows.map((row) => row.map((value) => (Number.isInteger(value) ? value : figure(value))));
  const table: Section = { kind: "table", columns: [...columns], rows: shown };
  if (bars === undefined || rows.length === 0) return [{ ...table, heading: title }];
  const drawn = rows
    .slice(0, MAX_BARS)
    .map((row) => ({ name: `${row[0]}`, values: [row[columns.indexOf(bars)] as number] }));
  const note = rows.length > MAX_BARS ? `The chart shows the first ${MAX_BARS} rows.` : undefined;
  return [{ kind: "bars", heading: title, note, unit: bars, parts: [bars], rows: drawn }, table];
}

/** The latencies of a user's interconnect, and its own figures. */
export function interconnectSections(interconnect: InterconnectResult): Section[] {
  const { name, cycles, facts, tables } = interconnect;
  const tiles = [["cycles", cycles] as const, ...Object.entries(facts)].map(([label, value]) => ({
    label,
    value: figure(value),
  }));
  return [
    { kind: "facts", heading: `Interconnect: ${name}`, facts: tiles },
    ...[...latencyTables(interconnect), ...tables].flatMap(tableSections),
  ];
}
