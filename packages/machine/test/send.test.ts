import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { afterAll, describe, expect, test } from "vitest";
import { buildConsoleGuest, CONSOLE_BOARDS, type ConsoleBoard } from "../../../tools/testing/console-guest.ts";
import { sample } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { compile } from "../../../tools/testing/toolchain.ts";
import { loadPlatform, type Platform, type RunOptions, runPlatform, withUartSocket } from "../dist/index.js";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");
const folder = mkdtempSync(join(tmpdir(), "tandemsim-test-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const onBoard = (board: ConsoleBoard, cores = 1) => loadPlatform(buildConsoleGuest(board, folder), { board, cores });

/** Its standard input stays open and silent, so a run that waited for that would warn. */
async function run(platform: Platform, options: RunOptions) {
  let output = "";
  const warnings: string[] = [];
  const { host: _, ...result } = await runPlatform(platform, {
    input: new PassThrough(),
    onOutput: (_, bytes) => (output += Buffer.from(bytes)),
    onWarning: (message) => warnings.push(message),
    ...options,
  });
  return { ...result, output, warnings };
}

const DIALOGUE = ["> ", { send: "f" }, /fibonacci=\d+\r\n/, "> ", { send: Uint8Array.of(255, 65) }, "key=65"];
const REPLY = "boot\r\n> fibonacci=55\r\n> key=255\r\n> key=65";

test.each(CONSOLE_BOARDS)("a send reaches the UART of %s after its prompt, in both engines", async (board) => {
  const platform = await onBoard(board);
  const outcome = await run(platform, { expect: DIALOGUE });
  expect(outcome).toMatchObject({ status: "expected", output: REPLY, warnings: [] });
  expect(await run(platform, { expect: DIALOGUE, engine: "interpreter" })).toEqual(outcome);
});

test("threads, schemes and links give one result", async () => {
  const shared = await onBoard("virt", 2);
  const own = await onBoard("versatilepb");
  const [core] = own.cores;
  own.cores.push({
    ...core,
    name: "idle",
    devices: core.devices?.map((device) =>
      /uart/.test(device.name) ? { ...device, options: { output: "none" } } : device,
    ),
  });
  const inProcess: RunOptions[] = [{ threads: 2 }, { sync: "optimistic" }, { sync: "central" }, { sync: "lockstep" }];
  const linked: RunOptions[] = [{ link: "pipe", threads: 2 }, { sync: "periodic" }];
  for (const [platform, ways] of [
    [shared, sample(inProcess, 2)],
    [own, sample([...linked, ...inProcess], 2)],
  ] as const) {
    const outcome = await run(platform, { expect: DIALOGUE, maxSeconds: 1, threads: 1 });
    expect(outcome).toMatchObject({ status: "expected", output: REPLY });
    for (const way of ways) expect(await run(platform, { expect: DIALOGUE, maxSeconds: 1, ...way })).toEqual(outcome);
  }
});

test("after a last send the run goes on, with standard input", async () => {
  const outcome = await run(await onBoard("mps2-an385"), {
    expect: ["> ", { send: "a" }],
    input: Readable.from([Buffer.from("bq")]),
  });
  expect(outcome).toMatchObject({ status: "exited", output: "boot\r\n> key=97\r\n> key=98\r\n> " });
});

test("a pattern to fail on stops the run", async () => {
  const outcome = await run(await onBoard("microbit"), { expect: DIALOGUE, failOn: [/key=2\d\d/] });
  expect(outcome).toMatchObject({ status: "failed", matched: "/key=2\\d\\d/", missing: "key=65" });
});

test("a guest that can only wait for input ends the run", async () => {
  const platform = await onBoard("microbit");
  const options = { expect: ["login:", { send: "a" }] };
  const outcome = await run(platform, options);
  expect(outcome).toMatchObject({ status: "failed", missing: "login:" });
  expect(await run(platform, { ...options, engine: "interpreter" })).toEqual(outcome);
});

test("semihosting reads the sends, and then the end of the file", async () => {
  const file = join(folder, "greeter.elf");
  writeFileSync(file, compile(new URL("guests/greeter.c", import.meta.url), { state: "arm", optimisation: "O1" }));
  const platform = await loadPlatform(file);
  const outcome = await run(platform, { expect: [{ send: "Ada\n" }, "Ada", { send: "Grace\nAlan" }, "never"] });
  expect(outcome).toMatchObject({ status: "exited", cores: [{ exitCode: 3 }], missing: "never" });
  expect(await run(platform, { expect: ["login:", { send: "a" }] })).toMatchObject({
    status: "failed",
    output: "name? ",
  });
});

test("a snapshot goes on with the same steps, or starts others", async () => {
  const platform = await onBoard("microbit");
  const resume = join(folder, "send.snapshot");
  const onSaved = (bytes: Uint8Array) => writeFileSync(resume, bytes);
  const whole = await run(platform, { expect: DIALOGUE });
  await run(platform, { expect: DIALOGUE, saveSnapshot: { atCycles: whole.cycles - 3000, onSaved } });
  const { digest, cycles } = whole;
  expect(await run(platform, { expect: DIALOGUE, resume })).toMatchObject({ status: "expected", digest, cycles });

  await run(platform, { input: undefined, maxSeconds: 0.02, saveSnapshot: { onSaved } });
  expect(await run(platform, { expect: [{ send: "a" }, "key=97"], resume })).toMatchObject({ status: "expected" });
});

describe("a UART on a socket", () => {
  const clientOf = (talk: (client: Socket) => void) => (_: string, address: string) =>
    talk(connect(Number(address.split(":")[1]), "127.0.0.1"));

  test.each(
    sample(
      [
        ["mps2-an385", 1],
        ["virt", 2],
      ] as const,
      2,
    ),
  )("talks to a client on %s", async (board, cores) => {
    let heard = "";
    let closed: Promise<unknown> | undefined;
    const onSocket = clientOf((client) => {
      closed = once(client, "close");
      client.on("data", (data) => {
        heard += data;
        if (heard.endsWith("> ")) client.write(heard.includes("key") ? "q" : "a");
      });
    });
    const outcome = await run(await withUartSocket(await onBoard(board, cores), "0"), { onSocket });
    await closed;
    expect(outcome).toMatchObject({ status: "exited", output: "" });
    expect(heard).toBe("boot\r\n> key=97\r\n> ");
  });

  test("gives up on a client that has gone, or never comes", async () => {
    const platform = await withUartSocket(await onBoard("versatilepb"), "0");
    const onSocket = clientOf((client) => client.once("data", () => client.destroy()));
    await expect(run(platform, { onSocket })).rejects.toThrow("its client has gone");
    await expect(run(platform, { socketSeconds: 0.01 })).rejects.toThrow("no client has come to 127.0.0.1:");
  });

  test("names a busy port, a bad address and an unknown UART", async () => {
    const platform = await onBoard("versatilepb");
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const busy = await withUartSocket(platform, String((server.address() as AddressInfo).port), "uart1");
    await expect(run(busy, {}).finally(() => server.close())).rejects.toThrow(/uart1.* the port is in use/);
    await expect(withUartSocket(platform, "70000")).rejects.toThrow("from 0 to 65535");
    await expect(withUartSocket(platform, "0", "uart9")).rejects.toThrow('there is no UART "uart9"');
  });
});
