import { GuestFault } from "@tandemsim/cpu";
import { expect, test } from "vitest";
import { ArmCore as Core } from "./index.ts";

function coreWith(words, options = {}) {
  const core = new Core({ ram: { base: 0, size: 0x10000 }, canRollBack: true, ...options });
  core.writeMemory(0x1000, new Uint8Array(Uint32Array.from(words).buffer));
  core.pc = 0x1000;
  core.setRegister(1, 0x2002);
  core.setRegister(2, 0x4000);
  return core;
}

test.each([
  ["ldr r0, [r1, #-8]", 0xe5110008, [0x1ff8, 4, true, false]],
  ["strb r0, [r1], #1", 0xe4c10001, [0x2002, 1, false, true]],
  ["ldrh r0, [r1, r2]", 0xe19100b2, [0x6002, 2, true, false]],
  ["ldr r0, [pc, #4]", 0xe59f0004, [0x100c, 4, true, false]],
  ["strd r4, [r2, #8]", 0xe1c240f8, [0x4008, 8, false, true]],
  ["stmdb r2!, {r3-r5}", 0xe9220038, [0x3ff4, 12, false, true]],
  ["swp r0, r0, [r2]", 0xe1020090, [0x4000, 4, true, true]],
  ["streq r0, [r2]", 0x05820000, [0, 0, false, false]],
])("an observer sees the data of %s", (_text, word, data) => {
  const core = coreWith([word]);
  const seen = [];
  core.observe(({ dataAddress, dataLength, reads, writes }) => seen.push(dataAddress, dataLength, reads, writes) > 0);
  expect([core.run(), core.instructions, seen]).toEqual(["halted", 0, data]);
});

/** 1: add r0, r0, #1; str r0, [r2]; b 1b */
const COUNTING = [0xe2800001, 0xe5820000, 0xeafffffc];

test("an observer of one address sees each pass through code that was translated, and changes nothing", () => {
  const [core, twin] = [coreWith(COUNTING), coreWith(COUNTING)];
  core.run(50_000);
  expect(core.statistics.translatedInstructions).toBeGreaterThan(0);
  const counts = [];
  core.observe(() => counts.push(core.getRegister(0)) < 0, [0x1004]);
  core.run(100_000);
  twin.run(100_000);
  expect(counts.at(-1) - counts[0] + 1).toBe(counts.length);
  expect(counts.length).toBeGreaterThan(9000);
  expect(core.fingerprint()).toEqual(twin.fingerprint());
});

test.each([undefined, [0x1004]])("an observer of %j that sets the PC skips its instruction", (addresses) => {
  const core = coreWith(COUNTING);
  core.observe(({ address }) => {
    if (address === 0x1004) core.pc = 0x1008;
    return false;
  }, addresses);
  core.run(200_000);
  expect(core.getRegister(0)).toBeGreaterThan(9000);
  expect([...core.readMemory(0x4000, 4)]).toEqual([0, 0, 0, 0]);
});

test("a saved core goes on alike in a new instance", () => {
  const options = { icache: { size: 512 }, dcache: { size: 512 } };
  const core = coreWith(COUNTING, options);
  core.run(12_345);
  const copy = new Core({ ram: { base: 0, size: 0x10000 }, ...options });
  copy.restore(structuredClone(core.save()));
  const written = core.takeWritten();
  for (const { base, size } of written) copy.writeMemory(base, core.readMemory(base, size));
  expect([written.map(({ base }) => base), core.takeWritten()]).toEqual([[0x1000, 0x4000], []]);
  for (const each of [core, copy]) each.run(30_000);
  expect([copy.fingerprint(), copy.caches]).toEqual([core.fingerprint(), core.caches]);
});

test("a core that is saved on its way into an exception has the same fault", () => {
  const core = coreWith([0xef000007]);
  core.run(1);
  const copy = coreWith([]);
  copy.restore(core.save());
  expect(() => copy.run()).toThrow(GuestFault);
  expect(() => copy.run()).toThrow(/SVC 0x7 at PC 0x00001000/);
});

test("a watched range leaves other pages to translated code, and its observer sees every access", () => {
  // 1: str r0, [r2]; add r0, r0, #1; tst r0, #0xff; streq r0, [r1, #-2]; b 1b
  const words = [0xe5820000, 0xe2800001, 0xe31000ff, 0x05010002, 0xeafffffa];
  const [core, twin] = [coreWith(words), coreWith(words)];
  const values = [];
  core.observe(() => values.push(core.getRegister(0)) < 0, [], [{ base: 0x2002, size: 1 }]);
  core.run(500_000);
  twin.run(500_000);
  expect(values).toEqual(Array.from({ length: twin.getRegister(0) >> 8 }, (_, index) => 256 * (index + 1)));
  expect(core.statistics.translatedInstructions).toBeGreaterThan(0.9 * core.instructions);
  expect(core.fingerprint()).toEqual(twin.fingerprint());
});

test("checked code rolls back what it has written in each interval between checkpoints", () => {
  const core = coreWith(COUNTING, { addressing: "checked" });
  for (let round = 1; round <= 3; round++) {
    core.run(10_000 * round);
    core.checkpoint();
    const kept = core.readMemory(0x4000, 4);
    core.run(10_000 * round + 5000);
    expect(core.readMemory(0x4000, 4)).not.toEqual(kept);
    core.rollBack();
    expect(core.readMemory(0x4000, 4)).toEqual(kept);
  }
});
