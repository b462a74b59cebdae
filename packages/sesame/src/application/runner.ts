import { listed, SesameError } from "../errors.ts";
import type { ShadowBinding } from "../shadow/shadow.ts";
import { type Calibration, EventQueue, type Structure, type TraceSource } from "../trace/events.ts";
import type { TraceWriter } from "../trace/writer.ts";
import { CalibratedProcess } from "./calibrated-process.ts";
import type { Network } from "./network.ts";
import { type Application, Pipe, RunningProcess } from "./running-process.ts";

export interface RunnerOptions {
  /** By the name of the process that each calibrates. The run closes them. */
  shadows?: ReadonlyMap<string, ShadowBinding>;
  /** Receives what processes give to `output`. */
  onOutput?(name: string, bytes: Uint8Array): void;
}

/**
 * Runs an application for an architecture model. Processes run ahead of the model by a bounded number of events, so
 * that shadows can work side by side, and memory stays flat.
 */
export class Runner implements TraceSource, Application {
  readonly structure: Structure;
  readonly operations: string[] = [];
  readonly queues: EventQueue[];
  readonly pipes: Pipe<unknown>[];
  readonly onOutput: RunnerOptions["onOutput"];
  writer: TraceWriter | undefined;

  private readonly processes: RunningProcess[];
  private readonly calibrated: CalibratedProcess[];
  private readonly operationIds = new Map<string, number>();

  constructor(
    network: Network,
    { shadows = new Map(), onOutput }: RunnerOptions,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.structure = network.structure;
    this.onOutput = onOutput;
    const stranger = [...shadows.keys()].find((name) => !this.structure.processes.includes(name));
    if (stranger !== undefined) {
      throw new SesameError(`there is no process "${stranger}" to calibrate; ${listed(this.structure.processes)}`, [
        "calibration",
        stranger,
      ]);
    }
    this.queues = network.processes.map(() => new EventQueue());
    this.pipes = network.channels.map((channel) => new Pipe(channel));
    this.processes = network.processes.map((spec, index) => {
      const binding = shadows.get(spec.name);
      return binding ? new CalibratedProcess(spec, index, this, binding) : new RunningProcess(spec, index, this);
    });
    this.calibrated = this.processes.filter((process) => process instanceof CalibratedProcess);
    for (const pipe of this.pipes) pipe.start();
  }

  operationId(name: string): number {
    let id = this.operationIds.get(name);
    if (id === undefined) {
      id = this.operations.push(name) - 1;
      this.operationIds.set(name, id);
    }
    return id;
  }

  fill(needed: readonly number[]): Promise<void> | undefined {
    return this.pump(needed) ? undefined : this.awaitShadows(needed);
  }

  async finish(): Promise<Calibration[]> {
    for (const { error } of this.processes) if (error) throw error;
    return Promise.all(this.calibrated.map((process) => process.finish()));
  }

  /**
   * Runs all that can run. Returns whether that was enough. A failure counts only once the architecture has reached it,
   * since how far processes are ahead depends on the host.
   */
  private pump(needed: readonly number[]): boolean {
    for (let hasMoved = true; hasMoved; ) {
      hasMoved = false;
      for (const process of this.processes) if (process.pump()) hasMoved = true;
    }
    const starved = needed.find((index) => this.queues[index].length === 0 && !this.queues[index].hasEnded);
    if (starved === undefined) return true;
    const { error } = this.processes[starved];
    if (error) throw error;
    return false;
  }

  private async awaitShadows(needed: readonly number[]): Promise<void> {
    do {
      this.signal?.throwIfAborted();
      const busy = this.calibrated.filter((process) => process.awaitsShadow);
      const process = busy.find(({ index }) => needed.includes(index)) ?? busy[0];
      if (process === undefined) throw new Error("the application has stopped, and the architecture has not");
      await process.wait();
    } while (!this.pump(needed));
  }
}
