import type { TuneResult } from "@tandemsim/prototype";
import type { Page, Section } from "@tandemsim/report";
import { grouped } from "../format.ts";
import {
  describeCosts,
  describeEach,
  describeScenario,
  LIMITS,
  patternRows,
  periodRows,
  showPeriod,
} from "../tune-format.ts";

function curveSection({ points, best }: TuneResult, curve: TuneResult["points"]): Section {
  const seriesOf = (source: TuneResult["points"], key: "predictedKcps" | "measuredKcps"): [number, number][] =>
    source
      .flatMap((point): [number, number][] =>
        point.updatePeriod === "off" || !point[key] ? [] : [[point.updatePeriod, 1000 * point[key]]],
      )
      .sort((a, b) => a[0] - b[0]);
  const measured = seriesOf(points, "measuredKcps");
  return {
    kind: "lines",
    heading: "Speed against the update period",
    note: measured.length > 0 ? undefined : "Add --verify to measure beside the predictions.",
    x: { label: "update period, cycles", log: true },
    y: { label: "cycles a second" },
    series: [
      { name: "predicted", points: seriesOf([...curve, ...points], "predictedKcps") },
      ...(measured.length > 0 ? [{ name: "measured", points: measured, style: "points" as const }] : []),
    ],
    marks: best === "off" ? [] : [{ x: best, label: "best" }],
  };
}

function tableSection(heading: string, [columns, ...rows]: string[][], note?: string): Section {
  return { kind: "table", heading, note, columns, rows };
}

/** `curve` has predictions at many more periods. */
export function tunePage(name: string, result: TuneResult, curve: TuneResult["points"]): Page {
  const { best, predictedKcps, limit, breakdown } = result;
  const causes = (Object.keys(LIMITS) as (keyof typeof LIMITS)[]).filter((cause) => breakdown[cause] > 0);
  const facts = [
    { label: "best update period", value: showPeriod(best) },
    { label: "predicted speed", value: `${grouped(predictedKcps)} KCPS` },
    { label: "limited by", value: LIMITS[limit] },
  ];
  const each = describeEach(result);
  return {
    title: `Tuning of ${name}`,
    subtitle: describeScenario(result),
    sections: [
      { kind: "facts", facts },
      curveSection(result, curve),
      {
        kind: "bars",
        heading: "Where the host's time would go",
        note: describeCosts(result),
        unit: "nanoseconds a cycle",
        parts: causes.map((cause) => LIMITS[cause]),
        rows: [{ name: `period ${showPeriod(best)}`, values: causes.map((cause) => 1000 * breakdown[cause]) }],
      },
      tableSection("Periods", periodRows(result), each && `With a period for each simulator, --update-period ${each}.`),
      tableSection("Access patterns", patternRows(result), "Periods and gaps are in cycles of the platform's clock."),
    ],
  };
}
