import type { FileServer } from "@tandemsim/iss";
import type { Platform } from "../platform/platform.ts";
import type { GroupReport } from "../run/core-group.ts";
import { SimulationError } from "../run/errors.ts";
import type { Execution, ExecutionSetup } from "../run/execution.ts";
import type { RunOptions } from "../run/run.ts";
import { openFileServer, prepare, type RunSetup } from "../run/setup.ts";
import { LAST_TICK } from "../run/timebase.ts";
import { encodeSnapshot } from "./file.ts";
import { isBefore } from "./position.ts";
import { PAGE, readPage } from "./rams.ts";
import { resumeFrom } from "./resume.ts";
import type { RunState, Snapshot } from "./state.ts";
import { StoppableRun } from "./stoppable-run.ts";

type SavingOptions = RunOptions & Required<Pick<RunOptions, "saveSnapshot">>;

/** In cycles: how much later than was asked a snapshot may be, if a device is where it cannot be saved. */
const MAX_DELAY = 1 << 20;

function tickFor({ atCycles, atSeconds }: SavingOptions["saveSnapshot"], run: RunSetup): number {
  let tick = run.limit;
  if (atCycles !== undefined) tick = atCycles * run.busCycle;
  else if (atSeconds !== undefined) tick = Math.max(Math.round(atSeconds * run.ticksPerSecond), 1);
  else if (tick === LAST_TICK) throw new SimulationError("a snapshot needs a time, or a run with a limit");
  if (!(tick <= run.limit)) throw new SimulationError("the time of the snapshot is past the run's limit");
  if (tick < (run.resumed?.tick ?? 0)) throw new SimulationError("the time of the snapshot is before the one resumed");
  return tick;
}

/** Runs on one thread up to the time of a snapshot, saves that, and resumes from it in the way that was asked for. */
export class SavingExecution implements Execution {
  finalRun: RunSetup | undefined;

  private readonly tick: number;
  private readonly first: StoppableRun;
  private readonly files: FileServer;
  private rest: Execution | undefined;

  constructor(
    private readonly platform: Platform,
    private readonly setup: ExecutionSetup,
    private readonly options: SavingOptions,
    private readonly executionFor: (setup: ExecutionSetup) => Promise<Execution>,
  ) {
    const { run, cores, supervisor, board } = setup;
    const host = supervisor.hostFor(0);
    this.tick = tickFor(options.saveSnapshot, run);
    this.files = openFileServer(run);
    this.files.restore(run.resumed?.files ?? []);
    // A snapshot must not know of the limit, since the run that resumes it has another.
    this.first = new StoppableRun({ ...run, limit: LAST_TICK, engine: options.engine ?? "translator" }, cores, {
      ...host,
      answer: async (question) => {
        if ("call" in question) return this.files.serve(question);
        const bytes = await host.read(question);
        return board.stopped ? undefined : { bytes };
      },
    });
  }

  get figures(): Execution["figures"] {
    return this.rest?.figures ?? { threads: 1, regroupings: 0 };
  }

  load(): Promise<string[]> {
    return this.first.load();
  }

  async run(): Promise<GroupReport[]> {
    const { first, setup, options } = this;
    const state = await this.runToSavable();
    const snapshot = state && this.complete(state);
    if (snapshot !== undefined && !first.isStopped) {
      options.saveSnapshot.onSaved(encodeSnapshot(snapshot), Math.ceil(snapshot.tick / setup.run.busCycle));
    } else options.onWarning?.("the run ended before its snapshot, so none was saved");
    if (snapshot === undefined) return [first.report()];

    this.files.close();
    const resumed = resumeFrom(snapshot, await prepare(this.platform, options));
    this.finalRun = resumed.run;
    this.rest = await this.executionFor({ ...setup, ...resumed });
    for (const warning of new Set(await this.rest.load())) options.onWarning?.(warning);
    return this.rest.run();
  }

  async close(failure: unknown): Promise<void> {
    this.files.close();
    await this.rest?.close(failure);
  }

  /** Undefined if the run ends first. */
  private async runToSavable(): Promise<RunState | undefined> {
    const { first } = this;
    const { run, board } = this.setup;
    for (let delay = 0; ; delay += 1 + (delay >> 3)) {
      const target = { tick: this.tick + delay * run.busCycle - 1, core: first.models.length };
      while (isBefore(first.position, target)) {
        const outcome = await first.runTo(target);
        if (typeof outcome === "object") throw outcome.error;
        if (outcome !== "reached" || board.stopped) return undefined;
      }
      const state = first.save();
      if (typeof state !== "string") return state;
      if (delay >= MAX_DELAY) throw new SimulationError(`${state} could not be saved for ${MAX_DELAY} cycles on end`);
    }
  }

  private complete(state: RunState): Snapshot {
    const { rams, position } = this.first;
    const files = this.files.save();
    const lost = files.find(({ isNameless }) => isNameless);
    if (lost !== undefined) {
      const name = JSON.stringify(lost.name);
      throw new SimulationError(`the run cannot be saved now: a guest has the file ${name} open, and has removed it`);
    }
    const ram = rams.map((each) => {
      const pages = [...each.takeWritten()].sort((a, b) => a - b);
      return pages.map((page) => ({ address: each.base + page * PAGE, bytes: readPage(each, page) }));
    });
    return { ...state, tick: position.tick + 1, platform: this.setup.run.identity ?? [], files, ram };
  }
}
