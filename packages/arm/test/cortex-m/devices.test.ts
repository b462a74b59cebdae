// What QEMU does not model, or cannot survive, against values worked out from the architecture.
import { Semihost } from "@tandemsim/cpu";
import { describe, expect, test } from "vitest";
import { needTools } from "../../../../tools/testing/external-tools.ts";
import { assemble } from "../../../../tools/testing/toolchain.ts";
import { gccFlags, loadCore } from "./support/boards.ts";

needTools("gcc-arm-none-eabi");

const [CSR, RVR, CVR, ISER, ICPR, ICSR, SHCSR, CFSR, DEMCR] = [
  0x010, 0x014, 0x018, 0x100, 0x280, 0xd04, 0xd24, 0xd28, 0xdfc,
].map((offset) => 0xe000e000 + offset);
const [ITM_PORT, ITM_TER, DWT_CTRL, CYCCNT] = [0xe0000000, 0xe0000e00, 0xe0001000, 0xe0001004];
const set = (address, value) => `ldr r0, =${address}; ldr r1, =${value}; str r1, [r0];`;
const get = (register, address) => `ldr r0, =${address}; ldr ${register}, [r0];`;

describe.each(["interpreter", "translator"])("the %s", (engine) => {
  /** `handler` serves every exception that `vectors` has no value for. Each instruction takes one cycle. */
  function coreWith(main, { handler = "b .", vectors = {}, model = "cortex-m3", semihost, ...options } = {}) {
    const table = Array.from({ length: 16 }, (_, index) => vectors[index + 2] ?? "handler");
    const source = `.syntax unified; .thumb; .global _start; .word 0x20001000, _start, ${table}
      .thumb_func; handler: ${handler}
      .thumb_func; _start: ${main}; b .`;
    const elf = assemble(source, 0, gccFlags(model));
    return loadCore(model, elf, { engine, hotThreshold: 1, timing: "simple", ...options }, semihost);
  }

  function registersAfter(core, cycles, ...registers) {
    core.run(core.cycles + cycles);
    return registers.map((register) => core.getRegister(register));
  }

  test.each([
    ["a fault in the HardFault handler", "udf #1", { handler: "udf #2" }, /0xde02.*locked up.*HardFault.*0xde01/],
    ["a fault in the NMI handler", set(ICSR, 2 ** 31), { handler: "udf #2" }, /locked up.*in the NMI handler/],
    ["a fault with FAULTMASK set", "cpsid f; udf #1", {}, /0xde01.*locked up.*FAULTMASK/],
    ["an SVC with FAULTMASK set", "cpsid f; svc 7", {}, /SVC 0x07.*locked up/],
    ["a second fault on ARMv6-M", "udf #1", { handler: "udf #2", model: "cortex-m0" }, /0xde02.*locked up/],
    ["a HardFault with no handler", "udf #1", { vectors: { 3: 0 } }, /0xde01.*no handler/],
    ["a HardFault with an erased vector", "udf #1", { vectors: { 3: -1 } }, /0xfffffffe.*locked up.*0xde01/],
  ])("stops at %s", (_, main, options, message) => {
    expect(() => coreWith(main, options).run(1000)).toThrow(message);
  });

  test("takes an erased vector for an address that cannot be run, and not for a return", () => {
    const handler = `${get("r4", CFSR)} mrs r5, ipsr; ldr r6, [sp, #24]; b .`;
    const core = coreWith("svc 0", { handler, vectors: { 11: -1 } });
    expect(registersAfter(core, 200, 4, 5, 6)).toEqual([1, 3, 0xfffffffe]);
  });

  test("goes on after a bus fault at a negative priority, with BFHFNMIGN set", () => {
    const core = coreWith(
      `${set(0xe000ed14, 0x300)} cpsid f; ${get("r2", 0x60000000)} ${get("r4", CFSR)} mrs r5, ipsr`,
    );
    expect(registersAfter(core, 200, 4, 5)).toEqual([0x8200, 0]);
  });

  test.each([
    ["the core's clock", 7, 100],
    ["the reference clock", 3, 400],
  ])("has SysTick interrupt every RELOAD + 1 steps of %s", (_, control, period) => {
    const options = { handler: "adds r4, #1; bx lr", configuration: { sysTickDivider: 4 } };
    for (const main of ["1: wfi; b 1b", "1: adds r5, #1; b 1b"]) {
      const core = coreWith(`${set(RVR, 99)} ${set(CSR, control)} ${main}`, options);
      expect(registersAfter(core, 1000.5 * period, 4)).toEqual([1000]);
    }
  });

  test("keeps to its engine from one tick to the next", () => {
    const core = coreWith(`${set(RVR, 999)} ${set(CSR, 7)} 1: adds r5, #1; eors r6, r5; b 1b`, { handler: "bx lr" });
    core.run(100_000);
    expect(core.statistics.translatedInstructions / core.instructions).toBeCloseTo(Number(engine === "translator"), 1);
  });

  test("has SysTick count down once a cycle, and stand still while it is disabled", () => {
    const running = `${set(RVR, 999)} ${set(CSR, 5)} ${get("r4", CVR)} nop; nop; ldr r5, [r0];`;
    const core = coreWith(`${running} ${set(CSR, 4)} ${get("r6", CVR)} nop; ldr r7, [r0]`);
    const [first, second, stopped, later] = registersAfter(core, 100, 4, 5, 6, 7);
    expect([first - second, second - stopped, stopped - later]).toEqual([3, 3, 0]);
  });

  test("has CYCCNT count the cycles of a hot loop, but only with TRCENA set", () => {
    const timed = (result) =>
      `${get("r2", CYCCNT)} movs r3, #200; 1: subs r3, #1; bne 1b; ldr r3, [r0]; subs ${result}, r3, r2;`;
    const core = coreWith(
      `${set(DWT_CTRL, 1)} ${timed("r4")} ${set(DEMCR, 1 << 24)} ${set(CYCCNT, -9)} ${timed("r5")}`,
    );
    expect(registersAfter(core, 2000, 4, 5)).toEqual([0, 402]);
  });

  test("prints what is written to port 0 of the ITM while that is enabled", () => {
    let printed = "";
    const write = (_stream, bytes) => {
      printed += Buffer.from(bytes).toString();
    };
    const semihost = new Semihost({ console: { write, read: () => new Uint8Array(0) }, argv: [] });
    const sizes = `${set(ITM_PORT, 0x64636261)} strh r1, [r0]; strb r1, [r0]; str r1, [r0, #4]; ldr r4, [r0];`;
    const core = coreWith(`${sizes} ${set(ITM_TER, 0)} ${set(ITM_PORT, 0x21212121)}`, { semihost });
    expect([registersAfter(core, 100, 4), printed]).toEqual([[1], "abcdaba"]);
  });

  test("enters a handler once for a pulse, and again and again while its line is high", () => {
    const core = coreWith(`${set(ISER, 1)} 1: wfi; b 1b`, { handler: "adds r4, #1; bx lr" });
    core.run(100);
    for (const level of [true, false]) core.setPin("nvic.0", level);
    expect(registersAfter(core, 1000, 4)).toEqual([1]);
    core.setPin("nvic.0", true);
    expect(registersAfter(core, 1000, 4)[0]).toBeGreaterThan(100);
  });

  test("keeps an interrupt pending while its line is high", () => {
    const core = coreWith(`1: ${set(ICPR, 1)} ldr r4, [r0]; b 1b`);
    core.setPin("nvic.0", true);
    expect(registersAfter(core, 100, 4)).toEqual([1]);
    core.setPin("nvic.0", false);
    expect(registersAfter(core, 100, 4)).toEqual([0]);
  });

  test("traps an unaligned access in a loop that was hot before UNALIGN_TRP was set", () => {
    const loop = "ldr r2, =0x20000001; movs r3, #50; 2: ldr r1, [r2]; adds r4, #1; subs r3, #1; bne 2b";
    const handler = `${get("r5", CFSR)} mrs r6, ipsr; b .`;
    const core = coreWith(`${set(SHCSR, 1 << 18)} 1: ${loop}; ${set(0xe000ed14, 0x208)} b 1b`, { handler });
    expect(registersAfter(core, 2000, 4, 5, 6)).toEqual([50, 1 << 24, 6]);
  });
});
