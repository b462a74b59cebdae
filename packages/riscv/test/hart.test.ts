// Written-out values, for what QEMU does not model or does otherwise.
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { compileRiscv } from "../../../tools/testing/toolchain.ts";
import { parseRiscvElf, RiscvCore } from "../dist/index.js";
import { coreWith, RAM, runAlike, SHARED, twinsOf } from "./support/twins.ts";

needTools("gcc-riscv64-unknown-elf");

const [A0, MCAUSE, MTVAL] = [10, 0x342, 0x343];

/** Runs code up to a WFI after it, or its first trap. */
function after(body, options) {
  const core = coreWith(`${body}; wfi; .balign 4; handler: wfi`, options);
  expect(core.run(100_000, undefined, false)).toBe("asleep");
  return core;
}

describe("cycles", () => {
  const cyclesOf = (body, options) => after(`.balign 4; ${body}`, options).cycles - after(".balign 4", options).cycles;

  test.each([
    ["add a0, a1, a2; mul a0, a1, a2; sw a1, -4(sp)", 3],
    ["lw a0, -4(sp); add a1, a0, a0", 3],
    ["lw a0, -4(sp); nop; add a1, a0, a0", 3],
    ["lw zero, -4(sp); add a1, zero, zero", 2],
    ["mul a0, a1, a2; add a0, a0, a0", 3],
    ["div a0, a1, a2", 34],
    ["bnez a0, 1f; 1:", 1],
    ["beqz a0, 1f; nop; 1:", 3],
    ["j 1f; 1: lla a0, 1f; jr a0; 1:", 7],
    [`li a0, ${SHARED}; lw a1, 0(a0); amoadd.w a2, a2, (a0)`, 1 + 5 + 11],
  ])("five-stage: %s", (body, cycles) => expect(cyclesOf(body)).toBe(cycles));

  test("simple: one for each", () =>
    expect(cyclesOf("lw a0, -4(sp); div a0, a0, a0; j 1f; 1:", { timing: "simple" })).toBe(3));

  test("a user's own values", () => {
    const timingData = { alu: 2, shift: 5, load: 3, loadUse: 7, takenBranch: 11, fetchWait: 100, dataWait: 1000 };
    expect(cyclesOf("lw a0, -4(sp); slli a1, a0, 1; nop; beqz a1, 1f; 1:", { timingData })).toBe(
      1003 + 12 + 2 + 12 + 400,
    );
  });

  test.each([
    [{ alu: 0 }, "the timing's alu must be a whole number from 1 to 1000, not 0"],
    [{ mul: 3 }, 'the timing of this core has no field "mul"'],
  ])("%j is refused", (timingData, message) => expect(() => new RiscvCore({ timingData })).toThrow(message));
});

test.each([
  ["csrwi mcycle, 5; div a1, a1, a1; csrr a0, mcycle", 39],
  ["csrwi minstret, 5; nop; nop; csrr a0, minstret", 7],
  ["li a1, -2; csrwi minstreth, 3; csrw minstret, a1; nop; nop; rdinstreth a0", 4],
  ["csrwi mcycle, 0; csrwi mcountinhibit, 1; div a1, a1, a1; csrwi mcountinhibit, 0; nop; rdcycle a0", 2],
  ["lla a1, 1f; csrw mtvec, a1; csrwi minstret, 0; ecall; .balign 4; 1: csrr a0, minstret", 0],
  ["li a1, 1000; 1: addi a1, a1, -1; bnez a1, 1b; rdtime a0", 200],
  ["li a1, -1; csrw mepc, a1; csrr a0, mepc", 0xfffffffe],
  ["li a1, -1; csrw mstatus, a1; csrr a0, mstatus; csrwi mstatus, 0", 0x221888],
  ["li a1, 0x1800; csrw mstatus, a1; li a1, 0x800; csrw mstatus, a1; csrr a0, mstatus", 0x1800],
  ["li a1, 0x62; csrw pmpcfg1, a1; csrr a0, pmpcfg1", 0],
  [
    "li a1, 0x8800; csrw pmpcfg0, a1; csrwi pmpaddr0, 1; csrwi pmpaddr1, 1; csrwi pmpcfg0, 0; csrr a0, pmpcfg0; csrr a1, pmpaddr0; add a0, a0, a1",
    0x8800,
  ],
  ["csrwi mhpmcounter3, 1; csrr a0, mhpmcounter3", 0],
  [`li a1, ${SHARED}; lr.w a0, (a1); sw a0, 0(a1); sc.w a0, a0, (a1)`, 1],
  [`li a1, ${SHARED}; lr.w a0, (a1); sw a0, 4(a1); sc.w a0, a0, (a1)`, 0],
])("%s leaves %i", (body, value) => {
  const core = after(body);
  expect(core.getRegister(A0)).toBe(value);
});

