import type { SliderDataZoomComponentOption, XAXisComponentOption, YAXisComponentOption } from "echarts";
import { abbreviate } from "../../src/format.ts";
import type { Axis } from "../../src/page.ts";
import { FAINT, INK, RULE } from "./theme.ts";

export type ValueAxis = Extract<XAXisComponentOption & YAXisComponentOption, { type?: "value" }>;

/** `length` is in pixels, and decides how many ticks there is room for. */
export function valueAxis({ label, log }: Axis, length: number): ValueAxis {
  return {
    // A logarithmic axis takes all the options that are used here.
    type: (log ? "log" : "value") as "value",
    name: label,
    nameLocation: "middle",
    nameGap: 28,
    nameTextStyle: { color: INK },
    nameTruncate: { maxWidth: length },
    splitNumber: Math.max(3, Math.round(length / 130)),
    axisLine: { onZero: false, lineStyle: { color: RULE } },
    axisLabel: { color: INK, hideOverlap: true, formatter: (value: number) => abbreviate(value) },
    splitLine: { lineStyle: { color: FAINT } },
  };
}

export const SLIDER: Readonly<SliderDataZoomComponentOption> = {
  type: "slider",
  showDetail: false,
  showDataShadow: false,
  brushSelect: false,
  borderColor: RULE,
  backgroundColor: "#fff",
  fillerColor: "#56627026",
  handleStyle: { borderColor: INK },
};
