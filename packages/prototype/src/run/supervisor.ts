import type { ClockBoard } from "@tandemsim/backplane";
import type { GroupHost, RunProgress, Stream } from "./core-group.ts";
import { LineReader } from "./line-reader.ts";

/** The ways in which a run reaches its caller. An exception from any of them ends the run. */
export interface RunCallbacks {
  /** Receives the guests' console output, in simulated order. */
  onOutput?(stream: Stream, bytes: Uint8Array): void;
  /** The guests' standard input. It is not touched unless a guest reads. */
  input?: AsyncIterable<Uint8Array>;
  onWarning?(message: string): void;
  /** Called many times a second. */
  onProgress?(progress: RunProgress): void;
}

/** The main thread's side of a run: serves the groups, and stops them all at the first failure. */
export class Supervisor {
  private failure: { error: unknown } | undefined;
  private readonly reader: LineReader;
  private readonly progress = new Map<number, RunProgress>();
  private cancelRead: (() => void) | undefined;

  constructor(
    private readonly board: ClockBoard,
    private readonly callbacks: RunCallbacks,
  ) {
    this.reader = new LineReader(callbacks.input);
  }

  readonly stop = (): void => {
    this.board.stop();
    this.cancelRead?.();
  };

  readonly fail = (error: unknown): void => {
    this.failure ??= { error };
    this.stop();
  };

  readonly write: GroupHost["write"] = (stream, bytes) => this.guard(() => this.callbacks.onOutput?.(stream, bytes));

  throwIfFailed(): void {
    if (this.failure !== undefined) throw this.failure.error;
  }

  hostFor(group: number): GroupHost {
    return {
      write: this.write,
      read: (maxLength) => this.read(maxLength),
      breathe: (progress) => {
        this.progress.set(group, progress);
        this.guard(() => this.callbacks.onProgress?.(this.totalProgress()));
        // One turn of the event loop lets signals and timers in.
        return new Promise((resolve) => setImmediate(resolve));
      },
    };
  }

  /** A stop answers with nothing. No guest sees that answer, since its group looks at the board first. */
  private read(maxLength: number): Promise<Uint8Array> {
    return new Promise((resolve) => {
      this.cancelRead = () => resolve(new Uint8Array(0));
      if (this.board.stopped) this.cancelRead();
      else this.reader.read(maxLength).then(resolve, this.fail);
    });
  }

  private totalProgress(): RunProgress {
    const groups = [...this.progress.values()];
    return {
      cycles: Math.max(...groups.map(({ cycles }) => cycles)),
      instructions: groups.reduce((sum, { instructions }) => sum + instructions, 0),
    };
  }

  private guard(callback: () => void): void {
    try {
      callback();
    } catch (error) {
      this.fail(error);
    }
  }
}
