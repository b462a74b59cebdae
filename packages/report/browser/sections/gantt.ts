import { formatNumber } from "../../src/format.ts";
import type { Gantt, Span } from "../../src/page.ts";
import { addLegend } from "../parts/legend.ts";
import { colour } from "../parts/theme.ts";
import { addTimeline, type Shape, type View } from "../parts/timeline.ts";
import { tip } from "../parts/tooltip.ts";

export function drawGantt(figure: HTMLElement, data: Gantt): void {
  const all = data.lanes.flatMap(({ spans }) => spans);
  const start = all.reduce((least, span) => Math.min(least, span[0]), Infinity);
  const end = all.reduce((most, span) => Math.max(most, span[1]), start);
  addLegend(figure, data.categories);
  addTimeline(figure, {
    label: data.x.label,
    // Time starts at 0, unless that would leave much of the chart empty.
    start: start > 0 && start < end / 4 ? 0 : start,
    end: end > start ? end : start + 1,
    zoom: data.zoom,
    lanes: data.lanes.map(({ name, spans }) => ({
      name,
      paint: (view) => paint(spans, view),
      describe: (time, pixel) => describe(data, name, spanAt(spans, time, 0) ?? spanAt(spans, time, 2 * pixel)),
    })),
  });
}

function paint(spans: Span[], view: View): Shape[] {
  const visible = spans.filter(([start, end]) => end >= view.from && start <= view.to);
  // A lone short span must show, but widening a crowd of them would hide the gaps and the other colours.
  const narrowest = visible.length < (view.x(view.to) - view.x(view.from)) / 2 ? 1 : 0;
  const paths = new Map<number, string>();
  for (const [start, end, category] of visible) {
    const exact = view.x(end) - view.x(start);
    // The gap parts neighbours of one colour.
    const width = exact > 6 ? exact - 1 : Math.max(exact, narrowest);
    const box = `M${view.x(start).toFixed(3)} ${view.top}h${width.toFixed(3)}v${view.height}h-${width.toFixed(3)}Z`;
    paths.set(category, (paths.get(category) ?? "") + box);
  }
  return [...paths].sort(([a], [b]) => a - b).map(([category, path]) => ({ path, fill: colour(category) }));
}

/** Of overlapping spans, the one that is painted on top. */
function spanAt(spans: Span[], time: number, slack: number): Span | undefined {
  return spans.filter(([start, end]) => start - slack <= time && time <= end + slack).sort((a, b) => b[2] - a[2])[0];
}

function describe({ x, categories }: Gantt, lane: string, span: Span | undefined): HTMLElement | undefined {
  if (!span) return undefined;
  const [start, end, category] = span;
  return tip(lane, [
    [categories[category], "", category],
    [x.label, `${formatNumber(start)} – ${formatNumber(end)}`],
    ["duration", formatNumber(end - start)],
  ]);
}
