import type { OptimismResult } from "@tandemsim/prototype";
import type { Section } from "@tandemsim/report";
import { byteSize, grouped, percent } from "../format.ts";

function lengthsSection(lengths: readonly number[], unit: string): Section {
  const rows = lengths.map((count, bin) => ({
    name: bin === 0 ? "1" : `${grouped(2 ** bin)} to ${grouped(2 ** (bin + 1) - 1)}`,
    values: [count],
  }));
  return {
    kind: "bars",
    heading: `Rollbacks by the ${unit} that they undid`,
    unit: "rollbacks",
    parts: ["rollbacks"],
    rows: rows.slice(lengths.findIndex((count) => count > 0)),
  };
}

function factsSection(optimism: OptimismResult, unit: string, last: { label: string; value: string }): Section {
  const { efficiency, rollbacks, coasted } = optimism;
  return {
    kind: "facts",
    heading: "Optimism",
    note: "These figures depend on the host, and differ from run to run.",
    facts: [
      { label: "efficiency", value: percent(efficiency) },
      { label: "rollbacks", value: grouped(rollbacks.count) },
      { label: `mean length in ${unit}`, value: rollbacks.meanLength.toFixed(1) },
      { label: "longest", value: grouped(rollbacks.longest) },
      { label: `${unit} coasted`, value: grouped(coasted) },
      last,
    ],
  };
}

/** For cores in main memory, which send no messages. */
export function transactionSections(optimism: OptimismResult): Section[] {
  const { messages, rollbacks } = optimism;
  return [
    factsSection(optimism, "cycles", { label: "commits", value: grouped(messages.gvt) }),
    ...(rollbacks.count > 0 ? [lengthsSection(rollbacks.lengths, "cycles")] : []),
  ];
}

/** The same for logical processes, whose lengths are in events, and for cores, whose lengths are in cycles. */
export function optimismSections(optimism: OptimismResult, unit: string, messagesNote: string): Section[] {
  const { messages, rollbacks, checkpoints, bytesSaved } = optimism;
  return [
    factsSection(optimism, unit, {
      label: `saved in ${grouped(checkpoints)} checkpoints`,
      value: byteSize(bytesSaved),
    }),
    {
      kind: "table",
      heading: "Messages",
      note: messagesNote,
      columns: ["total", "positive", "anti-messages", "GVT"],
      rows: [[messages.total, messages.positive, messages.anti, messages.gvt]],
    },
    ...(rollbacks.count > 0 ? [lengthsSection(rollbacks.lengths, unit)] : []),
  ];
}
