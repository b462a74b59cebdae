import { arm926 } from "@tandemsim/arm";
import { CallStopped, Emulator } from "@tandemsim/cpu/emulator";
import { describe, expect, test } from "vitest";
import { emulatorFor, FREE, needCompilers, RAM, SETUPS } from "./guests.ts";

needCompilers();

describe.each(SETUPS)("$name, $engine", (setup) => {
  test("calls functions by name, with arguments in registers and on the stack", () => {
    const emulator = emulatorFor(setup);
    const before = [emulator.pc, emulator.getRegister("sp")];
    for (let round = 0; round < 6; round++) {
      expect(emulator.call("add", [40, 2])).toBe(42);
      expect(emulator.call("add", [-1, 0])).toBe(0xffff_ffff);
      expect(emulator.call("weigh", [1, 2, 3, 4, 5, 6, 7, 8, 9, 10])).toBe(385);
      const result = () => [emulator.argument(0), emulator.argument(1)];
      expect(emulator.call("add_wide", [1, 0x1_ffff_ffffn, 0x5_0000_0007n], { result })).toEqual([7, 7]);
      const buffer = new Uint8Array(5);
      expect(emulator.call("capitalise", [buffer, "hello"])).toBe(5);
      expect(Buffer.from(buffer).toString()).toBe("HELLO");
    }
    expect(emulator.call("get_preset")).toBe(1234);
    expect(emulator.call("sum_twice", [1000])).toBe(999_000);
    expect([emulator.pc, emulator.getRegister("sp")]).toEqual(before);
    expect(emulator.statistics.regions > 0).toBe(setup.engine === "translator");
  });

  test("time stays a number wherever a watch for an idle loop begins", () => {
    const emulator = emulatorFor(setup);
    emulator.call("add", [1, 2]);
    const { cycles } = emulator;
    for (let call = 1; call < 30_000; call++) emulator.call("add", [1, 2]);
    expect(emulator.cycles).toBe(30_000 * cycles);
  });

  test("a call between two runs leaves the second as it would have been", () => {
    const [plain, interrupted] = [emulatorFor(setup), emulatorFor(setup)];
    plain.run({ instructions: 1001 });
    interrupted.run({ instructions: 500 });
    expect(interrupted.call("sum_twice", [10])).toBe(90);
    interrupted.run({ instructions: 501 });
    expect([interrupted.pc, interrupted.readWord("counter")]).toEqual([plain.pc, plain.readWord("counter")]);
    expect(plain.instructions).toBe(1001);
  });

  test("a call that does not return says why, and can be resumed", () => {
    const emulator = emulatorFor(setup);
    expect(() => emulator.call("sum_twice", [1000], { cycles: 500 })).toThrow(CallStopped);
    expect(emulator.run()).toBe("returned");
    expect(emulator.argument(0)).toBe(999_000);
    expect(() => emulator.call("_start", [], { instructions: 50 })).toThrow(/_start has not returned.*"limit"/);
  });

  test("runs until a place, again and again", () => {
    const emulator = emulatorFor(setup);
    emulator.call("sum_twice", [50]);
    expect(() => emulator.call("sum_twice", [20], { until: "twice" })).toThrow(/"until"/);
    for (let turn = 0; turn < 20; turn++) {
      expect([emulator.pc, emulator.argument(0)]).toEqual([emulator.addressOf("twice"), turn]);
      expect(emulator.run({ until: ["twice", "add"] })).toBe(turn < 19 ? "until" : "returned");
    }
    expect(emulator.argument(0)).toBe(380);
  });

  test("restores snapshots in any order, with their memory, map and time", () => {
    const emulator = emulatorFor(setup);
    const stateOf = () => [
      emulator.cycles,
      emulator.pc,
      emulator.regions,
      Buffer.from(emulator.read(RAM.base, 0x4000)).toString("hex"),
    ];
    const kept = [];
    for (let step = 0; step < 6; step++) {
      emulator.call("fill_words", [RAM.base + 0x1000 + 0x300 * step, 700, step]);
      emulator.run({ instructions: 100 + step });
      if (step === 2) emulator.map(FREE, 0x1000);
      if (step >= 2 && step < 4) emulator.call("poke", [FREE + 8, step]);
      if (step === 4) emulator.unmap(FREE, 0x1000);
      kept.push({ snapshot: emulator.save(), state: stateOf() });
    }
    for (const index of [0, 5, 3, 3, 1, 2, 4, 2, 0]) {
      emulator.restore(kept[index].snapshot);
      expect(stateOf()).toEqual(kept[index].state);
      if (index === 2 || index === 3) expect(emulator.readWord(FREE + 8)).toBe(index);
      emulator.call("fill_words", [RAM.base + 0x1000, 2000, 77]);
    }
    emulator.map(FREE, 0x1000);
    expect(emulator.readWord(FREE + 8)).toBe(0);
  });

  test("goes on from a snapshot after the guest has crashed", () => {
    const emulator = emulatorFor(setup);
    const snapshot = emulator.save();
    for (let round = 0; round < 8; round++) {
      expect(emulator.call("count_up", [10])).toBe(10);
      expect(() => emulator.call("peek", [FREE])).toThrow(/0x60000000/);
      emulator.restore(snapshot);
    }
  });

  test("a snapshot brings back code that has been overwritten", () => {
    const emulator = emulatorFor(setup);
    const snapshot = emulator.save();
    const { size } = emulator.rangeOf("twice");
    for (let round = 0; round < 3; round++) {
      expect(emulator.call("sum_twice", [100])).toBe(9900);
      // A function that only returns leaves its argument as its result.
      const length = setup.flags[0] === "-marm" ? 4 : 2;
      emulator.write("twice", emulator.read(emulator.addressOf("twice") + size - length, length));
      expect(emulator.call("sum_twice", [100])).toBe(4950);
      emulator.restore(snapshot);
    }
  });
});

test("refuses what it cannot do, by name", () => {
  const emulator = emulatorFor(SETUPS[0]);
  expect(() => emulator.call("absent")).toThrow('there is no symbol "absent"');
  expect(() => emulator.call("add", [0.5, 1])).toThrow("argument 1 takes an integer of 32 bits, not 0.5");
  expect(() => emulator.getRegister("a0")).toThrow('the core type arm926 has no register "a0"');
  expect(() => emulator.run({ cycles: -1 })).toThrow("the limit of cycles must be a whole number");
  expect(() => emulator.restore(emulatorFor(SETUPS[0]).save())).toThrow("only in the emulator that has saved it");
  expect(() => new Emulator(arm926, { ram: RAM })).toThrow('an emulator has no option "ram"');
  emulator.onCode("add", () => emulator.call("twice", [1]));
  expect(() => emulator.call("add", [1, 2])).toThrow("call cannot be used in a hook");
});
