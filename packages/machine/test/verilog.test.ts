// Verilog peripherals in platforms, against cycles that have been worked out by hand.
import { cpSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Device } from "@tandemsim/devices";
import { InitiatorSocket, Payload, Simulation } from "@tandemsim/kernel";
import { buildDesign, deviceTypeOf } from "@tandemsim/verilog";
import { describe, expect, test } from "vitest";
import { IS_THOROUGH } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { assembleRiscv } from "../../../tools/testing/toolchain.ts";
import { checkConformance, loadPlatform, platformFiles, runPlatform } from "../dist/index.js";
import { folder, save } from "./support.ts";

needTools("gcc-riscv64-unknown-elf", "verilator", "gcc");

process.env.TANDEMSIM_CACHE = join(folder, "cache");
for (const name of ["peripherals.sv", "magic.svh"])
  cpSync(fileURLToPath(new URL(`../../verilog/test/${name}`, import.meta.url)), join(folder, name));

const BUILD_TIME = 120_000;
const WAITS = 3;
const BUSES = {
  apb: { top: "on_apb" },
  "ahb-lite": { top: "on_ahb" },
  wishbone: { top: "on_wishbone", ports: { enable: 1, done: "interrupt" } },
};

/** s1 holds the peripheral's address, and the exit code is a2. Each instruction takes a cycle. */
function platformWith(body, options, isShared = false) {
  const exit =
    "li a0, 0x20026; li a1, 0xc000; sw a0, 0(a1); sw a2, 4(a1); li a0, 0x20; slli zero, zero, 31; ebreak; srai zero, zero, 7";
  const firmware = save(
    assembleRiscv(`.option norvc; .global _start; _start: li s1, 0x50000000; ${body}; ${exit}`, 0x8000),
  );
  const all = { sources: ["peripherals.sv"], parameters: { WAITS }, ...options };
  const devices = [
    { name: "rtl", type: "verilog", base: "0x50000000", irq: isShared ? "cpu.meip" : "meip", options: all },
  ];
  const core = { name: "cpu", firmware, timing: "simple", ram: { base: 0 } };
  const chip = isShared ? { cores: [core], devices, bus: {} } : { cores: [{ ...core, devices }] };
  writeFileSync(join(folder, "chip.json"), JSON.stringify({ version: 1, interrupts: { period: 1 }, ...chip }));
  return loadPlatform(join(folder, "chip.json"));
}

async function run(...args: Parameters<typeof platformWith>) {
  let output = "";
  const onOutput = (_, bytes) => {
    output += Buffer.from(bytes);
  };
  const { cores } = await runPlatform(await platformWith(...args), { onOutput, maxCycles: 1e12 });
  return { code: cores[0].exitCode, cycles: cores[0].cycles, output };
}

const sleep = (cycles) =>
  `li t0, 0x800; csrs mie, t0; li t0, ${cycles}; sw t0, 8(s1); rdcycle t1; wfi; rdcycle a2; sub a2, a2, t1`;

describe.each(Object.entries(BUSES))("on %s", (_, options) => {
  test(
    "a register has its value from reset, and takes bytes and halves on their lanes",
    async () => {
      const body =
        "li t0, 0xab; sb t0, 1(s1); lhu t1, 2(s1); lw a2, 0(s1); xor a2, a2, t1; slli a2, a2, 8; srli a2, a2, 8";
      expect((await run(body, options)).code).toBe(0x34ab78 ^ 0x1234);
    },
    BUILD_TIME,
  );

  test("an access takes two cycles and its wait states, and the design is clocked in between", async () => {
    expect((await run("rdcycle t1; lw t0, 0(s1); rdcycle a2; sub a2, a2, t1", options)).code).toBe(2 + 2 + WAITS);
    const counted =
      "li t0, 1; sw t0, 0(s1); lw t1, 4(s1); li t0, 1000; 1: addi t0, t0, -1; bnez t0, 1b; lw a2, 4(s1); sub a2, a2, t1";
    expect((await run(counted, options)).code).toBe(1 + 2 + WAITS + 1 + 2000);
  });

  // The count starts as the store ends, and the first `rdcycle` comes one cycle after that.
  test.each([20, 1000, 200_001])("its interrupt wakes the core after exactly %i cycles", async (cycles) => {
    expect((await run(sleep(cycles), options)).code).toBe(cycles - 1);
  });

  test("its error is a bus error, and silence ends the run", async () => {
    await expect(run("lw a2, 12(s1)", options)).rejects.toThrow(/0x5000000c/);
    await expect(run("lw a2, 24(s1)", options)).rejects.toThrow(
      "device rtl: it has not answered an access in 100000 cycles",
    );
  });
});

