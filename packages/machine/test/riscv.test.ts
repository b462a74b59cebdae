// RISC-V cores in platforms: atomics beside other masters, timing as data, and the conformance kit.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { assembleRiscv } from "../../../tools/testing/toolchain.ts";
import { checkConformance, loadPlatform, platformFiles } from "../dist/index.js";
import { folder, observe, platformOf, program, save } from "./support.ts";

needTools("gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");

/** s1 holds the address of shared RAM. `exit` takes its code in a2. */
function riscv(body, origin = 0x8000) {
  const exit = `li a0, 0x20026; li a1, ${origin + 0x4000}; sw a0, 0(a1); sw a2, 4(a1); li a0, 0x20
    .option push; .option norvc; slli zero, zero, 31; ebreak; srai zero, zero, 7; .option pop`;
  return save(assembleRiscv(`.macro exit; ${exit}; .endm; .global _start; _start: li s1, 0x40000000; ${body}`, origin));
}

function platformWith(firmwares, more = {}) {
  const platform = platformOf(firmwares[0], firmwares.length, { timing: "simple" });
  for (const [index, firmware] of firmwares.entries()) platform.cores[index].firmware = firmware;
  return { ...platform, ...more };
}

async function expectConforming(platform, options) {
  const trials = await checkConformance(platform, options);
  expect(trials.filter(({ difference, skipped }) => difference ?? skipped)).toEqual([]);
}

const exitCodes = async (platform, options) =>
  (await observe(platform, options)).model.cores.map(({ exitCode }) => exitCode);

describe("a count that ARM's SWP, an AMO and LR with SC all guard or add to", () => {
  const ROUNDS = 400;
  const await3 = `li t0, ${3 * ROUNDS}; 3: lw a2, 8(s1); bne a2, t0, 3b; lw a2, 4(s1); exit`;
  const locked =
    "lw t1, 4(s1); addi t1, t1, 1; sw t1, 4(s1); lw t1, 8(s1); addi t1, t1, 1; sw t1, 8(s1); sw zero, 0(s1)";
  const looped = (acquire) =>
    riscv(`li s0, ${ROUNDS}; li s2, 1; 1: ${acquire}; ${locked}; addi s0, s0, -1; bnez s0, 1b; ${await3}`);
  const platform = (more) =>
    platformWith(
      [
        looped("amoswap.w t0, s2, (s1); bnez t0, 1b"),
        program(`mov r4, #${ROUNDS}; 1: mov r1, #1; swp r1, r1, [r9]; cmp r1, #0; bne 1b
          ldmib r9, {r2, r3}; add r2, #1; add r3, #1; stmib r9, {r2, r3}; str r1, [r9]; subs r4, #1; bne 1b; exit`),
        looped("lr.w t0, (s1); bnez t0, 1b; sc.w t0, s2, (s1); bnez t0, 1b"),
      ],
      more,
    );

  test.each([{}, { bus: { arbitration: "round-robin", latency: 1 } }])("loses nothing, with %j", async (more) => {
    expect(await exitCodes(platform(more), {})).toEqual([3 * ROUNDS, 0, 3 * ROUNDS]);
    await expectConforming(platform(more));
  });
});

describe("an SC fails after a write of the value that was there", () => {
  /** Reserves the first word, waits, and counts its failures. */
  const holder = (laps) =>
    riscv(`li s0, ${laps}; 1: lr.w t0, (s1); li t1, 200; 2: addi t1, t1, -1; bnez t1, 2b
    sc.w t0, t0, (s1); add a2, a2, t0; addi s0, s0, -1; bnez s0, 1b; exit`);
  const LAPS = 150;
  const armWriter = (store) => program(`ldr r4, =${250 * LAPS}; mov r1, #0; 1: ${store}; subs r4, #1; bne 1b; exit`);

  test.each([
    ["an ARM core's byte", () => armWriter("strb r1, [r9, #3]"), LAPS],
    ["a RISC-V core", () => riscv(`li s0, ${250 * LAPS}; 1: sw zero, 0(s1); addi s0, s0, -1; bnez s0, 1b; exit`), LAPS],
    ["none but to the words beside it", () => armWriter("str r1, [r9, #4]; str r1, [r9, #256]"), 0],
  ])("by %s", async (_, writer, failures) => {
    const platform = platformWith([holder(LAPS), writer()]);
    expect(await exitCodes(platform, {})).toEqual([failures, 0]);
    await expectConforming(platform);
  });

  test("by a pattern generator", async () => {
    const generators = [{ name: "noise", cycles: 150, patterns: [{ period: 1000, start: 100, access: "swap" }] }];
    const swapsBack = riscv("lr.w t0, (s1); li t1, 200; 2: addi t1, t1, -1; bnez t1, 2b; sc.w a2, t0, (s1); exit");
    expect(await exitCodes(platformWith([swapsBack], { generators }), {})).toEqual([1, 0]);
  });

  test("by a DMA engine", async () => {
    const copy =
      "li t2, 0x60000000; addi t1, s1, 64; sw t1, 0(t2); sw s1, 4(t2); li t1, 4; sw t1, 8(t2); li t1, 1; sw t1, 12(t2)";
    const firmware = riscv(
      `lr.w t0, (s1); ${copy}; li t1, 200; 2: addi t1, t1, -1; bnez t1, 2b; sc.w a2, t0, (s1); exit`,
    );
    expect(
      await exitCodes(platformWith([firmware], { devices: [{ name: "dma", type: "dma", base: 0x60000000 }] }), {}),
    ).toEqual([1]);
  });
});

