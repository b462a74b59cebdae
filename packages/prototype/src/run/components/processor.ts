import type { CacheCounts, Core, StopReason } from "@tandemsim/iss";

/** What only some processors have to report. */
export interface ProcessorFigures {
  readonly translatedInstructions?: number;
  /** Where it stands, for a message. */
  readonly place?: string;
  readonly caches?: { icache?: CacheCounts; dcache?: CacheCounts };
}

/** Whatever sits in a core's place on the bus: an ARM core, a pattern generator or a foreign simulator. */
export interface Processor
  extends Pick<
    Core,
    | "cycles"
    | "instructions"
    | "exitCode"
    | "asleep"
    | "irq"
    | "fiq"
    | "horizon"
    | "lookahead"
    | "blockedOn"
    | "step"
    | "pause"
    | "stall"
    | "addWaitStates"
    | "takeSharedUse"
    | "observeSharedRam"
    | "fingerprint"
  > {
  readonly translationMilliseconds?: number;
  /** As `Core.run`. `starved` says that it has yet to hear from its own simulator what comes next. */
  run(until: number, pauseAt: number, sleeps: false): StopReason | "starved";
  /** As `Core.approach`. */
  approach(): StopReason | "starved";
  /** Gets it ready for its first cycle, and returns warnings. */
  boot(): string[];
  /** Gives up its state as plain data, for `resume` on another thread. Undefined if it cannot move. */
  suspend(): object | undefined;
  resume(state: object): void;
  figures(): ProcessorFigures;
  close(): void;
}
