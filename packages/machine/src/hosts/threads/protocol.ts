import type { MovingCore } from "../../components/subsystem.ts";
import type { SentError } from "../../model/errors.ts";
import type { Destination, InputAnswer, InputRequest } from "../../model/host-io.ts";
import type { GroupProgress, GroupSetup } from "../core-group.ts";

/** Words of the buffer through which workers order and pace their console output, and are told to hold. */
export const enum ControlWord {
  /** The number of the next write. Only the core whose turn it is writes, so numbers follow simulated time. */
  Sequence,
  /** Bytes sent and not yet delivered, with an allowance for each message. */
  Backlog,
  Hold,
  Count,
}

export function backlogOf(bytes: Uint8Array): number {
  return bytes.length + 256;
}

/** The first message to a worker. */
export interface WorkerSetup {
  readonly group: GroupSetup;
  readonly board: SharedArrayBuffer;
  readonly control: Int32Array;
}

export type ToWorker =
  | { type: "load" | "close" }
  | { type: "run"; spin: boolean }
  | { type: "release"; indices: readonly number[] }
  | { type: "adopt"; cores: readonly MovingCore[] }
  | { type: "input"; bytes: InputAnswer };

export type FromWorker =
  | { type: "output"; sequence: number; destination: Destination; bytes: Uint8Array }
  | { type: "read"; request: InputRequest }
  | { type: "progress"; progress: GroupProgress }
  | { type: "done"; value: unknown }
  | ({ type: "failed" } & SentError);
