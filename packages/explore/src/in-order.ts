import { setImmediate } from "node:timers/promises";

/** How many results may wait for a slow one before them. This is what bounds memory. */
const LOOKAHEAD = 4096;
/** Results that are at hand never turn the event loop, which signals and timers need. In milliseconds. */
const LONGEST_TURN = 20;

/** Works on up to `width` items at once, and delivers the results in the items' order. Rejects at the first failure. */
export async function inOrder<Item, Result>(
  items: Iterable<Item>,
  { width, signal }: { width: number; signal?: AbortSignal },
  work: (item: Item) => Promise<Result>,
  deliver: (item: Item, result: Result) => void,
): Promise<void> {
  const source = items[Symbol.iterator]();
  const finished = new Map<number, [Item, Result]>();
  let [started, delivered] = [0, 0];
  let isExhausted = false;
  let failure: { error: unknown } | undefined;
  let wake = (): void => {};
  const fail = (error: unknown): void => {
    failure ??= { error };
    wake();
  };
  const start = async (index: number, item: Item): Promise<void> => {
    finished.set(index, [item, await work(item)]);
    wake();
  };
  const abort = (): void => fail(signal?.reason);
  signal?.throwIfAborted();
  signal?.addEventListener("abort", abort);
  try {
    let turned = performance.now();
    while (!failure) {
      const next = finished.get(delivered);
      const isBusy = started - delivered - finished.size >= width || finished.size >= LOOKAHEAD;
      if (next) {
        finished.delete(delivered++);
        deliver(...next);
      } else if (!isExhausted && !isBusy) {
        const { done = false, value } = source.next();
        isExhausted = done;
        if (!done) start(started++, value).catch(fail);
      } else if (delivered === started) return;
      else await new Promise<void>((resolve) => (wake = resolve));
      if (performance.now() - turned > LONGEST_TURN) turned = await setImmediate().then(() => performance.now());
    }
    throw failure.error;
  } finally {
    signal?.removeEventListener("abort", abort);
  }
}
