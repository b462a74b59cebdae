// Dataflow systems as Verilog, against their virtual prototypes and the reference engine.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import {
  generateDataflowPlatform,
  loadDataflowModel,
  loadPlatform,
  runDataflowModel,
  runPlatform,
} from "@tandemsim/prototype";
import { afterAll, describe, expect, test } from "vitest";
import { randomSystem, systemFileOf } from "../../packages/dataflow/test/random-system.ts";
import { PICORV32_SOURCE } from "../picorv32/rtl.ts";
import { printable } from "../testing/dataflow-figures.ts";
import { byDepth, IS_THOROUGH } from "../testing/depth.ts";
import { needTools } from "../testing/external-tools.ts";

needTools("gcc-riscv64-unknown-elf", "verilator", "PicoRV32's RTL, from tools/picorv32/fetch.sh");

const ARBITERS = ["first-come", "round-robin", "round-robin-skipping", "static-order", "tdma"];
const SLOW = 900_000;
const example = (path) => fileURLToPath(new URL(`../../examples/${path}`, import.meta.url));
const root = mkdtempSync(join(tmpdir(), "tandemsim-hardware-"));
afterAll(() => rmSync(root, { recursive: true }));

async function generate(name, model, options) {
  const folder = join(root, name);
  mkdirSync(folder, { recursive: true });
  const files = await generateDataflowPlatform(model, { ...options, target: "verilog", picorv32: PICORV32_SOURCE });
  for (const [file, text] of Object.entries(files)) {
    const path = join(folder, file);
    if (!existsSync(path) || readFileSync(path, "utf8") !== text) writeFileSync(path, text);
  }
  return folder;
}

function make(folder, ...words) {
  const { status, stdout, stderr } = spawnSync("make", ["-s", "-j2", "-C", folder, ...words], { encoding: "utf8" });
  expect(status, stderr).toBe(0);
  return { stdout, stderr };
}

/** In the words of `make sim`. */
async function onPrototype(folder, switches?) {
  const settings = switches === undefined ? {} : { "cores.monitor.devices.switches.options.value": `${switches}` };
  let stdout = "";
  const onOutput = (_, bytes) => {
    stdout += Buffer.from(bytes);
  };
  const platform = await loadPlatform(join(folder, "platform.yaml"), { settings });
  const { cycles } = await runPlatform(platform, { threads: 1, maxCycles: 2e8, onOutput });
  return { stdout, stderr: `${cycles} cycles\n` };
}

async function expectReferenceFigures({ stdout }, model, options) {
  const { time, applications } = printable(await runDataflowModel(model, { ...options, engine: "reference" }));
  const brief = applications.map(({ actors, buffers, ...figures }) => figures);
  expect(JSON.parse(stdout)).toEqual({ time, applications: brief, timer: expect.any(Number) });
}

function modelOf(system) {
  writeFileSync(join(root, "system.json"), systemFileOf(system));
  return loadDataflowModel(join(root, "system.json"));
}

/** The first from a seed on that has at least two applications, and a channel between processors. */
function spreadSystem(seed, arbiter, shape) {
  const system = randomSystem(seed, arbiter, shape);
  const isSpread = system.applications.some(({ mapping }) => new Set(Object.values(mapping)).size > 1);
  return isSpread && system.applications.length > 1 ? system : spreadSystem(seed + 100, arbiter, shape);
}

test.each([...ARBITERS, undefined])(
  "under %s, the firmware gives the reference's figures in every use-case",
  async (arbiter) => {
    for (let seed = 0; seed < byDepth(1, 6); seed++) {
      const model = await modelOf(spreadSystem(seed, arbiter, { isPhased: seed % 2 === 0 }));
      const extent = seed % 3 === 2 ? { time: 200.5 } : { iterations: 6 };
      const folder = await generate("firmware", model, {
        ...extent,
        engine: seed % 4 === 1 ? "conservative" : "smart",
      });
      make(folder, "firmware");
      const names = model.system.applications.map(({ name }) => name);
      for (let switches = 1; switches < 2 ** names.length; switches++) {
        const useCase = names.filter((_, bit) => (switches >> bit) & 1);
        await expectReferenceFigures(await onPrototype(folder, switches), model, { ...extent, useCase });
      }
    }
  },
  SLOW,
);

test.each(byDepth([[undefined, 3]], [...ARBITERS.map((arbiter, at) => [arbiter, 2 + at]), [undefined, 14]]))(
  "under %s on %i processors, the RTL is clean, and has the output and the cycles of its prototype",
  async (arbiter, size) => {
    const model = await modelOf(spreadSystem(size, arbiter, { size: size < 4 ? 0 : size, isPhased: size % 2 === 1 }));
    const folder = await generate(`rtl-${arbiter}-${size}`, model, { iterations: 8 });
    expect(make(folder, "lint").stderr).toBe("");
    const all = make(folder, "sim");
    expect(all).toEqual(await onPrototype(folder));
    await expectReferenceFigures(all, model, { iterations: 8 });
    expect(make(folder, "sim", "USE_CASE=g1")).toEqual(await onPrototype(folder, 2));
  },
  SLOW,
);

test.runIf(IS_THOROUGH)(
  "one build of the buffer study serves other tokens, with new firmware alone",
  async () => {
    const builds = new Set();
    for (const [frames, images] of [
      [1, 1],
      [0, 4],
      [4, 4],
    ]) {
      const settings = {
        "applications.h263.tokens.frames": `${frames}`,
        "applications.jpeg.tokens.images": `${images}`,
      };
      const model = await loadDataflowModel(example("buffer-study/system.yaml"), { settings });
      const folder = await generate("study", model, { iterations: 3 });
      const printed = make(folder, "sim");
      expect(printed).toEqual(await onPrototype(folder));
      await expectReferenceFigures(printed, model, { iterations: 3 });
      builds.add(statSync(join(folder, "build/verilator/Vtestbench")).mtimeMs);
    }
    expect(builds.size).toBe(1);
  },
  SLOW,
);

test("the small example's firmware fits the 10 KiB that an HX8K has left", async () => {
  const folder = await generate("small", await loadDataflowModel(example("fpga/system.yaml")), {});
  make(folder, "firmware");
  expect(readFileSync(join(folder, "Makefile"), "utf8").match(/(?<=^RAM_\w+ = )\d+/gm)).toEqual([
    "3072",
    "3072",
    "4096",
  ]);
  const { status, stderr } = spawnSync("make", ["-s", "-C", folder, "sim", "PICORV32=absent.v"], { encoding: "utf8" });
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining("There is no absent.v. Say where PicoRV32's source is"),
  ]);
});

describe.runIf(IS_THOROUGH)("the small example", () => {
  needTools("iverilog", "yosys", "nextpnr-ice40 and fpga-icestorm");

  test(
    "has the same cycles under Icarus, and becomes a bitstream",
    async () => {
      const folder = await generate("board", await loadDataflowModel(example("fpga/system.yaml")), {});
      expect(make(folder, "sim", "SIMULATOR=icarus")).toEqual(await onPrototype(folder));
      expect(make(folder, "synth").stdout).toMatch(/^LUTs +\d{4}\nflip-flops +\d{4}\nRAM blocks +32\n$/);
      expect(make(folder, "bitstream").stdout).toContain("PASS at 12.00 MHz");
      expect(statSync(join(folder, "build/board.bin")).size).toBeGreaterThan(100_000);
    },
    SLOW,
  );
});
