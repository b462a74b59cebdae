import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { device, field, needVendorFiles, peripheral, register, VENDOR_FILES } from "../../../tools/testing/svd.ts";
import { compileIn } from "../../../tools/testing/toolchain.ts";
import { inspectPlatform, loadPlatform, type Platform } from "../dist/index.js";
import { debug } from "./debugging.ts";
import { folder, observe, save } from "./support.ts";

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi");

const ENGINES = ["interpreter", "translator"] as const;
const EFFECTS = "oneToClear oneToSet oneToToggle zeroToClear zeroToSet zeroToToggle clear set".split(" ");

function interrupt(name: string, value: number): { interrupt: string } {
  return { interrupt: `<name>${name}</name><value>${value}</value>` };
}

const CHIP = device(
  { cpu: "<name>CM3</name><nvicPrioBits>4</nvicPrioBits><deviceNumInterrupts>8</deviceNumInterrupts>" },
  peripheral(
    "RCC",
    0x40021000,
    {},
    register(
      "CR",
      0,
      { resetValue: "0x83" },
      field("HSION", { bitRange: "[0:0]" }),
      field("HSEON", { bitRange: "[16:16]" }),
      field("HSERDY", { bitRange: "[17:17]", access: "read-only" }),
      field("LOCK", { bitRange: "[31:31]", access: "read-only" }),
    ),
    register("CFGR", 4, {}, field("SW", { lsb: 0, msb: 1 }), field("SWS", { lsb: 2, msb: 3, access: "read-only" })),
  ),
  peripheral(
    "T",
    0x40000000,
    {},
    ...EFFECTS.map((effect, at) => register(effect, at, { size: 8, resetValue: 0xc, modifiedWriteValues: effect })),
    register("FLAGS", 8, { size: 8, resetValue: 5, readAction: "clear" }),
    register("TAKEN", 9, { size: 8, readAction: "set" }),
    register("ONCE", 10, { size: 16, access: "read-writeOnce" }),
    register("KEY", 12, { access: "write-only", resetValue: 1 }),
    register("IN", 16, { access: "read-only", resetValue: 9 }),
    register("OUT", 20, { access: "write-only" }),
    register("ECHO", 20, { access: "read-only", alternateRegister: "OUT" }),
  ),
  peripheral("UART", 0x40004000, interrupt("UART", 5), register("DR", 0)),
  peripheral("TIMER", 0x40004400, interrupt("TIMER", 1), register("LOAD", 0, { resetValue: 0x77 })),
  peripheral("ID", 0x10000000, {}, register("PART", 0, { resetValue: 0x51, access: "read-only" })),
  peripheral("SCB", 0xe000ed00, {}, register("CPUID", 0, { resetValue: 1 })),
  peripheral("DBG", 0xe0042000, {}, register("CODE", 0, { resetValue: 0x410 })),
  peripheral("X%s", 0x50000000, { dim: 100, dimIncrement: 0x400 }, register("R", 0, { resetValue: 3 })),
);

const PRELUDE = `
  #include <stdio.h>
  #define W(a) (*(volatile unsigned *)(a))
  #define H(a) (*(volatile unsigned short *)(a))
  #define B(a) (*(volatile unsigned char *)(a))
  #define CR W(0x40021000)
  #define CFGR W(0x40021004)
  #define T 0x40000000
  #define SHOW(x) printf("%x ", x)
  #define TICK_EVERY(cycles) (W(0xe000e014) = cycles, W(0xe000e010) = 7)
  extern void _start(void);
  volatile unsigned ticks;
  static void tick(void) { ticks++; }
  static void timer(void) { W(0x4000440c) = 1; ticks++; }
  __attribute__((section(".vectors"), used))
  void *const vectors[] = {(void *)0x20400000, _start, [15] = tick, [17] = timer};`;

let files = 0;

function write(extension: string, text: string | Uint8Array): string {
  const file = join(folder, `svd${files++}.${extension}`);
  writeFileSync(file, text);
  return file;
}

const chipFile = write("svd", CHIP);

