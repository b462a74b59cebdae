import { LIMITS, type Notify } from "../limits.ts";
import { type Box, LINE_HEIGHT, layOutGraph, type Point } from "../pack/graph.ts";
import type { Graph } from "../page.ts";
import { escapeHtml, textElement } from "./escape.ts";

const ARROW = { length: 9, halfWidth: 4 };
/** A wider drawing scrolls, since its text would become too small. */
const LEAST_SCALE = 0.75;

function pointText({ x, y }: Point): string {
  return `${x.toFixed(1)} ${y.toFixed(1)}`;
}

function textSvg(lines: readonly string[], { x, y }: Point): string {
  const top = y - ((lines.length - 1) * LINE_HEIGHT) / 2;
  return lines
    .map((line, i) => `<text x="${x.toFixed(1)}" y="${(top + i * LINE_HEIGHT).toFixed(1)}">${escapeHtml(line)}</text>`)
    .join("");
}

/** A curve that rounds each corner of the route, and an arrowhead at its end. */
function arrowSvg(points: readonly Point[]): string {
  const [before, tip] = points.slice(-2);
  const bends = points.slice(1, -1).map((corner, i) => {
    const next = points[i + 2];
    const end = next === tip ? tip : { x: (corner.x + next.x) / 2, y: (corner.y + next.y) / 2 };
    return `Q${pointText(corner)} ${pointText(end)}`;
  });
  const angle = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI;
  const head = `0,0 -${ARROW.length},${ARROW.halfWidth} -${ARROW.length},-${ARROW.halfWidth}`;
  const transform = `translate(${pointText(tip)}) rotate(${angle.toFixed(1)})`;
  const path = `M${pointText(points[0])}${bends.join("")}L${pointText(tip)}`;
  return `<path d="${path}"/><polygon points="${head}" transform="${transform}"/>`;
}

function boxSvg({ x, y, width, height }: Box): string {
  const corner = `x="${(x - width / 2).toFixed(1)}" y="${(y - height / 2).toFixed(1)}"`;
  return `<rect ${corner} width="${width.toFixed(1)}" height="${height}" rx="6"/>`;
}

function group(kind: string, isMarked: boolean | undefined, title: string | undefined, body: string): string {
  return `<g class="${kind}${isMarked ? " marked" : ""}">${textElement("title", title)}${body}</g>`;
}

export function graphHtml({ nodes, edges: given }: Graph, notify: Notify): string | undefined {
  if (nodes.length === 0) return undefined;
  const edges = given.filter(({ from, to }) => nodes[from] !== undefined && nodes[to] !== undefined);
  if (nodes.length > LIMITS.nodes || edges.length > LIMITS.edges) {
    notify(`A graph is drawn only if it has at most ${LIMITS.nodes} nodes and ${LIMITS.edges} edges.`);
    return "";
  }
  const { width, height, boxes, routes } = layOutGraph({ nodes, edges });
  const arrows = routes.map(({ points, lines, middle }, index) =>
    group("edge", edges[index].isMarked, edges[index].name, arrowSvg(points) + textSvg(lines, middle)),
  );
  const shapes = boxes.map((box, index) =>
    group("node", nodes[index].isMarked, nodes[index].name, boxSvg(box) + textSvg(box.lines, box)),
  );
  const style = `max-width:${width}px;min-width:${Math.round(width * LEAST_SCALE)}px`;
  const svg = `<svg viewBox="0 0 ${width} ${height}" style="${style}">${[...arrows, ...shapes].join("\n")}</svg>`;
  return `<div class="drawing" tabindex="0">${svg}</div>`;
}
