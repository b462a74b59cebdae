import { type ClockBoard, type ComponentSimulator, DistributedScheduler } from "@tandemsim/backplane";
import { parseFirmware } from "../platform/firmware.ts";
import { CoreModel, type CoreReport } from "./core-model.ts";
import { HUB } from "./devices/exchange.ts";
import type { Hub } from "./devices/hub.ts";
import { SimulationError } from "./errors.ts";
import { type Destination, type InputAnswer, type InputRequest, Outside } from "./outside.ts";
import type { CoreSetup, RunSetup } from "./setup.ts";
import { momentOf, Phase } from "./timebase.ts";
import { Watch } from "./watch.ts";

export interface RunProgress {
  /** About how far simulated time has got, in cycles of the platform's clock. */
  cycles: number;
  /** Over all cores. */
  instructions: number;
}

/** What a group needs from the main thread. */
export interface GroupHost {
  write(destination: Destination, bytes: Uint8Array): void;
  read(request: InputRequest): Promise<InputAnswer>;
  /** Called between slices of the run, which goes on when the promise resolves. */
  breathe(progress: RunProgress): Promise<void>;
}

export interface GroupReport {
  readonly cores: readonly CoreReport[];
  /** Whether the run's limit kept a shared device from an event. */
  readonly hasMetLimit: boolean;
}

/** The cores of one thread, wherever that is. */
export interface Group {
  /** Builds the cores and loads their firmware. Returns warnings. */
  load(): Promise<string[]>;
  /** Runs until every core is done, or the board is stopped. */
  run(): Promise<GroupReport>;
  close(): Promise<void>;
}

export interface GroupSetup {
  readonly run: RunSetup;
  readonly cores: readonly CoreSetup[];
  readonly spin: boolean;
}

const SLICE_MILLISECONDS = 25;

/** Runs a group of cores on the calling thread. The group with the first core also has the shared devices. */
export class CoreGroup implements Group {
  /** By their index on the backplane. */
  readonly components = new Map<number, ComponentSimulator>();
  private readonly models: CoreModel[] = [];
  private readonly outside: Outside;
  private hub: Hub | undefined;

  constructor(
    private readonly setup: GroupSetup,
    private readonly board: ClockBoard,
    private readonly host: GroupHost,
  ) {
    const { watch } = setup.run;
    this.outside = new Outside(host.write, watch && new Watch(watch.texts, watch.buffer));
  }

  async load(): Promise<string[]> {
    const { run, cores } = this.setup;
    const { interconnect } = run;
    const devices = interconnect && { interconnect, ...(await import("./devices/index.ts")) };
    if (devices && run.hasHub && cores[0].index === 0) {
      this.hub = await devices.Hub.build(run, devices.interconnect, this.board, this.outside);
      this.components.set(HUB, this.hub);
    }
    const warnings: string[] = [];
    for (const core of cores) {
      const image = parseFirmware(core.image, core);
      const attachments = await devices?.Attachments.build(core, run, devices.interconnect, this.board);
      let model: CoreModel;
      try {
        model = new CoreModel(core, run, this.outside, attachments);
      } catch (error) {
        throw new SimulationError(`${core.name}: ${(error as Error).message}`, { cause: error });
      }
      this.models.push(model);
      this.components.set(core.index + (run.hasHub ? HUB + 1 : 0), model.component);
      warnings.push(...model.core.load(image));
    }
    return warnings;
  }

  async run(): Promise<GroupReport> {
    const { board, components, host, outside } = this;
    const cycle = momentOf(Math.min(...this.setup.cores.map((core) => core.cycle)), Phase.Event);
    const scheduler = new DistributedScheduler({ board, components, cycle, spin: this.setup.spin });
    let nextBreath = 0;
    for (;;) {
      const status = scheduler.run(SLICE_MILLISECONDS);
      if (status === "waiting") outside.supply(await host.read(outside.request));
      // Input that is always ready would otherwise keep the event loop from ever turning.
      if (status === "paused" || (status === "waiting" && performance.now() > nextBreath)) {
        await host.breathe(this.progress());
        nextBreath = performance.now() + SLICE_MILLISECONDS;
      }
      if (status === "finished" || board.stopped) return this.report();
    }
  }

  report(): GroupReport {
    return { cores: this.models.map((model) => model.report()), hasMetLimit: this.hub?.hasMetLimit ?? false };
  }

  async close(): Promise<void> {
    for (const model of this.models) model.close();
  }

  private progress(): RunProgress {
    const { run, cores } = this.setup;
    const ticks = Math.max(...this.models.map(({ core }, i) => core.cycles * cores[i].cycle));
    const instructions = this.models.reduce((sum, { core }) => sum + core.instructions, 0);
    return { cycles: Math.floor(ticks / run.busCycle), instructions };
  }
}
