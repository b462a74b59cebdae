import { cannotWrite } from "./errors.ts";
import { watchSignalsNow } from "./interrupt.ts";
import { StandardStream } from "./standard-stream.ts";

const NEWLINE = 0x0a;
const CLEAR_LINE = "\r\x1b[K";
/** Seconds between progress reports: on a terminal, where each replaces the last, and in a log. */
const TERMINAL_INTERVAL = 1;
const LOG_INTERVAL = 5;
/** A terminal that nobody reads takes at least this many bytes before a write to it blocks the main thread. */
const TERMINAL_BUFFER = 1024;

/** Shares standard output and standard error between the guests, progress reports and messages. */
export class Terminal {
  /** Whether someone types to a guest, which a progress report would get in the way of. */
  isRaw = false;
  /** Whether other code may write to the streams, and may have other work to finish too. */
  isShared = false;
  readonly stdout = new StandardStream(1);
  readonly stderr = new StandardStream(2);
  private readonly started = performance.now();
  private lastReport = 0;
  private showsProgress = false;
  private bytesToTerminal = 0;
  /** Whether a guest has left a line unfinished on each stream. */
  private readonly midLine = { stdout: false, stderr: false };

  /** For code that may use `process.stdout` and `process.stderr` itself. */
  openStreams(): void {
    this.isShared = true;
    this.stdout.open();
    this.stderr.open();
  }

  guestOutput(stream: "stdout" | "stderr", bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.clearProgress();
    this.midLine[stream] = bytes[bytes.length - 1] !== NEWLINE;
    if (this[stream].isTerminal) this.bytesToTerminal += bytes.length;
    if (this.bytesToTerminal > TERMINAL_BUFFER) watchSignalsNow();
    this[stream].write(bytes);
  }

  /** Writes a command's result to standard output. A reader that has seen enough, as `head` has, is no failure. */
  async result(text: string): Promise<void> {
    const error = await new Promise((resolve) => this.stdout.open().write(text, resolve));
    if (error && (error as NodeJS.ErrnoException).code !== "EPIPE") throw cannotWrite("standard output", error);
  }

  /** Writes whole lines to standard error. */
  message(text: string): void {
    this.clearProgress();
    this.stderr.write(`${this.isMidLine() ? "\n" : ""}${text}\n`);
    this.midLine.stdout = this.midLine.stderr = false;
  }

  /** Writes a message, unless that would break into a guest's line. Returns whether it did. */
  aside(text: string): boolean {
    const isClear = !this.isMidLine();
    if (isClear) this.message(text);
    return isClear;
  }

  /** Reports progress if a report is due and would not break into a guest's line. */
  progress(describe: (seconds: number) => string): void {
    const seconds = (performance.now() - this.started) / 1000;
    const isTTY = this.stderr.isTerminal;
    if (this.isRaw && isTTY) return;
    if (seconds < this.lastReport + (isTTY ? TERMINAL_INTERVAL : LOG_INTERVAL) || this.isMidLine()) return;
    this.lastReport = seconds;
    this.showsProgress = isTTY;
    this.stderr.write(isTTY ? CLEAR_LINE + describe(seconds) : `${describe(seconds)}\n`);
  }

  clearProgress(): void {
    if (this.showsProgress) this.stderr.write(CLEAR_LINE);
    this.showsProgress = false;
  }

  private isMidLine(): boolean {
    return this.midLine.stderr || (this.midLine.stdout && this.stdout.isTerminal && this.stderr.isTerminal);
  }
}
