import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { Random } from "../../../tools/testing/random.ts";
import { connect, createRings, LinkSet, listen, MAX_PAYLOAD, startThread } from "../src/index.ts";
import { BLOB, COUNT, FLOOD, SINK } from "./protocol.js";
import {
  CHILD,
  checkEchoes,
  closeLater,
  failureOf,
  fragmentingProxy,
  OPTIONS,
  pair,
  randomBytes,
  startChild,
} from "./support.ts";

test.each(["ring", "pipe", "tcp"] as const)("a child over a %s takes frames, streams and blobs", async (transport) => {
  const link = await startChild(transport);
  expect(link.peerName).toBe("child");
  await checkEchoes(link, 1);
  await checkEchoes(link, 2, 1000, true);

  link.begin(FLOOD).u32(5000).end();
  link.flush();
  await delay(100);
  for (let i = 0; i < 5000; i++) expect((await link.next()).u32()).toBe(i);

  for (const size of [0, 65_536, 3 * MAX_PAYLOAD + 1]) {
    const blob = randomBytes(new Random(size), size);
    link.begin(BLOB).end();
    await link.sendBlob(BLOB, blob);
    expect(Buffer.compare(await link.receiveBlob(BLOB, size), blob)).toBe(0);
  }
});

test.each([16, 100, 4096])("a ring of %i bytes carries larger frames", async (capacity) => {
  const link = closeLater(await startThread(CHILD, undefined, createRings(1, capacity)[0], OPTIONS));
  await checkEchoes(link, capacity, capacity * 20);
});

test("frames survive any fragmentation", async () => {
  const listener = closeLater(await listen("0", OPTIONS));
  const caller = closeLater(await connect(await fragmentingProxy(listener.address, 3), OPTIONS));
  const called = closeLater(await listener.accept());
  const random = new Random(4);
  const texts = Array.from({ length: 300 }, (_, i) => `${i}é😀`.repeat(random.below(random.pick([2, 200]))));
  for (const text of texts) caller.begin(SINK).text(text).end();
  caller.flush();
  for (const text of texts) expect((await called.next()).text()).toBe(text);
});

test("a writer refuses what does not fit, and an unfinished frame is never sent", async () => {
  const [a, b] = await pair("ring");
  for (const type of [15, 65_536, 16.5]) expect(() => a.begin(type)).toThrow(RangeError);
  expect(() => a.begin(SINK, -1)).toThrow(RangeError);
  const writer = a.begin(SINK).bytes(new Uint8Array(MAX_PAYLOAD - 4));
  expect(() => writer.u8(0)).toThrow(RangeError);
  expect(() => writer.end()).toThrow("no frame is open");
  a.begin(SINK).u32(1);
  a.begin(COUNT).u8(2).end();
  a.flush();
  const frame = await b.next();
  expect([frame.type, frame.u8()]).toEqual([COUNT, 2]);
  expect(() => frame.u8()).toThrow("the peer broke the protocol: a frame of type 18 is too short");
});

test("a blob is checked against the receiver's limit and its own size", async () => {
  const [a, b] = await pair("ring");
  a.begin(BLOB).f64(11).end();
  a.begin(BLOB).f64(Number.NaN).end();
  a.begin(SINK).end();
  a.begin(BLOB).f64(1).end();
  a.begin(BLOB).text("two").end();
  a.flush();
  expect(await failureOf(b.receiveBlob(BLOB, 10))).toMatch(/^oversized: the peer sent a blob of 11 bytes/);
  for (let i = 0; i < 3; i++) expect(await failureOf(b.receiveBlob(BLOB, 10))).toMatch(/^malformed: /);
});

describe.each(["ring", "tcp"] as const)("with both ends of a %s on one thread", (transport) => {
  test("a receiver that does not receive holds the sender back, and neither is taken for silent", async () => {
    const [a, b] = await pair(transport, { timeout: 400 });
    const set = new LinkSet([a]);
    const filler = new Uint8Array(10_000);
    let sent = 0;
    for (let stuck = 0; stuck < 14; stuck++) {
      for (; !a.isCongested; stuck = 0) a.begin(SINK).u32(sent++).bytes(filler).end();
      // The system's own buffers hold some megabytes.
      expect(sent * filler.length).toBeLessThan(transport === "ring" ? 2e6 : 32e6);
      await set.wait();
    }
    expect(b.session.inbox.waitingBytes).toBeLessThan(MAX_PAYLOAD);
    const relieved = set.wait(3_600_000);
    for (let i = 0; i < sent; i++) expect((await b.next()).u32()).toBe(i);
    await relieved;
    expect(a.isCongested).toBe(false);
  });

  test("blobs cross in both directions at once", async () => {
    const links = await pair(transport);
    const blob = randomBytes(new Random(5), 8 * MAX_PAYLOAD);
    const sending = links.map((link) => link.sendBlob(BLOB, blob));
    const copies = await Promise.all(links.map((link) => link.receiveBlob(BLOB, blob.length)));
    await Promise.all(sending);
    expect(copies.map((copy) => Buffer.compare(copy, blob))).toEqual([0, 0]);
  });

  test("a frame stays valid while its link flushes", async () => {
    const [a, b] = await pair(transport);
    a.begin(SINK).text("first").end();
    a.flush();
    const frame = await b.next();
    a.begin(SINK).text("other").end();
    a.flush();
    b.begin(SINK).bytes(new Uint8Array(500_000)).end();
    b.flush();
    expect(frame.text()).toBe("first");
  });

  test("what was queued before a close is received before the error", async () => {
    const [a, b] = await pair(transport);
    for (let i = 0; i < 2000; i++) a.begin(SINK).u32(i).bytes(new Uint8Array(1000)).end();
    const closed = a.close();
    for (let i = 0; i < 2000; i++) expect((await b.next()).u32()).toBe(i);
    expect(await failureOf(b.next())).toBe("closed: the peer closed the link");
    await closed;
    expect(await failureOf(a.next())).toBe("closed: the link to the peer is closed");
    expect(await failureOf(b.sendBlob(BLOB, new Uint8Array(1)))).toBe("closed: the peer closed the link");
    b.begin(SINK).end();
    b.flush();
  });
});
