/** Node fires a longer timer at once. */
export const MAX_DELAY = 2 ** 31 - 1;

/** Resolves once the event loop has run its timers and looked for input, whichever phase it is in now. */
export function turnEventLoop(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}

/** Waits for `event`, but no longer than `milliseconds`, and leaves no timer behind. */
export async function atMost(milliseconds: number, event: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([event, new Promise((resolve) => (timer = setTimeout(resolve, milliseconds)))]);
  clearTimeout(timer);
}

export function inSeconds(milliseconds: number): string {
  return `${milliseconds / 1000} s`;
}
