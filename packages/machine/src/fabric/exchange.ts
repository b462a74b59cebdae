import type { AccessSize } from "@tandemsim/cpu";

export interface Access {
  readonly address: number;
  readonly size: AccessSize;
  /** Undefined for a read. */
  readonly value?: number;
}

export interface Reply {
  /** What was read, or undefined if the access failed. */
  readonly value?: number;
  readonly ticks: number;
  /** Whether it is from one of the core's own devices, which does not hold the shared bus. */
  readonly isOwn?: boolean;
}

const enum Word {
  /** The index of the core whose access waits for an answer, plus one. */
  Core,
  Tick,
  Address,
  Size,
  /** -1 stands for undefined. */
  Value,
  Ticks,
  StableUntil,
  /** Cores that will make no more accesses. */
  Done,
  NextEvent,
  Count,
}

/**
 * Where a core leaves an access for the shared devices, and finds the reply. It is used only in turn, so one will do.
 */
export class Exchange {
  static readonly BYTES = 8 * Word.Count;
  private readonly words: Float64Array;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Float64Array(buffer);
  }

  get coresDone(): number {
    return this.words[Word.Done];
  }

  /** The tick of the shared devices' next event. It may be read out of turn, but then only as a hint. */
  get nextEvent(): number {
    return this.words[Word.NextEvent];
  }

  set nextEvent(tick: number) {
    this.words[Word.NextEvent] = tick;
  }

  reset(coresDone: number): void {
    this.words.fill(0);
    this.words[Word.Done] = coresDone;
  }

  noteCoreDone(isDone = true): void {
    this.words[Word.Done] += isDone ? 1 : -1;
  }

  post(core: number, tick: number, { address, size, value }: Access): void {
    this.words.set([core + 1, tick, address, size, value ?? -1]);
  }

  takeAccess(): (Access & { core: number; tick: number }) | undefined {
    const { words } = this;
    if (words[Word.Core] === 0) return undefined;
    const core = words[Word.Core] - 1;
    words[Word.Core] = 0;
    const size = words[Word.Size] as AccessSize;
    return { core, tick: words[Word.Tick], address: words[Word.Address], size, value: this.value };
  }

  get reply(): Reply {
    return { value: this.value, ticks: this.words[Word.Ticks] };
  }

  set reply({ value, ticks }: Reply) {
    this.words[Word.Value] = value ?? -1;
    this.words[Word.Ticks] = ticks;
  }

  /** The tick before which the read that was answered last would give the same reply again, and change nothing. */
  get stableUntil(): number {
    return this.words[Word.StableUntil];
  }

  set stableUntil(tick: number) {
    this.words[Word.StableUntil] = tick;
  }

  private get value(): number | undefined {
    return this.words[Word.Value] < 0 ? undefined : this.words[Word.Value];
  }
}
