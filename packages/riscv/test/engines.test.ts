// The translator against the interpreter, with what QEMU cannot time: interrupts, caches, shared RAM and changing rights.
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { Random } from "../../../tools/testing/random.ts";
import { Instructions } from "./random/instructions.ts";
import { runAlike, SHARED, translatedShare, twinsOf } from "./support/twins.ts";

needTools("gcc-riscv64-unknown-elf");

const CACHE = { size: 256, ways: 2, line: 16, missPenalty: 7 };
const SLOW = { base: "picorv32", loadUse: 2, multiplyUse: 3, fetchWait: 1, dataWait: 2 };
const { base: timing, ...timingData } = SLOW;
const OPTIONS = [
  {},
  { icache: CACHE, dcache: CACHE },
  { timing, timingData },
  { sharesCode: true, canRollBack: true },
  { addressing: "checked" },
];

/** Sums what each trap tells in s10, goes on after an exception, and masks the interrupt that has come. */
const HANDLER = `.balign 4; handler: csrw mscratch, t6
  csrr t6, mcause; add s10, s10, t6; bgez t6, 1f; csrr t6, mip; csrc mie, t6; j 2f
  1: csrr t6, mepc; lbu t6, 0(t6); andi t6, t6, 3; addi t6, t6, -3; seqz t6, t6; csrw mtval, s10; csrr s10, mepc; sh1add t6, t6, s10
  addi t6, t6, 2; csrw mepc, t6; csrr s10, mtval
  2: csrr t6, mepc; xor s10, s10, t6; csrr t6, mscratch; mret`;

describe.each(OPTIONS)("with %j", (options) => {
  test.each([1, 2, 3, 4])("random code %i is interrupted at the same instructions", (seed) => {
    const random = new Random(seed);
    const instructions = new Instructions(random);
    const system = [
      "li a3, 0x888; csrs mie, a3",
      "csrsi mstatus, 8",
      "csrci mstatus, 8",
      "rdcycle a4",
      "csrr a5, minstret",
      "csrr a4, mip",
    ];
    const kinds = [
      () => instructions.base(() => "nop"),
      () => instructions.extended(),
      () => instructions.privileged(),
      () => random.pick(system),
    ];
    const body = Array.from({ length: 80 }, () => random.pick([kinds[0], ...kinds])()).filter(
      (line) => !line.includes("fence.i"),
    );
    const scratch = seed % 2 === 0 ? SHARED : 0x8000ff00;
    const twins = twinsOf(`li sp, ${scratch}; mv x8, sp; 9: ${body.join("\n")}; j 9b; ${HANDLER}`, options);
    for (let round = 0; round < 300; round++) {
      const [pin, level] = [random.pick(["msip", "mtip", "meip"]), random.oneIn(3)];
      runAlike(twins, 1 + random.below(3000), (core) => core.setPin(pin, level));
    }
    expect(translatedShare(twins)).toBeGreaterThan(0.3);
  });

  test("tasks whose rights change at each switch stay translated, and fault where they lack one", () => {
    const task = (
      name,
    ) => `.balign 1024; ${name}: li a0, 40; 1: lw a1, 0(s1); addi a1, a1, 1; sw a1, 0(s1); addi a0, a0, -1; bnez a0, 1b
      andi a0, s3, 14; bnez a0, 2f; sw a0, 0(s2); 2: andi a0, s3, 30; bnez a0, 3f; jr s4; 3: ecall`;
    const twins = twinsOf(
      `li s1, 0x8000fc00; li s2, 0x8000f800; lla s4, first; lla s5, second; j switch
      .balign 4; handler: csrr t0, mcause; slli t0, t0, 2; li t1, 0x8000f000; add t0, t0, t1; amoadd.w zero, s6, (t0)
      switch: li s6, 1; addi s3, s3, 1; mv t0, s1; mv s1, s2; mv s2, t0; mv t0, s4; mv s4, s5; mv s5, t0
        srli t0, s5, 2; ori t0, t0, 127; csrw pmpaddr0, t0; srli t0, s1, 2; ori t0, t0, 127; csrw pmpaddr1, t0
        li t0, 0x1b1c; csrw pmpcfg0, t0; csrw mepc, s5; mret
      ${task("first")}; ${task("second")}`,
      options,
    );
    for (let round = 0; round < 50; round++) runAlike(twins, 20_011);
    const count = (cause) => Buffer.from(twins[1].readMemory(0x8000f000 + 4 * cause, 4)).readUInt32LE();
    const switches = twins[1].getRegister(19);
    // A store to the other task's data comes first, in two switches of sixteen, so no task ever gets to its jump.
    expect([count(1), Math.abs(count(7) - switches / 8) <= 2, count(7) + count(8) >= switches - 1]).toEqual([
      0,
      true,
      true,
    ]);
    expect(translatedShare(twins)).toBeGreaterThan(0.8);
    expect(twins[1].statistics.flushes).toBe(0);
  });
});

