import type { LinesData, PointOrGap } from "../chart-data.ts";
import { formatNumber } from "../format.ts";
import { LIMITS, type Notify } from "../limits.ts";
import type { Axis, Lines } from "../page.ts";

export function packLines(section: Lines, notify: Notify): LinesData | undefined {
  const { kind, x, y, equalScales } = section;
  const given = section.series.map(({ points }) =>
    points.map((point): PointOrGap => (fits(point[0], x) && fits(point[1], y) ? point : null)),
  );
  const total = given.flat().length;
  const drawable = countPoints(given);
  if (drawable === 0) return undefined;
  if (drawable < total) {
    notify(`The axes have no place for ${formatNumber(total - drawable)} of ${formatNumber(total)} points.`);
  }

  const room = roomPerSeries(given.map(({ length }) => length));
  const series = section.series.map(({ name, style }, index) => {
    const points = given[index];
    return { name, style, points: points.length <= room ? points : (style === "points" ? sample : thin)(points, room) };
  });
  const shown = countPoints(series.map(({ points }) => points));
  if (shown < drawable) notify(`Thinned to ${formatNumber(shown)} of ${formatNumber(drawable)} points.`);
  return { kind, x, y, series, marks: section.marks?.filter((mark) => fits(mark.x, x)), equalScales };
}

function fits(value: number, { log }: Axis): boolean {
  return Number.isFinite(value) && (!log || value > 0);
}

function countPoints(series: PointOrGap[][]): number {
  return series.reduce((sum, points) => sum + points.filter(Boolean).length, 0);
}

/** Short series stay whole, and the long ones share what is left. */
function roomPerSeries(lengths: number[]): number {
  let left: number = LIMITS.points;
  for (const [index, length] of lengths.toSorted((a, b) => a - b).entries()) {
    const share = Math.floor(left / (lengths.length - index));
    if (length > share) return Math.max(share, 4);
    left -= length;
  }
  return Infinity;
}

function sample(points: PointOrGap[], room: number): PointOrGap[] {
  return Array.from({ length: room }, (_, index) => points[Math.floor((index * points.length) / room)]);
}

/** Keeps both ends, and the lowest and highest point of each stretch, so that no spike is lost. */
function thin(points: PointOrGap[], room: number): PointOrGap[] {
  const stretch = Math.ceil(points.length / Math.floor(room / 2 - 1));
  const kept = new Set([0, points.length - 1]);
  for (let from = 0; from < points.length; from += stretch) {
    let low = from;
    let high = from;
    for (let index = from; index < from + stretch; index++) {
      const point = points[index];
      if (point && point[1] < (points[low]?.[1] ?? Infinity)) low = index;
      if (point && point[1] > (points[high]?.[1] ?? -Infinity)) high = index;
    }
    kept.add(low).add(high);
  }
  return points.filter((_, index) => kept.has(index));
}
