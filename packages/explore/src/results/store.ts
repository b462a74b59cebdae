import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ExploreError } from "../errors.ts";
import type { Job, Runner } from "../job.ts";
import { isOutcome, type Outcome } from "../study.ts";

const VERSION = 1;

interface Entry {
  /** The first stores had none, and are of version 1. */
  version?: number;
  components?: Job["components"];
  outcome: Outcome;
  /** For a timeout: the time that was not enough. */
  seconds?: number;
}

export interface StoreOptions {
  /** Which stored outcomes to pass over: those that are not `ok`, or all. */
  rerun?: "failed" | "all";
}

/** Outcomes by key, a file for each, so that it needs no index in memory and sweeps can share it. */
export class Store {
  constructor(
    private readonly folder: string,
    private readonly options: StoreOptions = {},
  ) {}

  /** Gives the job's stored outcome, or has it run and stores that at once. */
  async run(job: Job, runner: Pick<Runner, "run">): Promise<Outcome & { isReused?: boolean }> {
    if (!/^\w{3,}$/.test(job.key)) throw new RangeError(`a key must be a hash, not "${job.key}"`);
    const file = join(this.folder, job.key.slice(0, 2), `${job.key.slice(2)}.json`);
    const stored = this.read(file);
    if (stored && this.stands(stored, job)) return { ...stored.outcome, isReused: true };
    const outcome = await runner.run(job);
    job.files?.checkUnchanged();
    // A crash may be the host's fault. A refusal costs little to find again, and may quote lines that have moved.
    if (outcome.status !== "crashed" && outcome.status !== "invalid") {
      const seconds = outcome.status === "timeout" ? job.seconds : undefined;
      this.write(file, { version: VERSION, outcome, seconds, components: job.components });
    }
    return outcome;
  }

  private stands({ outcome: { status }, seconds }: Entry, job: Job): boolean {
    const { rerun } = this.options;
    if (rerun === "all" || (rerun === "failed" && status !== "ok")) return false;
    return status !== "timeout" || (job.seconds ?? Infinity) <= (seconds ?? 0);
  }

  /** A power cut can leave a file empty or cut short. That point is simply run again, as is one of a later format. */
  private read(file: string): Entry | undefined {
    try {
      const entry: Entry = JSON.parse(readFileSync(file, "utf8"));
      return (entry.version ?? VERSION) === VERSION && isOutcome(entry.outcome) ? entry : undefined;
    } catch {
      return undefined;
    }
  }

  private write(file: string, entry: Entry): void {
    const temporary = `${file}.${process.pid}.tmp`;
    try {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(temporary, JSON.stringify(entry));
      renameSync(temporary, file);
    } catch (error) {
      if (existsSync(temporary)) rmSync(temporary);
      throw new ExploreError(`${file}: a point cannot be stored (${(error as NodeJS.ErrnoException).code})`);
    }
  }
}