function firmwareOf(body: string, flags = ["-mcpu=cortex-m3", "-O2"]): string {
  writeFileSync(join(folder, "main.c"), `${PRELUDE}\nint main(void) { ${body}; return 0; }`);
  const common = ["-mthumb", "--specs=rdimon.specs", "-Wl,--section-start=.vectors=0"];
  return save(compileIn(folder, [...flags, ...common, "main.c"]));
}

function platformWith(firmware: string, core: object = {}, top: object = {}): Promise<Platform> {
  const cores = [{ name: "cpu", firmware, svd: chipFile, ...core }];
  return loadPlatform(write("json", JSON.stringify({ version: 1, ...top, cores }, undefined, 1)));
}

/** Runs on both engines, which must agree. */
async function run(platform: Platform, options: object = {}): Promise<Record<string, unknown>> {
  const results = [];
  for (const engine of ENGINES) {
    const warnings: string[] = [];
    const { model } = await observe(platform, { ...options, engine, onWarning: (text) => warnings.push(text) });
    results.push({ ...model, warnings });
  }
  expect(results[1]).toEqual(results[0]);
  return results[0];
}

async function outputOf(body: string, core?: object): Promise<string> {
  const result = await run(await platformWith(firmwareOf(body), core));
  expect(result).toMatchObject({ status: "exited", warnings: [] });
  return (result.output as string).trim();
}

test("a file's own `svd` serves a core that names none, and their overrides add up", async () => {
  const firmware = firmwareOf("SHOW(CR >> 17 & 1); SHOW(CFGR >> 2 & 3)");
  const top = { svd: chipFile, overrides: { "RCC.CR.HSERDY": 1, "RCC.CFGR.SWS": 1 } };
  const { output } = await run(await platformWith(firmware, { svd: undefined, overrides: { "RCC.CFGR.SWS": 2 } }, top));
  expect((output as string).trim()).toBe("1 2");
});

describe("registers", () => {
  test("each kind of write acts on its own byte only", async () => {
    const body = "for (int i = 0; i < 8; i++) B(T + i) = 0xa; for (int i = 0; i < 8; i++) SHOW(B(T + i))";
    expect(await outputOf(body)).toBe("4 e 6 8 fd f9 0 ff");
  });

  test("a read acts on its own byte only, also in a hot loop", async () => {
    const body = `SHOW(B(T + 9)); SHOW(B(T + 9)); SHOW(B(T + 8)); SHOW(B(T + 8));
      unsigned sum = 0; for (int i = 0; i < 50000; i++) { if (i % 5000 == 0) B(T + 8) = 1; sum += B(T + 8); }
      SHOW(sum)`;
    expect(await outputOf(body)).toBe("0 ff 5 0 a");
  });

  test("access rules hold, reserved bits keep their value, and alternates share theirs", async () => {
    const body = `CR = ~0; SHOW(CR); CR = 0; SHOW(CR); H(T + 10) = 1; H(T + 10) = 2; SHOW(H(T + 10));
      W(T + 12) = 7; SHOW(W(T + 12)); W(T + 16) = 7; SHOW(W(T + 16)); W(T + 20) = 6; SHOW(W(T + 20))`;
    expect(await outputOf(body)).toBe("10083 82 1 0 9 6");
  });

  test("the core keeps its own space, and the default RAM makes room", async () => {
    const body = "SHOW(W(0xe000ed00)); SHOW(W(0xe0042000)); SHOW(W(0x10000000)); SHOW(W(0x50000000 + 99 * 0x400))";
    expect(await outputOf(body)).toBe("410fc231 410 51 3");
  });

  test("the file configures the core, unless the platform does", async () => {
    const body = "B(0xe000e400) = 0xff; SHOW(B(0xe000e400)); W(0xe000e100) = ~0; SHOW(W(0xe000e100))";
    expect(await outputOf(body)).toBe("f0 ff");
    expect(await outputOf(body, { configuration: { priorityBits: 3 } })).toBe("e0 ff");
  });

  test("a system reset restores them, and opens write-once bits again", async () => {
    const body = `SHOW(CR); H(T + 10) = W(0x20300000) + 1; SHOW(H(T + 10)); fflush(stdout); CR = 0x10000;
      if (W(0x20300000)++ == 0) { W(0xe000ed0c) = 0x05fa0004; for (;;); }`;
    expect(await outputOf(body)).toMatch(/^83 1 (.*\n)?83 2$/);
  });

  const LONG = `H(T + 10) = 1; for (int i = 0; i < 100000; i++) B(T + 2) = i * i >> 3;
    H(T + 10) = 2; SHOW(H(T + 10)); SHOW(B(T + 2))`;

  test("they are in a snapshot, which is refused for other overrides", async () => {
    const firmware = firmwareOf(LONG);
    const platform = await platformWith(firmware);
    let resume = "";
    const onSaved = (bytes: Uint8Array): void => {
      resume = write("snapshot", bytes);
    };
    const { model } = await observe(platform, { saveSnapshot: { atCycles: 200_000, onSaved } });
    expect(model.error ?? model.output).toMatch(/^1 \w+ $/);
    expect(await run(platform, { resume })).toMatchObject(model);
    const other = await platformWith(firmware, { overrides: { "T.IN": 1 } });
    expect((await observe(other, { resume })).model.error).toContain("the device cpu.T had overrides unset");
  });

  test("each core has its own, on any number of threads", async () => {
    const platform = await platformWith(firmwareOf(LONG), { count: 2 });
    const { model } = await observe(platform, { threads: 1 });
    expect(model.output).toMatch(/^(1 \w+ )\1$/);
    expect(await observe(platform, { threads: 2 })).toMatchObject({ model, host: { threads: 2 } });
    expect((await observe(platform, { threads: 2, link: "pipe" })).model).toEqual(model);
  });
});

