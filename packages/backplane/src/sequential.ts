import type { ComponentSimulator } from "./component.ts";

/**
 * The definition of a right result, and the twin against which the parallel schedulers are tested: always moves
 * the earliest component, the first of them on a tie, by the least that it can.
 */
export function runSequentially(components: readonly ComponentSimulator[]): void {
  const running = [...components];
  while (running.length > 0) {
    const earliest = running.reduce((best, component) => (component.time < best.time ? component : best));
    const progress = earliest.advance(earliest.time + 1, earliest.time + 1);
    if (progress === "waiting") throw new Error("a sequential run cannot wait for the host");
    if (progress === "finished") running.splice(running.indexOf(earliest), 1);
  }
}
