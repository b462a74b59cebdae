import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import type { ClockBoard } from "@tandemsim/backplane";
import { ElfError } from "@tandemsim/iss";
import type { Group, GroupHost, GroupReport, GroupSetup } from "./core-group.ts";
import { SimulationError } from "./errors.ts";
import type { Destination } from "./outside.ts";
import { backlogOf, type FromWorker, OutputWord, type ToWorker, type WorkerSetup } from "./protocol.ts";

/** Messages from different workers arrive in any order. This puts their output back into simulated order. */
export class OutputSorter {
  readonly words = new Int32Array(new SharedArrayBuffer(4 * OutputWord.Count));
  private readonly early = new Map<number, { destination: Destination; bytes: Uint8Array }>();
  private next = 0;

  constructor(private readonly write: GroupHost["write"]) {}

  accept(sequence: number, destination: Destination, bytes: Uint8Array): void {
    this.early.set(sequence, { destination, bytes });
    for (let due = this.early.get(this.next); due !== undefined; due = this.early.get(this.next)) {
      this.early.delete(this.next);
      this.next = (this.next + 1) | 0;
      Atomics.sub(this.words, OutputWord.Backlog, backlogOf(due.bytes));
      this.write(due.destination, due.bytes);
    }
  }
}

/** Stands on the main thread for a group of cores on a worker thread. */
export class WorkerGroup implements Group {
  private readonly worker: Worker;
  private readonly label: string;
  private pending: { resolve(value: unknown): void; reject(error: unknown): void } | undefined;
  private death: Error | undefined;

  constructor(
    group: GroupSetup,
    board: ClockBoard,
    private readonly host: GroupHost,
    private readonly sorter: OutputSorter,
  ) {
    const workerData: WorkerSetup = { group, board: board.buffer, output: sorter.words };
    this.label = `the worker thread of ${group.cores.map(({ name }) => name).join(", ")}`;
    // The parent's options, such as --eval's --input-type or a loader, are not for this entry.
    this.worker = new Worker(createRequire(import.meta.url).resolve("#worker"), { workerData, execArgv: [] });
    this.worker.on("message", (message: FromWorker) => this.receive(message));
    this.worker.on("error", (error) => this.die(`failed: ${error.message}`));
    this.worker.on("exit", (code) => this.die(`ended early, with code ${code}`));
  }

  load(): Promise<string[]> {
    return this.order({ type: "load" });
  }

  run(): Promise<GroupReport> {
    return this.order({ type: "run" });
  }

  async close(): Promise<void> {
    await this.worker.terminate();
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
        this.sorter.accept(message.sequence, message.destination, message.bytes);
        break;
      case "read":
        this.worker.postMessage({ type: "input", bytes: await this.host.read(message.request) } satisfies ToWorker);
        break;
      case "progress":
        await this.host.breathe(message.progress);
        break;
      case "done":
        this.pending?.resolve(message.value);
        break;
      case "failed":
        if (message.name === "ElfError") this.pending?.reject(new ElfError(message.message));
        else if (message.name === "SimulationError" || message.name === "PlatformError")
          this.pending?.reject(new SimulationError(message.message));
        else this.die(`failed: ${message.message}`);
    }
  }
}