describe("a platform", () => {
  test("overrides a field with a value, or with another field", async () => {
    const overrides = { "rcc.cr.hserdy": 1, "RCC.CFGR.SWS": "RCC.CFGR.SW", "T.IN": "0xffffffff" };
    expect(await outputOf("SHOW(CR); CFGR = 2; SHOW(CFGR); SHOW(W(T + 16))", { overrides })).toBe("20083 a ffffffff");
  });

  test("replaces a peripheral with a model, which takes its place and its interrupt", async () => {
    const uart = { name: "uart", type: "pl011" };
    expect(await outputOf("W(0x40004000) = '!'; SHOW(W(0x40004400))", { devices: [uart] })).toBe("!77");
    const { cores } = await inspectPlatform(await platformWith(firmwareOf(""), { devices: [uart] }));
    expect(cores[0].interrupts).toEqual([{ from: "uart.irq", to: "nvic.5" }]);
    expect(cores[0].map).toContainEqual(expect.objectContaining({ name: "uart", base: 0x40004000, size: 0x400 }));
  });

  test("adds to the overrides of a board file that names the chip", async () => {
    const memories = [{ name: "flash", base: 0, size: "1MiB" }];
    const ram = { base: 0x20000000, size: "4MiB" };
    const overrides = { "T.IN": 1, "ID.PART": 2 };
    const board = write("json", JSON.stringify({ version: 1, svd: chipFile, ram, memories, overrides }));
    const firmware = firmwareOf("SHOW(W(T + 16)); SHOW(W(0x10000000))");
    const platform = await platformWith(firmware, { svd: undefined, overrides: { "T.IN": 4 } }, { board });
    expect(await run(platform)).toMatchObject({ output: "4 2 " });
  });

  test.each([
    [{ overrides: { "RC.CR": 1 } }, 'there is no peripheral "RC"; did you mean "RCC"?'],
    [{ overrides: { "RCC.CR.HSERD": 1 } }, 'did you mean "RCC.CR.HSERDY"?'],
    [{ overrides: { "RCC.CFGR.SWS": 4 } }, "it has 2 bits, which cannot hold 4"],
    [{ overrides: { "RCC.CFGR.SWS": "RCC.CR.HSEON" } }, "it has 2 bits, and RCC.CR.HSEON has 1"],
    [{ overrides: { "T.IN": "RCC.CR" } }, "it can follow only a field of its own peripheral"],
    [{ overrides: { "T.IN": "yes" } }, "must be a number, or the full name of a field to follow"],
    [{ overrides: { "SCB.CPUID": 0 } }, "0xe000ed00 belongs to a device, a memory or the core itself"],
    [{ svd: undefined, overrides: { "T.IN": 0 } }, 'but no "svd" file'],
    [{ svd: "absent.svd" }, "SVD file not found"],
    [{ devices: [{ name: "TIMER1", type: "pl011" }] }, 'or the name of a peripheral; did you mean "TIMER"?'],
    [{ devices: [{ name: "UART", type: "pl190" }], type: "arm926" }, "the interrupts of UART are UART (5)"],
  ])("with %j is refused", async (core, cause) => {
    const { message } = await platformWith(firmwareOf(""), core).catch((error) => error);
    expect(message).toMatch(/\.json:\d+:\d+: /);
    expect(message).toContain(cause);
  });
});

