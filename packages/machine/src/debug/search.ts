import type { ObservedInstruction } from "@tandemsim/cpu";
import type { Mark } from "@tandemsim/gdb";
import { earlier, isBefore, justAfter, later, type Position, startOf } from "../observe/position.ts";
import type { Failure, StoppableRun } from "../observe/stoppable-run.ts";
import type { Replay } from "./replay.ts";

/** An instruction that meets a mark, or that merely belongs to a core that is followed. */
export interface Hit {
  readonly position: Position;
  readonly mark?: Mark;
  /** For a watchpoint, the first of its bytes that the instruction touches. */
  readonly address?: number;
}

export interface Query {
  readonly marks: readonly Mark[];
  /** The cores that the marks are for. The default is all. */
  readonly marked?: readonly number[];
  /** The cores of which each instruction is a hit. */
  readonly follows?: readonly number[];
  /** Whether a hit ends the search. It may hear of one twice, out of order, or beyond where the search ends. */
  accepts(hit: Hit): boolean;
  readonly signal?: AbortSignal;
}

/** In cycles. Each stretch is a multiple of the last, so a search costs in proportion to its distance. */
const FIRST_STRETCH = 256;
const LONGEST_STRETCH = 2 ** 32;
const GROWTH = 4;

function touches({ dataAddress, dataLength, reads, writes }: ObservedInstruction, mark: Mark): boolean {
  const isOfKind = mark.kind === "write" ? writes : mark.kind === "read" ? reads : true;
  return isOfKind && dataAddress < mark.address + mark.length && mark.address < dataAddress + dataLength;
}

/** Looks through a run's future or past for the nearest hit. Only the cores that it follows are interpreted. */
export class Search {
  private readonly run: StoppableRun;
  private breakpoints = new Map<number, Mark>();

  constructor(private readonly replay: Replay) {
    this.run = replay.run;
  }

  /** Goes to a position with no regard to marks. */
  seek(position: Position): Promise<void> {
    // The breakpoints stay out of translations, which saves making those again.
    for (const core of this.run.cores) core.observe(() => false, this.breakpoints.keys());
    return this.replay.seek(position);
  }

  /** Stops before the first hit. It has `arrived` if it gets to `until`, or a core that it follows runs no more. */
  async next(query: Query, until?: Position): Promise<Hit | Failure | "arrived" | "finished" | "interrupted"> {
    const { run, replay } = this;
    const { follows = [], signal } = query;
    let found: Hit | undefined;
    // A halt moves the run's fence back, so each hit is earlier than the last.
    this.arm(query, (hit) => {
      found = hit;
      return true;
    });
    for (let stretch = FIRST_STRETCH; ; stretch = Math.min(GROWTH * stretch, LONGEST_STRETCH)) {
      let target = until ?? startOf(run.position.tick + stretch * run.setup.busCycle);
      for (const core of follows) {
        // Its next instruction is most likely right there, and the others then need not go back.
        const next = justAfter(run.positionOf(core));
        if (isBefore(run.position, next)) target = earlier(target, next);
      }
      const outcome = await replay.advance(target);
      if (typeof outcome === "object" || outcome === "finished") return outcome;
      if (run.accuracy === "invalid") await this.seek(run.position);
      if (outcome !== "reached") return outcome === "halted" ? (found as Hit) : "interrupted";
      if (until !== undefined && !isBefore(run.position, until)) return "arrived";
      if (follows.some((core) => run.subsystems[core].component.state !== "running")) return "arrived";
      if (signal?.aborted) return "interrupted";
    }
  }

  /** Stops before the last hit, or just after it if that is a watchpoint's, as gdb expects. */
  async previous(query: Query): Promise<Hit | "start" | "interrupted"> {
    const { replay } = this;
    let end = this.run.position;
    const canHit = query.marks.length > 0 || query.follows !== undefined;
    for (let stretch = FIRST_STRETCH; canHit && isBefore(replay.start, end); stretch *= GROWTH) {
      // A round number, so that the searches of several steps share the waypoint there.
      const ticks = stretch * this.run.setup.busCycle;
      const start = later(replay.start, startOf((Math.floor(end.tick / ticks) - 1) * ticks));
      const found = await this.lastBetween(start, end, query);
      if (found === undefined) end = start;
      else {
        const isWatch = found !== "interrupted" && found.address !== undefined;
        await this.seek(found === "interrupted" ? end : isWatch ? justAfter(found.position) : found.position);
        return found;
      }
    }
    await this.seek(replay.start);
    return "start";
  }

  private async lastBetween(start: Position, end: Position, query: Query): Promise<Hit | "interrupted" | undefined> {
    let last: Hit | undefined;
    await this.seek(start);
    this.arm(query, (hit) => {
      // Going backwards, an instruction's access comes before its start.
      const isNearer = last === undefined || isBefore(last.position, hit.position);
      if (isNearer || (hit.address !== undefined && !isBefore(hit.position, (last as Hit).position))) last = hit;
      return false;
    });
    while (isBefore(this.run.position, end)) {
      if (query.signal?.aborted) return "interrupted";
      if ((await this.replay.advance(end)) !== "reached") break;
    }
    return last;
  }

  /** `take` gets each hit that is accepted, and says whether to halt there. */
  private arm({ marks, marked, follows = [], accepts }: Query, take: (hit: Hit) => boolean): void {
    const { run } = this;
    const watchpoints = marks.filter(({ kind }) => kind !== "breakpoint");
    const watched = watchpoints.map(({ address, length }) => ({ base: address, size: length }));
    const breakpoints = new Map<number, Mark>();
    for (const mark of marks) if (mark.kind === "breakpoint") breakpoints.set(mark.address - (mark.address % 2), mark);
    this.breakpoints = breakpoints;
    for (const [index, core] of run.cores.entries()) {
      const isFollowed = follows.includes(index);
      const isMarked = marked?.includes(index) ?? true;
      const offer = (mark?: Mark, address?: number): boolean => {
        const hit = { position: run.positionOf(index), mark, address };
        const halts = accepts(hit) && take(hit);
        if (halts) run.halt(index);
        return halts;
      };
      const observer = (instruction: ObservedInstruction): boolean => {
        if (run.subsystems[index].isInInstruction) return false;
        if (!isMarked) return isFollowed && offer();
        const breakpoint = breakpoints.get(instruction.address);
        if (breakpoint !== undefined && offer(breakpoint)) return true;
        if (instruction.dataLength > 0) {
          for (const mark of watchpoints) {
            if (touches(instruction, mark) && offer(mark, Math.max(mark.address, instruction.dataAddress))) return true;
          }
        }
        return isFollowed && offer();
      };
      core.observe(observer, isFollowed ? undefined : breakpoints.keys(), watched);
    }
  }
}
