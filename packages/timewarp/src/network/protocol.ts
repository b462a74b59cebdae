import { LinkError } from "@tandemsim/link";
import { TimeWarpError } from "../model.ts";

export const PROTOCOL = { name: "tandemsim-timewarp", version: 3 };

export const enum Frame {
  /** A blob with a `Setup`. */
  Setup = 16,
  /** For the partition in the frame's channel: its sender, its earliest instant, and a `Parcel`, which is empty for a reclaim. */
  Messages,
  Report,
  /** The tick from which no event is to run for now. It only rises. */
  Limit,
  Finish,
  /** Blobs: an `Order` for a partition that is not running, and its answer. */
  Order,
  Answer,
}

export const MAX_BLOB_BYTES = 2 ** 31;

export function asTimeWarpError(error: unknown): unknown {
  return error instanceof LinkError ? new TimeWarpError(error.message, { cause: error }) : error;
}
