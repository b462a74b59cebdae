import { FULL_SHARE, type LanesData } from "../chart-data.ts";
import { formatNumber } from "../format.ts";
import { firstRows, LIMITS, type Notify } from "../limits.ts";
import type { Lanes } from "../page.ts";

export function packLanes(section: Lanes, notify: Notify): LanesData | undefined {
  const { kind, x, binWidth, states, idleState, load } = section;
  const lanes = firstRows(section.lanes, "lanes", notify);
  const given = lanes
    .flatMap(({ shares }) => shares)
    .reduce((most, { length }) => Math.max(most, length), load?.values.length ?? 0);
  const end = given * binWidth;
  if (lanes.length === 0 || !Number.isFinite(end) || end <= 0) return undefined;

  const room = Math.min(LIMITS.bins, Math.floor(LIMITS.shares / (lanes.length * states.length)) || 1);
  const merged = Math.ceil(given / room);
  const bins = Math.ceil(given / merged);
  if (merged > 1) notify(`The ${formatNumber(given)} bins are averaged ${formatNumber(merged)} at a time.`);

  const pack = (stack: number[][]): string => {
    const bytes = Buffer.alloc(stack.length * bins);
    for (let bin = 0; bin < bins; bin++) {
      // Rounding the running total keeps a full bin full, where rounding each share would not.
      let total = 0;
      let below = 0;
      stack.forEach((shares, state) => {
        total += meanShare(shares, bin * merged, Math.min(given, (bin + 1) * merged));
        const top = Math.round(Math.min(total, 1) * FULL_SHARE);
        bytes[state * bins + bin] = top - below;
        below = top;
      });
    }
    return bytes.toString("base64");
  };
  return {
    kind,
    x,
    states,
    idleState,
    bins,
    end,
    binWidth: binWidth * merged,
    lanes: lanes.map(({ name, shares }) => ({ name, shares: pack(states.map((_, state) => shares[state] ?? [])) })),
    load: load && { name: load.name, values: pack([load.values]) },
  };
}

function meanShare(shares: number[], from: number, to: number): number {
  let sum = 0;
  for (let bin = from; bin < to; bin++) if (shares[bin] > 0) sum += Math.min(shares[bin], 1);
  return sum / (to - from);
}