test.each([
  ["its code", 0x1f18, 1],
  ["its data", 0x1f1c, 5],
])("hot code in user mode faults once PMP takes %s away", (_, config, cause) => {
  const twins =
    twinsOf(`li t0, -1; csrw pmpaddr1, t0; li t0, 0x1f00; csrw pmpcfg0, t0; li s0, 500; lla s1, user; csrw mepc, s1; mret
    .balign 4; handler: csrr a0, mcause; li t0, 8; bne a0, t0, 2f; addi s0, s0, -1; csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; bnez s0, 1f
      srli t0, s1, 2; ori t0, t0, 127; csrw pmpaddr0, t0; li t0, ${config}; csrw pmpcfg0, t0
    1: mret; 2: wfi
    .balign 1024; user: lw a1, 0(s1); ecall; j user`);
  expect(runAlike(twins, 100_000)).toBe("asleep");
  expect([twins[1].getRegister(10), twins[1].getRegister(8)]).toEqual([cause, 0]);
  expect(translatedShare(twins)).toBeGreaterThan(0.9);
});

test.each([
  ["past its data", "addi s2, s2, 4", 7, "s1", 256],
  ["out of its code", "j beyond", 1, "s3", 0],
])("regions within a page stay translated, until a task goes %s", (_, stray, cause, base, distance) => {
  const twins = twinsOf(`li s1, 0x8000f100; mv s2, s1; li s0, 20000; lla s3, beyond; lla t0, user; csrw mepc, t0
    srli t0, t0, 2; csrw pmpaddr0, t0; srli t0, s3, 2; csrw pmpaddr1, t0; srli t0, s1, 2; ori t0, t0, 31; csrw pmpaddr2, t0
    li t0, 0x1b0c00; csrw pmpcfg0, t0; mret
    .balign 4; handler: csrr a0, mcause; csrr a1, mtval; sub a1, a1, ${base}; wfi
    .balign 16; user: sw s0, 0(s2); lw a2, 252(s1); addi s0, s0, -1; bgtz s0, user; ${stray}; j user
    .balign 16; beyond: j user`);
  expect(runAlike(twins, 1_000_000)).toBe("asleep");
  expect([twins[1].getRegister(10), twins[1].getRegister(11)]).toEqual([cause, distance]);
  expect(translatedShare(twins)).toBeGreaterThan(0.95);
});

test("hot code in machine mode heeds MPRV and a locked entry", () => {
  const twins = twinsOf(`li s1, 0x8000f000; srli t0, s1, 2; csrw pmpaddr0, t0; csrwi pmpcfg0, 0x11; li s2, 0x20000
    call stores; csrs mstatus, s2; call stores; csrc mstatus, s2; call stores; li t0, 0x91; csrw pmpcfg0, t0; call stores; wfi
    stores: li a0, 100; 1: .option norvc; sw a0, 0(s1); addi a0, a0, -1; bnez a0, 1b; slli s3, s3, 8; ret
    .balign 4; handler: addi s3, s3, 1; csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret`);
  expect(runAlike(twins, 100_000)).toBe("asleep");
  expect(twins[1].getRegister(19)).toBe((100 << 24) | (100 << 8));
});

test("code that rewrites either half of an instruction sees that at once", () => {
  const twins = twinsOf(`lla s1, 2f; .balign 4; 1: c.nop; 2: .option norvc; addi a0, a0, 1; addi s0, s0, 1
    srli t0, s0, 6; slli t0, t0, 4; ori t0, t0, 5; sh t0, 2(s1); andi t0, s0, 128; ori t0, t0, 0x513; sh t0, 0(s1); j 1b`);
  for (let round = 0; round < 20; round++) runAlike(twins, 1009);
  expect(twins[1].statistics.invalidations).toBeGreaterThan(0);
});

test.each(["simple", "five-stage"])(
  "code in shared RAM is translated, and sees its own writes, with %s timing",
  (timing) => {
    const twins = twinsOf(
      `li s1, ${SHARED}; addi s2, s1, 0x200; lla t0, 1f; lla t1, 3f; mv t2, s1
    0: lhu t3, 0(t0); sh t3, 0(t2); addi t0, t0, 2; addi t2, t2, 2; bne t0, t1, 0b; jr s1
    .balign 4; 1: c.nop; .option norvc; addi a0, a0, 1; .option rvc; addi s0, s0, 1; amoadd.w a1, a0, (s2); sw a1, -4(sp); lw a2, 0x204(s1)
    andi t0, s0, 255; bnez t0, 1b; srli t0, s0, 4; ori t0, t0, 5; sh t0, 4(s1); j 1b; 3:`,
      { timing },
    );
    for (let round = 0; round < 100; round++) runAlike(twins, 3001);
    expect(twins[1].statistics.invalidations).toBeGreaterThan(2);
    expect(translatedShare(twins)).toBeGreaterThan(0.3);
  },
);

test.each(["csrr a0, mip; beqz a0, 1b", "csrci mstatus, 8; lw a0, -4(sp); csrsi mstatus, 8; beqz a0, 1b"])(
  "a loop of %s is skipped",
  (loop) => {
    const twins = twinsOf(`1: ${loop}`);
    runAlike(twins, 3_000_000);
    expect(twins[1].statistics.skippedInstructions / twins[1].instructions).toBeGreaterThan(0.9);
  },
);
