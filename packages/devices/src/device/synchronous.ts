/** Takes what a device's callback returned. What an async one did later would happen at no simulated time. */
export function refuseAsync(result: unknown, callback: string): void {
  if (!(result instanceof Promise)) return;
  result.catch(() => {});
  throw new TypeError(`${callback} must not be async; use a thread for work that takes time`);
}