describe("a wait", () => {
  const FOR_HSE = "CR |= 1 << 16; while (!(CR & 1 << 17))";

  test.each(["m0 -O0", "m0 -O2", "m3 -O0", "m3 -Os", "m3 -O2"])("is stopped and named, for the %s", async (build) => {
    const flags = `-mcpu=cortex-${build}`.split(" ");
    const firmware = firmwareOf(`${FOR_HSE}; while (!(CR >> 31)); CFGR = 2; while ((CFGR & 0xc) != 8)`, flags);
    const overrides: Record<string, string> = {};
    for (const [name, cure] of [
      ["RCC.CR.HSERDY", "RCC.CR.HSEON"],
      ["RCC.CR.LOCK", "1"],
      ["RCC.CFGR.SWS", "RCC.CFGR.SW"],
    ]) {
      const { error, warnings } = await run(await platformWith(firmware, { overrides }));
      expect(error).toContain(`cpu: the firmware waits for ${name} at PC`);
      expect(error).toContain(`overrides: { ${name}: ${cure} }`);
      expect(warnings).toEqual([]);
      overrides[name] = cure;
    }
    expect(await run(await platformWith(firmware, { overrides }))).toMatchObject({ status: "exited" });
  });

  test.each([
    ["through a function", "int ready(void) { return (CR & 1 << 17) == 1 << 17; } while (!ready())", "HSERDY: 1"],
    ["through a bit-band alias", "while (!W(0x42000000 + 32 * 0x21000 + 4 * 17))", "HSERDY: 1"],
    ["for a byte of a register", "while (!(B(0x40021002) & 2))", "HSERDY: 1"],
    ["for a flag to clear", "while (CR & 1)", "HSION: 0"],
    ["for a value", "while ((CFGR >> 2 & 3) != 3)", "SWS: 3"],
    ["for two flags at once", "while (~CR & 0x80020000)", "HSERDY: 1"],
    ["with its interrupts masked", `__asm volatile("cpsid i"); TICK_EVERY(100); while (!(CR >> 31))`, "LOCK: 1"],
  ])("%s gets the override that ends it", async (_, body, override) => {
    for (const level of ["-O0", "-O2"]) {
      const { error } = await run(await platformWith(firmwareOf(body, ["-mcpu=cortex-m3", level])));
      expect(error).toContain(`.${override} }`);
    }
  });

  test("for either of two registers names both", async () => {
    const firmware = firmwareOf("while (!(CFGR & 4) && !(CR >> 31))", ["-mcpu=cortex-m3", "-O0"]);
    expect((await run(await platformWith(firmware))).error).toContain("waits for RCC.CFGR.SWS or RCC.CR.LOCK at");
  });

  test.each([
    ["in a run with a limit", FOR_HSE],
    ["under SysTick", `TICK_EVERY(10000); ${FOR_HSE}`],
    ["that sleeps", `TICK_EVERY(1000); ${FOR_HSE} __asm volatile("wfi")`],
    ["that counts its laps", `${FOR_HSE} ticks++`],
  ])("%s is named in one warning", async (_, body) => {
    expect(await run(await platformWith(firmwareOf(body)), { maxCycles: 8_000_000 })).toMatchObject({
      status: "limit",
      warnings: [expect.stringContaining("waits for RCC.CR.HSERDY at")],
    });
  });

  test("that is warned of goes on as if nothing had looked at it", async () => {
    const firmware = firmwareOf("TICK_EVERY(300000); while (!(CFGR & 4) && ticks < 8)", ["-mcpu=cortex-m3", "-O0"]);
    const core = { ram: { base: 0x20000000, size: "4MiB" }, memories: [{ name: "flash", base: 0, size: "1MiB" }] };
    const plain = await run(await platformWith(firmware, { ...core, svd: undefined, unmapped: "ignore" }));
    expect(await run(await platformWith(firmware, core))).toEqual({
      ...plain,
      status: "exited",
      warnings: [expect.stringContaining("probably waits for RCC.CFGR.SWS")],
    });
  });

  const TIMER = "W(0x40004400) = 3000; W(0x40004408) = 0xe2; W(0xe000e100) = 2";

  test.each([
    ["SysTick", "TICK_EVERY(600000); while (!(CR & 1 << 17) && !ticks)"],
    ["a device's interrupt", `${TIMER}; while (!(CR & 1 << 17) && !ticks)`],
    ["a count in memory", "while (!(CR & 1 << 17) && ++ticks < 30000)"],
    [
      "a flag of SysTick",
      "W(0xe000e014) = 600000; W(0xe000e010) = 5; while (!(CR & 1 << 17) && !(W(0xe000e010) >> 16))",
    ],
    ["a flag that is already set", "for (int i = 0; i < 300000; i++) { while (!(CR & 1)); CFGR = i; }"],
  ])("that %s ends is left alone", async (_, body) => {
    expect(await outputOf(`${body}; SHOW(1)`, { devices: [{ name: "TIMER", type: "sp804" }] })).toBe("1");
  });
});

