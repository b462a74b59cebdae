import { firstRows, type Notify } from "../limits.ts";
import type { Bars } from "../page.ts";

export function packBars({ kind, unit, parts, rows }: Bars, notify: Notify): Bars | undefined {
  if (rows.length === 0 || parts.length === 0) return undefined;
  const packed = firstRows(rows, "rows", notify).map(({ name, values }) => ({
    name,
    values: parts.map((_, part) => (Number.isFinite(values[part]) ? values[part] : 0)),
  }));
  return { kind, unit, parts, rows: packed };
}
