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
