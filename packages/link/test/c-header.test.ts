import { execFile, execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeEach, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { listen, startProcess } from "../src/index.ts";
import { COMPUTE, CRASH, ECHO, FAIL, FLOOD, TIMEOUT } from "./protocol.js";
import {
  BAD_SERVERS,
  checkEchoes,
  closeLater,
  failureOf,
  fragmentingProxy,
  greeting,
  OPTIONS,
  rawFrame,
  rawServer,
  u32,
  vacatedAddress,
} from "./support.ts";

needTools("gcc");

const HERE = fileURLToPath(new URL(".", import.meta.url));
const FLAGS = ["-Wall", "-Wextra", "-pedantic", "-Werror", `-I${HERE}../include`, `${HERE}child.c`];
let folder: string | undefined;
let program: string;

// Unlike a hook for the whole file, this is not run when the tests are skipped.
beforeEach(() => {
  if (folder !== undefined) return;
  folder = mkdtempSync(join(tmpdir(), "tandemsim-link-"));
  program = join(folder, "child");
  execFileSync("gcc", ["-std=c99", "-O1", ...FLAGS, "-o", program]);
});
afterAll(() => folder && rmSync(folder, { recursive: true }));

const start = (transport: "pipe" | "tcp") => startProcess([program], { ...OPTIONS, transport }).then(closeLater);

/** Has the program call `address`, and returns how its link ended. */
async function call(address: string, token = "", timeout = 60_000): Promise<string> {
  return (await promisify(execFile)(program, [address, token, String(timeout)])).stdout;
}

test("the header is clean C++ too", () => {
  execFileSync("g++", ["-x", "c++", "-std=c++17", "-fsyntax-only", ...FLAGS]);
});

test.each(["pipe", "tcp"] as const)("frames, back-pressure, timeouts and a failure over a %s", async (transport) => {
  const link = await start(transport);
  expect(link.peerName).toBe("child");
  await checkEchoes(link, 6);
  link.begin(FLOOD).u32(10_000).end();
  link.flush();
  await delay(100);
  for (let i = 0; i < 10_000; i++) expect((await link.next()).u32()).toBe(i);
  for (const milliseconds of [0, 20]) {
    link.begin(TIMEOUT).u32(milliseconds).end();
    expect((await link.next()).u32()).toBe(1);
  }
  link.begin(FAIL).text("no model").end();
  expect(await failureOf(link.next())).toBe("peer: the peer failed: no model");
});

test("a short frame and a frame that is too large fail the link, and the peer is told", async () => {
  const [first, second] = await Promise.all([start("pipe"), start("pipe")]);
  first.begin(ECHO).u8(1).end();
  expect(await failureOf(first.next())).toMatch(/^closed: .* this side sent a frame of type 16 that is too short$/);
  second.begin(CRASH).end();
  expect(await failureOf(second.next())).toBe("peer: the peer failed: a frame carries at most 1048576 bytes");
});

test("calls a listener with a token, through fragmentation", async () => {
  const listener = closeLater(await listen("0", { ...OPTIONS, token: "secret" }));
  expect(await call(listener.address, "guess")).toMatch(/^token: .* this side gave the wrong token$/);
  const outcome = call(await fragmentingProxy(listener.address, 7), "secret");
  const link = await listener.accept();
  await checkEchoes(link, 8, 5000);
  await link.close();
  expect(await outcome).toMatch(/^closed: .* closed the link$/);
});

test("sends heartbeats while it waits and while it computes", async () => {
  const listener = closeLater(await listen("0", { ...OPTIONS, timeout: 600 }));
  const outcome = call(listener.address, "", 600);
  const link = await listener.accept();
  await delay(800);
  link.begin(COMPUTE).u32(800).end();
  expect((await link.next()).text()).toBe("computed");
  await link.fail("enough");
  expect(await outcome).toMatch(/^peer: .* failed: enough$/);
});

test.each(BAD_SERVERS)("a server that sends %s", async (_, frames, expected) => {
  expect(await call(await rawServer((socket) => socket.end(Buffer.concat(frames))))).toMatch(expected);
});

test("a server that is silent, absent, or hangs up during a write", async () => {
  expect(await call(await rawServer((socket) => socket.write(greeting(1))), "", 200)).toMatch(/^silent: .* 0.2 s$/);
  expect(await call(await vacatedAddress())).toMatch(/^connect: cannot connect to .*: Connection refused$/);
  expect(await call("no port")).toMatch(/^connect: .* an address is PORT/);
  const orders = Buffer.concat([greeting(1), rawFrame(FLOOD, u32(1e6))]);
  const address = await rawServer((socket) => socket.once("data", () => socket.write(orders, () => socket.destroy())));
  expect(await call(address)).toMatch(/^closed: .* went away without a goodbye$/);
});
