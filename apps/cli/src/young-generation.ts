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
