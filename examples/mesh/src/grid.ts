// The mesh's geometry: where each master and target sits, and the route between two nodes.
import type { Endpoints } from "@tandemsim/devices";

export interface Node {
  readonly x: number;
  readonly y: number;
}

export interface Grid {
  readonly width: number;
  readonly height: number;
  /** Lines of the form `NAME=X,Y`. */
  readonly places: string;
}

export class PlacementError extends Error {}

/**
 * The node of each endpoint, by its name. Those that `places` leaves out go row by row, in order, to the nodes with the
 * fewest endpoints. A device that is both a master and a target has one node.
 */
export function place({ masters, targets }: Endpoints, { width, height, places }: Grid): Map<string, Node> {
  const names = new Set([...masters, ...targets]);
  const nodes = new Map<string, Node>();
  const counts = new Array<number>(width * height).fill(0);
  const put = (name: string, index: number): void => {
    nodes.set(name, { x: index % width, y: Math.floor(index / width) });
    counts[index]++;
  };
  for (const line of places.split("\n").filter(Boolean)) {
    const [, name, x, y] = /^(.+)=\s*(\d+)\s*,\s*(\d+)\s*$/.exec(line) ?? [];
    if (name === undefined) throw new PlacementError(`a place must be like "cpu=0,1", not "${line}"`);
    if (!names.has(name)) throw new PlacementError(`"${name}" is none of ${[...names].join(", ")}`);
    if (nodes.has(name)) throw new PlacementError(`${name} has two places`);
    if (Number(x) >= width || Number(y) >= height)
      throw new PlacementError(`${name} is at ${x},${y}, outside a mesh of ${width} by ${height}`);
    put(name, Number(y) * width + Number(x));
  }
  for (const name of names) if (!nodes.has(name)) put(name, counts.indexOf(Math.min(...counts)));
  return nodes;
}

/** Dimension-order routing: along X first, and then along Y. Both ends are included. */
export function route(from: Node, to: Node): Node[] {
  const nodes = [from];
  let { x, y } = from;
  while (x !== to.x || y !== to.y) {
    if (x !== to.x) x += Math.sign(to.x - x);
    else y += Math.sign(to.y - y);
    nodes.push({ x, y });
  }
  return nodes;
}