test.each([
  ["li a1, 0x8000f002; amoadd.w a0, a0, (a1)", 6, 0x8000f002],
  ["li a1, 0x8000f002; sc.w a0, a0, (a1)", 6, 0x8000f002],
  ["li a1, 0x8000f002; lr.w a0, (a1)", 4, 0x8000f002],
  ["li a1, 0x100; amoadd.w a0, a0, (a1)", 7, 0x100],
  ["li a1, 0x8000fffe; sw a1, 0(a1)", 7, 0x8000fffe],
  ["csrrs a0, mhartid, a1", 2, 0xf145a573],
  ["csrr a0, medeleg", 2, 0x30202573],
  ["li a1, 0x80004000; csrw mepc, a1; mret", 1, 0x80004000],
  ["li a1, 0x8000fffe; li a0, 3; sh a0, 0(a1); jr a1", 1, 0x80010000],
  ["li a1, 0x8000f000; srli a0, a1, 2; csrw pmpaddr0, a0; csrwi pmpcfg0, 0x17; lw a0, 2(a1)", 5, 0x8000f002],
])("%s traps with cause %i", (body, cause, value) => {
  const core = after(body);
  expect([core.getCsr(MCAUSE), core.getCsr(MTVAL)]).toEqual([cause, value]);
});

test("vectored interrupts come by priority, and WFI wakes for one that is masked", () => {
  const vectors = Array.from({ length: 12 }, (_, number) => `j ${[3, 7, 11].includes(number) ? "note" : "."}`).join(
    "; ",
  );
  const twins =
    twinsOf(`lla t0, table + 1; csrw mtvec, t0; li t0, 0x888; csrw mie, t0; wfi; li a1, 1; csrsi mstatus, 8; wfi
    note: csrr t0, mcause; andi t0, t0, 15; slli a0, a0, 4; add a0, a0, t0; bset t0, zero, t0; csrc mie, t0; mret
    .balign 64; .option norvc; table: ${vectors}`);
  expect(runAlike(twins, 100)).toBe("asleep");
  runAlike(twins, 1000, (core) => void ["mtip", "msip", "meip"].map((pin) => core.setPin(pin, true)));
  expect([twins[0].getRegister(A0), twins[0].getRegister(11)]).toEqual([0xb37, 1]);
});

test.each([
  [
    "lw a0, 8(zero)",
    "load access fault at PC 0x80000000 (_start): unmapped address 0x00000008; the guest never wrote mtvec",
  ],
  [".2byte 0", "illegal instruction 0x0000 at PC 0x80000000 (_start); the guest never wrote mtvec"],
  [
    "jalr zero",
    "instruction access fault at PC 0x00000000: unmapped address 0x00000000, with ra 0x80000004; the guest never wrote mtvec",
  ],
  ["csrwi mtvec, 16; ecall", "ecall at PC 0x80000004 (_start+0x4); the handler at 0x00000010 cannot be fetched"],
  [
    "lui a0, 0x80001; csrw mtvec, a0; ebreak",
    "breakpoint at PC 0x80000008 (_start+0x8); the handler at 0x80001000 starts with an illegal instruction",
  ],
])("%s ends the run", (body, message) => {
  expect(() => coreWith(body).run(1000)).toThrow(message);
});

test("a state that is saved in user mode goes on in another core, and a damaged one is refused", () => {
  const body = `li t0, -1; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x1d; lla t0, 1f; csrw mepc, t0; mret
    1: addi a0, a0, 1; sw a0, -4(sp); j 1b; .balign 4; handler: csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; addi a1, a1, 1; mret`;
  const twins = twinsOf(body);
  while (twins[0].cycles < 500 || twins[0].privilege !== "user") twins[0].run(twins[0].cycles + 1);
  const saved = JSON.parse(JSON.stringify(twins[0].save()));
  twins[1].restore(saved);
  twins[0].takeSharedUse();
  runAlike(twins, 5000);
  expect(twins[1].getRegister(11)).toBeGreaterThan(100);
  expect(() => twins[1].restore({ ...saved, frontEnd: { ...saved.frontEnd, system: [1] } })).toThrow(RangeError);
});

describe("firmware", () => {
  const build = (flags) =>
    compileRiscv(
      [...flags.split(" "), "-nostdlib", "-Wl,-Ttext=0x80000000", "-x", "assembler", "-"],
      ".global _start; _start: wfi\n",
    );
  const load = (elf) => new RiscvCore({ ram: RAM }).load(parseRiscvElf(elf, "app.elf"));
  const CURE = "build with -march=rv32imac -mabi=ilp32";

  test.each([
    [
      "-march=rv64imac -mabi=lp64",
      "app.elf: ELF header: built for RV64 (64-bit), not 32-bit RISC-V; build with riscv64-unknown-elf-gcc -march=rv32imac",
    ],
    [
      "-march=rv32imafc -mabi=ilp32",
      `app.elf: build attributes: built for the extension F (single-precision floating point), which the core rv32imac lacks; ${CURE}`,
    ],
    [
      "-march=rv32gc -mabi=ilp32d",
      "the extensions F (single-precision floating point), D (double-precision floating point), which",
    ],
    ["-march=rv32imac_zbc_zkne -mabi=ilp32", "the extensions Zbc, Zkne, which"],
    ["-march=rv32imafc -mabi=ilp32f -Wa,-mno-arch-attr -mno-riscv-attribute", "built for the extension F"],
  ])("built with %s is refused by name", (flags, message) => expect(() => load(build(flags))).toThrow(message));

  test.each(["-march=rv32e -mabi=ilp32e", "-march=rv32imac_zicsr_zifencei_zba_zbb_zbs -mabi=ilp32"])(
    "built with %s is taken",
    (flags) => {
      expect(load(build(flags))).toEqual([]);
    },
  );
});
