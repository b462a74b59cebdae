import { formatNumber } from "../../src/format.ts";
import type { Bars } from "../../src/page.ts";
import { valueAxis } from "../parts/axes.ts";
import { addChart } from "../parts/chart.ts";
import { element } from "../parts/dom.ts";
import { addLegend } from "../parts/legend.ts";
import { layOutRows, rowsHint } from "../parts/rows.ts";
import { colour } from "../parts/theme.ts";
import { type TipRow, tip, tooltip } from "../parts/tooltip.ts";

export function drawBars(figure: HTMLElement, data: Bars): void {
  const names = data.rows.map(({ name }) => name);
  addLegend(figure, data.parts);
  addChart(figure, (width) => {
    const rows = layOutRows(names, width);
    return {
      height: rows.grid.top + rows.grid.height + 48,
      option: {
        grid: { ...rows.grid, outerBoundsMode: "none" },
        xAxis: valueAxis({ label: data.unit }, rows.length),
        yAxis: rows.axis,
        dataZoom: rows.zoom,
        tooltip: { ...tooltip("axis", ([row]) => describe(data, row.dataIndex)), axisPointer: { type: "shadow" } },
        series: data.parts.map((_, part) => ({
          type: "bar",
          stack: "row",
          color: colour(part),
          barCategoryGap: "28%",
          emphasis: { disabled: true },
          data: data.rows.map(({ values }) => values[part]),
        })),
      },
    };
  });
  const hint = rowsHint(names.length);
  if (hint) figure.append(element("p", "hint", hint));
}

function describe({ rows, parts, unit }: Bars, row: number): HTMLElement {
  const { name, values } = rows[row];
  const total = values.reduce((sum, value) => sum + value, 0);
  const lines = parts.map((label, part): TipRow => [label, formatNumber(values[part]), part]);
  return tip(name, [...lines, [unit ? `total (${unit})` : "total", formatNumber(total)]]);
}
