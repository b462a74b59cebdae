import { type ChildProcessByStdio, spawn } from "node:child_process";
import type { Readable, Writable } from "node:stream";
import { Queue } from "../collections.ts";
import { type Figures, Inbox, type Shadow, type ShadowCall } from "./shadow.ts";

export interface CommandOptions {
  cwd?: string;
  /** The seconds for which it may compute without a read or a write. The default is 60. */
  timeout?: number;
  /** Receives the lines of its output that are no calls. */
  onLog?(line: string): void;
}

const MAX_LINE = 1 << 24;
const MOST_QUEUED = 256;
const POLL_MILLISECONDS = 2;
const GRACE_MILLISECONDS = 2000;
const CALL = /^shadow\s+(?:cycles\s+(\d+)|read\s+(\d+)|write\s+(\d+)(\s[\s\da-f]*)?|figure\s+(\S+)\s+(\S+))$/i;
/** A group of its own lets us end what it starts, and keeps Ctrl-C for us alone. */
const HAS_GROUPS = process.platform !== "win32";

/** Undefined if a byte has only one digit. */
function parseBytes(text: string): Uint8Array | undefined {
  const words = text.split(/\s+/);
  return words.some(({ length }) => length % 2 === 1) ? undefined : Buffer.from(words.join(""), "hex");
}

/**
 * Any program as a shadow, with the three calls as lines of text, so that a simulator needs no more than to print and
 * to scan. See the README for the lines.
 */
export class CommandShadow implements Shadow {
  private readonly child: ChildProcessByStdio<Writable, Readable, null>;
  private readonly inbox = new Inbox();
  private readonly calls = new Queue<ShadowCall>();
  private readonly figures = new Map<string, number>();
  private readonly ended: Promise<void>;
  private partial = "";
  private awaitedPort: number | undefined;
  private failure: Error | undefined;
  private hasEnded = false;
  /** The time for which it has been waited for since it last read or wrote. */
  private silence = 0;
  private wake: (() => void) | undefined;

  /** The command runs with no shell. */
  constructor(
    private readonly command: readonly string[],
    private readonly options: CommandOptions = {},
  ) {
    const [program, ...args] = command;
    this.child = spawn(program, args, { cwd: options.cwd, stdio: ["pipe", "pipe", "inherit"], detached: HAS_GROUPS });
    const kill = (): void => this.kill();
    process.once("exit", kill);
    this.child.on("exit", kill).on("close", () => process.off("exit", kill));
    this.child.stdin.on("error", () => {});
    this.child.stdout.setEncoding("latin1").on("data", (text: string) => this.receive(text));
    this.ended = new Promise((resolve) => {
      const end = (failure: string | undefined): void => {
        if (failure === undefined && this.partial !== "") this.receive("\n");
        if (failure !== undefined) this.fail(failure);
        else if (this.failure === undefined) this.calls.push({ kind: "exit" });
        this.hasEnded = true;
        this.wake?.();
        resolve();
      };
      this.child.on("error", (error: NodeJS.ErrnoException) => end(`cannot be started (${error.code})`));
      this.child.on("close", (code, signal) =>
        end(code === 0 ? undefined : signal ? `was killed by ${signal}` : `exited with code ${code}`),
      );
    });
  }

  feed(port: number, bytes: Uint8Array): void {
    this.inbox.put(port, bytes);
    this.answer();
  }

  next(): ShadowCall | undefined {
    if (this.calls.length === 0 && this.failure !== undefined) throw this.failure;
    if (this.calls.length < MOST_QUEUED) this.child.stdout.resume();
    return this.calls.shift();
  }

  async wait(): Promise<void> {
    const { timeout = 60 } = this.options;
    const start = performance.now();
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, POLL_MILLISECONDS);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
    // A stall of this process is not the shadow's fault.
    this.silence += Math.min(performance.now() - start, 100);
    if (this.silence > 1000 * timeout) this.fail(`has not read or written for ${timeout} s; does it flush its output?`);
  }

  /** The end of its input tells it to print its figures and to exit. */
  async finish(): Promise<Figures> {
    await this.close();
    return Object.fromEntries(this.figures);
  }

  async close(): Promise<void> {
    const { child } = this;
    if (this.hasEnded) return;
    child.stdin.end();
    child.stdout.resume();
    const kill = (): void => {
      if (child.exitCode === null && child.signalCode === null) this.kill();
      // A process that has left its group may hold the pipe open.
      child.stdout.destroy();
    };
    const timer = setTimeout(
      kill,
      this.failure === undefined && this.awaitedPort !== undefined ? GRACE_MILLISECONDS : 0,
    );
    await this.ended;
    clearTimeout(timer);
  }

  private kill(): void {
    const { pid } = this.child;
    try {
      if (pid !== undefined) process.kill(HAS_GROUPS ? -pid : pid, "SIGKILL");
    } catch {
      // Nothing of it is left.
    }
  }

  private fail(cause: string): void {
    this.failure ??= new Error(`${this.command[0]} ${cause}`);
  }

  private receive(text: string): void {
    const lines = (this.partial + text).split("\n");
    this.partial = lines.pop() as string;
    if (this.partial.length > MAX_LINE) {
      this.fail(`has printed a line of more than ${MAX_LINE} characters`);
      this.partial = "";
    }
    for (const line of lines) if (this.failure === undefined) this.takeLine(line.trim());
    if (this.calls.length >= MOST_QUEUED) this.child.stdout.pause();
    this.wake?.();
  }

  private takeLine(line: string): void {
    if (!/^shadow\s/i.test(line)) {
      this.options.onLog?.(line);
      return;
    }
    const [match, cycles, read, write, data = "", figure, value = "0"] = CALL.exec(line) ?? [];
    const bytes = parseBytes(data);
    if ((read ?? write) !== undefined) this.silence = 0;
    if (match === undefined || bytes === undefined || !Number.isFinite(Number(value)))
      this.fail(`has printed ${JSON.stringify(line.slice(0, 80))}, which is no call`);
    else if (cycles !== undefined) this.calls.push({ kind: "cycles", cycles: Number(cycles) });
    else if (write !== undefined) this.calls.push({ kind: "write", port: Number(write), bytes });
    else if (figure !== undefined) this.figures.set(figure, Number(value));
    else {
      this.awaitedPort = Number(read);
      this.calls.push({ kind: "read", port: this.awaitedPort });
      this.answer();
    }
  }

  private answer(): void {
    const token = this.awaitedPort === undefined ? undefined : this.inbox.take(this.awaitedPort);
    if (token === undefined) return;
    this.awaitedPort = undefined;
    this.child.stdin.write(`${token.length}${Buffer.from(token).toString("hex").replace(/../g, " $&")}\n`);
  }
}
