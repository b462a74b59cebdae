import { availableParallelism } from "node:os";
import { ExploreError } from "../errors.ts";
import type { Job, Runner } from "../job.ts";
import type { Outcome } from "../study.ts";
import { Subprocess } from "./subprocess.ts";

export interface PoolOptions {
  /** The URL of a module whose default export is an `Evaluator`. */
  module: string | URL;
  /** The most processes. The default is one for each processor. */
  jobs?: number;
  /** How often a job is started before a crash counts as its own. The default is 2. */
  attempts?: number;
}

/** Runs jobs in child processes, which start when they are first needed and then stay. */
export class Pool implements Runner {
  readonly jobs: number;
  readonly capacity: number;

  private readonly alive = new Set<Subprocess>();
  private readonly idle: Subprocess[] = [];
  private readonly waiting: (() => void)[] = [];
  private running = 0;
  private isClosed = false;

  constructor(private readonly options: PoolOptions) {
    this.jobs = options.jobs ?? availableParallelism();
    if (!(this.jobs >= 1)) throw new RangeError(`jobs must be at least 1, not ${this.jobs}`);
    // The next job is at hand when a process answers.
    this.capacity = 2 * this.jobs;
  }

  /** `folder` is where the job's files are, if not where they were hashed. */
  async run(job: Omit<Job, "key">, folder: string = job.files?.root ?? process.cwd()): Promise<Outcome> {
    if (this.running < this.jobs) this.running++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      for (let attempt = 1; ; attempt++) {
        const subprocess = this.take();
        const outcome = await subprocess.run({ input: job.input, folder }, job.seconds);
        this.checkOpen();
        if (subprocess.isUsable) this.idle.push(subprocess);
        if (outcome.status !== "crashed" || attempt >= (this.options.attempts ?? 2)) return outcome;
      }
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }

  /** Jobs that are under way are killed, and reject. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (const subprocess of this.alive) subprocess.kill();
    await Promise.all([...this.alive].map(({ ended }) => ended));
  }

  private checkOpen(): void {
    if (this.isClosed) throw new ExploreError("the pool has been closed");
  }

  private take(): Subprocess {
    this.checkOpen();
    for (let known = this.idle.pop(); known; known = this.idle.pop()) if (known.isUsable) return known;
    const subprocess = new Subprocess(String(this.options.module));
    this.alive.add(subprocess);
    subprocess.ended.then(() => this.alive.delete(subprocess));
    return subprocess;
  }
}
