import type { CustomSeriesOption } from "echarts";
import { abbreviate } from "../../src/format.ts";
import { SLIDER, type ValueAxis, valueAxis } from "./axes.ts";
import { addChart, type Layout } from "./chart.ts";
import { element } from "./dom.ts";
import { layOutRows, rowsHint } from "./rows.ts";
import { FAINT, INK } from "./theme.ts";
import { followPointer } from "./tooltip.ts";

const STRIP_HEIGHT = 64;
const STRIP_GAP = 16;

/** The part of a lane that is in view. */
export interface View {
  from: number;
  to: number;
  top: number;
  height: number;
  /** The pixel of a time, held within the view. */
  x(time: number): number;
}

/** One SVG path for all that a lane has in one colour: an element for each bin or span would be too slow. */
export interface Shape {
  path: string;
  fill: string;
}

export interface Track {
  name: string;
  paint(view: View): Shape[];
  /** `pixel` is the time that one pixel stands for. */
  describe(time: number, pixel: number): HTMLElement | undefined;
}

export interface Timeline {
  label: string;
  start: number;
  end: number;
  /** What is in view at first. */
  zoom?: [from: number, to: number];
  lanes: Track[];
  /** Drawn below the lanes, against a scale of 0 to 100%. */
  strip?: Track;
}

export function addTimeline(figure: HTMLElement, timeline: Timeline): void {
  const chart = addChart(figure, (width) => layOut(timeline, width));
  followPointer(chart.getDom(), (x, y) => {
    const gridIndex = timeline.strip && chart.containPixel({ gridIndex: 1 }, [x, y]) ? 1 : 0;
    if (!chart.containPixel({ gridIndex }, [x, y])) return undefined;
    const [time, lane] = chart.convertFromPixel({ gridIndex }, [x, y]);
    const [next] = chart.convertFromPixel({ gridIndex }, [x + 1, y]);
    return (gridIndex === 1 ? timeline.strip : timeline.lanes[lane])?.describe(time, next - time);
  });
  const hint = `To zoom, drag an end of the lower slider, or hold Ctrl and scroll. ${rowsHint(timeline.lanes.length)}`;
  figure.append(element("p", "hint", hint));
}

function layOut(timeline: Timeline, width: number): Layout {
  const { lanes, strip } = timeline;
  const names = lanes.map(({ name }) => name);
  const rows = layOutRows(names, width, strip && "100%");
  const { left, right } = rows.grid;
  const time = timeAxis(timeline, rows.length);
  const option = { grid: [rows.grid], xAxis: [time], yAxis: [rows.axis], series: [trackSeries(timeline, lanes, 0)] };
  let bottom = rows.grid.top + rows.grid.height;
  if (strip) {
    // The strip's name goes above it, where it has the whole width.
    const top = bottom + 2 * STRIP_GAP;
    bottom = top + STRIP_HEIGHT;
    option.grid.push({ left, right, top, height: STRIP_HEIGHT });
    option.xAxis = [
      { ...time, show: false },
      { ...time, gridIndex: 1 },
    ];
    option.yAxis.push({
      type: "value",
      gridIndex: 1,
      min: 0,
      max: 1,
      interval: 0.5,
      name: strip.name,
      nameGap: 8,
      nameTextStyle: { color: INK, align: "left" },
      nameTruncate: { maxWidth: rows.length },
      axisLine: { show: false },
      axisTick: { show: false },
      axisLabel: { ...rows.label, width: undefined, formatter: (share: number) => `${share * 100}%` },
      splitLine: { lineStyle: { color: FAINT } },
    });
    option.series.push(trackSeries(timeline, [strip], 1));
  }
  const [startValue, endValue] = timeline.zoom ?? [];
  const zoom = { xAxisIndex: strip ? [0, 1] : [0], filterMode: "none" as const, startValue, endValue };
  return {
    height: bottom + 76,
    option: {
      ...option,
      // The grids must stay exactly above one another, so ECharts may not shrink one to fit its labels.
      grid: option.grid.map((grid) => ({ ...grid, outerBoundsMode: "none" })),
      dataZoom: [
        { ...SLIDER, ...zoom, bottom: 8, height: 16 },
        { ...zoom, type: "inside", zoomOnMouseWheel: "ctrl" },
        ...rows.zoom,
      ],
    },
  };
}

function timeAxis({ label, start, end }: Timeline, length: number): ValueAxis {
  const axis = valueAxis({ label }, length);
  // The ends of a zoomed axis are not round numbers.
  const formatter = (time: number, tick: number): string => (tick === 0 && time !== 0 ? "" : abbreviate(time));
  const axisLabel = { ...axis.axisLabel, formatter, showMaxLabel: false };
  return { ...axis, min: start, max: end, axisLabel, axisTick: { show: true }, splitLine: { show: false } };
}

function trackSeries({ start, end }: Timeline, tracks: Track[], grid: number): CustomSeriesOption {
  return {
    type: "custom",
    xAxisIndex: grid,
    yAxisIndex: grid,
    silent: true,
    progressive: 0,
    encode: { x: 0, y: 1 },
    data: tracks.map((_, row) => [start, row]),
    renderItem: ({ coordSys, dataIndex }, api) => {
      const area = coordSys as unknown as { x: number; y: number; width: number; height: number };
      const [origin, middle] = api.coord([start, dataIndex]);
      const perUnit = (api.coord([end, dataIndex])[0] - origin) / (end - start);
      const [, pitch] = (api.size?.([0, 1]) ?? []) as number[];
      const height = grid === 0 ? pitch * 0.86 : area.height;
      const view: View = {
        from: start + (area.x - origin) / perUnit,
        to: start + (area.x + area.width - origin) / perUnit,
        top: grid === 0 ? middle - height / 2 : area.y,
        height,
        x: (time) => Math.max(area.x, Math.min(origin + (time - start) * perUnit, area.x + area.width)),
      };
      const shapes = tracks[dataIndex].paint(view).filter(({ path }) => path !== "");
      return {
        type: "group",
        children: shapes.map(({ path, fill }) => ({ type: "path", shape: { pathData: path }, style: { fill } })),
      };
    },
  };
}
