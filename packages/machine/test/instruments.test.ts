// Instruments see the same on both engines and through rollbacks, and change nothing. The profile's reference is the one that
// looks at every instruction, which a type of core with no instruments gets.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { arm926 } from "@tandemsim/arm";
import { CORTEX_M } from "@tandemsim/arm/m-profile";
import { rv32imac } from "@tandemsim/riscv";
import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { withNewlib } from "../../../tools/testing/m-profile.ts";
import { SEMIHOSTED } from "../../../tools/testing/riscv.ts";
import { compileIn, compileRiscv } from "../../../tools/testing/toolchain.ts";
import { loadPlatform, runPlatform } from "../dist/index.js";
import { racingPlatform } from "./racer.ts";
import { folder, save } from "./support.ts";

needTools(
  "gcc-arm-none-eabi",
  "libnewlib-arm-none-eabi",
  "picolibc-arm-none-eabi",
  "gcc-riscv64-unknown-elf",
  "picolibc-riscv64-unknown-elf",
);

const GUESTS = fileURLToPath(new URL("../../../tools/guests", import.meta.url));
const EXAMPLES = fileURLToPath(new URL("../../../examples", import.meta.url));
const PICOLIBC = ["--specs=picolibc.specs", "--oslib=semihost", "--crt0=semihost"];
const MEMORY = [
  "__flash=0",
  "__flash_size=0x100000",
  "__ram=0x20000000",
  "__ram_size=0x1000000",
  "__stack_size=0x100000",
];

const arm =
  (...flags) =>
  (source, optimisation) =>
    compileIn(GUESTS, ["-g", optimisation, ...flags, source, "-lm"]);
const BUILDS = {
  arm: [arm926, arm("-marm", "--specs=rdimon.specs")],
  thumb: [arm926, arm("-mthumb", "--specs=rdimon.specs", "--specs=nano.specs")],
  m0: [CORTEX_M["cortex-m0"], arm(...withNewlib("cortex-m0"))],
  m3: [
    CORTEX_M["cortex-m3"],
    arm("-mthumb", "-mcpu=cortex-m3", ...PICOLIBC, ...MEMORY.map((each) => `-Wl,--defsym=${each}`)),
  ],
  m4f: [CORTEX_M["cortex-m4f"], arm(...withNewlib("cortex-m4f"))],
  riscv: [
    rv32imac,
    (source, optimisation) => compileRiscv(["-g", optimisation, ...SEMIHOSTED, `${GUESTS}/${source}`, "-lm"]),
  ],
};
const PROGRAMS = byDepth(
  ["json", "containers", "csv", "bytecode", "raytrace", "recursion"],
  "json containers csv bytecode raytrace recursion ledger regex widgets statechart netlist compress routes mergesort bignum search".split(
    " ",
  ),
);
const ALL = { coverage: true, checkMemory: true, races: true, trace: { profile: true } };

const modelOf = ({ host: _, ...model }) => model;
const plainOf = ({ host, coverage, findings, stacks, races, profile, ...model }) => model;
const flatOf = ({ profile }) =>
  profile.map(({ functions, callGraph: _, ...rest }) => ({
    ...rest,
    functions: functions.filter(({ instructions }) => instructions > 0).map(({ totalCycles: _, ...own }) => own),
  }));

const cases = PROGRAMS.flatMap((program, index) =>
  Object.keys(BUILDS)
    .filter((_, build) => build % byDepth(6, 2) === index % byDepth(6, 2))
    .map((build, turn) => [program, build, ["-O2", "-O0", "-Os", "-O3"][(index + turn) % 4]]),
);

// There, `free` starts with a conditional branch, and calls of `calloc` return to one.
cases.push(["containers", "riscv", "-O2"]);

