import { type CoreLayout, Slot } from "./layout.ts";

/** The registers and counters of one core. A front end extends it with whatever it keeps outside `state`. */
export abstract class CoreState {
  /** The words that translated code can reach: the front end's own, and then the framework's `Slot`s. */
  readonly state: Int32Array;
  /** The key of the instruction that is running, or runs next. */
  pc = 0;
  interlock = 0;
  /** While an instruction runs, the time at which it started. */
  cycles = 0;
  instructions = 0;
  asleep = false;
  /** Set by a front end that has entered a handler, and wants `Executor.checkHandler` called before that runs. */
  isAtHandler = false;
  /** Whether `Executor.takeInterrupt` has had to wait, so that it is what `Core.step` does next. */
  isEntering = false;
  /** For a core with a timer in it: the time at which `runTimers` is due. */
  nextEvent = Number.POSITIVE_INFINITY;

  constructor(layout: CoreLayout) {
    this.state = new Int32Array(layout.memory.buffer, layout.state, Slot.Count);
  }

  /** Whether an interrupt is asserted and enabled. */
  abstract get hasInterrupt(): boolean;

  /** Whether the asserted lines end a wait for an interrupt. */
  get isWoken(): boolean {
    return this.state[Slot.Lines] !== 0;
  }

  /** Does what is due by now, and moves `nextEvent` on. */
  runTimers(): void {}

  /** False in a state that translated code cannot hold. */
  get isTranslatable(): boolean {
    return true;
  }

  /** Moves what the interpreter keeps in fields into `state`, before translated code runs. */
  storeForTranslation(): void {}

  /** Takes it back afterwards. */
  loadAfterTranslation(): void {}

  /** Every register of every mode, in a fixed order, for the digest. */
  abstract allRegisters(): number[];
}

/** For `FrontEnd.save`. Every checkpoint copies the registers, and a spread of a typed array takes several times as long. */
export function wordsOf(words: Int32Array, start = 0, end = words.length): number[] {
  const copy: number[] = new Array(end - start);
  for (let index = start; index < end; index++) copy[index - start] = words[index];
  return copy;
}
