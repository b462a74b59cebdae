// What reaches a main memory from outside its cores' transactions, and what a core meets that has run ahead of that.
import { Readable } from "node:stream";
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { buildPuppet } from "../../../tools/testing/puppet.ts";
import { BOTH, CODE, DATA, exitCodes, expectTwin, RISCV, SIZE } from "./main-memory.ts";
import { folder, observe } from "./support.ts";

needTools("gcc", "gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");

const DMA = { name: "dma", type: "dma", base: 0x50001000 };

let puppet: string | undefined;

function startDma(from, to) {
  return `set vd, ${DMA.base}; set vc, ${from}; store vc, vd; set vc, ${to}; store vc, vd, 4
    set vc, 4; store vc, vd, 8; set vc, 1; store vc, vd, 12`;
}

/** The same platform with a shared region in place of its main memory, which orders every access by itself. */
async function onSharedRegion({ memory, ...platform }) {
  const shared = [...platform.shared, { name: "ram", latency: 0, ...memory }];
  return (await observe({ ...platform, shared }, { threads: 1 })).model;
}

describe.each(BOTH)("$name", (isa) => {
  const { base } = isa;
  /** Counts in `va` the laps of four cycles until the word at DATA is not 0. It reads that at cycles 10, 14 and so on. */
  const POLL = "set va, 0; set vb, DATA; 1: plus va, 1; load vc, vb; ifzero vc, 1b; leave va";

  test.each([
    [4001, 999],
    [4002, 1000],
  ])("a generator's write at cycle %i is seen by the first read after it", async (start, laps) => {
    const patterns = [{ period: 1e6, start, address: base + DATA }];
    const platform = isa.platform(POLL, 2, { generators: [{ name: "gen", cycles: 5000, patterns }] });
    // Lap n reads at cycle 6 + 4n, and cores go before generators in a cycle.
    expect(exitCodes(await expectTwin(platform))).toEqual([laps, laps, 0]);
  });

  test("so is a foreign simulator's", async () => {
    puppet ??= buildPuppet(folder);
    const command = [puppet, "sim", "advance", "4002", "write", `${base + DATA}`, "4", "1", "exit", "0"];
    const platform = isa.platform(POLL, 2, { simulators: [{ name: "sim", command }] });
    for (const threads of [1, 2])
      expect(exitCodes((await observe(platform, { threads })).model)).toEqual([1000, 1000, 0]);
  });

  test("so is the host's, for a core that reads its input", async () => {
    const call =
      isa === RISCV
        ? "mv a1, vd; li a0, OP; slli zero, zero, 31; ebreak; srai zero, zero, 7; mv va, a0"
        : "mov r1, vd; mov r0, #OP; nop; svc 0x123456; nop; mov va, r0";
    const reader = `set vd, CODE + 0x400; ${call.replace("OP", "1")}; plus vd, 12; store va, vd; spin 3000; ${call.replace("OP", "6")}; leave va`;
    const platform = isa.platform(
      `ifzero self, 3f; ${POLL}; 3: ${reader}; .org 0x400; .word CODE + 0x418, 0, 3, 0, DATA, 1; .asciz ":tt"`,
      2,
    );
    const withInput = () => ({ input: Readable.from([Buffer.from("x")]), maxCycles: 20_000 });
    const expected = exitCodes((await observe(platform, { ...withInput(), sync: "lockstep" })).model);
    // The second core reads at cycles 12, 16 and so on, and the call is in cycle 6022.
    expect(expected).toEqual([0, 1504]);
    for (const threads of [1, 2])
      expect(exitCodes((await observe(platform, { ...withInput(), threads })).model)).toEqual(expected);
  });

  test("a generator reads what the cores have written by then, and no more", async () => {
    const body =
      "set vb, DATA; set va, -3000; 1: plus va, 1; store va, vb; ifzero va, 2f; goto 1b; 2: load va, vb, 64; leave va";
    const patterns = [
      { period: 701, access: "read", address: base + DATA },
      { period: 2003, access: "swap", address: base + DATA + 64 },
    ];
    const platform = isa.platform(body, 2, { generators: [{ name: "gen", cycles: 20_000, patterns }] });
    const { cores } = await expectTwin(platform);
    expect(cores[0].exitCode).not.toBe(0);
    expect(cores).toEqual((await onSharedRegion(platform)).cores);
  });

  test("a core with its own RAM reads and writes it at the exact time", async () => {
    const platform = isa.platform(
      "set va, 0; set vb, DATA; 1: plus va, 1; store va, vb, 4; load vc, vb; ifzero vc, 1b; leave va",
      1,
    );
    platform.cores.push(isa.outsider(1, "set vb, DATA; spin 3000; load va, vb, 4; spin 1000; store va, vb; leave va"));
    // The first stores n at cycle 5 + 5n, and loads a cycle later. The second loads at 6009, and stores at 8014.
    expect(exitCodes(await expectTwin(platform))).toEqual([1602, 1200]);
  });

  test("a core with its own RAM that runs code in it sees that rewritten at the exact time", async () => {
    const platform = isa.platform(
      `set vb, CODE + 0x200; set vc, ${isa.plusVa(1)}; spin 3000; store vc, vb; leave self
      .org 0x200; 1: plus va, 0; plus vb, 1; ifzero vb, 2f; goto 1b; 2: leave va`,
      1,
    );
    const jump = isa === RISCV ? "jr vc" : "bx vc";
    platform.cores.push(isa.outsider(1, `set va, 0; set vb, -4000; set vc, ${base + CODE + 0x200}; ${jump}`));
    // Its 4,000 laps start at cycles 14, 19 and so on, and 1,200 of them come before the store at 6013.
    expect(exitCodes(await expectTwin(platform))).toEqual([0, 2800]);
  });

  /** The first core adds 0 to `va` in 4000 laps, at cycles 11, 16 and so on. That instruction is at CODE + 0x104. */
  const patchable = (others) => `set vb, -4000; ifzero self, 1f; ${others}; leave self
    .org 0xf4; 1: set va, 0; plus va, 0; plus vb, 1; ifzero vb, 2f; goto 1b + 16; 2: leave va
    .org 0x400; .word ${isa.plusVa(1)}`;

  test("a write to code by DMA takes effect when it does in a shared region", async () => {
    const results = [];
    for (const laps of [3000, 3004]) {
      const platform = isa.platform(patchable(`spin ${laps}; ${startDma("CODE + 0x400", "CODE + 0x104")}`), 2, {
        devices: [DMA],
      });
      const [code] = exitCodes(await expectTwin(platform));
      expect(code).toBe(exitCodes(await onSharedRegion(platform))[0]);
      results.push(code);
    }
    // Over eight cycles, the write passes one or two laps of five.
    expect([1, 2]).toContain(results[0] - results[1]);
  });

  test.each([
    [3003, 2800],
    [3004, 2799],
  ])("so does one by a core with its own RAM, after %i laps", async (laps, expected) => {
    const platform = isa.platform(patchable(""), 1);
    platform.cores.push(
      isa.outsider(
        1,
        `set vb, ${base + CODE + 0x104}; set va, ${isa.plusVa(1)}; spin ${laps - 5}; store va, vb; leave self`,
      ),
    );
    // The store is at cycle 3 + 2 * laps, and the first core goes first in a cycle.
    expect(exitCodes(await expectTwin(platform))).toEqual([expected, 1]);
  });

  /** The first core uses the word at DATA as an address at cycle 6011. Until the second writes it, that is unmapped. */
  function faulting(laps) {
    const platform = isa.platform(
      `set vb, DATA; ifzero self, 1f; spin ${laps}; store vb, vb; leave self
      1: spin 3000; load va, vb; load va, va; leave self`,
      2,
    );
    platform.cores[0].preload = [{ address: base + DATA, bytes: Uint8Array.of(0, 0, 0, 0x70) }];
    return platform;
  }

  test("a fault that a core meets ahead of its turn is not reported if a write prevents it", async () => {
    expect(exitCodes(await expectTwin(faulting(2999)))).toEqual([0, 1]);
  });

  test("it is reported if the write comes too late", async () => {
    expect((await expectTwin(faulting(3000))).error).toMatch(/cpu0: .*0x70000000/);
  });

  test("nor is one reported that lies beyond the limit, or the exit that ends the run", async () => {
    expect((await expectTwin(faulting(9000), { maxCycles: 6000 })).status).toBe("limit");
    const body = "ifzero self, 1f; spin 2000; leave self; 1: spin 3000; set va, 0x70000000; load va, va";
    expect(exitCodes(await expectTwin(isa.platform(body, 2, { exit: "any" })))).toEqual([null, 1]);
  });

  test("nor an undefined instruction that is replaced in time", async () => {
    const body = (
      laps,
    ) => `set va, 0; ifzero self, 1f; set vb, CODE + 0x100; set vc, ${isa.plusVa(7)}; spin ${laps}; store vc, vb; leave self
      1: spin 3000; goto 2f; .org 0x100; 2: .word ${isa === RISCV ? 0 : 0xe7f000f0}; leave va`;
    expect(exitCodes(await expectTwin(isa.platform(body(2996), 2)))).toEqual([7, 1]);
    expect((await expectTwin(isa.platform(body(2997), 2))).error).toMatch(/cpu0: .*(undefined|illegal)/);
  });

  test("of two faults, the earlier is reported", async () => {
    const body = "set va, 0x70000000; ifzero self, 1f; spin 2000; load va, va, 4; 1: spin 3000; load va, va";
    expect((await expectTwin(isa.platform(body, 2))).error).toMatch(/cpu1: .*0x70000004/);
  });

  test("the word just past the memory is unmapped", async () => {
    const body = `set vb, BASE + ${SIZE - 0x1000}; 1: store vb, vb; plus vb, 4; goto 1b`;
    expect((await expectTwin(isa.platform(body, 2))).error).toContain((base + SIZE).toString(16));
  });
});

