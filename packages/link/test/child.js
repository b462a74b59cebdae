// The far side of the tests, as a process or a worker. It runs on the built package.
import { connectToParent, LinkSet } from "../dist/index.js";
import { BLOB, COUNT, CRASH, ECHO, EXIT, FAIL, FLOOD, HANG, PID, PROTOCOL, SINK } from "./protocol.js";

const version = Number(process.env.TEST_VERSION ?? PROTOCOL.version);
const link = await connectToParent({ protocol: { ...PROTOCOL, version }, name: "child" }).catch(() => process.exit(9));
const set = new LinkSet([link], { spin: process.env.TEST_SPIN === "1" });
let sunk = 0;

function echo(frame) {
  link.begin(ECHO, frame.channel).u8(frame.u8()).u32(frame.u32()).f64(frame.f64()).bytes(frame.bytes()).end();
}

async function obey(frame) {
  switch (frame.type) {
    case COUNT:
      return link.begin(COUNT).u32(sunk).end();
    case PID:
      return link.begin(PID).u32(process.pid).end();
    case BLOB:
      return link.sendBlob(BLOB, await link.receiveBlob(BLOB, 1 << 26));
    case FLOOD:
      for (let i = 0, count = frame.u32(); i < count; i++) {
        link.begin(FLOOD).u32(i).bytes(new Uint8Array(1000)).end();
        while (link.isCongested) await set.wait();
      }
      return;
    case FAIL:
      return link.fail(frame.text());
    case EXIT:
      link.flush();
      return process.exit(frame.u32());
    case CRASH:
      throw new Error("a bug");
    case HANG:
      link.begin(HANG).end();
      link.flush();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);
  }
}

try {
  for (;;) {
    const frame = link.isCongested ? undefined : link.receive();
    if (frame === undefined) await set.wait();
    else if (frame.type === ECHO) echo(frame);
    else if (frame.type === SINK) sunk++;
    else await obey(frame);
  }
} catch (error) {
  if (error.code !== "closed") throw error;
}
