import { setTimeout as delay } from "node:timers/promises";
import { expect, test } from "vitest";
import { Random } from "../../../tools/testing/random.ts";
import { connect, createRings, type Link, openRing } from "../src/index.ts";
import { READ, SIDE_WORDS, WRITTEN } from "../src/transports/ring.ts";
import { SINK } from "./protocol.js";
import {
  BAD_SERVERS,
  closeLater,
  failureOf,
  greeting,
  OPTIONS,
  pair,
  randomBytes,
  rawFrame,
  rawServer,
  u32,
} from "./support.ts";

async function drain(link: Link): Promise<never> {
  closeLater(link);
  for (;;) await link.next();
}

test.each(BAD_SERVERS)("a server that sends %s", async (_, frames, expected) => {
  const address = await rawServer((socket) => socket.end(Buffer.concat(frames)));
  expect(await failureOf(connect(address, OPTIONS).then(drain))).toMatch(expected);
});

test("a damaged stream always ends in a named error", async () => {
  const random = new Random(1);
  const address = await rawServer((socket) => {
    const frames = [2, 16, 17, 3].map((type) => rawFrame(type, Buffer.from(randomBytes(random, random.below(12)))));
    const stream = Buffer.concat([greeting(1), ...frames]);
    stream[random.below(stream.length)] ^= 1 << random.below(8);
    socket.end(stream);
  });
  for (let i = 0; i < 150; i++) await failureOf(connect(address, OPTIONS).then(drain));
});

test("frames before a fault are received first, and the peer's name is made printable", async () => {
  const stream = Buffer.concat([greeting(1, { name: "a\x07b" }), rawFrame(SINK, u32(7)), rawFrame(9), rawFrame(SINK)]);
  const link = closeLater(await connect(await rawServer((socket) => socket.write(stream)), OPTIONS));
  expect([link.peerName, (await link.next()).u32()]).toEqual(["ab", 7]);
  expect(await failureOf(link.next())).toBe("malformed: the peer sent a frame of the reserved type 9");
});

test("silence is noticed during the handshake and after it", async () => {
  const options = { ...OPTIONS, timeout: 200 };
  const mute = await rawServer(() => {});
  expect(await failureOf(connect(mute, options))).toBe("silent: the peer did not answer within 0.2 s");
  const link = await connect(await rawServer((socket) => socket.write(greeting(1))), options);
  link.peer = "core 3";
  expect(await failureOf(drain(link))).toBe("silent: core 3 was silent for 0.2 s");
});

test.each(["ring", "tcp"] as const)(
  "an idle %s outlives its timeout, and a stall of this thread",
  async (transport) => {
    const [a, b] = await pair(transport, { timeout: 300 });
    const unfinished = a.begin(SINK).u32(1);
    await delay(450);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 450);
    await delay(100);
    unfinished.u32(2).end();
    a.flush();
    const frame = await b.next();
    expect([frame.u32(), frame.u32(), a.receive()]).toEqual([1, 2, undefined]);
  },
);

test.each([
  ["written", WRITTEN],
  ["read", READ],
])("a ring with a corrupt count of bytes %s", async (_, word) => {
  const [{ near, far }] = createRings(1, 64);
  const [a] = (await Promise.all([openRing(near, OPTIONS), openRing(far, OPTIONS)])).map(closeLater);
  new Int32Array(near.memory)[SIDE_WORDS + word] += 1000;
  a.begin(SINK).bytes(new Uint8Array(100)).end();
  expect(await failureOf(a.next())).toMatch(/^malformed: .* an index of the shared ring is corrupt$/);
});

test("both ends of a ring learn of a wrong protocol, and an end opens once", async () => {
  const [{ near, far }] = createRings(1);
  const other = { ...OPTIONS, protocol: { name: "other", version: 1 } };
  expect(await Promise.all([openRing(near, OPTIONS), openRing(far, other)].map(failureOf))).toEqual([
    'version: the peer speaks "other" version 1, not "test" version 1',
    'version: the peer refused the link: this side speaks "other" version 1, not "test" version 1',
  ]);
  expect(await failureOf(openRing(near, OPTIONS))).toBe("connect: the near end of this ring has been opened before");
});
