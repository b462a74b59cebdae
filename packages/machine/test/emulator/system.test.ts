// What differs between the architectures: interrupts, handlers, the MMU and semihosting.
import { arm926 } from "@tandemsim/arm";
import { CORTEX_M } from "@tandemsim/arm/m-profile";
import { Semihost } from "@tandemsim/cpu";
import { Emulator } from "@tandemsim/cpu/emulator";
import { rv32imac } from "@tandemsim/riscv";
import { describe, expect, test } from "vitest";
import { assemble, assembleRiscv, compile } from "../../../../tools/testing/toolchain.ts";
import { ENGINES, needCompilers } from "./guests.ts";

needCompilers();

/** SysTick interrupts every 100 cycles, and its handler counts in r4. */
const TICKING = `
  .syntax unified
  .thumb
  .word 0x8000, _start
  .org 0x3c
  .word tick
  .org 0x100
  .global _start
  .thumb_func
_start:
  ldr r0, =0xe000e010
  movs r1, #99
  str r1, [r0, #4]
  movs r1, #7
  str r1, [r0]
idle:
  wfi
woken:
  b idle
  .thumb_func
tick:
  adds r4, #1
  bx lr`;

/** Each system call adds 3 in the guest's own handler. */
const TRAPPING = `
  .global _start
_start:
  b main
  b .
vector:
  b handler
  .org 0x18
  b .
main:
  mov r0, #0
  mov r1, #50
again:
  svc #1
back:
  subs r1, #1
  bne again
done:
  b done
handler:
  add r0, #3
  movs pc, lr`;

/** The megabyte at 0 is also at 0xc0000000, where the loop runs and counts in memory. */
const MAPPED = `
  .global _start
_start:
  mov r0, #0x4000
  ldr r1, =0xc02
  str r1, [r0]
  add r2, r0, #0x3000
  str r1, [r2]
  mcr p15, 0, r0, c2, c0, 0
  mov r0, #1
  mcr p15, 0, r0, c3, c0, 0
  mrc p15, 0, r0, c1, c0, 0
  orr r0, #1
  mcr p15, 0, r0, c1, c0, 0
  ldr r2, =0xc0020000
  ldr pc, =loop + 0xc0000000
loop:
  ldr r0, [r2]
  add r0, #1
  str r0, [r2]
  b loop`;

const WAITING = `
  .global _start
_start:
  la t0, handler
  csrw mtvec, t0
  li t0, 0x800
  csrw mie, t0
  csrsi mstatus, 8
idle:
  wfi
woken:
  j idle
  .balign 4
handler:
  addi s0, s0, 1
  mret`;

describe.each(ENGINES)("%s", (engine) => {
  function start(type, elf, base = 0, options = {}) {
    const emulator = new Emulator(type, { engine, hotThreshold: 3, ...options });
    emulator.map(base, 0x10_0000);
    emulator.load(elf);
    return emulator;
  }

  test("a Cortex-M's own timer interrupts it, and a hook can return from the handler", () => {
    const emulator = start(CORTEX_M["cortex-m3"], assemble(TICKING, 0, ["-mcpu=cortex-m3"]));
    const [times, blocks] = [[], new Set()];
    emulator.onInterrupt((_pin, interrupted) => times.push([emulator.cycles % 100, interrupted, emulator.pc].join()));
    emulator.onBlock((address) => blocks.add(emulator.describeAddress(address).replace(/.*\((.*)\)/, "$1")));
    expect(emulator.run({ cycles: 2090 })).toBe("limit");
    expect([emulator.getRegister("r4"), times.length, new Set(times).size]).toEqual([20, 20, 1]);
    expect(times[0].split(",").slice(1).map(Number)).toEqual(["woken", "tick"].map((name) => emulator.addressOf(name)));
    expect([...blocks]).toEqual(["_start", "tick", "woken", "idle"]);
    emulator.onCode("tick", () => emulator.returnToCaller());
    emulator.run({ cycles: 2000 });
    expect([emulator.getRegister("r4"), times.length, emulator.getRegister("sp")]).toEqual([20, 40, 0x8000]);
  });

  test("an ARM9's handler starts a block, and so does the return from it", () => {
    const emulator = start(arm926, assemble(TRAPPING, 0));
    const [hooked, traced] = [[], []];
    emulator.onBlock((address) => hooked.push(address));
    emulator.onBlockTrace((addresses) => traced.push(...addresses));
    expect([emulator.run({ until: "done" }), emulator.getRegister("r0")]).toEqual(["until", 150]);
    const laps = Array.from({ length: 50 }, (_, lap) => ["vector", "handler", "back", lap < 49 ? "again" : "done"]);
    expect(hooked).toEqual(["_start", "main", ...laps.flat()].map((name) => emulator.addressOf(name)));
    expect(traced).toEqual(hooked);
  });

  test("under an MMU, hooks on code take virtual addresses and those on memory physical ones", () => {
    const emulator = start(arm926, assemble(MAPPED));
    emulator.run({ instructions: 13 + 4 * 50 });
    const snapshot = emulator.save();
    let laps = 0;
    const written = [];
    emulator.onCode(0xc000_0000 + emulator.addressOf("loop"), () => laps++);
    emulator.onWrite(0x2_0000, (_address, _size, value) => written.push(value));
    emulator.run({ instructions: 4 * 30 });
    expect([laps, written.length, written.at(-1), emulator.readWord(0x2_0000)]).toEqual([30, 30, 80, 80]);
    emulator.restore(snapshot);
    emulator.run({ instructions: 4 * 10 });
    expect(emulator.readWord(0x2_0000)).toBe(60);
  });

  test("a hart sleeps until the host drives a pin", () => {
    const emulator = start(rv32imac, assembleRiscv(WAITING), 0x8000_0000);
    const [pin] = rv32imac.pins.filter((name) => /mei|ext/.test(name));
    const seen = [];
    emulator.onInterrupt((...interrupt) => {
      seen.push(interrupt);
      emulator.setPin(pin, false);
    });
    for (let round = 0; round < 10; round++) {
      expect([emulator.run(), emulator.getRegister("s0")]).toEqual(["asleep", round]);
      emulator.setPin(pin, true);
    }
    expect(seen).toEqual(Array(9).fill([pin, emulator.addressOf("woken")]));
  });

  test("a program with semihosting exits, and runs again from a snapshot", () => {
    let output = "";
    const write = (_stream, bytes) => {
      output += Buffer.from(bytes).toString();
    };
    const semihost = new Semihost({ console: { write, read: () => new Uint8Array() } });
    const hello = new URL("../../../../tools/guests/hello.c", import.meta.url);
    const emulator = start(arm926, compile(hello, { state: "thumb", optimisation: "O2" }), 0, { semihost });
    expect(emulator.run({ until: "main" })).toBe("until");
    const snapshot = emulator.save();
    expect([emulator.run(), emulator.exitCode]).toEqual(["exited", 0]);
    const [once, { cycles }] = [output, emulator];
    emulator.restore(snapshot);
    expect([emulator.exitCode, emulator.run(), emulator.cycles]).toEqual([undefined, "exited", cycles]);
    expect(once).toMatch(/hello/i);
    expect(output).toBe(once + once);
  });
});
