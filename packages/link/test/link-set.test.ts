import { expect, test } from "vitest";
import { createRings, type Link, LinkSet, startThread } from "../src/index.ts";
import { COUNT, SINK } from "./protocol.js";
import { CHILD, closeLater, OPTIONS, pair, startChild } from "./support.ts";

/** A lost wake-up hangs a wait that is this long, and so fails its test. */
const HOUR = 3_600_000;

async function exchange(links: Link[], spin: boolean): Promise<void> {
  const set = new LinkSet(links, { spin });
  for (let round = 0; round < 600; round++) {
    const link = links[round % links.length];
    link.begin(COUNT).end();
    await set.wait(HOUR);
    expect(link.receive()?.type).toBe(COUNT);
  }
}

test("a set wakes for any of its links, whatever their transports", async () => {
  const threads = createRings(2).map(async (ring) => closeLater(await startThread(CHILD, undefined, ring, OPTIONS)));
  const [first, second, apart, pipe] = await Promise.all([...threads, startChild("ring"), startChild("pipe")]);
  for (const spin of [false, true]) {
    await exchange([first, second], spin);
    await exchange([first, apart], spin);
    await exchange([first, pipe, second], spin);
  }
});

test.each(["ring", "tcp"] as const)("timers fire while a %s always has a frame ready", async (transport) => {
  const [a, b] = await pair(transport);
  a.begin(SINK).end();
  a.flush();
  const set = new LinkSet([b]);
  let hasFired = false;
  setTimeout(() => (hasFired = true), 30);
  while (!hasFired) await set.wait();
  expect(b.receive()?.type).toBe(SINK);
});

test.each(["ring", "tcp"] as const)("a wait on a %s ends at its limit, on data and on failure", async (transport) => {
  const [a, b] = await pair(transport);
  const set = new LinkSet([b]);
  await set.wait(5);
  await new LinkSet([]).wait(5);
  expect(b.receive()).toBeUndefined();
  a.begin(SINK).end();
  a.flush();
  while (b.receive() === undefined) await set.wait(0);
  setTimeout(() => a.fail("enough"), 5);
  await set.wait(Number.POSITIVE_INFINITY);
  expect(() => b.receive()).toThrow("the peer failed: enough");
});

test("congestion that ended before the wait began still ends it", async () => {
  const [a, b] = await pair("ring");
  a.begin(SINK).bytes(new Uint8Array(300_000)).end();
  expect(a.isCongested).toBe(true);
  a.flush();
  await new LinkSet([a]).wait(HOUR);
  expect((await b.next()).remaining).toBe(300_004);
});
