import type { EChartsOption } from "echarts";
import { BarChart, CustomChart, LineChart, ScatterChart } from "echarts/charts";
import { DataZoomComponent, GridComponent, MarkLineComponent, TooltipComponent } from "echarts/components";
import { type EChartsType, init, use } from "echarts/core";
import { SVGRenderer } from "echarts/renderers";
import { element } from "./dom.ts";

export interface Layout {
  height: number;
  option: EChartsOption;
}

/** Adds a chart to the figure, and lays it out again whenever the figure's width changes. */
export function addChart(figure: HTMLElement, layOut: (width: number) => Layout): EChartsType {
  use([BarChart, CustomChart, LineChart, ScatterChart, SVGRenderer]);
  use([DataZoomComponent, GridComponent, MarkLineComponent, TooltipComponent]);
  const host = figure.appendChild(element("div", "chart"));
  // ECharts swallows every turn of the wheel over a zoomable chart, which would stop the page from scrolling.
  host.addEventListener("wheel", (event) => event.ctrlKey || event.stopPropagation(), { capture: true, passive: true });

  // A hidden or squeezed figure would leave the plot a negative size.
  const measure = (): number => Math.max(figure.clientWidth, 240);
  let width = measure();
  const { height, option } = layOut(width);
  const chart = init(host, null, { renderer: "svg", width, height });
  chart.setOption({ animation: false, textStyle: { fontFamily: "system-ui, sans-serif" }, ...option });
  new ResizeObserver(() => {
    if (measure() === width) return;
    width = measure();
    // A change of height inside the observer's own callback is reported as an error.
    requestAnimationFrame(() => {
      const { height, option } = layOut(width);
      // Leaving the zoom out keeps the reader's.
      const { dataZoom: _, ...rest } = option;
      chart.resize({ width, height });
      chart.setOption(rest);
    });
  }).observe(figure);
  return chart;
}
