import { GuestFault } from "@tandemsim/cpu";
import { describe, expect, test } from "vitest";
import { emulatorFor, FLASH, FREE, needCompilers, RAM, SETUPS } from "./guests.ts";

needCompilers();

describe.each(SETUPS)("$name, $engine", (setup) => {
  const pointerTo = (address) => address + Number(setup.flags[0] === "-mthumb");

  test("hot code loses the memory that is unmapped or protected under it", () => {
    const emulator = emulatorFor(setup);
    const start = emulator.save();
    for (let round = 0; round < 12; round++) {
      emulator.restore(start);
      emulator.map(FREE, 0x1000, "rw");
      expect(emulator.call("sum_words", [FREE, 100])).toBe(0);
      emulator.call("fill_words", [FREE, 100, 1]);
      expect(emulator.call("sum_words", [FREE, 100])).toBe(5050);
      const mapped = emulator.save();
      emulator.protect(FREE + 200, 4, "r");
      expect(emulator.call("sum_words", [FREE, 100])).toBe(5050);
      expect(() => emulator.call("fill_words", [FREE, 100, 0])).toThrow(/0x600000c8/);
      expect([emulator.readWord(FREE + 196), emulator.readWord(FREE + 200)]).toEqual([49, 51]);
      emulator.restore(mapped);
      emulator.unmap(FREE + 300, 100);
      expect(() => emulator.call("sum_words", [FREE, 100])).toThrow(/0x6000012c/);
    }
  });

  test("uses RAM at both ends of the address space, and in many regions", () => {
    const emulator = emulatorFor(setup);
    const bases = [
      0x100,
      0xdfff_f000,
      0xe100_0000,
      0xffff_f000,
      ...Array.from({ length: 40 }, (_, n) => FREE + 0x2000 * n),
    ];
    for (const [index, base] of bases.entries()) {
      emulator.map(base, 0x1000, "rw");
      emulator.call("fill_words", [base, 1024, index]);
    }
    for (const [index, base] of bases.entries()) {
      expect(emulator.call("sum_words", [base, 1024])).toBe(1024 * index + (1023 * 1024) / 2);
      expect(emulator.readWord(base + 0xffc)).toBe(index + 1023);
    }
  });

  test("translates code in any region, and sees it change and lose its right to run", () => {
    const emulator = emulatorFor(setup);
    const code = emulator.read("twice");
    const length = setup.flags[0] === "-marm" ? 4 : 2;
    for (const base of [FREE, 0x1000, 0x9000_0000]) {
      const before = emulator.statistics.regions;
      emulator.map(base, 0x1000);
      emulator.write(base + 0x100, code);
      expect(emulator.call("apply", [pointerTo(base + 0x100), 20])).toBe(2 ** 21 - 1);
      expect(emulator.statistics.regions > before).toBe(setup.engine === "translator");
      const shorter = Buffer.concat([code.subarray(-length), code]).readUInt32LE();
      emulator.call("poke", [base + 0x100, shorter]);
      expect(emulator.call("apply", [pointerTo(base + 0x100), 20])).toBe(21);
      const snapshot = emulator.save();
      emulator.protect(base, 0x1000, "rw");
      expect(() => emulator.call("apply", [pointerTo(base + 0x100), 20])).toThrow('is RAM with the rights "rw"');
      emulator.restore(snapshot);
    }
  });

  test("calls back for I/O, once for each access, at its time", () => {
    const emulator = emulatorFor(setup);
    const writes = [];
    const times = [];
    emulator.mapIo(FREE, 0x100, {
      read: (offset, size) => (offset === 0xfc ? undefined : offset + size),
      write(offset, size, value) {
        writes.push([offset, size, value]);
        times.push(emulator.instructions);
      },
    });
    expect(emulator.call("sum_words", [FREE, 50])).toBe(4 * 1275);
    expect(emulator.call("peek_byte", [FREE + 7])).toBe(8);
    emulator.call("fill_words", [FREE, 50, 9]);
    expect(writes).toEqual(Array.from({ length: 50 }, (_, n) => [4 * n, 4, 9 + n]));
    expect(new Set(times.slice(1).map((time, index) => time - times[index])).size).toBe(1);
    expect(() => emulator.call("peek", [FREE + 0xfc])).toThrow(GuestFault);
  });

  test("a callback that throws ends the run, which can go on", () => {
    const emulator = emulatorFor(setup);
    let reads = 0;
    emulator.mapIo(FREE, 0x100, {
      read() {
        if (++reads === 30) throw new Error("not ready");
        return 1;
      },
    });
    expect(() => emulator.call("sum_words", [FREE, 50])).toThrow("not ready");
    expect([emulator.run(), emulator.argument(0), reads]).toEqual(["returned", 50, 51]);
  });

  test("a hook maps what the guest reads, writes or runs", () => {
    const emulator = emulatorFor(setup);
    const faults = [];
    emulator.onUnmapped((address, access) => {
      faults.push([address - FREE, access]);
      emulator.map(address & ~0xff, 0x100);
      if (access === "fetch") emulator.write(address, emulator.read("twice"));
    });
    emulator.call("fill_words", [FREE, 128, 1]);
    expect(emulator.call("sum_words", [FREE, 192])).toBe(64 * 129);
    expect(emulator.call("apply", [pointerTo(FREE + 0x1000), 3])).toBe(15);
    expect(faults).toEqual([
      [0, "write"],
      [0x100, "write"],
      [0x200, "read"],
      [0x1000, "fetch"],
    ]);
  });

  test("a hook gives a right, or stops the core before the access", () => {
    const emulator = emulatorFor(setup);
    emulator.map(FREE, 0x200, "r");
    const seen = [];
    emulator.onProtected((address, access) => {
      seen.push([address - FREE, access]);
      if (address === FREE) emulator.protect(FREE, 0x100, "rw");
      else emulator.stop();
    });
    expect(() => emulator.call("fill_words", [FREE, 128, 1])).toThrow(/"stopped"/);
    expect(seen).toEqual([
      [0, "write"],
      [0x100, "write"],
    ]);
    emulator.protect(FREE, 0x200, "rw");
    expect(emulator.run()).toBe("returned");
    expect(emulator.call("sum_words", [FREE, 128])).toBe(64 * 129);
  });
});

test("lists its regions, and refuses a map that makes no sense", () => {
  const emulator = emulatorFor(SETUPS[0]);
  emulator.protect(RAM.base + 8, 4, "r");
  emulator.protect(RAM.base + 8, 4, "rw");
  expect(emulator.regions).toEqual([
    { ...FLASH, rights: "rx", isIo: false },
    { ...RAM, rights: "rw", isIo: false },
  ]);
  expect(() => emulator.map(RAM.base + 4, 4)).toThrow("is mapped already");
  expect(() => emulator.map(FREE + 1, 4)).toThrow("multiples of 4");
  expect(() => emulator.map(0xffff_fffc, 8)).toThrow("no range");
  expect(() => emulator.map(0xe000_0000, 8)).toThrow("only I/O can be mapped");
  expect(() => emulator.map(FREE, 4, "w")).toThrow("the rights must be one of");
  expect(() => emulator.unmap(RAM.base - 4, 8)).toThrow("nothing is mapped at 0x1ffffffc");
  expect(() => emulator.read(FREE, 4)).toThrow(/0x60000000/);
});