test("the example that mixes both architectures conforms", async () => {
  const platform = await loadPlatform(fileURLToPath(new URL("../../../examples/mixed/platform.yaml", import.meta.url)));
  await expectConforming(platform, { expect: ["below 1000\n"] });
});

test.each([
  ["spins", "j ."],
  ["sleeps", "wfi"],
  ["writes shared RAM", "2: sw s0, 0(s1); addi s0, s0, 1; j 2b"],
])("with `exit: any`, the first exit ends a run whose other core %s", async (_, other) => {
  const platform = platformWith([riscv(other), riscv("li t1, 3000; 1: addi t1, t1, -1; bnez t1, 1b; li a2, 7; exit")], {
    exit: "any",
  });
  expect((await observe(platform, {})).model).toMatchObject({
    status: "exited",
    cores: [{ exitCode: null }, { exitCode: 7 }],
  });
  await expectConforming(platform);
});

describe("timing as data", () => {
  let files = 0;
  function fileWith(
    timing,
    firmware = riscv(
      "rdcycle a0; div a1, a1, a1; lw a1, -4(sp); add a1, a1, a1; rdcycle a2; sub a2, a2, a0; exit",
      0x80000000,
    ),
  ) {
    const file = join(folder, `timing${files++}.yaml`);
    writeFileSync(file, `version: 1\ncores:\n  - name: cpu\n    firmware: ${firmware}\n    timing: ${timing}\n`);
    return file;
  }
  const moduleWith = (text) => {
    writeFileSync(join(folder, `core${++files}.mjs`), `export default ${text};`);
    return `./core${files}.mjs`;
  };

  test.each([
    [() => "Five_Stage", 38],
    [() => "picorv32", 4 + 40 + 5 + 3],
    [() => "{ divide: 8 cycles, load-use: 0 }", 11],
    [() => "{ base: simple, dataWait: 0x10 }", 20],
    [() => moduleWith('{ base: "simple", divide: 10 }'), 13],
    [() => `{ base: ${moduleWith("{ divide: 10, loadUse: 5 }")}, divide: 20 }`, 28],
  ])("%#", async (timing, cycles) => {
    const firmware = riscv(
      ".option norvc; .balign 4; rdcycle a0; div a1, a1, a1; lw a1, -4(sp); add a1, a1, a1; rdcycle a2; sub a2, a2, a0; exit",
      0x80000000,
    );
    expect(await exitCodes(await loadPlatform(fileWith(timing(), firmware)), {})).toEqual([cycles]);
  });

  test("can be set by its path, and its module is an input of the run", async () => {
    const module = moduleWith("{ divide: 2 }");
    const platform = await loadPlatform(fileWith(module), { settings: { "cores.0.timing.loadUse": 9 } });
    expect(await exitCodes(platform, { link: "pipe" })).toEqual([14]);
    expect((await platformFiles(platform)).inputs.some((file) => file.endsWith(module.slice(1)))).toBe(true);
  });

  test.each([
    [() => "arm926", /yaml:5:13: the timing of core "cpu" must be five-stage or simple or picorv32, not "arm926"/],
    [() => "{ devide: 3 }", /yaml:5:\d+: the timing of core "cpu": there is no value "devide"; did you mean "divide"/],
    [() => "{ alu: 0 }", /yaml:5:20: the timing of core "cpu": "alu" must be a whole number from 1 to 1000, not 0/],
    [() => "{ alu: fast }", /yaml:5:20: cores\[0\].timing.alu /],
    [() => "./absent.js", /yaml:5:13: the timing of core "cpu": module not found/],
    [() => moduleWith("3"), /core\d+.mjs, the default export must be an object of cycles/],
    [() => moduleWith("{ load: 1.5 }"), /core\d+.mjs, "load" must be a whole number/],
    [() => moduleWith("{ load: 3n }"), /core\d+.mjs, "load" must be a whole number .* not 3n/],
  ])("mistake %# is refused with its place", async (timing, message) => {
    await expect(loadPlatform(fileWith(timing()))).rejects.toThrow(message);
  });

  test("is refused for a type that has none", async () => {
    await expect(loadPlatform(fileWith("{ alu: 2 }", program("")))).rejects.toThrow("a core of type arm926 has none");
  });
});
