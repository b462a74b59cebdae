import { formatNumber } from "../format.ts";
import { LIMITS, type Notify } from "../limits.ts";
import type { Flame } from "../page.ts";
import { escapeHtml } from "./escape.ts";

const ROW_PIXELS = 20;
/** A frame with less of the whole than this would be under half a pixel wide. */
const LEAST_SHARE = 1 / 2500;
const LONGEST_NAME = 120;

/** A name has one warm colour wherever it stands. */
function colourOf(name: string): string {
  const hash = [...name].reduce((sum, letter) => (Math.imul(sum, 31) + letter.charCodeAt(0)) >>> 0, 7);
  return `hsl(${12 + (hash % 38)} 85% ${68 + ((hash >>> 8) % 14)}%)`;
}

/** Callers are above their callees, so that the roots stay in view however deep the calls go. */
export function flameHtml({ nodes, unit }: Flame, notify: Notify): string | undefined {
  const parentOf = (index: number): number | undefined => {
    const { parent } = nodes[index];
    return parent !== null && parent >= 0 && parent < index ? parent : undefined;
  };
  const totals = nodes.map(({ own }) => (own > 0 && Number.isFinite(own) ? own : 0));
  let whole = 0;
  for (let index = nodes.length - 1; index >= 0; index--) {
    const parent = parentOf(index);
    if (parent === undefined) whole += totals[index];
    else totals[parent] += totals[index];
  }
  if (whole === 0) return undefined;
  const least = Math.max(whole * LEAST_SHARE, totals.toSorted((a, b) => b - a)[LIMITS.frames] ?? 0);
  const [depths, nextStarts] = [new Map<number | undefined, number>(), new Map<number | undefined, number>()];
  const percent = (amount: number): string => `${((100 * amount) / whole).toFixed(3)}%`;
  let rows = 0;
  const frames = nodes.flatMap(({ name: fullName, own }, index) => {
    const parent = parentOf(index);
    const [start, depth, total] = [nextStarts.get(parent) ?? 0, depths.get(parent) ?? 0, totals[index]];
    nextStarts.set(parent, start + total).set(index, start);
    depths.set(index, depth + 1);
    if (total <= least) return [];
    rows = Math.max(rows, depth + 1);
    const name = fullName.slice(0, LONGEST_NAME);
    const title = `${name}: ${formatNumber(total)} ${unit}, ${((100 * total) / whole).toFixed(1)}%; ${formatNumber(own)} its own`;
    const style = `left:${percent(start)};width:${percent(total)};top:${depth * ROW_PIXELS}px;background:${colourOf(name)}`;
    return `<div style="${style}" title="${escapeHtml(title)}">${escapeHtml(name)}</div>`;
  });
  const hidden = totals.filter((total) => total > 0).length - frames.length;
  if (hidden > 0) notify(`${formatNumber(hidden)} frames are too narrow to show.`);
  return `<div class="drawing" tabindex="0"><div class="frames" style="height:${rows * ROW_PIXELS}px">${frames.join("\n")}</div></div>`;
}
