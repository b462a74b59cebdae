import type { FileServer } from "@tandemsim/cpu";
import { Journal } from "../debug/journal.ts";
import { Replay } from "../debug/replay.ts";
import type { GroupReport, MainHost } from "../hosts/core-group.ts";
import type { ExecutionSetup } from "../hosts/execution.ts";
import type { RunResult } from "../hosts/result.ts";
import { SimulationError } from "../model/errors.ts";
import type { Course, RunDriver } from "../observe/observed-execution.ts";
import { compare, earlier, isBefore, type Position } from "../observe/position.ts";
import type { Failure, StoppableHost, StoppableRun } from "../observe/stoppable-run.ts";
import { Keyboard } from "./keyboard.ts";
import { Probes } from "./probes.ts";
import { Transcript } from "./transcript.ts";

/** Why the run has stopped moving. `starved` is at a read of semihosting's input, with nothing typed. */
export type Ending =
  "done" | "deadline" | "starved" | "finished" | "interrupted" | Failure | { readonly complaint: string };

/** A position at which the present step may end. `judge` says how, or gives undefined to go on. */
interface Stop {
  readonly position: Position;
  judge(): Ending | undefined;
}

/** In host milliseconds. It bounds how much must be run again when a core is taken back. */
const WAYPOINT_INTERVAL = 20;

/**
 * Moves a run for a bench. Each step ends with all parts at one position, which depends on the model alone: a core that has
 * run past it is taken back, as under gdb. Observers see the history once the bench is done with it.
 */
export class BenchDriver implements RunDriver {
  readonly transcript = new Transcript();
  readonly keyboard = new Keyboard();
  run!: StoppableRun;
  probes!: Probes;
  /** Called after each write to the console, at the writer's turn. */
  onOutput: (() => void) | undefined;
  /** Whether a step has failed. */
  hasFailed = false;

  private journal!: Journal;
  private history!: Replay;
  private stops: Stop[] = [];
  private failure: Failure | undefined;
  private isMoving = false;
  private isReplaying = false;
  /** Some part may be as far as this tick, though the run's position is not. */
  private overshoot = -1;
  private nextWaypoint = 0;
  private readonly releasing = new AbortController();

  /** `onReady` is called once the run stands at its start. */
  constructor(
    private readonly setup: ExecutionSetup,
    private readonly onReady: () => void,
  ) {
    const foreign = setup.cores.find(({ kind }) => kind === "foreign");
    if (foreign) throw new SimulationError(`a bench cannot stop the foreign simulator ${foreign.name}`);
  }

  hostFor(host: MainHost, files: FileServer): StoppableHost {
    const { keyboard } = this;
    const write: MainHost["write"] = (destination, bytes) => {
      host.write(destination, bytes);
      if (destination !== "stdout" && destination !== "stderr") return;
      this.transcript.append(destination, bytes);
      this.onOutput?.();
    };
    const read: MainHost["read"] = async (request) =>
      request.socket === undefined ? keyboard.read(request) : host.read({ ...request, canDoWithout: true });
    this.journal = new Journal({ ...host, write, read }, files);
    const never = new AbortController().signal;
    return {
      // A warning may depend on what is being watched, so it is no part of the history.
      write: (destination, bytes) => {
        if (destination !== "warning") this.journal.write(destination, bytes);
        else if (!this.isReplaying) host.write(destination, bytes);
      },
      yieldToHost: host.yieldToHost,
      answer: async (question) => {
        if (!this.isReplaying && !("call" in question) && keyboard.starves(question)) return undefined;
        const answer = await this.journal.answer(question, never);
        return this.setup.board.stopped ? undefined : answer;
      },
    };
  }

  async attach(run: StoppableRun): Promise<void> {
    const unfit = run.subsystems.find(({ core }) => core && !core.type.saving);
    if (unfit) throw new SimulationError(`a bench needs to save the state of ${unfit.setup.name}, and its type cannot`);
    this.run = run;
    this.probes = new Probes(run, (complaint) => this.stopSoon(() => ({ complaint })));
    for (const core of [undefined, ...run.cores.keys()]) run.domainOf(core)?.reopenInput();
    this.history = new Replay(run, this.journal);
    await this.history.seek(this.history.start);
  }

