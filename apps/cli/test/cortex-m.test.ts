// Cortex-M firmware through the command.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { M_PROFILE, qemuMps2Flags, withNewlib } from "../../../tools/testing/m-profile.ts";
import { assemble, compileIn } from "../../../tools/testing/toolchain.ts";
import { cwd, EXAMPLES, observe, tandemsim, words } from "./command.ts";

const PENDSV = join(EXAMPLES, "pendsv", "platform.yaml");
const DUO = join(EXAMPLES, "duo", "platform.yaml");

function put(name, contents) {
  writeFileSync(join(cwd, name), contents);
  return join(cwd, name);
}

function platformOf(core) {
  return put("platform.yaml", JSON.stringify({ version: 1, cores: [{ name: "cpu", ...core }] }));
}

function onQemu(type, elf, args, flags = []) {
  const options = { encoding: "utf8", input: "", timeout: 60_000 };
  const { stdout, stderr } = spawnSync("qemu-system-arm", [...qemuMps2Flags(type, elf, args), ...flags], options);
  return stdout + stderr.replace(/.*has no peer\n/, "");
}

function expectSameOnBothEngines(file, flags = "") {
  const { model, host } = observe(file, flags);
  expect(observe(file, `--engine interpreter ${flags}`).model).toEqual(model);
  return { ...model, host };
}

describe("beside QEMU", () => {
  needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi", "qemu-system-arm");
  const build = (type, name) =>
    put("guest.elf", compileIn(join(EXAMPLES, "../tools/guests"), [...withNewlib(type), "-O2", `${name}.c`, "-lm"]));
  const programs = byDepth(["attitude"], ["attitude", "spectrum", "network", "raytrace", "json", "bytecode", "dsp"]);

  describe.each(Object.keys(M_PROFILE))("a bare ELF for a %s", (type) => {
    test.each(programs)("runs %s with no flag", (name) => {
      const elf = build(type, name);
      const { stdout, status, host } = expectSameOnBothEngines(elf, "-- 20");
      expect([status, stdout]).toEqual([0, onQemu(type, elf, ["20"])]);
      expect(host.translatedInstructions).toBeGreaterThan(0);
    });
  });

  const slow = (base) => ({ name: `at${base}`, base, size: "4MiB", latency: 2, burst: 1 });
  test.each([
    ["slow memories", { memories: [slow(0), slow(0x20000000)] }],
    ["caches", { memories: [slow(0), slow(0x20000000)], icache: { size: 1024 }, dcache: { size: 1024 } }],
  ])("floating point is the same with %s", (_, core) => {
    const elf = build("cortex-m4f", "spectrum");
    const { stdout } = expectSameOnBothEngines(platformOf({ firmware: elf, ...core }), "-- 40");
    expect(stdout).toBe(onQemu("cortex-m4f", elf, ["40"]));
  });

  test("exact results raise no flag, and the others do", () => {
    const folder = join(EXAMPLES, "../apps/cli/test");
    const elf = put("guest.elf", compileIn(folder, [...withNewlib("cortex-m4f"), "-O2", "exact-float.c"]));
    expect(expectSameOnBothEngines(elf).stdout).toBe(onQemu("cortex-m4f", elf, []));
  });

  test("the kernel on PendSV prints what its README says", () => {
    const { stdout } = expectSameOnBothEngines(PENDSV);
    expect(stdout).toBe(onQemu("cortex-m4f", join(EXAMPLES, "pendsv", "pendsv.elf"), [], ["-icount", "shift=0"]));
    expect(readFileSync(join(EXAMPLES, "pendsv", "README.md"), "utf8")).toContain(`\`\`\`\n${stdout}\`\`\``);
  });
});

test("an M4F and an M0 wake each other, and the levels are those of the signal", () => {
  // The root of the mean square of 1, 7, -1 and -7 is 5.
  const levels = Array.from({ length: 6 }, (_, block) => `block ${block}: level ${500 * (block + 1)}\n`);
  expect(expectSameOnBothEngines(DUO, "--threads 2").stdout).toBe(levels.join(""));
});

test.each([
  ["pendsv", PENDSV, byDepth([75_130], [1, 25_120, 75_130, 150_140, 300_000])],
  ["duo", DUO, byDepth([9000], [100, 9000, 20_000])],
])("%s goes on from a snapshot as if it had not stopped", (_, platform, cycles) => {
  const { result } = observe(platform).model;
  for (const cycle of cycles) {
    observe(platform, `--save-snapshot run.snapshot --snapshot-at ${cycle}`);
    expect(observe(platform, "--resume run.snapshot --engine interpreter").model.result).toEqual(result);
  }
});

