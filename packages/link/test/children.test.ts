import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { connectToParent, createRings, type Link, startProcess, startThread } from "../src/index.ts";
import { COUNT, CRASH, EXIT, FAIL, HANG, PID } from "./protocol.js";
import { CHILD, failureOf, isRunning, OPTIONS, startChild } from "./support.ts";

async function pidOf(link: Link): Promise<number> {
  link.begin(PID).end();
  return (await link.next()).u32();
}

const ended = (pid: number) => vi.waitFor(() => expect(isRunning(pid)).toBe(false), 20_000);

describe.each(["ring", "pipe", "tcp"] as const)("a child over a %s", (transport) => {
  test("that exits is named with its code, after its last frames", async () => {
    const link = await startChild(transport);
    link.begin(COUNT).end();
    link.begin(EXIT).u32(3).end();
    expect((await link.next()).type).toBe(COUNT);
    expect(await failureOf(link.next())).toBe("closed: the peer exited with code 3");
  });

  test("that gives up says why", async () => {
    const link = await startChild(transport);
    link.begin(FAIL).text("no firmware").end();
    expect(await failureOf(link.next())).toBe("peer: the peer failed: no firmware");
  });
});

test("a close ends children that are hung or stopped", async () => {
  const links = await Promise.all([startChild("ring"), startChild("pipe"), startChild("tcp")]);
  const pids = await Promise.all(links.slice(1).map(pidOf));
  for (const link of links) link.begin(HANG).end();
  await Promise.all(links.map((link) => link.next()));
  process.kill(pids[0], "SIGSTOP");
  await Promise.all(links.map((link) => link.close()));
  expect(pids.filter(isRunning)).toEqual([]);
});

test("a thread that crashes or cannot start", async () => {
  const link = await startChild("ring");
  link.begin(CRASH).end();
  expect(await failureOf(link.next())).toBe("closed: the peer crashed (a bug)");
  const start = (entry: string) => failureOf(startThread(entry, undefined, createRings(1)[0], OPTIONS));
  expect(await start(`${CHILD}.missing`)).toMatch(/^closed: the peer crashed \(Cannot find module .* link was open$/);
  expect(await start("not a path")).toMatch(/^connect: cannot start the peer: /);
});

test("a process without a parent link", async () => {
  expect(await failureOf(connectToParent(OPTIONS))).toMatch(/^connect: .* TANDEMSIM_LINK is not set$/);
});

describe.each(["pipe", "tcp"] as const)("a process over a %s", (transport) => {
  const start = (command: string[], extra: object = {}) =>
    failureOf(startProcess(command, { ...OPTIONS, transport, ...extra }));

  test("that cannot start, exits early or has another version", async () => {
    expect(await start([])).toBe("connect: cannot start the peer: the command is empty");
    expect(await start(["./missing"])).toBe("connect: cannot start the peer: ./missing: no such file or directory");
    expect(await start(["sh"], { cwd: "missing" })).toMatch(/^connect: .* the folder missing does not exist$/);
    expect(await start(["sh", "-c", "exit 4"])).toBe("closed: the peer exited with code 4 before the link was open");
    expect(await start([process.execPath, CHILD], { env: { TEST_VERSION: "2" } })).toBe(
      'version: the peer speaks "test" version 2, not "test" version 1',
    );
  });

  test("that never says hello is ended, with its own children", async () => {
    const cwd = mkdtempSync(join(tmpdir(), "tandemsim-link-"));
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    expect(await start(["sh", "-c", "sleep 60 & echo $$ $! > pids; wait"], { cwd, timeout: 400 })).toBe(
      "silent: the peer did not say hello within 0.4 s",
    );
    await Promise.all(readFileSync(join(cwd, "pids"), "utf8").split(" ").map(Number).map(ended));
  });

  test("that is killed is named with its signal", async () => {
    const link = await startChild(transport);
    process.kill(await pidOf(link), "SIGKILL");
    expect(await failureOf(link.next())).toBe("closed: the peer was killed by SIGKILL");
  });

  test("outlives a Ctrl-C, but not its parent, even when it is stopped", async () => {
    const script = fileURLToPath(new URL("parent.js", import.meta.url));
    const parent = spawn(process.execPath, [script, transport], { detached: true, stdio: ["ignore", "pipe", 2] });
    onTestFinished(() => void parent.kill("SIGKILL"));
    const answer = async () => Number((await once(parent.stdout, "data"))[0]);
    const pid = await answer();
    process.kill(-parent.pid, "SIGINT");
    expect(await answer()).toBe(pid);
    process.kill(pid, "SIGSTOP");
    process.kill(-parent.pid, "SIGKILL");
    await ended(pid);
  });
});

test("a process that is stopped is silent, and is ended without a close", async () => {
  const link = await startChild("pipe", { timeout: 2000 });
  const pid = await pidOf(link);
  process.kill(pid, "SIGSTOP");
  expect(await failureOf(link.next())).toBe("silent: the peer was silent for 2 s");
  await ended(pid);
});
