import { type ClockBoard, DistributedScheduler } from "@tandemsim/backplane";
import { type ElfImage, parseElf, type SemihostConsole } from "@tandemsim/iss";
import { CoreComponent, type CoreReport } from "./core-component.ts";
import { SimulationError } from "./errors.ts";
import type { CoreSetup, RunSetup } from "./setup.ts";

export type Stream = "stdout" | "stderr";

export interface RunProgress {
  /** About how far simulated time has got. */
  cycles: number;
  /** Over all cores. */
  instructions: number;
}

/** What a group needs from the main thread. */
export interface GroupHost {
  write(stream: Stream, bytes: Uint8Array): void;
  read(maxLength: number): Promise<Uint8Array>;
  /** Called between slices of the run, which goes on when the promise resolves. */
  breathe(progress: RunProgress): Promise<void>;
}

/** The cores of one thread, wherever that is. */
export interface Group {
  /** Builds the cores and loads their firmware. Returns warnings. */
  load(): Promise<string[]>;
  /** Runs until every core is done, or the board is stopped. */
  run(): Promise<CoreReport[]>;
  close(): Promise<void>;
}

export interface GroupSetup extends RunSetup {
  readonly cores: readonly CoreSetup[];
  readonly spin: boolean;
}

const SLICE_MILLISECONDS = 25;

/** Runs a group of cores on the calling thread. */
export class CoreGroup implements Group {
  private readonly components = new Map<number, CoreComponent>();
  /** The length that a guest has asked the console for, and the answer once it is there. */
  private wanted = 0;
  private input: Uint8Array | undefined;

  constructor(
    private readonly setup: GroupSetup,
    private readonly board: ClockBoard,
    private readonly host: GroupHost,
  ) {}

  async load(): Promise<string[]> {
    const console: SemihostConsole = {
      write: (stream, bytes) => this.host.write(stream, bytes),
      read: (maxLength) => this.takeInput(maxLength),
    };
    const images = new Map<string, ElfImage>();
    return this.setup.cores.flatMap((core) => {
      const image = images.get(core.firmware) ?? parseElf(core.image, core.firmware);
      images.set(core.firmware, image);
      let component: CoreComponent;
      try {
        component = new CoreComponent(core, this.setup, console);
      } catch (error) {
        throw new SimulationError(`${core.name}: ${(error as Error).message}`, { cause: error });
      }
      this.components.set(core.index, component);
      return component.load(image);
    });
  }

  async run(): Promise<CoreReport[]> {
    const { board, components, host } = this;
    const scheduler = new DistributedScheduler({ board, components, spin: this.setup.spin });
    for (;;) {
      const status = scheduler.run(SLICE_MILLISECONDS);
      if (status === "waiting") this.input = await host.read(this.wanted);
      else if (status === "paused") await host.breathe(this.progress(scheduler.time));
      if (status === "finished" || board.stopped) return [...components.values()].map((core) => core.report());
    }
  }

  async close(): Promise<void> {
    for (const component of this.components.values()) component.close();
  }

  /** The core that asks holds the turn until it is answered, so the answer cannot go to another. */
  private takeInput(maxLength: number): Uint8Array | undefined {
    const { input } = this;
    this.input = undefined;
    this.wanted = maxLength;
    return input;
  }

  private progress(cycles: number): RunProgress {
    let instructions = 0;
    for (const component of this.components.values()) instructions += component.instructions;
    return { cycles, instructions };
  }
}
