import type { Engine, FileRecord, FileServer } from "@tandemsim/cpu";
import type { GroupReport, MainHost } from "../hosts/core-group.ts";
import type { Execution, ExecutionSetup } from "../hosts/execution.ts";
import type { Prepared } from "../hosts/prepare.ts";
import type { RunResult } from "../hosts/result.ts";
import { SimulationError } from "../model/errors.ts";
import type { Answer, Question } from "../model/host-io.ts";
import { openFileServer, type RunSetup } from "../model/setup.ts";
import { earlier, isBefore, type Position } from "./position.ts";
import { type Outcome, type StoppableHost, StoppableRun } from "./stoppable-run.ts";

/** Looks at a run at times of its own choosing, when all its parts stand at one tick. It changes no result. */
export interface RunObserver {
  /** Whether it reads RAM or saved state. */
  readonly needsState: boolean;
  /** The tick before which the run must next stop for it, or infinity. */
  readonly nextTick: number;
  /** The run has been loaded, and stands at its start. */
  attach(run: StoppableRun, openFiles: () => readonly FileRecord[]): void | Promise<void>;
  /** All before `nextTick` has happened, and nothing else. */
  reach(): void;
  /** The run has ended at this tick, in any way. */
  end(tick: number, hasFailed: boolean): void;
  extendResult?(result: RunResult): RunResult;
  /** Once it needs to see no more: a setup from which the rest of the run can go on without it, if it has one. */
  handOver?(): Promise<Prepared> | undefined;
}

/** Moves a run about by itself, backwards too, as a debugger does. Observers then see the history that it has left. */
export interface RunDriver {
  /** Stands between the run and the real host. */
  hostFor(host: MainHost, files: FileServer): StoppableHost;
  attach(run: StoppableRun): Promise<void>;
  /** Resolves when it is done with the run. Rejects with the error that has ended the run. */
  drive(): Promise<void>;
  /** Puts the run back at its start. Returns the means to go through its history again, unless that has been lost. */
  replay(): Course | undefined;
  /** In place of the run's own. */
  report?(): GroupReport;
  extendResult?(result: RunResult): RunResult;
  close(): void;
}

/** A way to move a run forwards. */
export interface Course {
  advance(target: Position): Promise<Outcome>;
  /** The files that guests have open at the present position. */
  openFiles(): readonly FileRecord[];
}

export interface Observation {
  readonly observers: readonly RunObserver[];
  readonly driver: RunDriver | undefined;
  /** The name of what the cores' instruments are there for, if the run is worthless without it. */
  readonly analysis: string | undefined;
  readonly engine: Engine;
  /** Makes an execution with no observer, for the rest of a run. */
  executionFor(setup: ExecutionSetup): Promise<Execution>;
  onWarning?(message: string): void;
}

/** Runs a platform on the calling thread, from stop to stop, for any mix of a trace, a snapshot and a debugger. */
export class ObservedExecution implements Execution {
  finalRun: RunSetup | undefined;

  private readonly stoppable: StoppableRun;
  private readonly files: FileServer | undefined;
  private rest: Execution | undefined;

  constructor(
    private readonly setup: ExecutionSetup,
    private readonly observation: Observation,
  ) {
    const { run, cores, supervisor, board } = setup;
    const { observers, driver, engine } = observation;
    const main = supervisor.hostFor(0);
    const files = driver || observers.some(({ needsState }) => needsState) ? openFileServer(run) : undefined;
    files?.restore(run.resumed?.files ?? []);
    const answer = async (question: Question): Promise<Answer | undefined> => {
      const reply = "call" in question ? files?.serve(question) : { bytes: await main.read(question) };
      return board.stopped ? undefined : reply;
    };
    const host = files && driver ? driver.hostFor(main, files) : { ...main, answer };
    this.files = files;
    // A log of branches cannot follow a run that is taken back in time.
    const features = driver === undefined ? run.features : { ...run.features, branchesFrom: undefined };
    this.stoppable = new StoppableRun(
      { ...run, policy: { ...run.policy, engine }, features },
      cores,
      host,
      files !== undefined,
    );
  }

