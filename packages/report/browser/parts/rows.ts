import type { DataZoomComponentOption, YAXisComponentOption } from "echarts";
import { SLIDER } from "./axes.ts";
import { INK } from "./theme.ts";

const MOST_IN_VIEW = 64;
const FONT_SIZE = 11;

/** Named rows down the side of a chart. */
export interface Rows {
  grid: { top: number; left: number; right: number; height: number };
  /** The width of the plot. */
  length: number;
  axis: YAXisComponentOption;
  /** A slider, if there are more rows than fit. */
  zoom: DataZoomComponentOption[];
  /** Options for a label in the margin that the names are in. */
  label: { color: string; fontSize: number; width: number };
}

export function layOutRows(names: string[], width: number, otherLabel: string = ""): Rows {
  const inView = Math.min(names.length, MOST_IN_VIEW);
  const scrolls = inView < names.length;
  const height = inView * Math.max(14, Math.min(32, Math.floor(480 / inView)));
  const label = { color: INK, fontSize: FONT_SIZE, width: Math.min(widest([...names, otherLabel]) + 8, width * 0.3) };
  const grid = { top: 6, left: label.width + 10, right: scrolls ? 32 : 18, height };
  const slider = { ...SLIDER, yAxisIndex: 0, top: grid.top, height, right: 6, width: 14 };
  return {
    grid,
    label,
    length: width - grid.left - grid.right,
    axis: {
      type: "category",
      inverse: true,
      // Rows go by number, since names may repeat.
      data: names.map((_, row) => String(row)),
      axisLine: { show: false },
      axisTick: { show: false },
      axisLabel: { ...label, overflow: "truncate", formatter: (row: string) => names[Number(row)] },
    },
    zoom: scrolls ? [{ ...slider, startValue: 0, endValue: inView - 1 }] : [],
  };
}

function widest(texts: string[]): number {
  const context = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
  context.font = `${FONT_SIZE}px system-ui, sans-serif`;
  return Math.max(...texts.map((text) => context.measureText(text).width));
}

export function rowsHint(count: number): string {
  return count > MOST_IN_VIEW ? `The slider on the right moves through all ${count.toLocaleString("en-US")} rows.` : "";
}
