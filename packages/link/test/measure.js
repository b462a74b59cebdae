// Prints what a round trip and a one-way message cost on each transport. Build first, then: node test/measure.js
import { fileURLToPath } from "node:url";
import { createRings, LinkSet, startProcess, startThread } from "../dist/index.js";
import { COUNT, PROTOCOL, SINK } from "./protocol.js";

const CHILD = fileURLToPath(new URL("child.js", import.meta.url));
const options = { protocol: PROTOCOL };

/** Microseconds for one step, in the median batch. */
async function measure(steps, batch) {
  const times = [];
  for (const end = performance.now() + 700; performance.now() < end; ) {
    const start = performance.now();
    await batch(steps);
    times.push(((performance.now() - start) * 1000) / steps);
  }
  return Number(times.sort((a, b) => a - b)[times.length >> 1].toPrecision(2));
}

const rows = [];
for (const transport of ["ring", "pipe", "tcp"]) {
  for (const spin of [false, true]) {
    process.env.TEST_SPIN = spin ? "1" : "0";
    const link = await (transport === "ring"
      ? startThread(CHILD, undefined, createRings(1)[0], options)
      : startProcess([process.execPath, CHILD], { ...options, transport }));
    const set = new LinkSet([link], { spin });
    const roundTrips = async (count) => {
      for (let i = 0; i < count; i++) {
        link.begin(COUNT).f64(i).f64(i).end();
        do await set.wait();
        while (link.receive() === undefined);
      }
    };
    const stream = (perFlush) => async (count) => {
      for (let i = 0; i < count; i++) {
        link.begin(SINK).f64(i).f64(i).end();
        if (i % perFlush === 0) link.flush();
        while (link.isCongested) await set.wait();
      }
      await roundTrips(1);
    };
    // Spinning fails until the compiler's threads are done and the system has moved the two sides apart.
    await measure(200, roundTrips);
    rows.push({
      transport,
      spin,
      "round trip": await measure(200, roundTrips),
      "one-way, each flushed": await measure(5000, stream(1)),
      "one-way, 256 a flush": await measure(100_000, stream(256)),
    });
    await link.close();
  }
}
console.log("Microseconds, with 16 bytes of payload:");
console.table(rows);