test("a trace shows conditions in IT blocks and exceptions, and changes no result", () => {
  expect(observe(PENDSV, "--trace trace.txt --trace-to 60000").model).toEqual(observe(PENDSV).model);
  const trace = readFileSync(join(cwd, "trace.txt"), "utf8");
  expect(trace).toMatch(/on_pendsv.* it eq\n.* vstmdbeq r0!, {s16-s31}/);
  expect(trace).toMatch(/systick/i);
});

describe("while SysTick runs", () => {
  needTools("gcc-arm-none-eabi");

  test("a loop goes back to translated code after each interrupt", () => {
    const source = `.syntax unified; .cpu cortex-m3; .thumb; .word 0x20001000, _start; .space 52; .word tick
      .thumb_func; tick: bx lr
      .global _start; .thumb_func; _start: ldr r0, =0xe000e010; movw r1, #1999; str r1, [r0, #4]; movs r1, #7; str r1, [r0]
      1: adds r2, #1; eors r3, r2; b 1b`;
    const { result, host } = expectSameOnBothEngines(put("ticks.elf", assemble(source, 0)), "--max-cycles 2000000");
    expect(host.translatedInstructions / result.cores[0].instructions).toBeGreaterThan(0.95);
  });
});

describe("the vector table", () => {
  needTools("gcc-arm-none-eabi");
  /** Its handler of SVC exits with bits 8 to 15 of the first stack pointer, which are 0x37. */
  const program = (origin, header = "") =>
    assemble(
      `.syntax unified; .cpu cortex-m3; .thumb; ${header}
      .word 0x20003700, _start; .space 36; .word on_svc
      .global _start; .thumb_func; _start: mov r4, sp; svc 0
      .thumb_func; on_svc: ubfx r2, r4, #8, #8; ldr r0, =0x20026; push {r0, r2}; mov r1, sp; movs r0, #0x20; bkpt 0xab`,
      origin,
    );
  const run = (file, flags = "") => tandemsim("run", file, ...words(`--max-cycles 100000 ${flags}`.trim()));

  test("is found behind an image's header", () => {
    expect(run(put("signed.elf", program(0x08000000, ".word 0x96f3b83d; .space 0x1fc"))).status).toBe(0x37);
  });

  test("is where the configuration says, which must be the place of one", () => {
    const firmware = put("app.elf", program(0x08000000));
    const runWith = (vectorTable) => run(platformOf({ firmware, configuration: { vectorTable } }));
    expect(runWith(0x08000000).status).toBe(0x37);
    for (const { status, stderr } of [0x08000004, 0x08001000, 0x40000000].map(runWith))
      expect([status, stderr]).toEqual([125, expect.stringMatching(/"vectorTable" must be a multiple of 128/)]);
  });

  const rawOf = (origin) => {
    spawnSync("arm-none-eabi-objcopy", ["-O", "binary", put("app.elf", program(origin)), join(cwd, "app.bin")]);
    return join(cwd, "app.bin");
  };

  test("of a raw binary is not run as code when that is at the wrong address", () => {
    const core = { type: "cortex-m3", firmware: rawOf(0x08000000) };
    const { status, stderr } = run(platformOf(core));
    expect([status, stderr]).toEqual([125, expect.stringMatching(/app\.bin.*handler at 0x08000030.*loadAddress/)]);
    expect(run(platformOf({ ...core, loadAddress: 0x08000000 })).status).toBe(0x37);
  });

  test("keeps a raw binary from running on an ARM926", () => {
    const raw = rawOf(0);
    const { status, stderr } = run(raw);
    expect([status, stderr]).toEqual([125, expect.stringMatching(/app\.bin.*vector table of a Cortex-M.*--board/)]);
    expect(run(raw, "--board mps2-an385").status).toBe(0x37);
  });
});

describe("an NVIC with 100 interrupts and 4 bits of priority", () => {
  needTools("gcc-arm-none-eabi");

  test("drops the other bits, and takes its last interrupt", () => {
    const source = `.syntax unified; .cpu cortex-m3; .thumb; .word 0x20001000, _start; .space 4 * (14 + 99); .word last
      .global _start; .thumb_func; _start: ldr r0, =0xe000e400; mov r1, #-1; strb r1, [r0, #99]; ldrb r4, [r0, #99]
      ldr r0, =0xe000e10c; str r1, [r0]; ldr r5, [r0]; movs r1, #8; str r1, [r0, #0x100]; b .
      .thumb_func; last: mrs r6, ipsr; add r2, r4, r5, lsl #8; add r2, r2, r6, lsl #16
      ldr r0, =0x20026; push {r0, r2}; mov r1, sp; movs r0, #0x20; bkpt 0xab`;
    const firmware = put("nvic.elf", assemble(source, 0));
    const { result } = expectSameOnBothEngines(
      platformOf({ firmware, configuration: { interrupts: 100, priorityBits: 4 } }),
    );
    // The exception's number, the enables of interrupts 96 to 127, and the priority.
    expect(result.cores[0].exitCode).toBe(((16 + 99) << 16) | (0x0f << 8) | 0xf0);
  });
});

