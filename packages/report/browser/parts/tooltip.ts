import type { TooltipComponentOption } from "echarts";
import { element, swatch } from "./dom.ts";

export type TipRow = [label: string, value: string, colourIndex?: number];

export function tip(title: string, rows: TipRow[]): HTMLElement {
  const lines = rows.map(([label, value, index]) => {
    const name = element("span", "", index === undefined ? "" : swatch(index), label);
    return element("div", "", name, element("span", "number", value));
  });
  return element("div", "tip", element("strong", "", title), ...lines);
}

interface Hovered {
  seriesIndex?: number;
  dataIndex: number;
  value: unknown;
}

/** Has ECharts place a tooltip that is made of DOM nodes. */
export function tooltip(trigger: "item" | "axis", describe: (items: Hovered[]) => HTMLElement): TooltipComponentOption {
  return {
    trigger,
    confine: true,
    padding: 0,
    borderWidth: 0,
    transitionDuration: 0,
    extraCssText: "box-shadow: none",
    formatter: (items) => describe([items].flat()),
  };
}

/** Shows what `describe` makes of the pointer's place in the chart, for shapes that stand for many data. */
export function followPointer(chart: HTMLElement, describe: (x: number, y: number) => HTMLElement | undefined): void {
  let shown: HTMLElement | undefined;
  const show = ({ clientX, clientY }: PointerEvent): void => {
    const { left, top, width } = chart.getBoundingClientRect();
    const [x, y] = [clientX - left, clientY - top];
    shown?.remove();
    shown = describe(x, y);
    if (!shown) return;
    chart.after(shown);
    const fitsBelow = clientY + 16 + shown.offsetHeight < window.innerHeight;
    shown.style.left = `${Math.max(0, Math.min(x + 12, width - shown.offsetWidth))}px`;
    shown.style.top = `${chart.offsetTop + y + (fitsBelow ? 16 : -16 - shown.offsetHeight)}px`;
  };
  chart.addEventListener("pointermove", show);
  chart.addEventListener("pointerdown", show);
  chart.addEventListener("pointerleave", () => shown?.remove());
}