test("a trace names registers", async () => {
  let trace = "";
  const text = (piece: string): void => {
    trace += piece;
  };
  await observe(await platformWith(firmwareOf("CFGR = 1; B(T + 9)")), { trace: { text, kinds: ["bus"] } });
  expect(trace).toMatch(/write 40021004 cpu\.RCC\.CFGR .*\n.*read +40000009 cpu\.T\.TAKEN /);
});

test("gdb's monitor shows registers, and changes none", async () => {
  const { gdb, ending } = await debug(await platformWith(firmwareOf("SHOW(B(T + 8))")));
  const monitor = async (command: string): Promise<string> => {
    gdb.printed = "";
    await gdb.ask(`qRcmd,${Buffer.from(command).toString("hex")}`);
    return gdb.printed.trimEnd();
  };
  expect(await monitor("registers")).toMatch(/^ID T UART TIMER RCC X0 /);
  expect(await monitor("registers t.flags")).toBe("T.FLAGS at 0x40000008 = 0x05");
  expect(await monitor("registers cpu RCC.CR.HSION")).toBe("RCC.CR at 0x40021000 = 0x00000083\n  HSION[0] = 1");
  expect(await monitor("registers RCC")).toMatch(
    /RCC.CFGR at 0x40021004 = 0x00000000\n.*\n {2}SWS\[3:2] = 0 \(read-only\)$/,
  );
  expect(await monitor("registers RCC.CFG")).toContain('did you mean "RCC.CFGR"?');
  await gdb.ask("D");
  expect((await ending).output).toBe("5 ");
});

describe("vendors' chips", () => {
  needVendorFiles();

  test.each([
    ["nrf51.svd", "W(0x40000000) = 1; while (!W(0x40000100))", "CLOCK.EVENTS_HFCLKSTARTED"],
    ["ATSAMD21G18A.svd", "while (!(W(0x4000080c) & 2))", "SYSCTRL.PCLKSR.XOSC32KRDY"],
    ["ATSAMD21G18A.svd", "while (!(B(0x42000818) & 1))", "SERCOM0.USART.INTFLAG.DRE"],
  ])("in %s, %s is a wait for %s", async (file, body, name) => {
    const firmware = firmwareOf(body, ["-mcpu=cortex-m0", "-Os"]);
    const svd = join(VENDOR_FILES, file);
    expect((await run(await platformWith(firmware, { svd }))).error).toContain(name);
    const cured = await platformWith(firmware, { svd, overrides: { [name]: 1 } });
    expect(await run(cured)).toMatchObject({ status: "exited" });
  });
});
