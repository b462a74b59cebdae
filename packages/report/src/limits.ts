import { formatNumber } from "./format.ts";

/** What one section may hold. They keep it under about 2.5 MB, and quick to draw. */
export const LIMITS = {
  rows: 4096,
  points: 50_000,
  spans: 50_000,
  bins: 2048,
  shares: 2 ** 20,
  nodes: 150,
  edges: 300,
  frames: 8000,
} as const;

/** Tells the reader of the page what was left out or merged. */
export type Notify = (notice: string) => void;

export function firstRows<T>(rows: T[], noun: string, notify: Notify): T[] {
  if (rows.length <= LIMITS.rows) return rows;
  notify(`Showing the first ${formatNumber(LIMITS.rows)} of ${formatNumber(rows.length)} ${noun}.`);
  return rows.slice(0, LIMITS.rows);
}
