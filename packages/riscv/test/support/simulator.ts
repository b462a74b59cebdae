import { Semihost } from "@tandemsim/cpu";
import { expect } from "vitest";
import { argvOf, filesIn, type Guest } from "../../../../tools/testing/guest.ts";
import { runOnQemuVirt } from "../../../../tools/testing/qemu.ts";
import { inTemporaryFolder } from "../../../../tools/testing/temporary-folder.ts";
// The build, since the test runner's loader makes the source interpret more slowly.
import { parseRiscvElf, RiscvCore } from "../../dist/index.js";

export const RAM = { base: 0x80000000, size: 16 << 20 };
const CONSOLE = 0x10000000;
const FINISHER = 0x100000;
/** Far beyond any guest here. It turns a runaway into a failure, which a time limit cannot do to synchronous code. */
const CYCLE_LIMIT = 2_000_000_000;

/** Assembly that exits through the finisher. */
export const FINISH = "li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0); .balign 4; j .";

/** Runs a guest to its end, on a core with semihosting, a console and a finisher. `slice` stops it that often, in cycles. */
export function simulate(guest: Guest, { slice = CYCLE_LIMIT, observer = undefined, ...options } = {}) {
  return inTemporaryFolder((directory) => {
    let [stdout, exitCode] = ["", undefined];
    const write = (_stream, bytes) => {
      stdout += Buffer.from(bytes).toString("latin1");
    };
    const bus = {
      guestOnly: true,
      read: () => undefined,
      write(address, _size, value) {
        if (address === CONSOLE) write("stdout", [value]);
        if (address === FINISHER) exitCode = value >>> 16;
        if (address === FINISHER) core.pause();
        return address === CONSOLE || address === FINISHER;
      },
    };
    const semihost = new Semihost({
      console: { write, read: () => new Uint8Array(0) },
      argv: argvOf(guest),
      directory,
    });
    const core = new RiscvCore({ ram: RAM, bus, semihost, ...options });
    core.load(parseRiscvElf(guest.elf, "guest"));
    if (observer) core.observe((instruction) => observer(instruction, core));
    while (core.run(core.cycles + slice) === "deadline" && exitCode === undefined && core.cycles < CYCLE_LIMIT);
    return {
      outcome: { stdout, stderr: "", exitCode: exitCode ?? core.exitCode, files: filesIn(directory) },
      state: core.save(),
      translatedShare: core.statistics.translatedInstructions / core.instructions,
    };
  });
}

/** Demands QEMU's outcome of the interpreter, and the interpreter's outcome and state of the translator in each setup. */
export function expectConformance(
  guest: Guest,
  setups,
  leastShare: number,
  compare = (ours, theirs) => expect(ours).toEqual(theirs),
) {
  const interpreted = simulate(guest, { engine: "interpreter" });
  compare(interpreted.outcome, runOnQemuVirt(guest));
  for (const [index, setup] of setups.entries()) {
    const { outcome, state, translatedShare } = simulate(guest, setup);
    compare(outcome, interpreted.outcome);
    expect(state, JSON.stringify(setup)).toEqual(interpreted.state);
    if (index === 0) expect(translatedShare).toBeGreaterThan(leastShare);
  }
}
