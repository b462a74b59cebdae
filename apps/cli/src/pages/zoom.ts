import type { Gantt } from "@tandemsim/report";

/** About as many spans as can be told apart in one lane. */
const LEGIBLE_SPANS = 400;

/** The start of a Gantt chart, if the whole would be a blur. `starts` has each lane's times, in order. */
export function openingZoom(starts: readonly (readonly number[])[]): Gantt["zoom"] {
  const end = starts.reduce((least, lane) => Math.min(least, lane[LEGIBLE_SPANS] ?? least), Number.POSITIVE_INFINITY);
  return Number.isFinite(end) ? [0, end] : undefined;
}
