import type { Worker } from "node:worker_threads";
import type { ClockBoard } from "@tandemsim/backplane";
import type { MovingCore } from "../../components/subsystem.ts";
import { reviveError, SimulationError } from "../../model/errors.ts";
import type { Destination } from "../../model/host-io.ts";
import type { Group, GroupHost, GroupReport, GroupSetup, MainHost } from "../core-group.ts";
import { backlogOf, ControlWord, type FromWorker, type ToWorker, type WorkerSetup } from "./protocol.ts";
import { spawnWorker, type WorkerReserve } from "./spare-workers.ts";

/** The workers of one run. Their messages arrive in any order, so it puts their output back into simulated order. */
export class WorkerPool {
  readonly control = new Int32Array(new SharedArrayBuffer(4 * ControlWord.Count));
  private readonly workers: WorkerGroup[] = [];
  private readonly early = new Map<number, { destination: Destination; bytes: Uint8Array }>();
  private next = 0;

  constructor(
    readonly board: ClockBoard,
    private readonly write: GroupHost["write"],
    private readonly reserve: WorkerReserve | undefined,
  ) {}

  set isHeld(isHeld: boolean) {
    Atomics.store(this.control, ControlWord.Hold, isHeld ? 1 : 0);
  }

  start(setup: GroupSetup, host: MainHost): Group {
    const worker = new WorkerGroup(this.reserve?.take() ?? spawnWorker(), setup, host, this);
    this.workers.push(worker);
    return worker;
  }

  /** Output from a group on this thread takes its place among theirs. */
  readonly writeInOrder: GroupHost["write"] = (destination, bytes) => {
    Atomics.add(this.control, ControlWord.Backlog, backlogOf(bytes));
    this.accept(Atomics.add(this.control, ControlWord.Sequence, 1), destination, bytes);
  };

  accept(sequence: number, destination: Destination, bytes: Uint8Array): void {
    this.early.set(sequence, { destination, bytes });
    for (let due = this.early.get(this.next); due !== undefined; due = this.early.get(this.next)) {
      this.early.delete(this.next);
      this.next = (this.next + 1) | 0;
      Atomics.sub(this.control, ControlWord.Backlog, backlogOf(due.bytes));
      this.write(due.destination, due.bytes);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.close()));
  }
}

/** Stands on the main thread for a group of cores on a worker thread. */
class WorkerGroup implements Group {
  private readonly names: Set<string>;
  private pending: { resolve(value: unknown): void; reject(error: unknown): void } | undefined;
  private death: Error | undefined;

  constructor(
    private readonly worker: Worker,
    group: GroupSetup,
    private readonly host: MainHost,
    private readonly pool: WorkerPool,
  ) {
    this.names = new Set(group.cores.map(({ name }) => name));
    worker.postMessage({ group, board: pool.board.buffer, control: pool.control } satisfies WorkerSetup);
    this.worker.on("message", (message: FromWorker) => this.receive(message));
    this.worker.on("error", (error) => this.die(`failed: ${error.message}`));
    this.worker.on("exit", (code) => this.die(`ended early, with code ${code}`));
  }

  load(): Promise<string[]> {
    return this.order({ type: "load" });
  }

  run(spin: boolean): Promise<GroupReport> {
    return this.order({ type: "run", spin });
  }

  async release(indices: readonly number[]): Promise<MovingCore[]> {
    const cores = await this.order<MovingCore[]>({ type: "release", indices });
    for (const { setup } of cores) this.names.delete(setup.name);
    return cores;
  }

  adopt(cores: readonly MovingCore[]): Promise<void> {
    for (const { setup } of cores) this.names.add(setup.name);
    return this.order({ type: "adopt", cores });
  }

  async close(): Promise<void> {
    // It closes the files that its guests left open, unless it is still busy starting.
    if (this.names.size > 0) await this.order({ type: "close" }).catch(() => {});
    await this.worker.terminate();
  }

  private get label(): string {
    return this.names.size === 0 ? "a worker thread" : `the worker thread of ${[...this.names].join(", ")}`;
  }

  private order<T>(message: ToWorker): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (this.death !== undefined) reject(this.death);
      this.pending = { resolve, reject };
      this.worker.postMessage(message);
    });
  }

  private die(how: string): void {
    this.death ??= new SimulationError(`${this.label} ${how}`);
    this.pending?.reject(this.death);
  }

  private async receive(message: FromWorker): Promise<void> {
    switch (message.type) {
      case "output":
        this.pool.accept(message.sequence, message.destination, message.bytes);
        break;
      case "read":
        this.worker.postMessage({ type: "input", bytes: await this.host.read(message.request) } satisfies ToWorker);
        break;
      case "progress":
        await this.host.yieldToHost(message.progress);
        break;
      case "done":
        this.pending?.resolve(message.value);
        break;
      case "failed":
        this.pending?.reject(reviveError(message, this.label));
    }
  }
}
