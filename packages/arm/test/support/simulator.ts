import { Semihost } from "@tandemsim/cpu";
import { argvOf, filesIn, type Guest, type Outcome } from "../../../../tools/testing/guest.ts";
import { inTemporaryFolder } from "../../../../tools/testing/temporary-folder.ts";
// The build, since the test runner's loader makes the source interpret more slowly.
import { ArmCore as Core, parseArmElf as parseElf } from "../../dist/index.js";

const RAM_SIZE = 16 << 20;

/** Far beyond any guest here. It turns a runaway into a failure, which a time limit cannot do to synchronous code. */
const CYCLE_LIMIT = 1_000_000_000;

export interface Setup {
  engine: "interpreter" | "translator";
  timing?: "arm926" | "simple";
  hotThreshold?: number;
  addressing?: "flat" | "checked";
  /** Stop and resume the core this often, in cycles. */
  slice?: number;
}

export interface Run {
  outcome: Outcome;
  state: ReturnType<typeof stateOf>;
  /** The fraction of the instructions that ran as translated code. */
  translatedShare: number;
}

/** What both engines must agree on, wherever they stop. */
export function stateOf(core: Core) {
  const registers = Array.from({ length: 15 }, (_, index) => core.getRegister(index) >>> 0);
  return { cycles: core.cycles, instructions: core.instructions, pc: core.pc >>> 0, cpsr: core.cpsr >>> 0, registers };
}

export function loadCore(elf: Uint8Array, setup: Setup, semihost?: Semihost): Core {
  const { engine, timing = "arm926", hotThreshold, addressing } = setup;
  const core = new Core({ ram: { base: 0, size: RAM_SIZE }, engine, timing, semihost, hotThreshold, addressing });
  core.load(parseElf(elf, "guest"));
  return core;
}

function runToExit(core: Core, slice: number): void {
  let stop: string;
  do stop = core.run(core.cycles + slice);
  while ((stop === "deadline" || stop === "asleep") && core.cycles < CYCLE_LIMIT);
  if (stop !== "exited") throw new Error(`the guest did not exit: ${stop} at PC 0x${core.pc.toString(16)}`);
}

export function simulate(guest: Guest, setup: Setup, load = loadCore, describe = stateOf): Run {
  return inTemporaryFolder((directory) => {
    const printed = { stdout: "", stderr: "" };
    let unread = Buffer.from(guest.stdin ?? "", "latin1");
    const console = {
      write(stream: keyof typeof printed, bytes: Uint8Array) {
        printed[stream] += Buffer.from(bytes).toString("latin1");
      },
      read(max: number) {
        const bytes = unread.subarray(0, max);
        unread = unread.subarray(max);
        return bytes;
      },
    };
    const core = load(guest.elf, setup, new Semihost({ console, argv: argvOf(guest), directory }));
    runToExit(core, setup.slice ?? CYCLE_LIMIT);
    return {
      outcome: { ...printed, exitCode: core.exitCode, files: filesIn(directory) },
      state: describe(core),
      translatedShare: core.statistics.translatedInstructions / core.instructions,
    };
  });
}