  async drive(): Promise<void> {
    const released = new Promise((resolve) => this.releasing.signal.addEventListener("abort", resolve));
    this.onReady();
    await released;
    this.probes.detach();
    if (this.failure !== undefined) throw this.failure.error;
  }

  /** Lets the run end where it stands. */
  release(): void {
    if (this.isMoving) this.setup.supervisor.stop();
    else this.releasing.abort();
  }

  replay(): Course | undefined {
    const { history } = this;
    if (!history.canRestart) return undefined;
    this.isReplaying = true;
    history.rewindToStart();
    return { advance: (target) => history.advance(target), openFiles: () => this.journal.openFiles };
  }

  /** Cores that sleep with nothing to wake them are no deadlock here, since the bench could have woken them. */
  report(): GroupReport {
    const report = this.run.report();
    const cores = report.cores.map((core) => (core.state === "asleep" ? { ...core, state: "running" as const } : core));
    return { ...report, cores };
  }

  extendResult(result: RunResult): RunResult {
    if (result.status !== "interrupted" || this.setup.board.stopped) return result;
    return { ...result, status: this.hasFailed ? "failed" : "expected" };
  }

  close(): void {}

  /** Changes the run as it stands, now and whenever it comes back here. */
  edit(apply: () => void): void {
    if (this.failure === undefined) this.history.edit(apply);
  }

  /** From a callback: has the run stop once the present tick is over. */
  stopSoon(judge: Stop["judge"]): void {
    if (this.isMoving && !this.isReplaying) this.stops.push({ position: this.run.haltAfterTick(), judge });
  }

  /** From a core's observer, which must then halt it: ends the step before the instruction. */
  stopBefore(core: number): void {
    this.stops.push({ position: this.run.positionOf(core), judge: () => "done" });
    this.run.halt(core);
  }

  /** Runs until a stop ends the step, or to a position. */
  async runUntil(deadline: Position): Promise<Ending> {
    const { supervisor } = this.setup;
    this.isMoving = true;
    try {
      let ending: Ending | undefined = this.failure;
      while (ending === undefined) ending = await this.advance(deadline);
      if (ending !== this.failure && ending !== "interrupted") await this.align();
      supervisor.flush();
      supervisor.throwIfFailed();
      return ending;
    } finally {
      this.stops = [];
      this.isMoving = false;
    }
  }

  private get isAligned(): boolean {
    return this.run.accuracy === "exact" && this.overshoot < this.run.position.tick;
  }

  private async advance(deadline: Position): Promise<Ending | undefined> {
    const { run, history } = this;
    if (this.setup.board.stopped) return "interrupted";
    if (!isBefore(run.position, deadline)) return "deadline";
    const target = this.stops.reduce((first, { position }) => earlier(first, position), deadline);
    const leavesWaypoint = this.overshoot < run.position.tick && performance.now() >= this.nextWaypoint;
    if (leavesWaypoint) this.nextWaypoint = performance.now() + WAYPOINT_INTERVAL;
    const outcome = await (leavesWaypoint ? history.advance(target) : run.runTo(target));
    if (this.setup.board.stopped) return "interrupted";
    if (typeof outcome === "object") this.failure = outcome;
    if (run.accuracy === "invalid") this.overshoot = Math.max(this.overshoot, run.furthestTick);
    if (this.isAligned) for (const monitor of this.probes.monitors) monitor.settle();

    const isOver = outcome !== "reached" && outcome !== "halted";
    const isDue = ({ position }: Stop): boolean => outcome === "finished" || !isBefore(run.position, position);
    const due = this.stops.filter(isDue).sort((a, b) => compare(a.position, b.position));
    this.stops = this.stops.filter((stop) => !due.includes(stop));
    const endings = due.flatMap(({ judge }) => judge() ?? []);
    const ending = endings.find((each) => each !== "done") ?? endings.at(0);
    if (ending !== undefined || !isOver) return ending;
    return outcome === "abandoned" ? "starved" : outcome;
  }

  /** Takes back whatever has gone past the run's position. */
  private async align(): Promise<void> {
    const { run } = this;
    if (this.isAligned || this.failure !== undefined) return;
    const { position } = run;
    run.accuracy = "invalid";
    this.isReplaying = true;
    await this.probes.rewind(position, () => this.history.seek(position));
    this.isReplaying = false;
    this.overshoot = -1;
  }
}
