import type { ClockBoard } from "./clock-board.ts";
import type { ComponentSimulator } from "./component.ts";

/**
 * The definition of a right result, and the twin against which the parallel schedulers are tested: always moves
 * the earliest component, the first of them on a tie, by the least that it can. `board` is for their wake-ups.
 */
export function runSequentially(components: readonly ComponentSimulator[], board?: ClockBoard): void {
  const running = new Set(components.keys());
  const timeOf = (index: number): number =>
    Math.min(components[index].time, board?.wakeTime(index) ?? Number.POSITIVE_INFINITY);
  while (running.size > 0) {
    const earliest = [...running].reduce((best, index) => (timeOf(index) < timeOf(best) ? index : best));
    const time = timeOf(earliest);
    board?.takeWake(earliest, time);
    const progress = components[earliest].advance(time + 1, time + 1);
    if (progress === "waiting") throw new Error("a sequential run cannot wait for the host");
    if (progress === "finished") running.delete(earliest);
  }
}
