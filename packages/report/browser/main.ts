// The script of a page: draws each figure from the data inside it.
import type { ChartData } from "../src/chart-data.ts";
import { drawBars } from "./sections/bars.ts";
import { drawGantt } from "./sections/gantt.ts";
import { drawLanes } from "./sections/lanes.ts";
import { drawLines } from "./sections/lines.ts";
import { drawScatter } from "./sections/scatter.ts";

function draw(figure: HTMLElement, data: ChartData): void {
  if (data.kind === "lines") drawLines(figure, data);
  else if (data.kind === "bars") drawBars(figure, data);
  else if (data.kind === "lanes") drawLanes(figure, data);
  else if (data.kind === "scatter") drawScatter(figure, data);
  else drawGantt(figure, data);
}

for (const figure of document.querySelectorAll("figure")) {
  try {
    draw(figure, JSON.parse(figure.querySelector("script")?.textContent ?? "") as ChartData);
  } catch (error) {
    // One chart's failure must not cost the reader the others.
    figure.textContent = "This chart could not be drawn.";
    console.error(error);
  }
  figure.removeAttribute("aria-busy");
}
