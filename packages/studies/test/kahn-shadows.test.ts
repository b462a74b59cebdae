import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { withNewlib } from "../../../tools/testing/m-profile.ts";
import { childrenOf } from "../../../tools/testing/processes.ts";
import { assemble, compile, compileIn, compileRiscv, STATES } from "../../../tools/testing/toolchain.ts";
import { serveShadows } from "../src/index.ts";
import { APPLICATION, project } from "./kahn-support.ts";

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi", "procps");

const HEADER = readFileSync(new URL("../../sesame/include/tandemsim_shadow.h", import.meta.url));
const calibrate = ["twice"];
const ENDLESS = { "application.parameters.tokenCount": 1e12 };

/** In cycles: the load 1, the wait for it 1, the addition 1 and the store 1. */
const DOUBLE = "ldr r4, [r5]; adds r4, r4, r4; str r4, [r5]";

/** A shadow in C with the shipped header. Its computation is in assembly, so that its cycles can be counted. */
function inC(state) {
  const made = project({ "tandemsim_shadow.h": HEADER });
  made.put(
    "twice.c",
    `#include "tandemsim_shadow.h"
    static int token;
    int main(void) {
      register int *address __asm__("r5") = &token;
      for (;;) {
        shadow_put_cycles();
        shadow_read(0, address, 4);
        __asm__ volatile(".syntax unified; ${DOUBLE}" : "+r"(address) : : "r4", "cc", "memory");
        shadow_put_cycles();
        shadow_write(0, address, 4);
      }
    }`,
  );
  made.put("twice.elf", compile(new URL(`file://${made.path("twice.c")}`), { state, optimisation: "O1" }));
  return made;
}

/** R5 points at the token. The one instruction before the loop takes a cycle. */
function inAssembly(loop) {
  const source = `
    .syntax unified
    .macro put; mov r0, #0x100; svc 0x123456; .endm
    .macro move operation, size=4, port=0
      mov r0, #0x100; add r0, #\\operation; mov r1, #\\port; mov r2, r5; mov r3, #\\size; svc 0x123456
    .endm
    .macro get size=4, port=0; move 1, \\size, \\port; .endm
    .macro give; move 2; .endm
    .global _start
    .type _start, %function
  _start: mov r5, #0x10000
  1: ${loop}; b 1b`;
  return project({ "twice.elf": assemble(source) });
}

const PLAIN = `put; get; ${DOUBLE}; put; give`;

async function withServer(options, use) {
  const stop = new AbortController();
  let serving: Promise<void>;
  const address = await new Promise((onListening) => {
    serving = serveShadows("0", { ...options, onListening, signal: stop.signal });
  });
  try {
    await use(address, stop);
  } finally {
    stop.abort();
    await serving;
  }
}