describe("a fault", () => {
  needTools("gcc-arm-none-eabi");

  test.each([
    ["b .", true],
    ["push {r7}; add r7, sp, #0; 1: nop; b 1b", true],
    ["adds r4, #1; b .", false],
  ])("with the handler `%s` is warned of: %s", (handler, isWarned) => {
    const source = `.syntax unified; .cpu cortex-m3; .thumb; .word 0x20001000, _start, 0, fault
      .thumb_func; fault: ${handler}
      .global _start; .thumb_func; _start: ldr r0, =0x40021000; str r0, [r0]`;
    const { model, stderr } = observe(put("fault.elf", assemble(source, 0)), "--max-cycles 1000");
    const warning = /warning: cpu: .*0x40021000, at PC .*\(_start.*the HardFault handler only spins\n/;
    expect([model.status, warning.test(stderr)]).toEqual([124, isWarned]);
  });
});

describe("with two images", () => {
  needTools("gcc-arm-none-eabi");
  const image = (name, origin, body) => {
    const start =
      ".syntax unified; .cpu cortex-m3; .thumb; .word 0x20001000, _start; .global _start; .thumb_func; _start:";
    return put(name, assemble(`${start} ${body}`, origin));
  };
  const chip = (body, origin = 0x08004000) =>
    platformOf({
      firmware: image("boot.elf", 0x08000000, "ldr r0, =0x08004000; ldm r0, {r0, r1}; mov sp, r0; bx r1"),
      images: [image("app.elf", origin, body)],
      memories: [
        { name: "flash", base: 0x08000000, size: "32KiB", readOnly: true, fill: 0xff },
        { name: "tcm", base: 0x10000000, size: "1KiB" },
        { name: "sram", base: 0x20000000, size: "4KiB" },
      ],
    });

  test("a boot loader starts its application, which finds the rest of the flash erased", () => {
    const exit = "ldr r1, =0x10000000; ldr r0, =0x20026; strd r0, r2, [r1]; movs r0, #0x20; bkpt 0xab";
    expect(observe(chip(`ldr r0, =0x08007fff; ldrb r2, [r0]; subs r2, #200; ${exit}`)).model.status).toBe(55);
  });

  test.each([
    ["a store to flash", ["ldr r0, =0x08006000; str r0, [r0]"], /0x08006000/],
    ["a load between the memories", ["ldr r0, =0x10000400; ldr r0, [r0]"], /0x10000400/],
    ["an image outside them", ["nop", 0x09000000], /app\.elf.*0x09000000/],
    ["an image on top of another", ["nop", 0x08000000], /app\.elf.*boot\.elf|boot\.elf.*app\.elf/],
  ])("%s is named", (_, parameters, message) => {
    const { status, stderr } = tandemsim("run", chip(...parameters), ...words("--max-cycles 100000"));
    expect([status, stderr]).toEqual([expect.toBeOneOf([125, 126]), expect.stringMatching(message)]);
  });
});

test("firmware for a larger core is refused, with the type to use", () => {
  const { status, stderr } = tandemsim("run", PENDSV, "--set", "cores.0.type=cortex-m0");
  expect([status, stderr]).toEqual([125, expect.stringMatching(/pendsv\.elf.*ARMv7E-M.*use the type cortex-m4f/)]);
});

test.each([
  ["nvic.16", "the core has the inputs nvic.0 to nvic.15"],
  ["vic.3", "write nmi or reset or event or nvic.N"],
])("a wire to %s, which the core lacks, is refused", (irq, message) => {
  const devices = [{ name: "timer", type: "sp804", base: 0x40000000, irq }];
  const firmware = join(EXAMPLES, "pendsv", "pendsv.elf");
  const { status, stderr } = tandemsim("check", platformOf({ firmware, configuration: { interrupts: 16 }, devices }));
  expect([status, stderr]).toEqual([125, expect.stringContaining(message)]);
});
