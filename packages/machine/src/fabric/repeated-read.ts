import type { CoreInstance, SharedUse } from "@tandemsim/cpu";
import { hashInto } from "../model/running-hash.ts";
import type { Access } from "./exchange.ts";

/** Folds an access to a shared device into a core's digest. `answer` is undefined if it has failed. */
export function digestDeviceAccess(
  digest: Uint32Array,
  tick: number,
  { address, size, value }: Access,
  answer = -1,
): void {
  hashInto(digest, tick);
  hashInto(digest, address);
  hashInto(digest, value === undefined ? size : -size);
  hashInto(digest, answer);
}

/** What a shared device has answered to a read, and the cycle before which it would answer the same. */
export interface StableAnswer {
  readonly pc: number;
  readonly access: Access;
  readonly value: number;
  readonly waitStates: number;
  readonly until: number;
}

/**
 * Lets a core that polls a shared device repeat its last read without asking the device. That holds only in the turn in
 * which it had the answer, and below its horizon, where no other component can come to the device or to the bus.
 */
export class RepeatedRead {
  answer: StableAnswer | undefined;
  private use: SharedUse | undefined;

  constructor(
    private readonly digest: Uint32Array,
    private readonly cycle: number,
  ) {}

  /** Whether the present instruction is the one that had the answer, and comes to the same word in time. */
  admits(core: CoreInstance, address: number): boolean {
    const { answer } = this;
    if (answer === undefined || core.pc !== answer.pc || (address ^ answer.access.address) >>> 2 !== 0) return false;
    return core.cycles < Math.min(answer.until, core.horizon);
  }

  /** Undefined if the access is not the same after all. */
  repeat(core: CoreInstance, { address, size, value }: Access): number | undefined {
    const answer = this.answer as StableAnswer;
    if (value !== undefined || address !== answer.access.address || size !== answer.access.size) return undefined;
    this.count([core.cycles], 0, 1);
    core.addWaitStates(answer.waitStates);
    core.leaseValue?.(Math.min(answer.until, core.horizon));
    return answer.value;
  }

  /** Accounts for a read at each of the times, in each lap. */
  count(times: readonly number[], period: number, laps: number): void {
    const { access, value, waitStates } = this.answer as StableAnswer;
    for (let lap = 0; lap < laps; lap++) {
      for (const time of times) digestDeviceAccess(this.digest, (time + lap * period) * this.cycle, access, value);
    }
    const held = Math.max(waitStates, 1);
    this.use ??= { transactions: 0, cycles: 0, end: 0 };
    this.use.transactions += laps * times.length;
    this.use.cycles += laps * times.length * held;
    this.use.end = times[times.length - 1] + (laps - 1) * period + held;
  }

  /** Adds how it has used the bus since the last call to what the core has, for shared RAM. */
  takeUse(forRam: SharedUse | undefined): SharedUse | undefined {
    const { use } = this;
    this.use = undefined;
    if (use === undefined || forRam === undefined) return use ?? forRam;
    const { transactions, cycles, end } = forRam;
    return { transactions: use.transactions + transactions, cycles: use.cycles + cycles, end: Math.max(use.end, end) };
  }
}
