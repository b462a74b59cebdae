export interface Page {
  title: string;
  subtitle?: string;
  sections: Section[];
}

export type Section = { heading?: string; note?: string } & (
  | Facts
  | Table
  | Lines
  | Bars
  | Lanes
  | Gantt
  | Graph
  | Flame
  | Scatter
);

export interface Axis {
  label: string;
  /** Only `lines` heeds this: a timeline is always linear. */
  log?: boolean;
}

/** Headline figures, as tiles. */
export interface Facts {
  kind: "facts";
  facts: { label: string; value: string }[];
}

export interface Table {
  kind: "table";
  columns: string[];
  rows: (string | number)[][];
}

export interface Series {
  name: string;
  points: [number, number][];
  style?: "line" | "dashed" | "points" | "area";
}

export interface Lines {
  kind: "lines";
  x: Axis;
  y: Axis;
  series: Series[];
  /** Labelled vertical rules. */
  marks?: { x: number; label: string }[];
  /** Gives both axes one range on a square plot, so that y = x is the diagonal. */
  equalScales?: boolean;
}

/** Horizontal stacked bars. A row has a value for each part. */
export interface Bars {
  kind: "bars";
  unit: string;
  parts: string[];
  rows: { name: string; values: number[] }[];
}

/** A timeline in bins, from time 0. */
export interface Lanes {
  kind: "lanes";
  x: Axis;
  binWidth: number;
  states: string[];
  /** The index of a state to draw in pale grey, so that the others stand out. */
  idleState?: number;
  /** `shares[state][bin]` is the share of the bin, from 0 to 1, spent in the state. */
  lanes: { name: string; shares: number[][] }[];
  /** From 0 to 1 for each bin; drawn below the lanes, on the same time axis. */
  load?: { name: string; values: number[] };
}

export type Span = [start: number, end: number, category: number];

export interface Gantt {
  kind: "gantt";
  x: Axis;
  categories: string[];
  lanes: { name: string; spans: Span[] }[];
  /** The times that are in view at first. The default is all. */
  zoom?: [from: number, to: number];
}

/** A directed graph, laid out from left to right. What is marked stands out. */
export interface Graph {
  kind: "graph";
  nodes: { name: string; detail?: string; isMarked?: boolean }[];
  /** The ends are indices of nodes. The `label` is drawn, and the `name` shows under the pointer. */
  edges: { from: number; to: number; name?: string; label?: string; isMarked?: boolean }[];
}

/** A tree of calls, each as wide as its own amount and those of all below it together. */
export interface Flame {
  kind: "flame";
  unit: string;
  /** `parent` is the index of an earlier one, or null for a root. */
  nodes: { name: string; parent: number | null; own: number }[];
}

export interface ScatterPoint {
  title: string;
  /** The index of its group. */
  group: number;
  /** One for each axis. Null leaves it out while that axis is shown. */
  values: (number | null)[];
  /** Shown under the pointer, and below the chart once it is chosen. */
  facts: [label: string, value: string][];
  /** Shown with the facts, ready to copy. */
  command?: string;
}

/** Points that can be chosen, on two of several axes. The first group stands out, and is drawn on top. */
export interface Scatter {
  kind: "scatter";
  axes: string[];
  /** The indexes of the axes that are shown at first. */
  x: number;
  y: number;
  groups: string[];
  points: ScatterPoint[];
}
