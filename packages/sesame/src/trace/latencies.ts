import type { Calibration } from "./events.ts";

/** A latency table from calibrated runs: the mean cycles of each operation, over all the processes that use it. */
export function deriveLatencies(calibrations: readonly Calibration[]): Record<string, number> {
  const totals = new Map<string, { count: number; cycles: number }>();
  for (const { name, count, cycles } of calibrations.flatMap(({ operations }) => operations)) {
    const total = totals.get(name) ?? { count: 0, cycles: 0 };
    totals.set(name, { count: total.count + count, cycles: total.cycles + cycles });
  }
  const used = [...totals].filter(([, { count }]) => count > 0);
  return Object.fromEntries(used.map(([name, { count, cycles }]) => [name, Math.round(cycles / count)]));
}
