import type { GroupReport, GroupSetup, RunProgress } from "./core-group.ts";
import type { Destination, InputAnswer, InputRequest } from "./outside.ts";

/** Words of the buffer through which workers order and pace their console output. */
export const enum OutputWord {
  /** The number of the next write. Only the core whose turn it is writes, so numbers follow simulated time. */
  Sequence,
  /** Bytes sent and not yet delivered, with an allowance for each message. */
  Backlog,
  Count,
}

export function backlogOf(bytes: Uint8Array): number {
  return bytes.length + 256;
}

export interface WorkerSetup {
  readonly group: GroupSetup;
  readonly board: SharedArrayBuffer;
  readonly output: Int32Array;
}

export type ToWorker = { type: "load" } | { type: "run" } | { type: "input"; bytes: InputAnswer };

export type FromWorker =
  | { type: "output"; sequence: number; destination: Destination; bytes: Uint8Array }
  | { type: "read"; request: InputRequest }
  | { type: "progress"; progress: RunProgress }
  | { type: "done"; value: string[] | GroupReport }
  | { type: "failed"; name: string; message: string };
