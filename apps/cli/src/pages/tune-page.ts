import type { TuneResult } from "@tandemsim/prototype";
import type { Page, Section } from "@tandemsim/report";
import { grouped } from "../format.ts";
import { describeScenario, LIMITS, patternRows, showPeriod } from "../tune-format.ts";

function curveSection({ points, best }: TuneResult, curve: TuneResult["points"]): Section {
  const seriesOf = (source: TuneResult["points"], key: "predictedKcps" | "measuredKcps"): [number, number][] =>
    source
      .flatMap((point): [number, number][] =>
        point.updatePeriod === "off" || !point[key] ? [] : [[point.updatePeriod, point[key]]],
      )
      .sort((a, b) => a[0] - b[0]);
  const measured = seriesOf(points, "measuredKcps");
  return {
    kind: "lines",
    heading: "Speed against the update period",
    note: measured.length > 0 ? undefined : "Add --verify to measure beside the predictions.",
    x: { label: "update period, cycles", log: true },
    y: { label: "thousand cycles a second" },
    series: [
      { name: "predicted", points: seriesOf([...curve, ...points], "predictedKcps") },
      ...(measured.length > 0 ? [{ name: "measured", points: measured, style: "points" as const }] : []),
    ],
    marks: best === "off" ? [] : [{ x: best, label: "best" }],
  };
}

/** `curve` has predictions at many more periods. */
export function tunePage(name: string, result: TuneResult, curve: TuneResult["points"]): Page {
  const { best, predictedKcps, limit, breakdown, points } = result;
  const causes = (Object.keys(LIMITS) as (keyof typeof LIMITS)[]).filter((cause) => breakdown[cause] > 0);
  const facts = [
    { label: "best update period", value: showPeriod(best) },
    { label: "predicted speed", value: `${grouped(predictedKcps)} KCPS` },
    { label: "limited by", value: LIMITS[limit] },
  ];
  const [columns, ...rows] = patternRows(result);
  return {
    title: `Tuning of ${name}`,
    subtitle: describeScenario(result),
    sections: [
      { kind: "facts", facts },
      curveSection(result, curve),
      {
        kind: "bars",
        heading: "Where the host's time would go",
        unit: "nanoseconds a cycle",
        parts: causes.map((cause) => LIMITS[cause]),
        rows: [{ name: showPeriod(best), values: causes.map((cause) => 1000 * breakdown[cause]) }],
      },
      {
        kind: "table",
        heading: "Periods",
        columns: ["update period", "predicted KCPS", "measured KCPS", "limited by"],
        rows: points.map((point) => {
          const measured = point.measuredKcps === undefined ? "" : Math.round(point.measuredKcps);
          return [point.updatePeriod, Math.round(point.predictedKcps), measured, LIMITS[point.limit]];
        }),
      },
      { kind: "table", heading: "Access patterns", columns, rows },
    ],
  };
}
