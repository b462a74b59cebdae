import { execFileSync, spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { childrenOf, stillAlive } from "../../../tools/testing/processes.ts";
import { buildPuppet } from "../../../tools/testing/puppet.ts";
import { cwd, EXAMPLES, env, MAIN, observe, takeResult, tandemsim, words } from "./command.ts";

needTools("procps");

const PRIMES = join(EXAMPLES, "primes/platform.yaml");
const JPEG = join(EXAMPLES, "jpeg/platform.yaml");
const PATIENCE = { timeout: 30_000, interval: 20 };

/** A program that a test has started, and what it has printed so far. */
class Started {
  stdout = "";
  stderr = "";
  readonly child;
  /** Its exit status, or the signal that ended it. */
  readonly ended;

  constructor([program, ...args], options = {}) {
    const child = spawn(program, args, { cwd, env, stdio: ["ignore", "pipe", "pipe"], ...options });
    for (const stream of ["stdout", "stderr"]) child[stream].on("data", (text) => (this[stream] += text));
    this.child = child;
    // Its children share its standard error, so this waits for them too.
    this.ended = once(child, "close").then(([status, signal]) => status ?? signal);
    started.push(this);
  }

  async printed(stream, pattern) {
    await vi.waitFor(() => expect(this[stream]).toMatch(pattern), PATIENCE);
    return pattern.exec(this[stream]);
  }

  async expectFailure(message, status = 125) {
    expect([await this.ended, this.stderr]).toEqual([status, expect.stringMatching(message)]);
    expect(this.stderr).not.toMatch(/^\s+at |internal error/m);
  }
}

const started: Started[] = [];

afterEach(async () => {
  const left = childrenOf(process.pid);
  for (const { child } of started) child.kill("SIGKILL");
  await Promise.all(started.splice(0).map(({ ended }) => ended));
  expect(left).toEqual([]);
});

function start(args, { within = [], ...options } = {}) {
  return new Started([...within, process.execPath, MAIN, ...args], options);
}

async function listen(platform, flags, { address = "0", ...options } = {}) {
  const run = start(["run", platform, "--quiet", "--json", "run.json", "--listen", address, ...words(flags)], options);
  const [, bound] = await run.printed("stderr", /listening on (\S+)\n/);
  return { run, address: bound };
}

function joinAt(address, flags = "", options = {}) {
  return start(["join", address, ...words(flags)], options);
}

/** Waits for a run and its peers to succeed, and returns what `observe` would call its model. */
async function modelOf(run, ...peers) {
  for (const party of [run, ...peers]) expect(await party.ended, party.stderr).toBe(0);
  return { status: 0, stdout: run.stdout, result: takeResult("run.json").result };
}

let primes: object | undefined;

function localPrimes() {
  primes ??= observe(PRIMES, "--threads 1 -- 3000").model;
  return primes;
}

test("two peers give the local result, and their guests' files are the run's", async () => {
  for (const name of ["local", "served", "elsewhere"]) mkdirSync(join(cwd, name));
  const { model } = observe(JPEG, "--threads 1 --dir local -- 32 16");
  const { run, address } = await listen(JPEG, "--peers 2 --dir served -- 32 16");
  const peers = [0, 1].map(() => joinAt(address, "", { cwd: join(cwd, "elsewhere") }));
  expect(await modelOf(run, ...peers)).toEqual(model);
  expect(readFileSync(join(cwd, "served/picture.jpg"))).toEqual(readFileSync(join(cwd, "local/picture.jpg")));
  expect(readdirSync(join(cwd, "elsewhere"))).toEqual([]);
  for (const peer of peers) {
    expect(peer).toMatchObject({ stdout: "", stderr: `tandemsim: joined the run at ${address}\n` });
  }
});

describe("a foreign simulator with no command", () => {
  needTools("gcc");

  const script = words("advance 50 race 0x40000000 40 read 0x40000000 4 print");

  function save(name, command) {
    const platform = {
      version: 1,
      generators: [{ name: "gen", cycles: 2000, patterns: [{ period: 130 }] }],
      simulators: [{ name: "model", command }],
      shared: [{ name: "sram", base: 0x40000000, size: 256, latency: 2 }],
    };
    writeFileSync(join(cwd, name), JSON.stringify(platform));
    return name;
  }

  test("joins by its name, and gives the result of one that the run starts", async () => {
    const puppet = buildPuppet(cwd);
    const { model } = observe(save("started.yaml", [puppet, "model", ...script]));
    const { run, address } = await listen(save("joined.yaml", undefined), "--token secret");
    const options = { env: { TANDEMSIM_LINK: address, TANDEMSIM_TOKEN: "secret" } };
    await new Started([puppet, "other"], options).expectFailure(/not waiting for "other"/, 1);
    expect(await modelOf(run, new Started([puppet, "model", ...script], options))).toEqual(model);
  });

  test("needs --listen", () => {
    const { status, stderr } = tandemsim("run", save("joined.yaml", undefined));
    expect([status, stderr]).toEqual([125, expect.stringMatching(/"model" has no command.*--listen/)]);
  });
});

describe("a caller that is refused leaves the run waiting", () => {
  const u32 = (value) => Buffer.from(Uint32Array.of(value).buffer);
  const text = (value) => Buffer.concat([u32(value.length), Buffer.from(value)]);

  function hello(linkVersion, version) {
    const fields = [u32(linkVersion), text("tandemsim"), u32(version), text(""), text("tandemsim join")];
    const payload = Buffer.concat([Buffer.from("TSLK"), ...fields]);
    return Buffer.concat([u32(payload.length), u32(0), payload]);
  }

  /** Resolves when the run has hung up. */
  function send(address, bytes) {
    const [host, port] = address.split(":");
    const socket = connect(Number(port), host).resume();
    socket.write(bytes);
    // A reset is one way to hang up.
    return new Promise((resolve) => socket.on("error", () => {}).on("close", resolve));
  }

  test("with a wrong token, or none", async () => {
    const { run, address } = await listen(PRIMES, "--token right -- 3000");
    await joinAt(address, "--token wrong").expectFailure(/the run at .*wrong token/);
    await run.printed("stderr", /warning: a caller was refused: .*gave the wrong token/);
    await joinAt(address).expectFailure(/the run at .*no token/);
    const peer = joinAt(address, "", { env: { ...env, TANDEMSIM_TOKEN: "right" } });
    expect(await modelOf(run, peer)).toEqual(localPrimes());
  });

  test("with garbage, an oversized frame or another version", async () => {
    const { run, address } = await listen(PRIMES, "-- 3000");
    for (const [bytes, cause] of [
      [Buffer.from("GET / HTTP/1.1\r\n\r\n"), /does not speak the Tandemsim link protocol/],
      [Buffer.concat([u32(2 ** 31), u32(0)]), /sent a frame of 2147483648 bytes, where the limit is 1024/],
      [hello(2, 1), /speaks version 2 of the link protocol, not 1/],
      [hello(1, 99), /speaks "tandemsim" version 99, not "tandemsim" version 1/],
    ]) {
      run.stderr = "";
      await send(address, bytes);
      await run.printed("stderr", new RegExp(`warning: a caller was refused: .*${cause.source}`));
    }
    expect(await modelOf(run, joinAt(address))).toEqual(localPrimes());
  });

  test("but one that was let in and then sends an oversized frame ends it", async () => {
    const { run, address } = await listen(PRIMES, "-- 3000");
    const [host, port] = address.split(":");
    const socket = connect(Number(port), host).on("error", () => {});
    onTestFinished(() => void socket.destroy());
    socket.write(hello(1, 1));
    await vi.waitFor(() => expect(socket.readableLength).toBeGreaterThan(1000), PATIENCE);
    socket.resume().write(Buffer.concat([u32(2 ** 31), u32(40)]));
    await run.expectFailure(/\(cpu0 to cpu3\) .*2147483648 bytes/);
  });
});

// The address is reserved for documentation, so nothing could be bound even if the refusal were missing.
test.each([
  ["", /other machines could reach it/],
  ["--token secret", /other machines could reach it/],
  ["--allow-remote", /--allow-remote needs a token/],
])("listening beyond loopback is refused with %j", (flags, message) => {
  return start(["run", PRIMES, "--listen", "192.0.2.1:0", ...words(flags)]).expectFailure(message);
});

describe("while a run waits", () => {
  test("its time runs out", async () => {
    const { run, address } = await listen(PRIMES, "--peers 2 --wait 200ms");
    await run.expectFailure(`gave up after 0.2 s, still waiting at ${address} for 2 of 2 peers`);
  });

  test("Ctrl-C ends it, and tells the peer that has joined", async () => {
    const { run, address } = await listen(PRIMES, "--peers 2");
    const peer = joinAt(address);
    await peer.printed("stderr", /joined/);
    run.child.kill("SIGINT");
    await run.expectFailure(/interrupted, still waiting at .* of 2 peers/, 130);
    await peer.expectFailure(/the run at \S+ failed: interrupted/);
  });
});

describe("in the middle of a run", () => {
  // The first core prints its usage at once, which shows that the run has begun. The others outlast any test.
  const endless = join(cwd, "endless.yaml");
  const cores = ["none", 4e9, 4e9, 4e9].map((limit, i) => {
    return { name: `cpu${i}`, firmware: join(EXAMPLES, "primes/primes.elf"), args: [limit], ram: { size: "1MiB" } };
  });
  const shared = [{ name: "sram", base: 0x40000000, size: "64KiB" }];
  writeFileSync(endless, JSON.stringify({ version: 1, cores, shared }));

  async function withTwoPeers(flags = "") {
    const { run, address } = await listen(endless, `--peers 2 ${flags}`);
    const peers = [joinAt(address, flags), joinAt(address, flags)];
    await run.printed("stdout", /\n/);
    return { run, peers };
  }

  async function withChildren(flags) {
    const run = start(["run", endless, "--quiet", "--threads", "2", ...words(flags)]);
    await run.printed("stdout", /\n/);
    const children = childrenOf(run.child.pid);
    const simulators = children.filter(({ command }) => command.includes("simulator.js"));
    expect(simulators).toHaveLength(2);
    return { run, children, victim: simulators[0].pid };
  }

  const expectGone = (processes) => vi.waitFor(() => expect(stillAlive(processes)).toEqual([]), PATIENCE);

  test("a peer that is killed is named by the run, and by the other peer", async () => {
    const { run, peers } = await withTwoPeers();
    peers[0].child.kill("SIGKILL");
    await run.expectFailure(/\(cpu\d and cpu\d\) went away without a goodbye/);
    await peers[1].expectFailure(/the run at \S+ failed: .*\(cpu\d and cpu\d\)/);
  });

  test("a peer that is stopped is silent, and finds the run gone when it goes on", async () => {
    const { run, peers } = await withTwoPeers("--link-timeout 2");
    peers[0].child.kill("SIGSTOP");
    await run.expectFailure(/\(cpu\d and cpu\d\) was silent for 2 s/);
    peers[0].child.kill("SIGCONT");
    for (const peer of peers) await peer.expectFailure(/tandemsim: the run at \S+ /);
  });

  test("a run that is killed is named by its peers", async () => {
    const { run, peers } = await withTwoPeers();
    run.child.kill("SIGKILL");
    for (const peer of peers) await peer.expectFailure(/tandemsim: the run at \S+ went away without a goodbye/);
    expect(await run.ended).toBe("SIGKILL");
  });

  test.each([
    ["SIGKILL", "--link pipe", /the process of cpu\d and cpu\d was killed by SIGKILL/],
    ["SIGSTOP", "--link tcp --sync periodic --link-timeout 2", /the process of cpu\d and cpu\d was silent for 2 s/],
  ])("a child that gets %s with %s is named, and none is left", async (signal, flags, message) => {
    const { run, children, victim } = await withChildren(flags);
    process.kill(victim, signal);
    await run.expectFailure(message);
    await expectGone(children);
  });

  test("a run that is killed leaves no child, not even a stopped one", async () => {
    const { run, children, victim } = await withChildren("--link pipe");
    process.kill(victim, "SIGSTOP");
    run.child.kill("SIGKILL");
    await expectGone(children);
    expect(await run.ended).toBe("SIGKILL");
  });
});

describe("across two network namespaces", () => {
  needTools("iproute2");

  /** The command that runs `ip`. CI need not be root, and may use sudo as it does to install packages. */
  const IP = process.env.CI && process.getuid() !== 0 ? ["sudo", "-n", "ip"] : ["ip"];
  const ip = (line) => execFileSync(IP[0], [...IP.slice(1), ...words(line)]);

  function addNamespace(context) {
    const name = `tandemsim-${randomBytes(6).toString("hex")}`;
    const { status, stderr } = spawnSync(IP[0], [...IP.slice(1), "netns", "add", name], { encoding: "utf8" });
    if (status !== 0) {
      const reason = `this test needs to make network namespaces: ${stderr}`;
      if (process.env.CI) throw new Error(reason);
      console.warn(`Skipping: ${reason}`);
      context.skip(reason);
    }
    onTestFinished(() => void ip(`netns delete ${name}`));
    return name;
  }

  test("a peer with the token gives the local result", async (context) => {
    const [near, far] = [addNamespace(context), addNamespace(context)];
    // Both ends are made inside the namespaces, so the host's own network never sees them, and they go with them.
    ip(`-n ${near} link add wire type veth peer name wire netns ${far}`);
    for (const [i, name] of [near, far].entries()) {
      ip(`-n ${name} address add 192.0.2.${i + 1}/30 dev wire`);
      ip(`-n ${name} link set wire up`);
    }
    const inside = (name) => ({ within: [...IP, "netns", "exec", name] });
    const flags = "--allow-remote --token secret -- 3000";
    const { run, address } = await listen(PRIMES, flags, { address: "192.0.2.1:0", ...inside(near) });
    expect(address).toMatch(/^192\.0\.2\.1:\d+$/);
    expect(await modelOf(run, joinAt(address, "--token secret", inside(far)))).toEqual(localPrimes());
  });
});
