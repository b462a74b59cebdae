import { expect, test } from "vitest";
import { SpinPolicy } from "./spin-policy.ts";

/** How many of so many waits spin, if `succeeds` says how the nth spin ends. */
function spins(policy, waits, succeeds) {
  let count = 0;
  for (let wait = 0; wait < waits; wait++) {
    if (!policy.shouldSpin()) continue;
    if (succeeds(count++)) policy.noteSuccess();
    else policy.noteFailure();
  }
  return count;
}

test("an odd failure does not stop the spinning", () => {
  expect(spins(new SpinPolicy(), 1000, (n) => n % 5 !== 0)).toBe(1000);
});

test("spins that keep failing become rare, and come back once they succeed", () => {
  const policy = new SpinPolicy();
  expect(spins(policy, 10_000, () => false)).toBeLessThan(50);
  expect(spins(policy, 1000, () => true)).toBeGreaterThan(740);
});
