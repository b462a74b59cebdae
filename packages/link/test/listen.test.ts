import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { connect, type LinkError, listen } from "../src/index.ts";
import { formatAddress, isLoopback, parseAddress } from "../src/open/address.ts";
import { SINK } from "./protocol.js";
import { closeLater, failureOf, greeting, header, OPTIONS, rawCaller, vacatedAddress } from "./support.ts";

test("addresses", async () => {
  for (const text of ["host:1", "[::1]:65535"]) expect(formatAddress(parseAddress(text, "listen"))).toBe(text);
  expect(parseAddress("80", "listen")).toEqual({ host: "127.0.0.1", port: 80 });
  for (const text of ["", "host", ":1", "::1:1", "65536", "-1"]) {
    expect(() => parseAddress(text, "connect")).toThrow("is not an address");
  }
  expect(["127.0.0.2", "::1", "::ffff:127.0.0.1"].every(isLoopback)).toBe(true);
  expect(["0.0.0.0", "::", "192.0.2.1", "::ffff:192.0.2.1"].some(isLoopback)).toBe(false);
});

test("an address beyond loopback needs both consent and a token", async () => {
  for (const extra of [{}, { token: "t" }, { allowRemote: true }, { allowRemote: true, token: "" }]) {
    expect(await failureOf(listen("0.0.0.0:0", { ...OPTIONS, ...extra }))).toMatch(/^listen: .* other machines/);
  }
});

test("a port that is taken", async () => {
  const { address } = closeLater(await listen("0", OPTIONS));
  const failure = await failureOf(listen(address, OPTIONS));
  expect(failure).toBe(`listen: cannot listen on ${address}: address already in use`);
});

test("a refused connection fails, or is tried again", async () => {
  const address = await vacatedAddress();
  expect(await failureOf(connect(address, OPTIONS))).toBe(
    `connect: cannot connect to the peer at ${address}: connection refused`,
  );
  const calling = connect(address, { ...OPTIONS, retry: 60_000 });
  await delay(80);
  closeLater(await listen(address, OPTIONS));
  closeLater(await calling);
});

test("bad callers are told why and reported, and a good one still gets in", async () => {
  const refused: string[] = [];
  const onRefused = (error: LinkError) => refused.push(error.code);
  const options = { ...OPTIONS, token: "secret" };
  const listener = closeLater(await listen("0", { ...options, name: "server", timeout: 500, onRefused }));
  const call = (extra: object) => failureOf(connect(listener.address, { ...options, ...extra }));
  expect(await call({ token: "secreT" })).toBe("token: the peer refused the link: this side gave the wrong token");
  expect(await call({ token: undefined, protocol: { name: "x", version: 1 } })).toMatch(/^token: .* gave no token$/);
  expect(await call({ protocol: { name: "test", version: 2 } })).toMatch(/^version: .* "test" version 2, not/);
  for (const bytes of ["GET / HTTP/1.1\r\n", header(0, 1025), greeting(0, { linkVersion: 2 }), header(0, 9)]) {
    const socket = await rawCaller(listener.address);
    socket.write(bytes);
    await once(socket, "close");
  }
  expect(refused).toEqual(["token", "token", "version", "malformed", "oversized", "version", "silent"]);

  const caller = closeLater(await connect(listener.address, { ...options, name: "client" }));
  expect([caller.peerName, closeLater(await listener.accept()).peerName]).toEqual(["server", "client"]);
});

test("idle connections are bounded, and do not keep a caller out", async () => {
  const listener = closeLater(await listen("0", OPTIONS));
  const idle = await Promise.all(Array.from({ length: 100 }, () => rawCaller(listener.address)));
  closeLater(await connect(listener.address, OPTIONS));
  closeLater(await listener.accept());
  await vi.waitFor(() => expect(idle.filter((socket) => !socket.closed).length).toBeLessThan(64), 4000);
});

test("callers that nobody accepts are bounded, and are dropped when the listener closes", async () => {
  const listener = closeLater(await listen("0", OPTIONS));
  const callers = [];
  for (let i = 0; i < 65; i++) callers.push(closeLater(await connect(listener.address, OPTIONS)));
  expect(await failureOf(callers[64].next())).toMatch(/^closed: .* too many others were waiting$/);
  await listener.close();
  expect(await failureOf(callers[0].next())).toBe("closed: the peer closed the link");
});

test("an accept ends with its signal or its listener, which leaves accepted links open", async () => {
  const listener = await listen("0", OPTIONS);
  await expect(listener.accept(AbortSignal.timeout(5))).rejects.toMatchObject({ name: "TimeoutError" });
  const [a, b] = (await Promise.all([connect(listener.address, OPTIONS), listener.accept()])).map(closeLater);
  const pending = failureOf(listener.accept());
  await listener.close();
  expect(await pending).toBe(`closed: the listener on ${listener.address} is closed`);
  a.begin(SINK).end();
  a.flush();
  expect((await b.next()).type).toBe(SINK);
});
