import { type FaultKind, GuestFault } from "@tandemsim/cpu";
import type { Resumption, Signal, Stop } from "@tandemsim/gdb";
import { SimulationError } from "../model/errors.ts";
import { isBefore, justAfter, startOf } from "../observe/position.ts";
import type { Failure, StoppableRun } from "../observe/stoppable-run.ts";
import { BlindSpots, isAmong } from "./blind-spots.ts";
import type { Replay } from "./replay.ts";
import { type Hit, type Query, Search } from "./search.ts";

type Finding = Awaited<ReturnType<Search["next"] | Search["previous"]>>;

const SIGNALS: Record<FaultKind, Signal> = {
  memory: "SIGSEGV",
  instruction: "SIGILL",
  breakpoint: "SIGTRAP",
  unhandled: "SIGABRT",
};

function signalFor({ cause }: SimulationError): Signal {
  return cause instanceof GuestFault ? SIGNALS[cause.kind] : "SIGABRT";
}

/** Continuing and stepping, both ways, in gdb's terms. A thread is a core. */
export class RunControl {
  /** An error that has been shown. Going on from there with nothing changed ends the run with it. */
  fatal: SimulationError | undefined;

  /** Whether a gdb has it running. With several types of core there may be other gdbs. */
  isMoving = false;

  private marked: readonly number[] = [];
  private readonly run: StoppableRun;
  private readonly search: Search;
  private readonly blindSpots = new BlindSpots();

  /** `conclude` gives the exit code of the run once that has finished, and throws if it is in a deadlock. */
  constructor(
    private readonly replay: Replay,
    private readonly conclude: () => Promise<number>,
  ) {
    this.run = replay.run;
    this.search = new Search(replay);
  }

  async edit(apply: () => void): Promise<void> {
    // A change must meet the same state each time that it is replayed.
    if (this.run.accuracy !== "exact") await this.search.seek(this.run.position);
    this.replay.edit(apply);
    this.fatal = undefined;
    this.blindSpots.clear();
  }

  /** Starts the run afresh. Returns false if its start has been lost. */
  async restart(keepsInput: boolean): Promise<boolean> {
    const { replay } = this;
    if (!replay.canRestart) return false;
    replay.restart(keepsInput);
    await this.search.seek(replay.start);
    this.fatal = undefined;
    this.blindSpots.clear();
    return true;
  }

  /** `marked` are the cores that this gdb sees. */
  async resume(resumption: Resumption, marked: readonly number[]): Promise<Stop> {
    if (marked !== this.marked) this.blindSpots.clear();
    this.marked = marked;
    this.isMoving = true;
    try {
      return await this.move(resumption);
    } finally {
      this.isMoving = false;
    }
  }

  private async move(resumption: Resumption): Promise<Stop> {
    const { run, search, blindSpots } = this;
    const { direction, isStep, isAlone, thread } = resumption;
    if (this.fatal && direction === "forward") return { reason: "termination", signal: signalFor(this.fatal) };
    this.fatal = undefined;
    const missed = blindSpots.begin(resumption, run.cores[thread].pc);
    if (missed !== undefined) {
      const isUndone = direction === "reverse" && missed.address !== undefined;
      await search.seek(isUndone ? justAfter(missed.position) : missed.position);
      return this.stopFor(missed, resumption);
    }
    if (direction === "forward" && isAlone && !this.isRunning(thread)) {
      return {
        reason: "signal",
        thread,
        signal: "SIGINT",
        message: `${run.subsystems[thread].setup.name} runs no more`,
      };
    }
    const query = this.queryFor(resumption);
    let finding: Finding;
    if (direction === "reverse") finding = await search.previous(query);
    else if (isStep && this.isRunning(thread)) finding = await this.step(resumption, query);
    else finding = await search.next({ ...query, follows: undefined });
    if (isStep && isAlone) blindSpots.noteStepped(thread, run.position);
    return this.stopFor(finding, resumption);
  }

