import { availableParallelism } from "node:os";
import {
  CoreGroup,
  type Group,
  type GroupHost,
  type GroupReport,
  type GroupSetup,
  type MainHost,
} from "../core-group.ts";
import { divide, type Execution, type ExecutionSetup, hasTypeInCode } from "../execution.ts";
import { Meter } from "./meter.ts";
import type { WorkerReserve } from "./spare-workers.ts";
import { type Sample, ThreadPolicy } from "./thread-policy.ts";
import type { WorkerPool } from "./worker-group.ts";

/** Cores that sample interrupts this often, in cycles, never run apart for long enough to gain from threads. */
const SHORT_INTERRUPT_PERIOD = 5000;

/**
 * Runs the cores on threads that share a board of clocks. Unless their number is given, all start on the calling
 * thread, and move between it and workers as measurements suggest.
 */
export class ThreadedExecution implements Execution {
  readonly figures = { threads: 1, regroupings: 0 };

  private readonly processors = availableParallelism();
  private readonly groups: Group[] = [];
  private readonly meter = new Meter();
  private local: Group | undefined;
  private policy: ThreadPolicy | undefined;
  private pool: WorkerPool | undefined;
  private threads = 1;
  /** The preparation for the last change that the policy asked for. */
  private change: Promise<void> | undefined;
  private isHeld = false;

  constructor(private readonly setup: ExecutionSetup) {}

  async load(): Promise<string[]> {
    const { run, cores } = this.setup;
    const { processors } = this;
    const ours = cores.filter(({ kind }) => kind !== "foreign");
    const threads = Math.max(Math.min(this.chooseThreads(ours.length), ours.length), 1);
    this.threads = this.figures.threads = threads;
    if (threads === 1) this.addLocal({ run, cores });
    else {
      for (const part of divide(ours, threads)) await this.addWorker({ run, cores: part });
      if (ours.length < cores.length) this.addLocal({ run, cores: cores.slice(ours.length) });
    }
    // In core order, so that images that overlap in shared RAM leave the same bytes on any number of threads.
    const warnings: string[] = [];
    for (const group of this.groups) warnings.push(...(await group.load()));
    if (threads > processors) {
      warnings.push(
        `${threads} threads on ${processors} processors are far slower than ${processors} where cores share much`,
      );
    }
    return warnings;
  }

  async run(): Promise<GroupReport[]> {
    const { board, supervisor } = this.setup;
    const timeOn = new Map<number, number>();
    for (;;) {
      const start = performance.now();
      const spin = this.threads <= this.processors;
      const ends = await Promise.all(this.groups.map((group) => group.run(spin).catch(supervisor.fail)));
      const reports = ends.flatMap((report) => report ?? []);
      const time = (timeOn.get(this.threads) ?? 0) + performance.now() - start;
      timeOn.set(this.threads, time);
      if (time >= Math.max(...timeOn.values())) this.figures.threads = this.threads;
      if (board.stopped || reports.every(({ isDone }) => isDone)) return reports;
      await this.regroup(reports);
    }
  }

  async close(): Promise<void> {
    this.policy = undefined;
    await Promise.all([this.local?.close(), this.pool?.close()]);
    await this.change;
  }

  /** Returns the number to start with, and sets up the policy if that may change. */
  private chooseThreads(cores: number): number {
    const { run, options } = this.setup;
    const { threads = "auto" } = options;
    const { private: own = [], shared = [], isMovable = true, interconnect } = run.interconnect?.wiring ?? {};
    if (hasTypeInCode([...this.setup.cores, ...own.flat(), ...shared, interconnect ?? {}])) return 1;
    if (threads !== "auto") return threads;
    const most = Math.min(this.processors, cores);
    // The other schemes leave threads nothing to overlap.
    if (run.policy.scheme !== "distributed" || run.policy.prediction === "check" || most < 2) return 1;
    if (isMovable) {
      this.policy = new ThreadPolicy(most, this.processors);
      return 1;
    }
    const isSampled = shared.some(({ wires }) => wires.some(({ core }) => core !== undefined));
    return isSampled && !run.policy.isOptimistic && run.interruptPeriod < SHORT_INTERRUPT_PERIOD ? 1 : most;
  }

  private hostFor(group: number): MainHost {
    const host = this.setup.supervisor.hostFor(group);
    return {
      ...host,
      yieldToHost: async (progress) => {
        if (this.policy !== undefined) await this.consult(this.policy, this.meter.sample(group, progress));
        await host.yieldToHost(progress);
        return this.isHeld ? "hold" : undefined;
      },
    };
  }

  private addLocal(setup: GroupSetup): void {
    const { board, remoteLinks } = this.setup;
    const host = this.hostFor(this.groups.length);
    const write: GroupHost["write"] = (destination, bytes) =>
      (this.pool?.writeInOrder ?? host.write)(destination, bytes);
    this.local = new CoreGroup(setup, board, { ...host, write, foreign: remoteLinks?.foreign });
    this.groups.push(this.local);
  }

  private async openPool(): Promise<WorkerPool> {
    const { WorkerPool } = await import("./worker-group.ts");
    const { board, supervisor, options } = this.setup;
    this.pool ??= new WorkerPool(board, supervisor.write, options.workers as WorkerReserve | undefined);
    return this.pool;
  }

  private async addWorker(setup: GroupSetup): Promise<void> {
    this.groups.push((await this.openPool()).start(setup, this.hostFor(this.groups.length)));
  }

  private async consult(policy: ThreadPolicy, sample: Sample): Promise<void> {
    if (policy.threads !== this.threads) return;
    policy.observe(sample);
    if (policy.threads === this.threads) return;
    // The run waits for this import, whose every step would otherwise take a slice.
    const pool = await this.openPool();
    this.change = this.prepare(pool, policy.threads).catch(this.setup.supervisor.fail);
  }

  /** Starts any workers that are lacking while the run goes on, and then asks all groups to hold. */
  private async prepare(pool: WorkerPool, threads: number): Promise<void> {
    const { run, board } = this.setup;
    const first = this.groups.length;
    const added = Array.from({ length: Math.max(threads - first, 0) }, (_, i) =>
      pool.start({ run, cores: [] }, this.hostFor(first + i)),
    );
    try {
      await Promise.all(added.map((group) => group.load()));
    } catch (error) {
      // The run may have ended meanwhile, and closed them.
      if (this.policy !== undefined) throw error;
    }
    this.groups.push(...added);
    this.isHeld = pool.isHeld = true;
    board.interrupt();
  }

  /** Divides the cores that are still running. One that cannot move just now stays where it is. */
  private async regroup(reports: readonly GroupReport[]): Promise<void> {
    const { groups } = this;
    const { cores } = this.setup;
    const policy = this.policy as ThreadPolicy;
    const start = performance.now();
    const running = reports.flatMap((report) => report.cores).filter(({ state }) => state === "running");
    const indices = running.map(({ index }) => index).filter((index) => cores[index].kind !== "foreign");
    const parts = divide(
      indices.sort((a, b) => a - b),
      Math.min(policy.threads, Math.max(indices.length, 1)),
    );
    const leaving = (group: number): number[] => indices.filter((index) => !parts[group]?.includes(index));
    const moving = (await Promise.all(groups.map((group, i) => group.release(leaving(i))))).flat();
    await Promise.all(
      parts.map((part, i) => groups[i].adopt(moving.filter(({ setup }) => part.includes(setup.index)))),
    );
    policy.noteMove(performance.now() - start);
    this.threads = policy.threads;
    this.figures.regroupings++;
    this.isHeld = (this.pool as WorkerPool).isHeld = false;
  }
}
