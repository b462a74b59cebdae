import { setFlagsFromString } from "node:v8";

/**
 * Keeps V8's young generation at its present size. In a long run, enough objects outlive a collection for it to keep
 * doubling, which takes up to 40 MB a thread and gains no speed.
 */
export function holdYoungGeneration(): void {
  const hold = (): void => setFlagsFromString("--semi-space-growth-factor=1");
  hold();
  // V8 resets the factor whenever it sets up a heap.
  process.on("worker", (worker) => worker.once("online", hold));
}

/**
 * For partitions that keep every processor busy, and wait for each other. V8's helpers then get no processor in time, so a
 * collection is quicker without them, and hot code must be handed to the compiler as early as V8 usually does.
 */
export function tuneForPartitions(): void {
  const tune = (): void => {
    setFlagsFromString("--no-parallel-scavenge");
    // Checkpoints outlive the young generation, and V8 would let their garbage grow to four times what is alive.
    setFlagsFromString("--heap-growing-percent=30");
    if (Number.parseInt(process.versions.v8, 10) <= 11) setFlagsFromString("--interrupt-budget=67584");
  };
  tune();
  // The launcher puts its own flags back once a thread has started.
  process.on("worker", (worker) => worker.once("online", () => setImmediate(tune)));
}
