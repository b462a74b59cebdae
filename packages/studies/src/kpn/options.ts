import type { Engine } from "@tandemsim/cpu";
import type { Origin } from "@tandemsim/model-file";
import type { SesameResult } from "@tandemsim/sesame";

export interface KahnOptions {
  /** The processes whose shadows run. */
  calibrate?: readonly string[];
  /** For every firmware shadow, in place of the model's `place`. */
  place?: string;
  engine?: Engine;
  /** For shadows on other hosts. */
  token?: string;
  /** A file to write the trace to, or one to take it from in place of the application. */
  record?: string;
  replay?: string;
  maxCycles?: number;
  /** How many spans of activity to keep for a Gantt chart. */
  ganttSpans?: number;
  /** Hears of the application's code, its inputs, the files in shadows' commands, and what a replayed trace was made from. */
  onInput?(file: string): void;
  onOutput?(name: string, bytes: Uint8Array): void;
  /** Receives what a command prints besides its calls. */
  onLog?(line: string): void;
  signal?: AbortSignal;
}

export interface KahnResult extends SesameResult {
  version: 1;
  /** The mean cycles of each operation that a shadow has measured. */
  latencies: Record<string, number>;
  /** The application's name and version, if it is from a package. */
  application?: Origin;
  /** `seconds` leaves out loading the application and starting the shadows. */
  host: { seconds: number };
}

export interface ShadowServerOptions {
  token?: string;
  /** Allows an address beyond loopback, provided that there is a token too. */
  allowRemote?: boolean;
  onListening?(address: string): void;
  /** Hears of callers that were refused, or went away. */
  onTrouble?(message: string): void;
  /** Ends the service. */
  signal?: AbortSignal;
}