describe("the calls' own cost is no part of the measure", () => {
  /** The cycles before each communication. */
  async function computations({ run }, options = {}) {
    const { gantt } = await run({ calibrate, ganttSpans: 1000, ...options });
    return gantt.spans[1].filter(([, , activity]) => activity === 0).map(([start, end]) => end - start);
  }

  describe.each(STATES)("in %s state", (state) => {
    test.each([
      ["arm926", 4, 3],
      ["simple", 3, 1],
    ])("with %s timing", async (timing, computation, branch) => {
      const [, ...spans] = await computations(inC(state), { settings: { "calibration.twice.timing": timing } });
      expect(spans).toEqual([computation, branch, computation, branch, computation, branch]);
    });
  });

  describe("on RISC-V", () => {
    needTools("gcc-riscv64-unknown-elf");
    test.each([
      [undefined, 4, 2],
      ["simple", 3, 1],
      ["picorv32", 13, 3],
    ])("with timing %s", async (timing, computation, jump) => {
      const source = `#include "tandemsim_shadow.h"
        static int token;
        void _start(void) {
          register int *address __asm__("s1") = &token;
          for (;;) {
            shadow_put_cycles();
            shadow_read(0, address, 4);
            __asm__ volatile("lw t1, (s1); add t1, t1, t1; sw t1, (s1)" : "+r"(address) : : "t1", "memory");
            shadow_put_cycles();
            shadow_write(0, address, 4);
          }
        }`;
      const made = project({ "tandemsim_shadow.h": HEADER, "twice.c": source });
      const flags = "-march=rv32im -mabi=ilp32 -O1 -nostdlib -ffreestanding -Wl,-Ttext=0x80000000,--no-relax".split(
        " ",
      );
      made.put("twice.elf", compileRiscv([...flags, made.path("twice.c")]));
      const [, ...spans] = await computations(made, { settings: timing && { "calibration.twice.timing": timing } });
      expect(spans).toEqual([computation, jump, computation, jump, computation, jump]);
      const kindsBeside = async (kind) =>
        (await made.load({ "architecture.processors.p.kind": kind })).calibration.twice.kinds;
      expect([await kindsBeside("arm9"), await kindsBeside("RISC-V")]).toEqual([["dsp"], ["RISC-V"]]);
    });
  });

  // The load takes two cycles. A store takes two on an M0, and a branch three there and two on the others.
  test.each([
    ["cortex-m0", 5, 3],
    ["cortex-m3", 4, 2],
    ["cortex-m4f", 4, 2],
  ])("on a %s", async (type, computation, jump) => {
    const made = inC("thumb");
    made.put("twice.elf", compileIn(made.path("."), [...withNewlib(type), "-O1", "twice.c"]));
    const [, ...spans] = await computations(made);
    expect(spans).toEqual([computation, jump, computation, jump, computation, jump]);
  });

  test.each(["translator", "interpreter"])("in a long run of the %s", async (engine) => {
    const settings = { "application.parameters.tokenCount": 20_000 };
    const { cycles, latencies, calibrations } = await inAssembly(PLAIN).run({ calibrate, engine, settings });
    // Four cycles compute, and the branch takes three.
    expect([cycles, latencies]).toEqual([1 + 20_000 * 7, { add: 7 }]);
    expect(calibrations[0].figures).toEqual({ cycles, instructions: 1 + 20_000 * 4, stallCycles: 20_000 * 3 });
  });

  test("when cycles are put twice", async () => {
    expect(await computations(inAssembly(`put; get; put; ${DOUBLE}; put; give`))).toEqual([1, 4, 3, 4, 3, 4, 3]);
  });

  test("unless they are not put at all, when the five instructions for the arguments count", async () => {
    expect(await computations(inAssembly(`put; get; ${DOUBLE}; give`))).toEqual([1, 9, 3, 9, 3, 9, 3]);
  });
});

test("a shadow gives the figures of its caches", async () => {
  const settings = { "calibration.twice.dcache.size": "1KiB", "calibration.twice.dcache.missPenalty": 50 };
  const { cycles, calibrations } = await inAssembly(PLAIN).run({ calibrate, settings });
  expect([cycles, calibrations[0].figures]).toMatchObject([22 + 50, { dcacheHits: 5, dcacheMisses: 1 }]);
});

test("the result is the same wherever the shadow runs, and on replay until the shadow changes", async () => {
  const { run, path, put, failure } = inAssembly(PLAIN);
  const settings = { "application.parameters.tokenCount": 3000, "architecture.memories.ram.cyclesPerWord": 3 };
  const observe = async (options) => ({ ...(await run({ settings, ...options })), host: undefined });
  const replay = path("run.trace");
  const expected = await observe({ calibrate, place: "thread" });
  await withServer({ token: "secret" }, async (address) => {
    for (const place of ["worker", "process", address])
      expect(await observe({ calibrate, place, token: "secret", record: replay }), place).toEqual(expected);
  });
  expect(await observe({ replay })).toEqual(expected);
  const stale = /stale: .* changes to the shadow of twice$/;
  expect(await failure({ replay, settings: { ...settings, "calibration.twice.timing": "simple" } })).toMatch(stale);
  put("twice.elf", "other");
  expect(await failure({ replay, settings })).toMatch(stale);
});

test("only the shadow computes in shadow-only mode", async () => {
  const { run, failure } = inAssembly(PLAIN.replace("r4, r4, r4", "r4, r4, #7"));
  expect(await failure({ calibrate })).toContain('in token 0 on "y", the process has 0 in byte 0, and the shadow 7');
  const outputs = [];
  const settings = { "calibration.twice.mode": "shadow-only" };
  await run({ calibrate, settings, onOutput: (_, [byte]) => outputs.push(byte) });
  expect(outputs).toEqual([7, 8, 9]);
});

