import type { Core } from "./core.ts";
import type { FrontEnd } from "./instruction-set.ts";
import { SCRATCH_OFFSET } from "./state/layout.ts";
import { MAX_BUDGET } from "./translate/convention.ts";
import { buildConvoyLoop, type ConvoyLoop, MAX_RANKS, RANK_BITS } from "./translate/convoy-loop.ts";
import type { ResumeRegions } from "./translate/runtime.ts";

/** The most cycles for which cores take turns in one call. It leaves each some budget beyond. */
const MAX_SPAN = MAX_BUDGET >> 1;

/** The cores on other threads, as a convoy sees them. A core is named by its place in the convoy's list. */
export interface Gate {
  /** Waits a little for a core's turn at a cycle. Returns its horizon, which is not later if the convoy is to end. */
  awaitTurn(rank: number, cycle: number): number;
  /** The core has got to its next turn. */
  publish(rank: number, cycle: number): void;
}

/**
 * Lets cores that share RAM densely take turns without leaving WebAssembly, which costs a fraction of a round through
 * a scheduler. Their cycles must be equally long. Where two are at one time, the earlier in the list goes first.
 */
export class Convoy {
  private readonly table: WebAssembly.Table;
  private readonly memory: WebAssembly.Memory;
  private readonly queue: Int32Array;
  private readonly loop: ConvoyLoop;
  private readonly linked: ResumeRegions[] = [];

  constructor(private readonly cores: readonly Core<FrontEnd, object>[]) {
    const { memory, state } = cores[0].layout;
    this.table = new WebAssembly.Table({ element: "anyfunc", initial: MAX_RANKS });
    this.memory = memory;
    this.queue = new Int32Array(memory.buffer, state + SCRATCH_OFFSET, MAX_RANKS);
    this.loop = buildConvoyLoop(memory, state + SCRATCH_OFFSET, this.table);
  }

  /** Whether the core at this place in the list has stopped for its turn, and not for anything else. */
  isAtTurn(rank: number): boolean {
    return this.cores[rank].isAtTurn;
  }

  /**
   * Moves those cores that are `blocked` in translated code and whose time is below their entry in `untils`, which is
   * as in `Core.run`. None touches shared RAM from `horizon` on, or beyond the time of one that cannot go on: leave
   * a core's entry at 0 to hold it, or at -1 if the others need not wait for it. With a `gate`, each turn also waits for
   * other threads. Returns the turns that were taken.
   */
  run(untils: ArrayLike<number>, horizon: number, gate?: Gate): number {
    const { cores, queue } = this;
    let origin = horizon;
    let limit = horizon;
    for (const [rank, core] of cores.entries()) {
      if (untils[rank] < 0) continue;
      const canJoin =
        rank < MAX_RANKS && core.cycles < untils[rank] && core.layout.memory === this.memory && core.isAtTurn;
      if (canJoin) origin = Math.min(origin, core.cycles);
      else limit = Math.min(limit, core.cycles);
    }
    if (origin >= limit) return 0;
    limit = Math.min(limit, origin + MAX_SPAN);
    const members: Core<FrontEnd, object>[] = [];
    for (const [rank, core] of cores.entries()) {
      if (untils[rank] < 0 || core.cycles >= limit) continue;
      const resume = core.joinConvoy(origin, Math.min(untils[rank], origin + MAX_BUDGET));
      if (this.linked[rank] !== resume) this.table.set(rank, resume);
      this.linked[rank] = resume;
      queue[members.push(core) - 1] = ((core.cycles - origin) << RANK_BITS) | rank;
    }
    queue.subarray(0, members.length).sort();
    const end = (limit - origin) << RANK_BITS;
    const turns = gate ? this.loopThrough(gate, members.length, end, origin) : this.loop(members.length, end);
    for (const core of members) core.leaveConvoy();
    return turns;
  }

  /** As `ConvoyLoop`, which cannot reach the clocks of other threads. It ends once a core stops for anything but its turn. */
  private loopThrough(gate: Gate, length: number, limit: number, origin: number): number {
    const { queue, linked } = this;
    let turns = 0;
    while (queue[0] < limit) {
      const rank = queue[0] & (MAX_RANKS - 1);
      const cycle = queue[0] >> RANK_BITS;
      const allowed = gate.awaitTurn(rank, origin + cycle) - origin;
      if (allowed <= cycle) break;
      const next = length > 1 ? Math.min(queue[1], limit) : limit;
      const time = linked[rank](0, Math.min((next - rank + MAX_RANKS - 1) >> RANK_BITS, allowed));
      turns++;
      if (time < 0) break;
      gate.publish(rank, origin + time);
      const place = (time << RANK_BITS) | rank;
      let at = 0;
      for (; at + 1 < length && queue[at + 1] < place; at++) queue[at] = queue[at + 1];
      queue[at] = place;
    }
    return turns;
  }
}
