import type { LineSeriesOption, ScatterSeriesOption } from "echarts";
import type { LinesData } from "../../src/chart-data.ts";
import { formatNumber } from "../../src/format.ts";
import { type ValueAxis, valueAxis } from "../parts/axes.ts";
import { addChart, type Layout } from "../parts/chart.ts";
import { addLegend } from "../parts/legend.ts";
import { colour, INK } from "../parts/theme.ts";
import { type TipRow, tip, tooltip } from "../parts/tooltip.ts";

const MOST_TIP_ROWS = 16;

export function drawLines(figure: HTMLElement, data: LinesData): void {
  const shown = data.series.map(() => true);
  const chart = addChart(figure, (width) => layOut(data, shown, width));
  const names = data.series.map(({ name }) => name);
  addLegend(figure, names, {
    shapes: data.series.map(({ style }) => style ?? "line"),
    onToggle: (index, isShown) => {
      shown[index] = isShown;
      chart.setOption({ series: seriesOf(data, index, isShown) });
    },
  });
}

function layOut(data: LinesData, shown: boolean[], width: number): Layout {
  const [top, left] = [12, 64];
  const length = Math.min(width - left - 18, data.equalScales ? 440 : Infinity);
  const height = data.equalScales ? length : width < 600 ? 220 : 300;
  const range = data.equalScales ? commonRange(data, length) : {};
  const isScatter = data.series.some(({ style }) => style === "points");
  const describe = tooltip(isScatter ? "item" : "axis", (items) => {
    const points = items.map(({ seriesIndex = 0, value }) => ({ index: seriesIndex, at: value as number[] }));
    const rows = points.map(({ index, at }): TipRow => [data.series[index].name, formatNumber(at[1]), index]);
    return tip(data.y.label, [[data.x.label, formatNumber(points[0].at[0])], ...rows.slice(0, MOST_TIP_ROWS)]);
  });
  return {
    height: top + height + 48,
    option: {
      grid: { top, left: left + (width - left - 18 - length) / 2, width: length, height },
      xAxis: { ...valueAxis(data.x, length), scale: true, ...range },
      yAxis: { ...valueAxis(data.y, height, 60), nameGap: 46, ...range },
      tooltip: describe,
      series: [...shown.map((isShown, index) => seriesOf(data, index, isShown)), marksOf(data, height)],
    },
  };
}

function commonRange({ x, y, series, marks = [] }: LinesData, length: number): ValueAxis {
  const values = [...series.flatMap(({ points }) => points.flatMap((point) => point ?? [])), ...marks.map((m) => m.x)];
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  if (x.log || y.log) {
    // Only a linear axis can have given a value that a logarithmic one has no place for.
    if (least <= 0) return {};
    const min = 10 ** Math.floor(Math.log10(least));
    return { min, max: Math.max(10 ** Math.ceil(Math.log10(most)), min * 10) };
  }
  const from = Math.min(least, 0);
  const rough = (most - from || 1) / (length < 300 ? 4 : 6);
  const power = 10 ** Math.floor(Math.log10(rough));
  const interval = power * ([1, 2, 5].find((step) => step * power >= rough) ?? 10);
  const min = Math.floor(from / interval) * interval;
  return { min, max: Math.max(Math.ceil(most / interval) * interval, min + interval), interval };
}

function seriesOf(data: LinesData, index: number, isShown: boolean): LineSeriesOption | ScatterSeriesOption {
  const { style, points } = data.series[index];
  // ECharts breaks a line at NaN.
  const values = isShown ? points.map((point) => point ?? [NaN, NaN]) : [];
  const common = { id: index, color: colour(index), data: values };
  if (style === "points") {
    return { ...common, type: "scatter", symbolSize: points.length > 500 ? 4 : 9, z: 4, progressive: 0 };
  }
  return {
    ...common,
    type: "line",
    symbol: "circle",
    symbolSize: 5,
    showSymbol: points.length <= (style === "dashed" ? 1 : 32),
    lineStyle: { width: 2, type: style === "dashed" ? "dashed" : "solid" },
    areaStyle: style === "area" ? { opacity: 0.16 } : undefined,
  };
}

/** The series has an unseen point at each mark, which stretches the x axis to reach it. */
function marksOf({ marks = [], series }: LinesData, height: number): LineSeriesOption {
  const y = series.flatMap(({ points }) => points).find(Boolean)?.[1];
  return {
    id: "marks",
    type: "line",
    silent: true,
    symbol: "none",
    lineStyle: { opacity: 0 },
    tooltip: { show: false },
    data: marks.map(({ x }) => [x, y]),
    markLine: {
      symbol: "none",
      precision: -1,
      lineStyle: { color: INK, type: "dotted" },
      data: marks.map(({ x, label }) => ({
        xAxis: x,
        label: {
          color: INK,
          // Along its rule, a label stays clear of the edges and of its neighbours.
          position: "insideStartTop",
          width: height - 16,
          overflow: "truncate",
          textBorderColor: "#fff",
          textBorderWidth: 3,
          // A string would be taken for a template.
          formatter: () => label,
        },
      })),
    },
  };
}