test.each(cases)(
  "%s for %s at %s is correct, and looks the same to both engines",
  async (program, build, optimisation) => {
    const [type, compile] = BUILDS[build];
    const platform = await loadPlatform(save(compile(`${program}.c`, optimisation)));
    platform.cores[0].args = ["2"];
    const translated = await runPlatform(platform, ALL);
    expect(translated.host.translatedInstructions).toBeGreaterThan(0);
    expect([translated.cores[0].exitCode, translated.findings]).toEqual([0, []]);
    expect(translated.coverage.find(({ file }) => file.endsWith(`/${program}.c`)).functions).toContainEqual(
      expect.objectContaining({ name: "main", calls: 1 }),
    );
    expect(modelOf(translated)).toEqual(modelOf(await runPlatform(platform, { ...ALL, engine: "interpreter" })));
    expect(plainOf(translated)).toEqual(modelOf(await runPlatform(platform)));
    expect(translated.profile[0].callGraph.filter(({ name }) => name === "main")).toHaveLength(1);

    platform.cores[0].type = { ...type, instrumentable: undefined };
    expect(flatOf(translated)).toEqual(flatOf(await runPlatform(platform, { trace: { profile: true } })));
  },
);

test.each(
  byDepth(
    [1, 3, 4],
    Array.from({ length: 40 }, (_, index) => index + 1),
  ),
)("rollbacks leave no trace in racing platform %i", async (seed) => {
  const platform = racingPlatform(seed, 600);
  // A trace of the bus has each instruction wait for its turn.
  const ordered = await runPlatform(platform, { ...ALL, trace: { profile: true, vcd: () => {} } });
  const speculated = await runPlatform(platform, { ...ALL, checkRollback: seed % 2 === 0 });
  expect([ordered.host.optimism, speculated.host.optimism.rollbacks.count > 0]).toEqual([undefined, true]);
  expect(modelOf(speculated)).toEqual(modelOf(ordered));
  expect((await runPlatform(platform, { coverage: true, threads: 2 })).coverage).toEqual(ordered.coverage);
});

test("an exit just before a function is no call of it", async () => {
  const { profile } = await runPlatform(await loadPlatform(`${EXAMPLES}/mailbox/platform.yaml`), {
    trace: { profile: true },
  });
  const { calls, instructions } = profile[1].functions.find(({ name }) => name === "interrupt");
  expect(4 * calls).toBe(instructions);
});

describe("the examples", () => {
  const CHECKS = { checkMemory: true, races: true, directory: folder, scratch: folder, maxCycles: byDepth(3e6, 1e8) };

  test.each([
    "duo",
    "harts",
    "mailbox",
    "mixed",
    "pendsv",
    "rtos",
    "primes",
    "jpeg",
    "radix",
    ...byDepth([], ["fft", "lu", "video"]),
  ])("%s gives no report", async (name) => {
    const { findings, races } = await runPlatform(await loadPlatform(`${EXAMPLES}/${name}/platform.yaml`), CHECKS);
    expect([findings, races]).toEqual([[], []]);
  });

  const smp = byDepth(["lock"], ["lu", "fft", "radix", "grid", "nbody", "steal", "lock", "false-sharing"]);
  test.each(
    smp.flatMap((name) => [
      [name, "riscv"],
      [name, "arm"],
    ]),
  )("smp's %s gives no report on %s", async (name, architecture) => {
    const out = `${folder}/${architecture}`;
    execFileSync("make", ["-sC", `${EXAMPLES}/smp`, `ARCH=${architecture}`, `OUT=${out}`, `${out}/${name}.elf`]);
    const file = `${out}/${name}.yaml`;
    writeFileSync(file, readFileSync(`${EXAMPLES}/smp/platform.yaml`, "utf8").replace("grid.elf", `${name}.elf`));
    const platform = await loadPlatform(file);
    for (const core of platform.cores) core.args = ["1"];
    const { findings, races, cores } = await runPlatform(platform, { ...CHECKS, maxCycles: undefined });
    expect([findings, races, cores.flatMap(({ exitCode }) => exitCode ?? [])]).toEqual([[], [], [0]]);
  });
});
