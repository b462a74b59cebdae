// Runs code on a copy of a core's state, along every path, to learn what a function does with its stack.
import type { Known, Unwinding, UnwindState } from "@tandemsim/cpu";
import type { FirmwareSource } from "./firmware-source.ts";

/** Both give undefined outside RAM and ROM. */
export interface Memory {
  fetch(address: number, size: 2 | 4): Known;
  load(address: number): Known;
}

/** A core's state, with the words that a path has stored. */
export class PathState implements UnwindState {
  constructor(
    private readonly memory: Memory,
    readonly registers: Known[],
    readonly stored = new Map<number, Known>(),
  ) {}

  fetch(address: number, size: 2 | 4): Known {
    return this.memory.fetch(address, size);
  }

  readonly load = (address: Known): Known => {
    if (address === undefined) return undefined;
    return this.stored.has(address) ? this.stored.get(address) : this.memory.load(address);
  };

  readonly store = (address: Known, word: Known): void => {
    if (address !== undefined) this.stored.set(address, word);
  };

  fork(): PathState {
    return new PathState(this.memory, [...this.registers], new Map(this.stored));
  }

  /** Other registers, on the real memory. */
  with(registers: Known[]): PathState {
    return new PathState(this.memory, registers);
  }
}

export interface Place {
  readonly key: number;
  readonly state: PathState;
}

/** The most instructions that one search runs. */
const MAX_STEPS = 4000;

/** At a function's entry, each register stands for itself as the middle of a range of values that no memory is likely to have. */
const TOKENS = { base: 0xd3000000, spacing: 1 << 20 };

function tokenOf(register: number): number {
  return TOKENS.base + register * TOKENS.spacing;
}

/** The register from whose value at the entry a value has been computed, and what has been added. */
function originOf(value: Known, count: number): { register: number; offset: number } | undefined {
  const register = Math.round(((value ?? 0) - TOKENS.base) / TOKENS.spacing);
  return register >= 0 && register < count ? { register, offset: (value ?? 0) - tokenOf(register) } : undefined;
}

export class PathSearch {
  constructor(
    private readonly unwinding: Unwinding,
    private readonly source: FirmwareSource,
  ) {}

  /** Runs on from a place until its function, or the exception that it serves, returns. */
  toReturn({ key, state }: Place): (Place & { isException: boolean }) | undefined {
    for (const event of this.explore(key, state.fork())) {
      if (event.kind !== "arrival")
        return {
          key: event.key,
          state: event.state.with(event.state.registers),
          isException: event.kind === "exceptionReturn",
        };
    }
    return undefined;
  }

  /**
   * The state that the core had at `entry`, if the code leads from there to a place. With `mayGuess`, a place that only a
   * table of jumps reaches is taken to have the largest frame that has been seen.
   */
  fromEntry(entry: number, { key, state }: Place, mayGuess: boolean): PathState | undefined {
    const { settings, stackPointer } = this.unwinding;
    const tokens = state.registers.map((value, register) => (settings.includes(register) ? value : tokenOf(register)));
    const depthOf = ({ registers }: PathState): number => registers[stackPointer] ?? Number.POSITIVE_INFINITY;
    let deepest: PathState | undefined;
    for (const event of this.explore(entry, state.with(tokens))) {
      if (event.kind !== "arrival") continue;
      if (event.key === key) return this.recover(event.state, state);
      if (mayGuess && (deepest === undefined || depthOf(event.state) < depthOf(deepest))) deepest = event.state.fork();
    }
    return deepest && this.recover(deepest, state);
  }

  /** Finds each register's first value where a path has left it. A copy in memory outlasts one in a register. */
  private recover(path: PathState, real: PathState): PathState {
    const { settings, stackPointer } = this.unwinding;
    const count = real.registers.length;
    const first = real.registers.map((value, register) => (settings.includes(register) ? value : undefined));
    const less = (value: Known, offset: number): Known => (value === undefined ? undefined : (value - offset) >>> 0);
    for (const [register, value] of path.registers.entries()) {
      const origin = originOf(value, count);
      if (origin && (origin.register === register || first[origin.register] === undefined))
        first[origin.register] = less(real.registers[register], origin.offset) ?? first[origin.register];
    }
    const saved = new Set(first[stackPointer] === undefined ? [] : [stackPointer]);
    // A handler that has changed stacks keeps the old stack pointer in memory, and other addresses may rest on that.
    for (const [address, value] of [...path.stored, ...path.stored]) {
      const [origin, base] = [originOf(value, count), originOf(address, count)];
      const word = real.load(base ? less(first[base.register], -base.offset) : address);
      if (origin === undefined || word === undefined || saved.has(origin.register)) continue;
      first[origin.register] = less(word, origin.offset);
      saved.add(origin.register);
    }
    return real.with(first);
  }

  /** Visits each instruction once, and passes over calls. A path ends where it would run into another function. */
  private *explore(
    start: number,
    initial: PathState,
  ): Generator<Place & { kind: "arrival" | "return" | "exceptionReturn" }> {
    const { unwinding, source } = this;
    const queue: Place[] = [{ key: start, state: initial }];
    const seen = new Set<number>();
    const isEntry = (key: number): boolean => source.functionStart((key & ~1) >>> 0) === (key & ~1) >>> 0;
    for (const { key, state } of queue) {
      if (seen.has(key)) continue;
      if (seen.add(key).size > MAX_STEPS) return;
      yield { kind: "arrival", key, state };
      const step = unwinding.step(state, key);
      if (step.kind === "invalid") continue;
      if (step.kind === "next") {
        if (step.target !== undefined) queue.push({ key: step.target, state: state.fork() });
        if (!isEntry(step.next)) queue.push({ key: step.next, state });
      } else if (step.kind === "exceptionReturn") {
        if (step.target !== undefined) yield { kind: step.kind, key: step.target, state };
      } else if (step.kind === "call" || (!step.isReturn && state.registers[unwinding.linkRegister] === step.next)) {
        for (const register of unwinding.callerSaved) state.registers[register] = undefined;
        if (!isEntry(step.next)) queue.push({ key: step.next, state });
        else yield { kind: "arrival", key: step.next, state };
      } else if (step.target !== undefined) {
        const isBack =
          step.isReturn || (step.isIndirect && !isEntry(step.target) && unwinding.followsCall(state, step.target));
        if (isBack) yield { kind: "return", key: step.target, state };
        else queue.push({ key: step.target, state });
      }
    }
  }
}
