// The kernel blames a bad wait on the thread, which is a master's. This check lets the bus name the part that has made it.
import type { Thread } from "@tandemsim/kernel";

export function isDelay(ticks: number): boolean {
  return Number.isSafeInteger(ticks) && ticks >= 0;
}

function flawIn(wait: unknown): Error | undefined {
  if (typeof wait === "number" && !isDelay(wait))
    return new RangeError(`a delay must be a whole number of ticks that is not negative, not ${wait}`);
  const isGenerator = typeof (wait as Partial<Thread> | undefined)?.next === "function";
  return isGenerator ? new TypeError("a blocking call needs `yield*`, not `yield`") : undefined;
}

/** The same thread, for `yield*`. A wait that cannot be made is thrown as an error at its `yield`. */
export function withCheckedWaits(thread: Thread): Thread {
  const check = (step: ReturnType<Thread["next"]>): ReturnType<Thread["next"]> => {
    const flaw = step.done ? undefined : flawIn(step.value);
    return flaw === undefined ? step : check(thread.throw(flaw));
  };
  const checked = {
    next: (...value: Parameters<Thread["next"]>) => check(thread.next(...value)),
    throw: (error: unknown) => check(thread.throw(error)),
    return: () => thread.return(undefined),
    [Symbol.iterator]: () => checked,
  } as Thread;
  return checked;
}
