import { GuestFault } from "@tandemsim/cpu";
import { describe, expect, test } from "vitest";
import { emulatorFor, FREE, needCompilers, SETUPS } from "./guests.ts";

needCompilers();

const upTo = (length) => Array.from({ length }, (_, index) => index);

describe.each(SETUPS)("$name, $engine", (setup) => {
  const first = setup.name === "rv32imac" ? "a0" : "r0";

  test("any number of hooks see code that was hot before, until they are removed", () => {
    const emulator = emulatorFor(setup);
    emulator.call("sum_twice", [100]);
    const seen = [[], [], []];
    const hooks = seen.map((list) => emulator.onCode("twice", () => list.push(emulator.argument(0))));
    emulator.onCode("twice", () => emulator.argument(0) === 9 && hooks[1].remove());
    expect(emulator.call("sum_twice", [30])).toBe(870);
    expect(seen).toEqual([upTo(30), upTo(10), upTo(30)]);
  });

  test("hooks cost no simulated time, and see each instruction", () => {
    const [plain, hooked] = [emulatorFor(setup), emulatorFor(setup)];
    let count = 0;
    hooked.onCode(() => expect(hooked.instructions).toBe(count++));
    hooked.onBlock(() => {});
    hooked.onRead(() => {});
    for (const emulator of [plain, hooked]) emulator.call("sum_twice", [40]);
    expect([hooked.cycles, count]).toEqual([plain.cycles, plain.instructions]);
  });

  test.each(["onCode", "onBlock"])("%s replaces a function, redirects, and changes registers", (on) => {
    const emulator = emulatorFor(setup);
    emulator.call("sum_twice", [100]);
    const replacing = emulator[on]("twice", () => emulator.returnToCaller(3 * emulator.argument(0)));
    expect(emulator.call("sum_twice", [100])).toBe(14_850);
    replacing.remove();
    const redirecting = emulator[on]("twice", () => emulator.jump("get_preset"));
    expect(emulator.call("sum_twice", [100])).toBe(123_400);
    redirecting.remove();
    emulator[on]("twice", () => emulator.setRegister(first, 5));
    expect(emulator.call("sum_twice", [100])).toBe(1000);
  });

  test.each(["onCode", "onBlock"])("%s stops a run, which goes on with no hook called twice", (on) => {
    const emulator = emulatorFor(setup);
    const seen = [];
    emulator[on]("twice", () => {
      seen.push(emulator.argument(0));
      if (seen.length % 7 === 0) emulator.stop();
    });
    expect(() => emulator.call("sum_twice", [50])).toThrow(/"stopped"/);
    do expect(emulator.pc).toBe(emulator.addressOf("twice"));
    while (emulator.run() === "stopped");
    expect([emulator.argument(0), seen]).toEqual([2450, upTo(50)]);
  });

  test("a hook that throws ends the run, which can go on", () => {
    const emulator = emulatorFor(setup);
    emulator.onCode("twice", () => {
      if (emulator.argument(0) === 30) throw new Error("thirty");
    });
    expect(() => emulator.call("sum_twice", [50])).toThrow("thirty");
    expect([emulator.run(), emulator.argument(0)]).toEqual(["returned", 2450]);
  });

  test("hooks on a variable see its values, and can change what is read", () => {
    const emulator = emulatorFor(setup);
    emulator.call("count_up", [100]);
    const written = [];
    emulator.onWrite("counter", (address, size, value) => written.push([address, size, value]));
    expect(emulator.call("count_up", [20])).toBe(120);
    expect(written).toEqual(upTo(20).map((n) => [emulator.addressOf("counter"), 4, 101 + n]));
    const table = emulator.addressOf("table");
    emulator.call("sum_words", [table, 64]);
    emulator.onRead({ base: table + 41, size: 4 }, (address) => emulator.writeWord(address, address - table));
    expect(emulator.call("sum_words", [table, 64])).toBe(40 + 44);
  });

  test("a loop that only waits is not skipped past its hooks", () => {
    const emulator = emulatorFor(setup);
    let writes = 0;
    emulator.onWrite("counter", () => writes++);
    emulator.run({ cycles: 200_000 });
    expect(writes).toBe(emulator.readWord("counter"));
  });

  test("the host serves system calls", () => {
    const emulator = emulatorFor(setup);
    const numbers = new Set();
    emulator.onSystemCall((immediate) => {
      numbers.add(immediate);
      emulator.setRegister(first, 2 * emulator.getRegister(first));
    });
    expect(emulator.call("call_system", [100])).toBe(9900);
    expect([...numbers]).toEqual([setup.name === "rv32imac" ? 0 : 7]);
  });

  test("a system call that no hook takes goes to the guest, which has no handler", () => {
    const emulator = emulatorFor(setup);
    emulator.onSystemCall(() => false);
    expect(() => emulator.call("call_system", [1])).toThrow(GuestFault);
  });

  test.each([
    ["run_undefined", "instruction"],
    ["hit_breakpoint", "breakpoint"],
  ])("a hook deals with the exceptions of %s", (name, kind) => {
    const emulator = emulatorFor(setup);
    const kinds = new Set();
    emulator.onException(emulator.rangeOf(name), (exception) => {
      kinds.add(exception.kind);
      expect(exception.pc).toBe(emulator.pc);
      emulator.setRegister(first, 3);
      return true;
    });
    expect(emulator.call(name, [50])).toBe(150);
    expect([...kinds]).toEqual([kind]);
  });

  test("a hook stops the core before a fault, with nothing done", () => {
    const emulator = emulatorFor(setup);
    const seen = [];
    emulator.onException((exception) => {
      seen.push(exception);
      emulator.stop();
    });
    expect(() => emulator.call("peek", [FREE])).toThrow(/"stopped"/);
    expect(seen).toEqual([{ kind: "memory", pc: emulator.addressOf("peek"), address: FREE }]);
    expect([emulator.pc, emulator.instructions]).toEqual([emulator.addressOf("peek"), 0]);
    emulator.map(FREE, 4);
    emulator.writeWord(FREE, 8);
    expect([emulator.run(), emulator.argument(0)]).toEqual(["returned", 8]);
  });

  test("a trace has the blocks that a hook sees, in batches", () => {
    const [traced, hooked] = [emulatorFor(setup), emulatorFor(setup)];
    const [batches, blocks] = [[], []];
    const hook = traced.onBlockTrace((addresses) => batches.push([...addresses]));
    hooked.onBlock((address) => blocks.push(address));
    for (const emulator of [traced, hooked]) emulator.call("sum_twice", [20_000]);
    expect(batches.length).toBeGreaterThan(1);
    expect(batches.flat().join()).toBe(blocks.join());
    expect(blocks.filter((address) => address === traced.addressOf("twice"))).toHaveLength(20_000);
    hook.remove();
    batches.length = 0;
    expect([traced.call("sum_twice", [100]), batches]).toEqual([9900, []]);
  });
});
