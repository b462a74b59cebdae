import { element, swatch } from "./dom.ts";

interface LegendOptions {
  shapes?: string[];
  /** By default each entry has the colour of its position. */
  colours?: number[];
  /** Makes the entries buttons that hide and show their series. */
  onToggle?: (index: number, shown: boolean) => void;
}

/** HTML, because it wraps and pushes the chart down, where a legend of ECharts would cover it. */
export function addLegend(figure: HTMLElement, names: string[], options: LegendOptions = {}): void {
  const { shapes, colours, onToggle } = options;
  const entries = names.map((name, index) => {
    const entry = element(onToggle ? "button" : "span", "", swatch(colours?.[index] ?? index, shapes?.[index]), name);
    if (!onToggle) return entry;
    entry.setAttribute("aria-pressed", "true");
    entry.addEventListener("click", () => {
      const shown = entry.getAttribute("aria-pressed") === "false";
      entry.setAttribute("aria-pressed", String(shown));
      onToggle(index, shown);
    });
    return entry;
  });
  figure.prepend(element("div", "legend", ...entries));
}
