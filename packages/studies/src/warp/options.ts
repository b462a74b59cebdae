import type { LinkKind } from "@tandemsim/machine";
import type { Script } from "@tandemsim/model-file";
import type { ListenOptions, Placement, Policy, Statistics } from "@tandemsim/timewarp";
import type { Parameters } from "../script/parameters.ts";

/** A module that makes a model for Time Warp, with its parameters. It is plain data. */
export interface WarpModel {
  readonly script: Script;
  readonly parameters: Parameters;
}

export interface WarpOptions extends Partial<Policy> {
  /** Runs the twin, which of the policy and the other options for the host heeds only `memoryBudget`. */
  sequential?: boolean;
  /** The number of partitions. The default is 2, or 1 on a host with one processor. */
  threads?: number;
  /** The default is `adaptive`, unless `threads`, `link`, `listen`, `check` or `lockstep` is given. */
  placement?: Placement;
  /** Waits for the other partitions to call, with `joinWarpRun`. Its `wait` is in milliseconds. */
  listen?: ListenOptions;
  link?: LinkKind;
  /** The seconds for which a partition may be silent. */
  linkTimeout?: number;
  /** Gets each committed output as JSON text: `{ time, process, value }`. */
  onOutput?(line: string): void;
  /** Whether the result is to have `plots`. */
  plot?: boolean;
  signal?: AbortSignal;
}

export interface WarpJoinOptions {
  token?: string;
  /** The seconds for which to keep trying while nothing listens, and for which the run may be silent. */
  wait?: number;
  linkTimeout?: number;
  onJoined?(): void;
}

/** Those outputs of one process that are points `{ x, y }`. Many are thinned out evenly. */
export interface Plot {
  name: string;
  points: [x: number, y: number][];
}

export interface WarpResult {
  version: 1;
  parameters: unknown;
  events: number;
  outputs: number;
  /** Of the outputs, the results and the number of events. */
  digest: string;
  /** By process. */
  results: unknown[];
  /** If the model has `summarise`. */
  summary?: unknown;
  plots?: Plot[];
  host: {
    seconds: number;
    engine: "sequential" | "optimistic" | "lockstep";
    /** A sequential run has neither. */
    link?: LinkKind;
    statistics?: Statistics;
  };
}
