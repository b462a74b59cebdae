import { availableParallelism } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import { LinkSet } from "@tandemsim/link";
import type { Node } from "./node.ts";

/** How long a node runs between exchanges. A system call costs much more than a ring. */
const BATCH_MILLISECONDS = { ring: 0.08, socket: 0.2 };
const MAX_BATCH = 1 << 12;
const YIELD_MILLISECONDS = 20;

export interface Hosting {
  /** A ring is read directly, where a socket needs a turn of the event loop. */
  readonly medium: keyof typeof BATCH_MILLISECONDS;
  /** The partitions on this host. */
  readonly threads: number;
}

/** Steps a node until its run is over. `onStep` gets the host's time. */
export async function drive(
  node: Node,
  { medium, threads }: Hosting,
  signal?: AbortSignal,
  onStep?: (milliseconds: number) => void,
): Promise<void> {
  const links =
    node.links.length > 0 ? new LinkSet([...node.links], { spin: threads <= availableParallelism() }) : undefined;
  const target = BATCH_MILLISECONDS[links ? medium : "socket"];
  let batch = 1;
  let start = performance.now();
  for (let yieldedAt = start; ; ) {
    const { stride } = node;
    const count = node.step(batch);
    if (node.isFinished) return node.dismiss();
    const end = performance.now();
    if (end - start > 2 * target) batch = Math.max(batch >> 1, 1);
    else if (count === batch && end - start < target) batch = Math.min(batch + 1 + (batch >> 2), MAX_BATCH);
    start = end;
    onStep?.(end);
    const isDue = end > yieldedAt + YIELD_MILLISECONDS;
    if (count > 0 && !isDue && (medium === "ring" || !links)) continue;
    // A node that has just been told to stop at its limit may be there already, and would then hear nothing more.
    await (links ? links.wait(count > 0 || node.stride !== stride ? 0 : undefined) : nextTurn());
    signal?.throwIfAborted();
    start = performance.now();
    if (isDue) yieldedAt = start;
  }
}