describe("a reservation", () => {
  const RESERVE = "set vb, DATA; lr.w va, (vb); spin 3000; sc.w va, vb, (vb); leave va";

  test.each([
    [0, 1],
    [64, 0],
  ])("and a write at %i bytes from it, by each kind of master", async (offset, fails) => {
    const address = RISCV.base + DATA + offset;
    const store = `set vb, ${address}; spin 1000; store zero, vb; leave zero`;
    const generators = [{ name: "gen", cycles: 3000, patterns: [{ period: 1e6, start: 2000, address }] }];
    const withOutsider = RISCV.platform(RESERVE, 1);
    withOutsider.cores.push(RISCV.outsider(1, store));
    const reserving = RISCV.platform(store, 1);
    reserving.cores.push(RISCV.outsider(1, RESERVE));
    const platforms = [
      RISCV.platform(`ifzero self, 1f; ${store}; 1: ${RESERVE}`, 2),
      RISCV.platform(`ifzero self, 1f; spin 1000; ${startDma("CODE", address)}; leave zero; 1: ${RESERVE}`, 2, {
        devices: [DMA],
      }),
      RISCV.platform(RESERVE, 1, { generators }),
      withOutsider,
    ];
    for (const platform of platforms) expect(exitCodes(await expectTwin(platform))).toEqual([fails, 0]);
    expect(exitCodes(await expectTwin(reserving))).toEqual([0, fails]);
  });
});
