import { TimeScale } from "../events/time-scale.ts";
import { checkTime, checkWhole, type Model, TimeWarpError } from "../model.ts";

/** None of these can change what a run commits. */
export interface Policy {
  /** `lazy` cancels only the messages that are not sent again after a rollback. The default is `aggressive`. */
  cancellation: "aggressive" | "lazy";
  /** A process's events from one checkpoint to the next. The default is 8. */
  checkpointInterval: number;
  /** Keeps the events after a straggler that turns out to leave `state` as it was. The default is true. */
  jumpForward: boolean;
  /** How far a partition may be ahead of the others, in simulated time. The default is `adaptive`. */
  window: number | "adaptive";
  /** The bytes for events and checkpoints, over all partitions. The default is 256 MiB. */
  memoryBudget: number;
  /** Rolls every event back and runs it again, and names a process whose state does not restore. */
  check: boolean;
  /** No optimism: partitions exchange their times at every tick. This is a baseline, and needs `until`. */
  lockstep: boolean;
}

/** Its window is in ticks. */
export function policyOf(options: Partial<Policy>, model: Model): Policy {
  const { cancellation = "aggressive", checkpointInterval = 8, jumpForward = true, window = "adaptive" } = options;
  const { memoryBudget = 256 * 2 ** 20, check = false, lockstep = false } = options;
  if (cancellation !== "aggressive" && cancellation !== "lazy") {
    throw new TimeWarpError(`cancellation must be "aggressive" or "lazy", not "${cancellation}"`);
  }
  checkWhole("checkpointInterval", checkpointInterval, 1);
  checkWhole("memoryBudget", memoryBudget, 1);
  if (window !== "adaptive" && window !== Number.POSITIVE_INFINITY) checkTime("window", window, 0, model.resolution);
  const ticks = window === "adaptive" ? window : new TimeScale(model).toTicks(window);
  if (lockstep && !Number.isFinite(model.until)) throw new TimeWarpError("lockstep needs a model with `until`");
  return { cancellation, checkpointInterval, jumpForward, window: ticks, memoryBudget, check, lockstep };
}
