import type { ClockBoard } from "@tandemsim/backplane";
import type { Destination, InputAnswer, InputRequest } from "../model/host-io.ts";
import { isSocket, type SocketSpec } from "../platform/socket-address.ts";
import type { GroupHost, MainHost, RunProgress } from "./core-group.ts";
import { InputRecord } from "./input-record.ts";
import { LineReader } from "./line-reader.ts";
import { OutputFiles } from "./output-files.ts";
import type { SerialSocket } from "./serial-socket.ts";

/** The ways in which a run reaches its caller. An exception from any of them ends the run. */
export interface RunCallbacks {
  /** Receives the guests' console output, in simulated order. */
  onOutput?(stream: "stdout" | "stderr", bytes: Uint8Array): void;
  /** The guests' standard input. It is not touched unless a guest reads. */
  input?: AsyncIterable<Uint8Array>;
  /** Says that a person types the input, so that a UART does not wait for it. Such a run is not repeatable. */
  inputIsLive?: boolean;
  /** Hears, before each read of `input`, whether a UART wants keys or semihosting wants a line. */
  onInputMode?(mode: "keys" | "lines"): void;
  /** Hears of each UART's socket as it has been bound. The run starts once each has a client, and is not repeatable. */
  onSocket?(device: string, address: string): void;
  /** How long to wait for those clients. The default is 60. */
  socketSeconds?: number;
  onWarning?(message: string): void;
  /** Called many times a second. */
  onProgress?(progress: RunProgress): void;
  /** The same while a run that has failed is run again for its post-mortem. */
  onReplay?(progress: RunProgress): void;
}

/** In milliseconds, how long a UART waits for piped input, and how long for input that is live or has been silent. */
const PATIENCE = 2000;
const LIVE_PATIENCE = 1;
/** New output may be what a silent pipe waits for. So it is waited for again, each time for this share as long. */
const PATIENCE_DECAY = 1 / 3;
const MAX_HELD_BYTES = 1 << 16;

/** The main thread's side of a run: serves the groups, and stops them all at the first failure. */
export class Supervisor {
  readonly files = new OutputFiles();
  readonly inputRecord = new InputRecord();
  /** For an execution that waits for something besides the board. */
  onStop: (() => void) | undefined;

  private failure: { error: unknown } | undefined;
  private readonly reader: LineReader;
  private readonly progress = new Map<number, RunProgress>();
  private readonly sockets = new Map<string, SerialSocket>();
  private cancelRead: (() => void) | undefined;
  private patience = PATIENCE;
  /** Whether a wait for input has run out, and there has been no output since. */
  private isSilent = false;
  private hasWarned = false;
  /** A UART writes a byte at a time, so writes are gathered until the event loop next turns. */
  private held: { destination: Destination; chunks: Uint8Array[]; length: number } | undefined;

  constructor(
    private readonly board: ClockBoard,
    private readonly callbacks: RunCallbacks,
  ) {
    this.reader = new LineReader(callbacks.input);
  }

  readonly stop = (): void => {
    this.board.stop();
    this.cancelRead?.();
    for (const socket of this.sockets.values()) socket.stop();
    this.onStop?.();
  };

  readonly fail = (error: unknown): void => {
    this.failure ??= { error };
    this.stop();
  };

  readonly write: GroupHost["write"] = (destination, bytes) => {
    this.isSilent = false;
    if (this.held?.destination !== destination || this.held.length >= MAX_HELD_BYTES) this.flush();
    if (this.held === undefined) setImmediate(this.flush);
    this.held ??= { destination, chunks: [], length: 0 };
    this.held.chunks.push(bytes);
    this.held.length += bytes.length;
  };

  readonly flush = (): void => {
    if (this.held === undefined) return;
    const { destination, chunks } = this.held;
    this.held = undefined;
    this.guard(() => {
      const bytes = Buffer.concat(chunks);
      if (destination === "stdout" || destination === "stderr") this.callbacks.onOutput?.(destination, bytes);
      else if (isSocket(destination)) this.sockets.get(destination)?.write(bytes);
      else if (destination !== "warning") this.files.write(destination, bytes);
      else for (const line of bytes.toString().trimEnd().split("\n")) this.callbacks.onWarning?.(line);
    });
  };

  /** Resolves once each has a client. A socket that is never opened takes all output, and has no input. */
  async openSockets(specs: readonly SocketSpec[]): Promise<void> {
    if (specs.length === 0 || this.board.stopped) return;
    const { SerialSocket } = await import("./serial-socket.ts");
    const { callbacks, sockets } = this;
    for (const spec of specs) sockets.set(spec.stream, new SerialSocket(spec, callbacks));
    for (const socket of sockets.values()) await socket.listen();
    if (this.board.stopped) return;
    await Promise.all([...sockets.values()].map((socket) => socket.awaitClient(callbacks.socketSeconds ?? 60)));
  }

  async closeSockets(): Promise<void> {
    for (const socket of this.sockets.values()) await socket.close();
  }

  throwIfFailed(): void {
    if (this.failure !== undefined) throw this.failure.error;
  }

  hostFor(group: number): MainHost {
    return {
      write: this.write,
      read: async (request) => {
        const answer = await (request.socket === undefined
          ? this.read(request)
          : this.readSocket(request.socket, request));
        this.inputRecord.add(answer);
        return answer;
      },
      yieldToHost: (progress) => {
        this.progress.set(group, progress);
        this.guard(() => this.callbacks.onProgress?.(this.totalProgress()));
        // One turn of the event loop lets signals and timers in.
        return new Promise((resolve) => setImmediate(resolve, undefined));
      },
    };
  }

  /** A stop answers with nothing. No guest sees that answer, since its group looks at the board first. */
  private async read({ maxLength, canDoWithout, isKey }: InputRequest): Promise<InputAnswer> {
    let timer: NodeJS.Timeout | undefined;
    const giveUp = new Promise<false>((resolve) => {
      this.cancelRead = () => resolve(false);
      const isBrief = this.callbacks.inputIsLive || this.isSilent;
      if (canDoWithout) timer = setTimeout(this.cancelRead, isBrief ? LIVE_PATIENCE : this.patience);
    });
    try {
      this.callbacks.onInputMode?.(isKey ? "keys" : "lines");
      while (!this.board.stopped) {
        const bytes = this.reader.take(maxLength);
        if (bytes !== undefined) {
          [this.patience, this.isSilent] = [PATIENCE, false];
          return bytes;
        }
        if (await Promise.race([this.reader.fill(), giveUp])) continue;
        if (!this.board.stopped) this.noteSilence();
        break;
      }
    } catch (error) {
      this.fail(error);
    } finally {
      clearTimeout(timer);
    }
    return undefined;
  }

  private async readSocket(stream: string, request: InputRequest): Promise<InputAnswer> {
    const socket = this.sockets.get(stream);
    if (socket === undefined) return new Uint8Array(0);
    this.flush();
    return socket.read(request).catch((error: unknown) => void this.fail(error));
  }

  private noteSilence(): void {
    if (this.callbacks.inputIsLive || this.isSilent) return;
    this.isSilent = true;
    this.patience = Math.max(PATIENCE_DECAY * this.patience, LIVE_PATIENCE);
    if (this.hasWarned) return;
    this.hasWarned = true;
    const cause = `standard input has been silent for ${PATIENCE / 1000} s`;
    this.callbacks.onWarning?.(
      `${cause}, so the UART goes on without it; what comes later may make this run unrepeatable`,
    );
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
