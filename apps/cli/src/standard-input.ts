import { PassThrough } from "node:stream";
import { noteRawTerminal } from "./interrupt.ts";
import { isTerminal } from "./standard-stream.ts";
import type { Terminal } from "./terminal.ts";

const enum Key {
  CtrlA = 0x01,
  CtrlC = 0x03,
  CapitalX = 0x58,
  X = 0x78,
}

/**
 * Signals whose default ends the process with no chance to put the terminal back. Those of a crash, such as SIGILL, are
 * left out since a handler would return to the faulty instruction, and SIGPROF since Node's profiler uses it.
 */
const FATAL_SIGNALS = [
  "SIGHUP",
  "SIGQUIT",
  "SIGABRT",
  "SIGUSR2",
  "SIGALRM",
  "SIGVTALRM",
  "SIGXCPU",
  "SIGIO",
  "SIGPWR",
  "SIGSTKFLT",
  "SIGSYS",
] as const;

/** Standard input for the guests. It is opened only once one reads it, and a terminal is raw only while a UART does. */
export class StandardInput {
  readonly isTerminal = isTerminal(0);
  private isOpen = false;
  private isRaw = false;
  private hasExplained = false;
  /** Whether the last key was Ctrl-A. */
  private isEscaped = false;

  constructor(
    private readonly terminal: Terminal,
    private readonly interrupt: AbortController,
    private readonly isQuiet: boolean,
  ) {
    interrupt.signal.addEventListener("abort", () => this.setMode("lines"));
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    this.isOpen = true;
    if (!this.isTerminal) return yield* process.stdin;
    // A terminal is read all the time, so that a key can end a guest that has stopped reading.
    const typed = new PassThrough();
    process.stdin.on("data", (keys: Buffer) => typed.write(this.isRaw ? this.withoutCommands(keys) : keys));
    for (const event of ["end", "error"]) process.stdin.on(event, () => typed.end());
    yield* typed;
  }

  setMode(mode: "keys" | "lines"): void {
    const isRaw = mode === "keys" && this.isTerminal && !this.interrupt.signal.aborted;
    if (isRaw === this.isRaw) return;
    this.isRaw = this.terminal.isRaw = isRaw;
    this.isOpen = true;
    this.terminal.clearProgress();
    process.stdin.setRawMode(isRaw);
    noteRawTerminal(isRaw);
    for (const signal of FATAL_SIGNALS) process[isRaw ? "once" : "off"](signal, this.die);
    if (isRaw && !this.isQuiet && !this.hasExplained) {
      this.hasExplained = this.terminal.aside(
        "tandemsim: keys go to the UART; Ctrl-C ends the run, and Ctrl-A Ctrl-C sends it",
      );
    }
  }

  close(): void {
    this.setMode("lines");
    if (this.isOpen) process.stdin.destroy();
  }

  private readonly die = (signal: NodeJS.Signals): void => {
    // After a hang-up the terminal is gone, and cannot be set.
    process.stdin.on("error", () => {});
    this.setMode("lines");
    process.kill(process.pid, signal);
  };

  /** Ctrl-C ends the run, and so does Ctrl-A X, as in QEMU. Any other key after Ctrl-A goes to the guest as it is. */
  private withoutCommands(keys: Buffer): Uint8Array {
    return keys.filter((key) => {
      const { isEscaped } = this;
      this.isEscaped = !isEscaped && key === Key.CtrlA;
      const quits = isEscaped ? key === Key.X || key === Key.CapitalX : key === Key.CtrlC;
      if (!quits) return !this.isEscaped;
      this.interrupt.abort("SIGINT");
      return false;
    });
  }
}
