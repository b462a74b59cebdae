// A seeded host adds and removes hooks, stops, changes rights and restores snapshots under whole programs.
import { expect, test } from "vitest";
import { byDepth, sample } from "../../../../tools/testing/depth.ts";
import { Random } from "../../../../tools/testing/random.ts";
import { buildProgram, connect, emulatorFor, FLASH, needCompilers, RAM, TARGETS } from "./guests.ts";

needCompilers();

const PROGRAMS = ["json", "bytecode", "recursion", "regex", "containers", "csv", "mergesort"];
const INSTRUCTIONS = byDepth(60_000, 120_000);

function meddle(setup, elf, seed) {
  const emulator = emulatorFor(setup, elf);
  const seen = connect(emulator);
  const log = [];
  const random = new Random(seed);
  let digest = 0;
  const below = (bound) => random.below(bound);
  const note = (...values) => {
    for (const value of values) digest = (Math.imul(digest, 31) + value) | 0;
  };
  const noteAll = (addresses) => {
    for (const address of addresses) note(address);
  };
  const hooks = [];
  const react = (...values) => {
    note(...values);
    const choice = below(3000);
    if (choice < 600) note(emulator.cycles, emulator.instructions, emulator.pc, emulator.getRegister("sp"));
    if (choice < 200)
      for (const name of setup.name === "rv32imac" ? ["a0", "a5", "s0"] : ["r0", "r3", "r4"])
        note(emulator.getRegister(name));
    if (choice === 0) emulator.stop();
    if (choice === 1) change();
    if (choice === 2) emulator.setRegister("sp", emulator.getRegister("sp"));
  };
  const around = (address, most) => ({ base: address - below(most), size: 1 + below(2 * most) });
  const change = () => {
    const code = below(4) === 0 ? FLASH : around(emulator.pc, 200);
    const data = below(2) === 0 ? around(RAM.base + 2000, 2000) : around(emulator.getRegister("sp"), 100);
    const choice = below(hooks.length > 5 ? 14 : 9);
    if (choice === 0) hooks.push(emulator.onCode(code, react));
    else if (choice === 1) hooks.push(emulator.onBlock(code, react));
    else if (choice === 2) hooks.push(below(2) === 0 ? emulator.onBlock(react) : emulator.onCode(emulator.pc, react));
    else if (choice === 3) hooks.push(emulator.onRead(below(3) === 0 ? code : data, react));
    else if (choice === 4) hooks.push(emulator.onWrite(data, react));
    else if (choice === 5) emulator.protect(RAM.base + 256 * below(16), 256, below(2) === 0 ? "r" : "");
    else hooks.splice(below(hooks.length), 1)[0]?.remove();
  };
  emulator.onProtected((address) => {
    react(address);
    emulator.protect(address & ~255, 256, "rw");
  });
  let trace = emulator.onBlockTrace(noteAll);
  let snapshot = emulator.save();
  for (let step = 0; !seen.hasFinished && emulator.instructions < INSTRUCTIONS && step < 400; step++) {
    const limits = [
      { cycles: 1 + below(8000) },
      { instructions: 1 + below(8000) },
      { cycles: 9000, until: emulator.pc },
    ];
    const reason = emulator.run(limits[below(3)]);
    log.push([reason, emulator.pc, emulator.cycles, emulator.instructions, digest].join());
    const choice = below(24);
    if (choice < 8) change();
    else if (choice === 8) snapshot = emulator.save();
    else if (choice === 9) emulator.restore(snapshot);
    else if (choice < 12 && trace === undefined) trace = emulator.onBlockTrace(noteAll);
    else if (choice === 12) trace = trace?.remove();
  }
  return { log, memory: emulator.read(RAM.base, 0x8000), regions: emulator.statistics.regions };
}

test.each(TARGETS.flatMap((target, turn) => sample(PROGRAMS, 3, turn).map((program) => ({ ...target, program }))))(
  "both engines show a host the same of $program on $name",
  (target) => {
    const elf = buildProgram(target, target.program);
    for (let seed = 1; seed <= byDepth(1, 2); seed++) {
      const [expected, actual] = ["interpreter", "translator"].map((engine) =>
        meddle({ ...target, engine }, elf, seed),
      );
      expect(actual.log).toEqual(expected.log);
      expect(Buffer.compare(actual.memory, expected.memory)).toBe(0);
      expect(actual.regions).toBeGreaterThan(0);
    }
  },
);
