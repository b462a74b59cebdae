// Runs that go on after a redirect, a stop or a fault in an awkward place.
import { arm926 } from "@tandemsim/arm";
import { CORTEX_M } from "@tandemsim/arm/m-profile";
import { Emulator } from "@tandemsim/cpu/emulator";
import { rv32imac } from "@tandemsim/riscv";
import { describe, expect, test } from "vitest";
import { assemble, assembleRiscv } from "../../../../tools/testing/toolchain.ts";
import { ENGINES, emulatorFor, FREE, needCompilers, RAM, SETUPS } from "./guests.ts";

needCompilers();

/** Of the three conditional instructions, the first two run in each of 20 laps. */
const CONDITIONAL = `
  .syntax unified
  .thumb
  .global _start
  .thumb_func
_start:
  movs r7, #20
again:
  cmp r0, r0
  itte eq
first:
  ldreq r4, [r0]
second:
  addeq r5, #1
  addne r6, #1
  subs r7, #1
  bne again
done:
  b done`;

/** The handlers of the undefined instruction and of the system call count in r4 and r5. */
const TRAPPING = `
  .global _start
_start:
  b main
  b undefined
  b called
  .org 0x20
main:
  udf #0
  svc #1
done:
  b done
undefined:
  add r4, #1
  movs pc, lr
called:
  add r5, #1
  movs pc, lr`;

describe.each(ENGINES)("%s", (engine) => {
  function start(type, elf, base = 0) {
    const emulator = new Emulator(type, { engine, hotThreshold: 3 });
    emulator.map(base, 0x10_0000);
    emulator.load(elf);
    return emulator;
  }

  test.each([
    ["skips an instruction", (emulator) => emulator.onCode("second", (at, length) => emulator.jump(at + length)), 0],
    ["jumps from a read", (emulator) => emulator.onRead(() => emulator.jump("second")), 20],
  ])("an IT block keeps its conditions when a hook %s", (_name, addHook, seconds) => {
    const emulator = start(CORTEX_M["cortex-m3"], assemble(CONDITIONAL, 0x1000, ["-mcpu=cortex-m3"]));
    addHook(emulator);
    expect(emulator.run({ until: "done", cycles: 1000 })).toBe("until");
    expect([emulator.getRegister("r5"), emulator.getRegister("r6")]).toEqual([seconds, 0]);
  });

  test("an IT block keeps its conditions when each run starts from the PC", () => {
    const emulator = start(CORTEX_M["cortex-m3"], assemble(CONDITIONAL, 0x1000, ["-mcpu=cortex-m3"]));
    for (let step = 0; step < 8; step++) emulator.run({ from: emulator.pc, instructions: 1 });
    expect([emulator.getRegister("r5"), emulator.getRegister("r6")]).toEqual([1, 0]);
  });

  test("a trap at which a hook has stopped goes to the guest's handler in the next run", () => {
    const emulator = start(arm926, assemble(TRAPPING, 0));
    const stop = () => {
      emulator.stop();
      return false;
    };
    emulator.onException(stop);
    emulator.onSystemCall(stop);
    const reasons = [1, 2, 3].map(() => emulator.run({ until: "done", cycles: 1000 }));
    expect(reasons).toEqual(["stopped", "stopped", "until"]);
    expect([emulator.getRegister("r4"), emulator.getRegister("r5")]).toEqual([1, 1]);
  });

  test("a hart's misaligned and reserved loads reach the hook for unmapped memory", () => {
    const source = ".global _start\n_start: lw a0, 0(a1)\nlr.w a2, (a3)\ndone: j done";
    const emulator = start(rv32imac, assembleRiscv(source), 0x8000_0000);
    emulator.setRegister("a1", FREE + 2);
    emulator.setRegister("a3", FREE + 8);
    const seen = [];
    emulator.onUnmapped((address) => {
      seen.push(address - FREE);
      emulator.map(address & ~3, 4);
      emulator.writeWord(address & ~3, 0x1111_1111 * seen.length);
    });
    expect(emulator.run({ until: "done", cycles: 1000 })).toBe("until");
    expect([seen, emulator.getRegister("a0"), emulator.getRegister("a2")]).toEqual([
      [2, 4, 8],
      0x2222_1111,
      0x3333_3333,
    ]);
  });

  test("raw code on a Cortex-M4F has single registers, and its fault is named though there is no stack", () => {
    const emulator = new Emulator(CORTEX_M["cortex-m4f"], { engine });
    emulator.setRegister("s3", 0x3f80_0000);
    expect([emulator.getRegister("d1", 1), emulator.getRegister("s2")]).toEqual([0x3f80_0000, 0]);
    emulator.map(0x1000, 4);
    // ldr r0, [r1]
    emulator.write(0x1000, Uint8Array.of(0x08, 0x68));
    emulator.setRegister("r1", FREE);
    expect(() => emulator.run({ from: 0x1000 })).toThrow(/at PC 0x00001000, for the address 0x60000000/);
    expect(emulator.getRegister("sp")).toBe(0);
  });
});