describe("a bus of 16 bits", () => {
  const narrow = { top: "narrow", parameters: { BIG: 0x7b_0000_0001 } };

  test(
    "takes bytes and halves on its lanes, and a word in two transfers",
    async () => {
      const body = "li t0, 0x123456; sw t0, 0(s1); li t0, 0x78; sh t0, 2(s1); sb t0, 1(s1); lw a2, 0(s1)";
      expect((await run(body, narrow)).code).toBe(0x787856);
      expect((await run("rdcycle t1; lw t0, 0(s1); rdcycle a2; sub a2, a2, t1", narrow)).code).toBe(2 + 2 * 2);
    },
    BUILD_TIME,
  );

  test("has all of a parameter that is wider than a word", async () => {
    expect((await run("lw a2, 12(s1)", narrow)).code).toBe(0x7b);
  });

  test("shows a pulse that is over before its access is", async () => {
    const spec = { sources: [join(folder, "peripherals.sv")], top: "narrow", parameters: { BIG: "0x7b00000001" } };
    const sim = new Simulation({ resolution: "1 ns" });
    const device = new Device(sim, "rtl", deviceTypeOf(await buildDesign(spec)), { cycle: 10 });
    const socket = new InitiatorSocket(sim, "cpu");
    socket.bind(device.socket);
    const levels = [];
    device.output("irq").connect({ set: (level) => levels.push(level) });
    sim.spawn(function* () {
      for (const offset of [4, 6]) yield yield* socket.transport(new Payload(2).prepare("write", offset));
    });
    sim.run();
    expect(levels).toEqual([true, false]);
  });
});

test("a design that stands still costs nothing while the core runs, and cannot wake it", async () => {
  await expect(run("li t0, 0x800; csrs mie, t0; wfi", BUSES.apb)).rejects.toThrow(/nothing to wake them/);
});

test("what it prints is printed once, and an assertion ends the run with its place", async () => {
  expect((await run("li t0, 7; sw t0, 16(s1); li a2, 0", BUSES.apb)).output).toBe("it says 7\n");
  await expect(run("li t0, 7; sw t0, 20(s1)", BUSES.apb)).rejects.toThrow(
    /peripherals.sv:\d+: it has stopped\n.*7 is too much/,
  );
});

test("its waveform has the interrupt at its time, and changes no result", async () => {
  const traced = await run(sleep(1000), { ...BUSES.apb, waveform: "rtl.vcd" });
  expect(traced).toEqual(await run(sleep(1000), BUSES.apb));
  const text = readFileSync(join(folder, "rtl.vcd"), "utf8");
  const timesOf = (name, level) => {
    const [, code] = new RegExp(`wire +1 (\\S+) ${name} `).exec(text);
    const steps = text.split("\n#").slice(1);
    return steps
      .filter((step) => step.split("\n").includes(`${level}${code}`))
      .map((step) => Number.parseInt(step, 10));
  };
  // A cycle is 5,000 ps.
  expect(timesOf("irq_n", 0)[0] - timesOf("psel", 0).at(-1)).toBe(1000 * 5000);
});

test.each([false, true])(
  "every scheme, engine and snapshot gives one result; shared: %s",
  async (isShared) => {
    const body = `li t0, 1; sw t0, 0(s1); li s0, 20; 2: ${sleep(3000)}; lw a2, 4(s1); addi s0, s0, -1; bnez s0, 2b`;
    const trials = await checkConformance(await platformWith(body, BUSES["ahb-lite"], isShared));
    expect(trials.filter(({ difference, skipped }) => difference ?? skipped)).toEqual([]);
  },
  60_000,
);

test("the files that it includes are inputs, and a build is used again", async () => {
  const platform = await platformWith("nop", BUSES.apb);
  const { mtimeMs } = statSync(join(folder, "cache/verilog"));
  expect((await platformFiles(platform)).inputs).toContain(join(folder, "magic.svh"));
  expect(statSync(join(folder, "cache/verilog")).mtimeMs).toBe(mtimeMs);
});

test.runIf(IS_THOROUGH)(
  "an edit of an included file builds it again",
  async () => {
    writeFileSync(join(folder, "magic.svh"), "`define MAGIC 32'd42\n");
    expect((await run("lw a2, 0(s1)", BUSES.apb)).code).toBe(42);
  },
  BUILD_TIME,
);

test.each([
  [{ sources: "absent.v" }, /chip.json:1:\d+: device "rtl" of core "cpu": there is no file .*absent.v/],
  [{ sources: "broken.v" }, /Verilator refuses it:\n%Error: .*broken.v:2:\d+: syntax error/],
  [{}, /Multiple top level modules/],
  [{ top: "core" }, /give the roles of clock, reset, write/],
  [{ top: "--exe" }, /"--exe" is not a name in Verilog/],
  [{ parameters: { FILE: "init.hex" } }, /FILE is no number; write a string as '"init.hex"'/],
  [{ sources: "broken.v/x" }, /there is no file .*broken.v.x/],
  [{ top: ["a"] }, /top must be one value, not a list/],
])("%j is refused", async (options, message) => {
  writeFileSync(join(folder, "broken.v"), "module broken;\n  wire = 3;\nendmodule\n");
  await expect(run("nop", { parameters: {}, ...options })).rejects.toThrow(message);
});
