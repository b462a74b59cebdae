import { formatNumber } from "../format.ts";
import { firstRows, LIMITS, type Notify } from "../limits.ts";
import type { Gantt, Span } from "../page.ts";

export function packGantt({ kind, x, categories, lanes, zoom }: Gantt, notify: Notify): Gantt | undefined {
  const isDrawable = ([start, end, category]: Span): boolean =>
    Number.isFinite(start) && Number.isFinite(end) && start <= end && categories[category] !== undefined;
  const kept = firstRows(lanes, "lanes", notify).map(({ name, spans }) => ({ name, spans: spans.filter(isDrawable) }));
  const starts = Float64Array.from(kept.flatMap(({ spans }) => spans.map(([start]) => start))).sort();
  if (starts.length === 0) return undefined;

  if (starts.length > LIMITS.spans) {
    // Cutting every lane at one time leaves a picture that is true as far as it goes.
    const cut = starts[LIMITS.spans];
    let tiesToKeep = LIMITS.spans - starts.indexOf(cut);
    for (const lane of kept) {
      lane.spans = lane.spans.filter(([start]) => start < cut || (start === cut && tiesToKeep-- > 0));
    }
    const counts = `${formatNumber(LIMITS.spans)} of ${formatNumber(starts.length)}`;
    notify(`Showing the earliest ${counts} spans; the rest start at ${formatNumber(cut)} or later.`);
  }
  const isZoomed = zoom?.every(Number.isFinite) && zoom[0] < zoom[1];
  return { kind, x, categories, lanes: kept, zoom: isZoomed ? zoom : undefined };
}