  get figures(): Execution["figures"] {
    return this.rest?.figures ?? { threads: 1, regroupings: 0 };
  }

  async load(): Promise<string[]> {
    const warnings = await this.stoppable.load();
    if (this.observation.driver) this.switchInstruments(false);
    await this.observation.driver?.attach(this.stoppable);
    return warnings;
  }

  async run(): Promise<GroupReport[]> {
    const { stoppable, files } = this;
    const { driver } = this.observation;
    if (driver === undefined) {
      await this.follow({ advance: (target) => stoppable.runTo(target), openFiles: () => files?.save() ?? [] });
    } else await this.followHistory(driver);
    if (this.rest !== undefined) return this.rest.run();
    await stoppable.group.examineCores();
    return [driver?.report?.() ?? stoppable.report()];
  }

  extendResult(result: RunResult): RunResult {
    const { observers, driver } = this.observation;
    return observers.reduce(
      (all, observer) => observer.extendResult?.(all) ?? all,
      driver?.extendResult?.(result) ?? result,
    );
  }

  async close(failure: unknown): Promise<void> {
    this.observation.driver?.close();
    this.files?.close();
    await this.stoppable.group.close();
    await this.rest?.close(failure);
  }

  /** Observers see each instruction once, however often the driver has been over it, and nothing that it has undone. */
  private async followHistory(driver: RunDriver): Promise<void> {
    try {
      await driver.drive();
    } finally {
      if (this.observation.observers.length > 0 || this.observation.analysis) await this.goThroughAgain(driver);
    }
  }

  private async goThroughAgain(driver: RunDriver): Promise<void> {
    const { analysis, onWarning } = this.observation;
    const { stopped } = this.setup.board;
    const end = this.stoppable.position;
    const course = stopped ? undefined : driver.replay();
    if (course === undefined) {
      if (analysis && !stopped)
        throw new SimulationError(`the run is too long to be gone through again for ${analysis}`);
      onWarning?.("the debugged run could not be gone through again, so it left no trace or snapshot");
      return;
    }
    this.switchInstruments(true);
    await this.follow(course, end);
  }

  private switchInstruments(isActive: boolean): void {
    for (const { core } of this.stoppable.subsystems) core?.instruments?.setActive(isActive);
  }

  /** Takes the observers through the run, to its end or to the position `end`. */
  private async follow(course: Course, end: Position = { tick: Number.POSITIVE_INFINITY, core: 0 }): Promise<void> {
    const { stoppable } = this;
    const { observers, driver } = this.observation;
    for (const observer of observers) await observer.attach(stoppable, course.openFiles);
    let outcome: Outcome = "reached";
    while (outcome === "reached" && !this.setup.board.stopped && isBefore(stoppable.position, end)) {
      const tick = Math.min(...observers.map(({ nextTick }) => nextTick));
      const target = { tick: tick - 1, core: stoppable.subsystems.length };
      if (isBefore(stoppable.position, target)) outcome = await course.advance(earlier(target, end));
      else for (const observer of observers) if (observer.nextTick === tick) observer.reach();
      const rest = observers.length === 1 && driver === undefined ? observers[0].handOver?.() : undefined;
      if (rest !== undefined) return this.continueWith(await rest);
    }
    const { hub, subsystems } = stoppable.group;
    const ticks = [...subsystems.values()].map(({ processor, setup }) => processor.cycles * setup.cycle);
    // A trace ends with a fault, though other cores may have run past it.
    const last = typeof outcome === "object" ? outcome.tick : Math.max(hub?.domain.simulation.now ?? 0, ...ticks);
    for (const observer of observers) observer.end(last, typeof outcome === "object");
    if (typeof outcome === "object") throw outcome.error;
  }

  private async continueWith(prepared: Prepared): Promise<void> {
    this.files?.close();
    this.finalRun = prepared.run;
    this.rest = await this.observation.executionFor({ ...this.setup, ...prepared });
    for (const warning of new Set(await this.rest.load())) this.observation.onWarning?.(warning);
  }
}
