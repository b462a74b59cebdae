import type { SliderDataZoomComponentOption, XAXisComponentOption } from "echarts";
import { abbreviate } from "../../src/format.ts";
import type { Axis } from "../../src/page.ts";
import { FAINT, INK, RULE } from "./theme.ts";

export type ValueAxis = Omit<Extract<XAXisComponentOption, { type?: "value" }>, "mainType">;

/** `length` and the rough `spacing` of ticks are in pixels. */
export function valueAxis({ label, log }: Axis, length: number, spacing: number = 130): ValueAxis {
  return {
    // A logarithmic axis takes all the options that are used here.
    type: (log ? "log" : "value") as "value",
    name: label,
    nameLocation: "middle",
    nameGap: 28,
    nameTextStyle: { color: INK },
    nameTruncate: { maxWidth: length },
    // With few splits, a logarithmic axis jumps ten decades at a time.
    splitNumber: log ? 10 : Math.max(3, Math.round(length / spacing)),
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
