/** Okabe and Ito's colours and three of Paul Tol's, chosen to stay apart for colour-blind readers. */
const PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#ddcc77", "#882255"];

export const INK = "#566270";
export const RULE = "#c5ccd4";
export const FAINT = "#edf0f3";

/** In place of an index, for what should stay in the background. */
export const IDLE = -1;

export function colour(index: number): string {
  return index === IDLE ? "#dde2e8" : PALETTE[index % PALETTE.length];
}
