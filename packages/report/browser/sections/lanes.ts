import { FULL_SHARE, type LanesData } from "../../src/chart-data.ts";
import { formatNumber } from "../../src/format.ts";
import { addLegend } from "../parts/legend.ts";
import { colour, IDLE } from "../parts/theme.ts";
import { addTimeline, type Track, type View } from "../parts/timeline.ts";
import { type TipRow, tip } from "../parts/tooltip.ts";

const LOAD_COLOUR = "#7b8794";

function colourIndex({ idleState }: LanesData, state: number): number {
  return state === idleState ? IDLE : state;
}

export function drawLanes(figure: HTMLElement, data: LanesData): void {
  const { x, end, states, load } = data;
  addLegend(figure, states, { colours: states.map((_, state) => colourIndex(data, state)) });
  addTimeline(figure, {
    label: x.label,
    start: 0,
    end,
    lanes: data.lanes.map(({ name, shares }) => track(data, name, shares, states)),
    strip: load && track(data, load.name, load.values, [load.name], LOAD_COLOUR),
  });
}

function track(data: LanesData, name: string, packed: string, states: string[], fill?: string): Track {
  const { bins, binWidth, end } = data;
  const bytes = atob(packed);
  const share = (state: number, bin: number): number => bytes.charCodeAt(state * bins + bin);
  const binAt = (time: number): number => Math.max(0, Math.min(Math.floor(time / binWidth), bins - 1));
  return {
    name,
    paint(view) {
      const first = binAt(view.from);
      const edges = Array.from({ length: binAt(view.to) - first + 2 }, (_, at) => view.x((first + at) * binWidth));
      let levels = edges.slice(1).map(() => 0);
      return states.map((_, state) => {
        const floor = steps(view, edges, levels);
        levels = levels.map((level, at) => level + share(state, first + at));
        return {
          path: `M${[...steps(view, edges, levels), ...floor.reverse()].join("L")}Z`,
          fill: fill ?? colour(colourIndex(data, state)),
        };
      });
    },
    describe(time) {
      const bin = binAt(time);
      const period = `${formatNumber(bin * binWidth)} – ${formatNumber(Math.min((bin + 1) * binWidth, end))}`;
      const shares = states.map(
        (label, state): TipRow => [
          label,
          `${(share(state, bin) * 100) / FULL_SHARE}%`,
          fill ? undefined : colourIndex(data, state),
        ],
      );
      return tip(name, [[data.x.label, period], ...shares]);
    },
  };
}

/** The corners of a staircase, from left to right. */
function steps({ top, height }: View, edges: number[], levels: number[]): string[] {
  const corners: string[] = [];
  levels.forEach((level, at) => {
    const y = (top + height * (1 - level / FULL_SHARE)).toFixed(2);
    if (level !== levels[at - 1]) corners.push(`${edges[at].toFixed(2)} ${y}`);
    if (level !== levels[at + 1]) corners.push(`${edges[at + 1].toFixed(2)} ${y}`);
  });
  return corners;
}