describe.each(["thread", "worker"])("a fault in a %s names the shadow", (place) => {
  test.each([
    ["put; get; mov r5, #0x60000000; ldr r4, [r5]", /data abort at PC 0x0000\w+ \(_start\+\w+\).* 0x60000000/],
    ["mov r5, #0x60000000; put; get", /0x60000000/],
    ["put; get 2", /it has room for 2 bytes on port 0, and the token has 4/],
    ["put; get 4, 3", /the process has no port 3 to read/],
    ["put; get; b .", /it has run for its limit of 100000 cycles with no read or write, at 0x0000/],
    ["mcr p15, 0, r0, c7, c0, 4", /it waits for an interrupt/],
    ["mov r0, #0x18; mov r1, #0; svc 0x123456", /it has exited with code 1/],
  ])("%s", async (loop, cause) => {
    const failure = await inAssembly(loop).failure({ calibrate, place, settings: { "calibration.twice.limit": 1e5 } });
    expect(failure).toMatch(/^the shadow of twice has failed: /);
    expect(failure).toMatch(cause);
  });

  test("firmware that is none", async () => {
    const failure = await project({ "twice.elf": "int main;" }).failure({ calibrate, place });
    expect(failure).toMatch(/^the shadow of twice cannot be started: .*twice\.elf/);
  });
});

describe("a shadow that is lost in mid-run is named", () => {
  const shadowProcesses = () => childrenOf(process.pid).filter(({ command }) => /shadow\.js$/.test(command));

  function lose(options, kill) {
    let outputs = 0;
    const onOutput = () => ++outputs === 10 && kill();
    return inAssembly(PLAIN).failure({ calibrate, settings: ENDLESS, onOutput, ...options });
  }

  test("a worker", async () => {
    const started = new Promise((resolve) => process.once("worker", resolve));
    const failure = await lose({ place: "worker" }, async () => (await started).terminate());
    expect(failure).toMatch(/^the shadow of twice has failed: its worker /);
  });

  test("a process", async () => {
    const failure = await lose({ place: "process" }, () => process.kill(shadowProcesses()[0].pid, "SIGKILL"));
    expect(failure).toMatch(/^the shadow of twice has failed: its process .*SIGKILL/);
  });

  test("a server", async () => {
    await withServer({}, async (place, stop) => {
      expect(await lose({ place }, () => stop.abort())).toMatch(
        `the shadow of twice has failed: the server at ${place}`,
      );
    });
  });

  test("and none is left when the application fails", async () => {
    const { put, failure } = inAssembly(PLAIN);
    put("app.ts", APPLICATION.replace('"last"', '"/"'));
    expect(await failure({ calibrate, place: "process", settings: ENDLESS })).toContain("process sink: ");
    await vi.waitFor(() => expect(shadowProcesses()).toEqual([]), 10_000);
  });
});

test("a server refuses a wrong token, and goes on serving", async () => {
  const { run, failure } = inAssembly(PLAIN);
  const troubles = [];
  await withServer({ token: "secret", onTrouble: (message) => troubles.push(message) }, async (place) => {
    for (const token of ["guess", undefined])
      expect(await failure({ calibrate, place, token })).toMatch(/^the shadow of twice cannot be started: .*token/);
    expect((await run({ calibrate, place, token: "secret" })).cycles).toBe(22);
  });
  expect(troubles).toEqual([expect.stringContaining("token"), expect.stringContaining("token")]);
});