  /** Before a debugger is there: goes to a tick, to the end of the run, or to the instruction that leads to a failure. */
  async runToTick(tick: number, signal: AbortSignal): Promise<void> {
    if (!isBefore(this.run.position, startOf(tick))) return;
    const finding = await this.search.next({ marks: [], accepts: () => false, signal }, startOf(tick));
    if (typeof finding === "object" && "error" in finding) await this.goBefore(finding);
  }

  /** With no debugger. Throws what the run would. */
  async runToEnd(signal: AbortSignal): Promise<void> {
    const finding = await this.search.next({ marks: [], accepts: () => false, signal });
    if (typeof finding === "object" && "error" in finding) throw finding.error;
  }

  private isRunning(core: number): boolean {
    return this.run.subsystems[core].component.state === "running";
  }

  private queryFor({ isStep, isAlone, thread, marks, signal }: Resumption): Query {
    const { blindSpots } = this;
    const isBlind = isStep && isAlone;
    const accepts = (hit: Hit): boolean => {
      const isOwn = hit.position.core === thread;
      // A step ends at its core's next instruction anyway, and gdb sees for itself whether that has a breakpoint.
      if (isOwn && isStep) return hit.mark === undefined || (hit.address !== undefined && isAmong(marks, hit));
      if (isBlind) blindSpots.noteMissed(hit);
      return (isOwn || !isAlone) && blindSpots.isNews(hit);
    };
    return {
      marks: isBlind ? blindSpots.marksBeside(marks, this.run.cores[thread].pc) : marks,
      marked: this.marked,
      follows: isStep ? [thread] : undefined,
      accepts,
      signal,
    };
  }

  /** Alone, it ends right after the instruction, so that the others move as little as can be. */
  private async step({ thread, isAlone }: Resumption, query: Query): Promise<Finding> {
    const { search } = this;
    const core = this.run.cores[thread];
    const { pc } = core;
    const arrival = await search.next(query);
    if (typeof arrival !== "object" || "error" in arrival || arrival.mark !== undefined) return arrival;
    // An interrupt has come first, and entering it is the step.
    if (core.pc !== pc) return arrival;
    const blind = { ...query, follows: undefined, accepts: (): boolean => false };
    const passage = await search.next(blind, justAfter(arrival.position));
    if (passage !== "arrived" || isAlone || !this.isRunning(thread)) return passage;
    const accepts = (hit: Hit): boolean => (hit.position.core === thread ? !hit.mark : query.accepts(hit));
    return search.next({ ...query, accepts });
  }

  private stopFor(finding: Finding, resumption: Resumption): Stop | Promise<Stop> {
    const { thread } = resumption;
    if (finding === "arrived") return { reason: "step", thread };
    if (finding === "start") return { reason: "history-start", thread };
    if (finding === "interrupted") return { reason: "signal", thread, signal: "SIGINT" };
    if (finding === "finished") return this.stopAtEnd(thread);
    if ("error" in finding) return this.stopBefore(finding, resumption);
    const { mark, address = 0, position } = finding;
    if (mark === undefined) return { reason: "step", thread };
    this.blindSpots.noteReported(finding);
    if (mark.kind === "breakpoint") return { reason: mark.kind, thread: position.core };
    return { reason: mark.kind, thread: position.core, address };
  }

  private async stopAtEnd(thread: number): Promise<Stop> {
    try {
      return { reason: "exit", code: await this.conclude() };
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      return this.show(error, thread);
    }
  }

  /** Goes back to the instruction that led to a failure, with the registers that it had. */
  private goBefore({ core }: Failure): ReturnType<Search["previous"]> {
    const { cores } = this.run;
    const follows = core !== undefined && core < cores.length ? [core] : [...cores.keys()];
    return this.search.previous({ marks: [], follows, accepts: () => true });
  }

  private async stopBefore(failure: Failure, { thread, isAlone }: Resumption): Promise<Stop> {
    const last = await this.goBefore(failure);
    this.blindSpots.clear();
    return this.show(failure.error, typeof last === "object" && !isAlone ? last.position.core : thread);
  }

  private show(error: SimulationError, thread: number): Stop {
    this.fatal = error;
    return { reason: "signal", thread, signal: signalFor(error), message: error.message };
  }
}
