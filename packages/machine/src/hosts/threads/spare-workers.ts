import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";

import type { SpareWorkers } from "../../model/sync-options.ts";

/** Starts a thread that waits for a `WorkerSetup`. */
export function spawnWorker(): Worker {
  return new Worker(createRequire(import.meta.url).resolve("#worker"), {
    // The parent's options, such as --eval's --input-type or a loader, are not for this entry.
    execArgv: [],
    // A guest's files move with its core, so one thread may close what another has opened.
    trackUnmanagedFds: false,
  });
}

export class WorkerReserve implements SpareWorkers {
  private readonly workers = new Set<Worker>();

  constructor(count: number) {
    while (this.workers.size < count) {
      const worker = spawnWorker();
      // The run starts another in place of one that fails here, and reports that one's failure.
      const drop = (): boolean => this.workers.delete(worker);
      worker.on("error", drop).on("exit", drop).unref();
      this.workers.add(worker);
    }
  }

  take(): Worker | undefined {
    const [worker] = this.workers;
    this.workers.delete(worker);
    worker?.ref();
    return worker;
  }

  async close(): Promise<void> {
    await Promise.all([...this.workers].map((worker) => worker.terminate()));
  }
}