describe("a processor's own shadow", () => {
  const model = (slow = "") => `version: 1
clock: 100MHz
application: app.ts
architecture:
  processors:
    - { name: host, latencies: { add: 7 } }
    - { name: big, clock: 200MHz, core: arm926, timing: simple, shadows: { twice: twice.elf }, cost: 4, activePower: 1W }
    - { name: small, count: 2, clock: 50MHz, kind: small, timing: simple, ${slow} shadows: { twice: { firmware: slow.elf } } }
  memories: [{ name: ram, cyclesPerWord: 0 }]
mapping:
  processes: { "*": host, twice: big }
  channels: { "*": { on: ram, size: 4 } }
`;

  function made(text = model()) {
    const [own, slow] = [inAssembly(PLAIN), inAssembly(`nop; nop; nop; nop; ${PLAIN}`)];
    own.put("slow.elf", readFileSync(slow.path("twice.elf")));
    own.put("model.yaml", text);
    return own;
  }

  test("is the one that runs, on that processor's clock", async () => {
    const figuresOn = async (processor) => {
      const result = await made().run({ calibrate, settings: { "mapping.processes.twice": processor } });
      return [result.processes[1].timedBy, result.processes[1].executing, result.cost];
    };
    // Each of three tokens takes three instructions and a branch, and the start takes one. The slow one has 16 more in all.
    expect(await figuresOn("big")).toEqual(["shadow", Math.floor(13 / 2), 4]);
    expect(await figuresOn("small1")).toEqual(["shadow", 2 * (13 + 16), 0]);
    expect(await figuresOn("host")).toEqual(["table", 21, 0]);
  });

  test("makes a trace stale on a processor with another", async () => {
    const { run, failure, path } = made();
    await run({ calibrate, record: path("a.trace") });
    const settings = { "mapping.processes.twice": "small0" };
    expect(await failure({ replay: path("a.trace"), settings })).toContain("there are changes to the shadow of twice");
  });

  test("is needed for a processor's caches to mean anything", async () => {
    const text = model().replace("name: host,", "name: host, icache: { size: 4KiB },");
    expect(await made(text).failure({})).toMatch(
      /^model\.yaml:6:\d+: "icache" is for a processor's own "shadows", and host/,
    );
  });

  test("must fit its core, and is found where the file names it", async () => {
    const settings = { "mapping.processes.twice": "small1" };
    const riscv = model("core: rv32imac,");
    expect(await made(riscv).failure({ calibrate, settings })).toMatch(/the shadow of twice cannot be started: .*ARM/);
    expect(await made(model().replace("slow.elf", "absent.elf")).failure({ calibrate, settings })).toMatch(
      /^model\.yaml:8:\d+: .*absent\.elf/,
    );
  });
});

describe("a shadow stands for a kind of processor", () => {
  const model = (name, home, shadow) => `version: 1
application: app.ts
architecture:
  processors:
    - { name: ${name}, count: 2, latencies: { add: 100 } }
    - { name: acc, latencies: { add: 1 } }
  memories: [{ name: ram, cyclesPerWord: 0 }]
mapping:
  processes: { "*": ${name}0, twice: ${home} }
  channels: { "*": ram }
calibration: { twice: ${shadow} }
`;
  const moved = (processor) => ({ "mapping.processes.twice": processor });

  test.each([
    ["cpu", "cpu1", "twice.elf", {}, "shadow"],
    ["cpu", "cpu1", "twice.elf", moved("cpu0"), "shadow"],
    ["cpu", "cpu1", "twice.elf", moved("acc"), "table"],
    ["arm", "acc", "twice.elf", {}, "table"],
    ["arm", "acc", "twice.elf", moved("arm1"), "shadow"],
    ["cpu", "acc", "{ firmware: twice.elf, kind: cpu }", {}, "table"],
    ["arm", "arm0", "{ firmware: twice.elf, kind: [acc, arm1] }", moved("acc"), "shadow"],
    ["cpu", "cpu1", "twice.elf", { "architecture.processors.cpu.kind": "risc" }, "shadow"],
  ])("with %s, mapped to %s, as %s, and %j: by %s", async (name, home, shadow, settings, timedBy) => {
    const { put, path, run } = inAssembly(PLAIN);
    put("model.yaml", model(name, home, shadow));
    await run({ calibrate, record: path("run.trace") });
    for (const options of [{ calibrate }, { replay: path("run.trace") }]) {
      const { processes } = await run({ ...options, settings });
      expect(processes[1].timedBy).toBe(timedBy);
      if (timedBy === "table") expect(processes[1].executing).toBe(3);
      else expect(processes[1].executing).toBeGreaterThanOrEqual(3 * 4);
    }
  });

  test("an unknown kind is refused", async () => {
    const { put, failure } = inAssembly(PLAIN);
    put("model.yaml", model("cpu", "cpu0", "{ firmware: twice.elf, kind: cpus }"));
    expect(await failure()).toMatch(/^model.yaml:11:\d+: there is no kind of processor "cpus"; did you mean "cpu"/);
  });
});
