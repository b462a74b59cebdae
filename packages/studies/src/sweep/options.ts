import type { Point, Progress, RedisOptions, StoreOptions, WorkerOptions } from "@tandemsim/explore";
import type { ComponentRecord } from "@tandemsim/machine";
import type { Origin } from "@tandemsim/model-file";

export interface SweepPoint extends Point {
  /** A line for a POSIX shell that runs this point alone, from the current folder. */
  command: string;
  /** For a model that names modules: the name and version of each, as in the result of a single run. */
  components?: readonly (ComponentRecord | (Origin & { kind: "application" }))[];
}

export interface SweepOptions extends StoreOptions {
  /** The folder that keeps finished points and traces from one run to the next. */
  store: string;
  /** The processes on this host. The default is one for each processor. With `redis` they only calibrate. */
  jobs?: number;
  redis?: Pick<RedisOptions, "url" | "password">;
  /** Gets every point, in the search's order. */
  onPoint?(point: SweepPoint, index: number): void;
  onProgress?(progress: Progress): void;
  /** Hears of a calibration, and of what holds the sweep up. */
  onNotice?(message: string): void;
  /** Hears of each file that points read, before any does. What it throws ends the sweep. */
  onInput?(file: string): void;
  /** Makes the sweep reject with its reason. */
  signal?: AbortSignal;
}

export type SweepWorkerOptions = Omit<WorkerOptions, "name" | "module">;
