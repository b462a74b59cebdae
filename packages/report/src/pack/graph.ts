// Dagre lays a graph out here, so the page needs no script for it. The font is monospaced, so widths are known.
import { type EdgeLabel, type GraphLabel, Graph as Layout, layout, type NodeLabel } from "@dagrejs/dagre";
import type { Graph } from "../page.ts";

export const LINE_HEIGHT = 15;
const CHARACTER_WIDTH = 7.3;
const PADDING = 9;
const MAX_CHARACTERS = 32;
const LOOP_HEIGHT = 34;

export interface Point {
  x: number;
  y: number;
}

/** Its point is its centre. */
export interface Box extends Point {
  width: number;
  height: number;
  lines: string[];
}

interface Route {
  points: Point[];
  /** The label, and where that goes. */
  lines: string[];
  middle: Point;
}

function linesOf(...texts: (string | undefined)[]): string[] {
  return texts.flatMap((text) => {
    const characters = [...(text ?? "")];
    if (characters.length === 0) return [];
    return characters.length > MAX_CHARACTERS ? `${characters.slice(0, MAX_CHARACTERS - 1).join("")}…` : (text ?? "");
  });
}

function sizeOf(lines: readonly string[], padding: number): { width: number; height: number } {
  const width = Math.max(0, ...lines.map(({ length }) => length)) * CHARACTER_WIDTH;
  return { width: width + 2 * padding, height: lines.length * LINE_HEIGHT + 2 * padding };
}

/** Where the line from its centre to a point leaves a box. */
function borderTowards(box: Box, { x, y }: Point): Point {
  const share = Math.min(box.width / Math.abs(x - box.x), box.height / Math.abs(y - box.y), 2) / 2;
  return { x: box.x + share * (x - box.x), y: box.y + share * (y - box.y) };
}

/** Dagre misplaces self-loops, so it only leaves room for them. They stand on their box, from `level` 1 upwards. */
function loopOn({ x, y, width, height }: Box, level: number): Omit<Route, "lines"> {
  const [foot, top] = [y - height / 2, y - height / 2 - level * LOOP_HEIGHT + LINE_HEIGHT];
  const half = (width / 2) * (level / (level + 1));
  const points = [
    { x: x + half, y: foot },
    { x: x + half, y: top },
    { x: x - half, y: top },
    { x: x - half, y: foot },
  ];
  return { points, middle: { x, y: top - 0.7 * LINE_HEIGHT } };
}

export function layOutGraph({ nodes, edges }: Omit<Graph, "kind">): {
  width: number;
  height: number;
  boxes: Box[];
  routes: Route[];
} {
  const placed = new Layout<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true });
  placed.setGraph({ rankdir: "LR", nodesep: 16, ranksep: 36, edgesep: 14, marginx: 8, marginy: 8 });
  const loops = nodes.map(() => 0);
  const levels = edges.map(({ from, to }) => (from === to ? ++loops[from] : 0));
  const texts = nodes.map(({ name, detail }) => linesOf(name, detail));
  const labels = edges.map(({ label }) => linesOf(label));
  for (const [index, lines] of texts.entries()) {
    const { width, height } = sizeOf(lines, PADDING);
    placed.setNode(`${index}`, { width, height: height + 2 * loops[index] * LOOP_HEIGHT });
  }
  for (const [index, { from, to }] of edges.entries()) {
    if (from !== to) placed.setEdge(`${from}`, `${to}`, { ...sizeOf(labels[index], 1), labelpos: "c" }, `${index}`);
  }
  layout(placed);

  const boxes = texts.map((lines, index): Box => {
    const { x = 0, y = 0 } = placed.node(`${index}`);
    return { x, y, lines, ...sizeOf(lines, PADDING) };
  });
  const routes = edges.map(({ from, to }, index): Route => {
    if (from === to) return { ...loopOn(boxes[from], levels[index]), lines: labels[index] };
    const { points = [], x = 0, y = 0 } = placed.edge(`${from}`, `${to}`, `${index}`);
    const bends = points.slice(1, -1);
    return {
      points: [borderTowards(boxes[from], bends[0]), ...bends, borderTowards(boxes[to], bends[bends.length - 1])],
      lines: labels[index],
      middle: { x, y },
    };
  });
  const { width = 0, height = 0 } = placed.graph();
  return { width: Math.ceil(width), height: Math.ceil(height), boxes, routes };
}