describe.each(SETUPS)("$name, $engine", (setup) => {
  test("a run goes on after a fault with no handler, once its cause is mended", () => {
    const emulator = emulatorFor(setup);
    emulator.map(FREE, 400);
    emulator.call("fill_words", [FREE, 100, 1]);
    const sp = emulator.getRegister("sp");
    expect(() => emulator.call("sum_words", [FREE, 101])).toThrow(/unmapped address 0x60000190/);
    expect(emulator.describeAddress(emulator.pc)).toMatch(/sum_words/);
    emulator.map(FREE + 400, 4);
    emulator.writeWord(FREE + 400, 7);
    expect([emulator.run({ cycles: 1000 }), emulator.argument(0)]).toEqual(["returned", 5057]);
    expect(emulator.getRegister("sp")).toBe(sp);
  });

  test("single steps come to rest at a faulting instruction", () => {
    const emulator = emulatorFor(setup);
    expect(() => emulator.call("peek", [FREE], { instructions: 0 })).toThrow('"limit"');
    expect(() => [1, 2].map(() => emulator.run({ instructions: 1 }))).toThrow("unmapped");
    expect([emulator.pc, emulator.instructions]).toEqual([emulator.addressOf("peek"), 0]);
  });

  test("a write goes to what its hook has mapped in the place of I/O", () => {
    const emulator = emulatorFor(setup);
    const written = [];
    emulator.mapIo(FREE, 4, { write: (_offset, _size, value) => void written.push(value) });
    const hook = emulator.onWrite(FREE, () => {
      emulator.unmap(FREE, 4);
      emulator.map(FREE, 4);
      hook.remove();
    });
    emulator.call("poke", [FREE, 9]);
    expect([written, emulator.readWord(FREE)]).toEqual([[], 9]);
  });

  test("many hooks in a page see all their accesses, and the rest of the page is not translated again and again", () => {
    const emulator = emulatorFor(setup);
    const page = RAM.base + 0x1_0000;
    let calls = 0;
    for (let index = 0; index < 6; index++) emulator.onWrite(page + 0x104 + 32 * index, () => calls++);
    for (let round = 0; round < 300; round++) emulator.call("fill_words", [page, 64, round]);
    const { regions, translatedInstructions } = emulator.statistics;
    expect([calls, regions < 6]).toEqual([0, true]);
    if (setup.engine === "translator") expect(translatedInstructions).toBeGreaterThan(0.9 * emulator.instructions);
    for (let round = 0; round < 20; round++) emulator.call("fill_words", [page, 256, 1]);
    expect([calls, emulator.call("sum_words", [page, 256])]).toEqual([120, 128 * 257]);
  });
});

test("misuse is refused before it changes the core or starts a run with no end", () => {
  const emulator = emulatorFor(SETUPS[0]);
  const sp = emulator.getRegister("sp");
  expect(() => emulator.run(0x1000, 0x2000)).toThrow("must be an object");
  expect(() => emulator.run({ count: 5 })).toThrow('no limit "count"');
  expect(() => emulator.call("add", 1, 2)).toThrow("must be an object");
  expect(() => emulator.call("add", "text")).toThrow("in an array");
  expect(() => emulator.call("add", ["text"], { cycles: -1 })).toThrow("whole number");
  expect(() => emulator.call("add", ["text"], { until: "nowhere" })).toThrow("no symbol");
  expect(() => emulator.onCode(async () => {})).toThrow("cannot be async");
  expect(() => emulator.onCode(0, 4, () => {})).toThrow("{ base, size }");
  expect(() => emulator.mapIo(FREE, 4, { async write() {} })).toThrow("cannot be async");
  expect(() => emulator.setPin("irq")).toThrow("true or false");
  expect(() => emulator.load("firmware.elf")).toThrow("bytes of an ELF file");
  expect([emulator.getRegister("sp"), emulator.instructions]).toEqual([sp, 0]);
});
