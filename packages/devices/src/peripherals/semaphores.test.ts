import { expect, test } from "vitest";
import { bench } from "../../test/bench.ts";

test("one read takes a semaphore until a write frees it, and a debug read takes none", () => {
  const { read, write, peek } = bench("semaphores", { options: { count: 2 } });
  expect([peek(0), read(0), read(0), read(4), read(8)]).toEqual([1, 1, 0, 1, 0]);
  write(0, 0);
  expect([read(0), read(4)]).toEqual([1, 0]);
});
