import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { GdbClient, packet } from "../../../tools/testing/gdb-client.ts";
import { Random } from "../../../tools/testing/random.ts";
import { serveGdb } from "./index.ts";

/** Two threads with two registers each and 256 bytes between them. Only Ctrl-C ends a `continue`. */
async function start(overrides = {}, options = {}) {
  const memory = new Uint8Array(256);
  const registers = [0, 1].map(() => [new Uint8Array(4), new Uint8Array(2)]);
  const resumptions = [];
  const target = {
    architecture: "toy",
    features: [
      {
        name: "toy.core",
        registers: [
          { name: "pc", bits: 32, type: "code_ptr" },
          { name: "a", bits: 16 },
        ],
      },
    ],
    canReverse: true,
    threads: () => [{ name: "one" }, { name: "<é#>", state: "asleep" }],
    readRegister: (thread, register) => registers[thread][register],
    writeRegister: (thread, register, value) => registers[thread][register].set(value),
    readMemory: (_, address, length) => memory.slice(address, address + length),
    writeMemory(_, address, bytes) {
      if (address + bytes.length <= memory.length) memory.set(bytes, address);
      return address + bytes.length <= memory.length;
    },
    async resume({ signal, ...resumption }) {
      resumptions.push(resumption);
      if (resumption.isStep) return { reason: "step", thread: resumption.thread };
      if (!signal.aborted) await once(signal, "abort");
      return { reason: "signal", signal: "SIGINT", thread: resumption.thread };
    },
    ...overrides,
  };
  const server = await serveGdb(target, options);
  onTestFinished(() => server.close());
  return { server, gdb: await GdbClient.connect(server.port), memory, resumptions };
}

test("registers and memory are those of the selected thread", async () => {
  const { gdb, memory } = await start();
  const exchanges = [
    ["Hg2", "OK"],
    ["G010203040506", "OK"],
    ["P1=aabb", "OK"],
    ["g", "01020304aabb"],
    ["Hg1", "OK"],
    ["p1", "0000"],
    ["Mfe,2:1234", "OK"],
    ["mfe,8", "1234"],
    ["m100,1", "E01"],
    ["Mff,2:1234", "E01"],
    ["X0,6:}\x03}\x04}]}\x0a\x03:", "OK"],
    ["qfThreadInfo", "m1,2"],
  ];
  for (const [question, answer] of exchanges) expect([question, await gdb.ask(question)]).toEqual([question, answer]);
  expect(Buffer.from(memory.subarray(0, 6)).toString()).toBe("#$}*\x03:");
});

test("documents come in pieces, with names and the protocol's own characters escaped", async () => {
  const { gdb } = await start();
  let text = "";
  for (let piece = "m"; piece[0] === "m"; text += piece.slice(1).replaceAll("}\x03", "#")) {
    piece = await gdb.ask(`qXfer:threads:read::${text.length.toString(16)},10`);
  }
  expect(text).toContain('<thread id="2" name="&#60;&#233;#&#62;">asleep</thread></threads>');
  expect(await gdb.ask("qXfer:features:read:target.xml:0,fff")).toMatch(/^l.*name="a" bitsize="16"/);
});

test("each way to resume names its thread, and says whether that is alone", async () => {
  const { gdb, resumptions } = await start();
  for (const each of ["Z0,10,4", "Z0,10,4", "Z2,20,8", "Z3,30,1", "z3,30,1", "z3,30,1"]) await gdb.ask(each);
  for (const each of ["vCont;s:2;c", "vCont;S0b:1", "Hc0", "T2", "bs", "Hc1", "s"]) await gdb.ask(each);
  expect(resumptions.map(({ direction, thread, isAlone }) => [direction, thread, isAlone])).toEqual([
    ["forward", 1, false],
    ["forward", 0, true],
    ["reverse", 1, false],
    ["forward", 0, true],
  ]);
  expect(resumptions[0].marks).toEqual([
    { kind: "breakpoint", address: 0x10, length: 4 },
    { kind: "write", address: 0x20, length: 8 },
  ]);
});

test("Ctrl-C stops the target even if it comes with the packet, and means nothing to a stopped one", async () => {
  const { gdb } = await start();
  gdb.write(`\x03${packet("vCont;c")}\x03`);
  expect(await gdb.reply()).toBe("T02thread:1;");
});

test("a wrong checksum is refused, a reply is sent again on request, and both can be turned off", async () => {
  const { gdb } = await start();
  gdb.write("$g#00");
  expect([await gdb.ask("qC"), gdb.acknowledgements]).toEqual(["QC1", "-+"]);
  gdb.write("-");
  expect(await gdb.reply()).toBe("QC1");
  await gdb.ask("QStartNoAckMode");
  expect([await gdb.ask("qAttached"), gdb.acknowledgements]).toEqual(["1", "-++"]);
});

test("malformed and oversized packets get an error and change nothing", async () => {
  const { gdb, memory, resumptions } = await start();
  const malformed = `m m0 m,4 mzz,4 m-1,4 m0,${"f".repeat(20)} M0,4:00 M0,1:0g M0,1 X0,9:a G00 P0=00 P9=00 p p2
    Z0 Z0,4 Z2,x,4 vCont vCont; vCont;x vCont;s:7 c100 Czz bsx Dog kill qRcmd,0 qXfer:features:read:other.xml:0,4
    Hg3 Hx1 H T9 M0,8000:${"11".repeat(0x8000)}`;
  for (const each of malformed.split(/\s+/)) expect([each, await gdb.ask(each)]).toEqual([each, "E01"]);
  for (const each of ["", "Z9,0,4", "vUnknown", "qCRC:0,4", "qXfer:auxv:read::0,4"])
    expect(await gdb.ask(each)).toBe("");
  expect([memory.some(Boolean), resumptions]).toEqual([false, []]);
});

test("packets are found among noise, however the stream is cut", async () => {
  const { gdb } = await start();
  const random = new Random(1);
  for (let round = 0; round < 50; round++) {
    const noise = String.fromCharCode(...Array.from({ length: 200 }, () => random.below(256))).replace(/[-#]/g, "$");
    for (const piece of (noise + packet("qC")).match(/.{1,7}/gs)) gdb.write(piece);
    expect(await gdb.reply()).toBe("QC1");
  }
});

test("a dropped connection stops the target, and the next starts with no marks", async () => {
  let drops = 0;
  const { server, gdb, resumptions } = await start({}, { onDrop: () => drops++ });
  await gdb.ask("Z0,10,4");
  gdb.socket.end(`${packet("c")}$m0,`);
  const next = await GdbClient.connect(server.port);
  await next.ask("s");
  expect([drops, resumptions.map(({ marks }) => marks.length)]).toEqual([1, [1, 0]]);
  expect([await next.ask("D"), await server.ended]).toEqual(["OK", "detached"]);
});

test("the server ends with the target's exit, a kill, or the target's exception", async () => {
  const exiting = await start({ resume: () => ({ reason: "exit", code: 7, message: "bye" }) });
  expect([await exiting.gdb.ask("c"), exiting.gdb.printed, await exiting.server.ended]).toEqual([
    "W07",
    "bye\n",
    "exited",
  ]);
  const killed = await start();
  killed.gdb.write(packet("k"));
  expect(await killed.server.ended).toBe("killed");
  const broken = await start({ resume: () => Promise.reject(new Error("broken")) });
  broken.gdb.write(packet("c"));
  await expect(broken.server.ended).rejects.toThrow("broken");
});
