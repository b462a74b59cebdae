import { basename } from "node:path";
import type { ComponentSimulator, Progress } from "@tandemsim/backplane";
import { Core, type ElfImage, GuestFault, Semihost, type SemihostConsole } from "@tandemsim/iss";
import { SimulationError } from "./errors.ts";
import type { CoreSetup, RunSetup } from "./setup.ts";

/** How a core stands when its thread returns. It can be sent from a worker. */
export interface CoreReport {
  readonly name: string;
  readonly state: "running" | "exited" | "limit" | "asleep";
  readonly instructions: number;
  readonly translatedInstructions: number;
  readonly cycles: number;
  readonly exitCode: number | null;
  /** The PC and its symbol, if it is asleep. */
  readonly place: string | undefined;
  readonly fingerprint: Uint8Array;
}

/** An ARM core with its semihosting, as the backplane sees it. */
export class CoreComponent implements ComponentSimulator {
  private readonly core: Core;
  private readonly semihost: Semihost;
  private readonly name: string;
  private readonly maxCycles: number;
  private state: CoreReport["state"] = "running";
  private fault: GuestFault | undefined;

  constructor(setup: CoreSetup, run: RunSetup, console: SemihostConsole) {
    const { name, index, ram, timing, placement } = setup;
    const { shared, engine, clockHz, directory } = run;
    this.name = name;
    this.maxCycles = run.maxCycles;
    // The program's name has no folder in it, so that the result does not depend on where the files are.
    this.semihost = new Semihost({ console, clockHz, directory, argv: [basename(setup.firmware), ...setup.args] });
    this.core = new Core({ index, ram, timing, placement, shared, engine, semihost: this.semihost });
  }

  get time(): number {
    return this.core.cycles;
  }

  get instructions(): number {
    return this.core.instructions;
  }

  load(image: ElfImage): string[] {
    return this.core.load(image);
  }

  advance(horizon: number, pauseAt: number): Progress {
    if (this.fault === undefined) {
      try {
        return this.run(horizon, pauseAt);
      } catch (error) {
        if (!(error instanceof GuestFault)) throw error;
        this.fault = error;
      }
    }
    // A fault ends the run for everyone, so it is a sync point: all that comes before it happens, and nothing after.
    if (this.time >= horizon) return "blocked";
    throw new SimulationError(`${this.name}: ${this.fault.message}`, { cause: this.fault });
  }

  close(): void {
    this.semihost.close();
  }

  report(): CoreReport {
    const { core, name, state } = this;
    return {
      name,
      state,
      instructions: core.instructions,
      translatedInstructions: core.statistics.translatedInstructions,
      cycles: core.cycles,
      exitCode: core.exitCode ?? null,
      place: state === "asleep" ? core.describeAddress(core.pc) : undefined,
      fingerprint: core.fingerprint(),
    };
  }

  private run(horizon: number, pauseAt: number): Progress {
    this.core.horizon = horizon;
    const reason = this.core.run(this.maxCycles, pauseAt);
    if (reason === "blocked" || reason === "paused") return reason;
    if (reason === "input") return "waiting";
    // A platform has no source of interrupts, so a core that sleeps is done.
    this.state = reason === "deadline" ? "limit" : reason;
    return "finished";
  }
}
