import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, createConnection, createServer, type Socket } from "node:net";
import { setImmediate as turn } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { Random } from "../../../tools/testing/random.ts";
import {
  connect,
  createRings,
  type Link,
  LinkError,
  type LinkOptions,
  LinkSet,
  listen,
  MAX_PAYLOAD,
  openRing,
  startProcess,
  startThread,
} from "../src/index.ts";
import { ECHO, PROTOCOL } from "./protocol.js";

export const CHILD = fileURLToPath(new URL("child.js", import.meta.url));
/** The timeout is long, so that a busy machine fails no test that is not about silence. */
export const OPTIONS: LinkOptions = { protocol: PROTOCOL, peer: "the peer", timeout: 60_000 };

export function closeLater<T extends { close(): Promise<void> }>(resource: T): T {
  onTestFinished(() => resource.close());
  return resource;
}

/** The code and message of the LinkError that `work` ends in. */
export async function failureOf(work: Promise<unknown>): Promise<string> {
  const error = await work.then(
    () => "no error",
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(LinkError);
  return `${error.code}: ${error.message}`;
}

export async function startChild(transport: "ring" | "pipe" | "tcp", extra: Partial<LinkOptions> = {}): Promise<Link> {
  const options = { ...OPTIONS, ...extra };
  if (transport === "ring") return closeLater(await startThread(CHILD, undefined, createRings(1)[0], options));
  return closeLater(await startProcess([process.execPath, CHILD], { ...options, transport }));
}

/** Both ends of a link, on this thread. */
export async function pair(transport: "ring" | "tcp", extra: Partial<LinkOptions> = {}): Promise<Link[]> {
  const options = { ...OPTIONS, ...extra };
  if (transport === "ring") {
    const [{ near, far }] = createRings(1);
    return (await Promise.all([openRing(near, options), openRing(far, options)])).map(closeLater);
  }
  const listener = closeLater(await listen("0", options));
  return (await Promise.all([listener.accept(), connect(listener.address, options)])).map(closeLater);
}

export function randomBytes(random: Random, length: number): Uint8Array {
  const words = Uint32Array.from({ length: Math.min(length, 1021) }, () => random.word());
  return new Uint8Array(Buffer.alloc(length, length > 0 ? Buffer.from(words.buffer) : 0));
}

/** Has a child echo frames of many sizes, with many in flight at once. */
export async function checkEchoes(link: Link, seed: number, largest = MAX_PAYLOAD - 17, spin = false): Promise<void> {
  const random = new Random(seed);
  const frames = Array.from({ length: 300 }, (_, i) => ({
    channel: random.between(0, 0xffff),
    numbers: [random.between(0, 0xff), random.operand(), -random.word() / 7],
    bytes: randomBytes(random, i === 100 ? largest : random.below(largest >> random.between(3, 16) || 1)),
  }));
  const set = new LinkSet([link], { spin });
  for (let sent = 0, received = 0; received < frames.length; ) {
    for (let burst = random.below(8); burst > 0 && sent < frames.length && !link.isCongested; burst--) {
      const { channel, numbers, bytes } = frames[sent++];
      link.begin(ECHO, channel).u8(numbers[0]).u32(numbers[1]).f64(numbers[2]).bytes(bytes).end();
      if (random.oneIn(3)) link.flush();
    }
    await set.wait(sent === received ? 0 : 60_000);
    for (let frame = link.receive(); frame !== undefined; frame = link.receive()) {
      const { channel, numbers, bytes } = frames[received++];
      expect([frame.type, frame.channel, frame.u8(), frame.u32(), frame.f64()]).toEqual([ECHO, channel, ...numbers]);
      expect([Buffer.compare(frame.bytes(), bytes), frame.remaining]).toEqual([0, 0]);
    }
  }
}

/** A zombie has ended. It waits only for a parent, which in a container may never come. */
export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return process.platform !== "linux" || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

// The wire format, written out a second time from the README, for peers that misbehave.

export function u32(value: number): Buffer {
  return Buffer.from([value, value >>> 8, value >>> 16, value >>> 24]);
}

export function text(value: string): Buffer {
  return Buffer.concat([u32(Buffer.byteLength(value)), Buffer.from(value)]);
}

export function header(type: number, length: number): Buffer {
  return Buffer.concat([u32(length), u32(type)]);
}

export function rawFrame(type: number, ...fields: Buffer[]): Buffer {
  const payload = Buffer.concat(fields);
  return Buffer.concat([header(type, payload.length), payload]);
}

export function greeting(type: 0 | 1, { linkVersion = 1, version = 1, name = "raw" } = {}): Buffer {
  return rawFrame(type, Buffer.from("TSLK"), u32(linkVersion), text("test"), u32(version), text(""), text(name));
}

export async function rawCaller(address: string): Promise<Socket> {
  const socket = createConnection(Number(address.split(":")[1]), "127.0.0.1").on("error", () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  return socket.resume();
}

export async function rawServer(serve: (socket: Socket) => void): Promise<string> {
  const server = createServer({ noDelay: true }, (socket) => serve(socket.on("error", () => {}).resume()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** An address on which a listener of ours has just closed. */
export async function vacatedAddress(): Promise<string> {
  const listener = await listen("0", OPTIONS);
  await listener.close();
  return listener.address;
}

/** Passes connections on to `address` in pieces of random sizes, many of which split a header. */
export function fragmentingProxy(address: string, seed: number): Promise<string> {
  const random = new Random(seed);
  const forward = async (from: Socket, to: Socket): Promise<void> => {
    for await (const chunk of from.iterator({ destroyOnReturn: false })) {
      for (let at = 0; at < chunk.length; await turn()) {
        const size = 1 + random.below(random.pick([3, 20, 2000]));
        to.write(chunk.subarray(at, at + size));
        at += size;
      }
    }
  };
  return rawServer((caller) => {
    const port = Number(address.split(":")[1]);
    const called = createConnection({ port, host: "127.0.0.1", noDelay: true }).on("error", () => {});
    Promise.allSettled([
      forward(caller, called).finally(() => called.end()),
      forward(called, caller).finally(() => caller.end()),
    ]);
  });
}

/** What a server may send to a caller, and the error in which that ends. */
export const BAD_SERVERS: [string, Buffer[], RegExp][] = [
  ["another protocol", [Buffer.from("SSH-2.0-OpenSSH\r\n")], /^malformed: .* does not speak the Tandemsim link/],
  ["a wrong magic number", [rawFrame(1, u32(7), u32(1))], /^malformed: .* does not speak the Tandemsim link/],
  ["a short welcome", [rawFrame(1, Buffer.from("TS"))], /^malformed: .* type 1 that is too short$/],
  ["a large welcome", [header(1, 1025)], /^oversized: .* 1025 bytes, where the limit is 1024$/],
  ["a later link version", [greeting(1, { linkVersion: 2 })], /^version: .* version 2 of the link protocol, not 1$/],
  ["a later protocol", [greeting(1, { version: 2 })], /^version: .* "test" version 2, not "test" version 1$/],
  ["a large frame", [greeting(1), header(16, MAX_PAYLOAD + 1)], /^oversized: .* 1048577 bytes/],
  ["a huge frame", [greeting(1), header(16, 2 ** 32 - 1)], /^oversized: .* 4294967295 bytes/],
  ["a reserved type", [greeting(1), rawFrame(9)], /^malformed: .* reserved type 9$/],
  ["a second welcome", [greeting(1), greeting(1)], /^malformed: .* reserved type 1$/],
  ["a short error", [greeting(1), rawFrame(3, Buffer.of(0), u32(9))], /^malformed: .* type 3 that is too short$/],
  ["half a frame", [greeting(1), header(16, 9)], /^closed: .* went away without a goodbye$/],
  ["a goodbye", [greeting(1), rawFrame(2), rawFrame(4)], /^closed: .* closed the link$/],
  ["escapes", [greeting(1), rawFrame(3, Buffer.of(0), text("a\x1b[2J\x9b\nb"))], /^peer: .* failed: a\[2J b$/],
  ["a long error", [greeting(1), rawFrame(3, Buffer.of(0), text("x".repeat(9999)))], /^peer: .*: x{2000}\.{0,3}$/],
];
