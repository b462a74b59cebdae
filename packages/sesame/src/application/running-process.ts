import { Queue } from "../collections.ts";
import { isSesameError, SesameError } from "../errors.ts";
import { codeOf, EventKind, type EventQueue } from "../trace/events.ts";
import type { TraceWriter } from "../trace/writer.ts";
import type { AnyChannel, Blocking, Channel, Kahn, ProcessSpec } from "./network.ts";

/** The events by which a process may be ahead of the architecture. With large tokens, the bytes decide. */
const RUN_AHEAD = 1024;
const RUN_AHEAD_BYTES = 1 << 22;
const LEAST_RUN_AHEAD = 4;
/** The events ahead at which a process fails. Only one that never yields gets this far. */
const MOST_AHEAD = 1 << 22;

const GO_ON: readonly undefined[] = [];
const HOLD_BACK: readonly undefined[] = [undefined];

/** A channel in one run. */
export class Pipe<T> {
  /** Undefined if only a shadow reads it. */
  tokens: Queue<T> | undefined = new Queue();
  /** Hears of every token, for a shadow. */
  tap: ((token: T) => void) | undefined;

  constructor(
    readonly channel: Channel<T>,
    /** The indices of the processes at its ends. */
    readonly writer: number,
    readonly reader: number,
    private readonly application: Pick<Application, "wake">,
  ) {}

  start(): void {
    for (const token of this.channel.initial) this.put(this.channel.codec.keep(token));
  }

  put(token: T): void {
    this.tokens?.push(token);
    this.tap?.(token);
    this.application.wake(this.reader);
  }
}

/** What the processes of a run have in common. */
export interface Application {
  readonly operations: readonly string[];
  readonly queues: readonly EventQueue[];
  readonly pipes: readonly Pipe<unknown>[];
  readonly writer: TraceWriter | undefined;
  readonly onOutput: ((name: string, bytes: Uint8Array) => void) | undefined;
  operationId(name: string): number;
  /** Says that a process may be able to move. */
  wake(process: number): void;
}

/** Runs the body of one process, and turns its calls into events. */
export class RunningProcess implements Kahn {
  protected readonly events: EventQueue;
  protected reach = RUN_AHEAD;
  protected bodyError: SesameError | undefined;
  private hasReturned = false;
  private emptyYields = 0;
  private body: Blocking | undefined;
  private awaited: Queue<unknown> | undefined;

  constructor(
    protected readonly spec: ProcessSpec,
    readonly index: number,
    protected readonly application: Application,
  ) {
    this.events = application.queues[index];
  }

  /** Why it will make no more events. It is an error once the architecture has taken those that it did make. */
  get error(): SesameError | undefined {
    return this.bodyError;
  }

  /** Runs it as far as it may go. Returns whether it moved. */
  pump(): boolean {
    if (this.hasReturned || this.bodyError || this.awaited?.length === 0 || 2 * this.backlog >= this.reach)
      return false;
    try {
      this.body ??= this.start();
      const { done = false, value } = this.body.next();
      this.hasReturned = done;
      if (done) this.noteReturn();
      else if (value !== undefined) throw this.failure("a read or a write takes `yield*`, with the star");
      else if (++this.emptyYields > MOST_AHEAD) throw this.failure(`it has yielded ${MOST_AHEAD} times with no call`);
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error);
      this.bodyError = isSesameError(error) ? error : this.failure(cause, error);
    }
    return true;
  }

  *read<T>(channel: Channel<T>): Blocking<T> {
    const tokens = this.pipeOf(channel, "reads").tokens as Queue<T>;
    this.noteRead(channel);
    this.awaited = tokens;
    while (tokens.length === 0 || this.backlog > this.reach) yield;
    this.awaited = undefined;
    return tokens.shift() as T;
  }

  write<T>(channel: Channel<T>, token: T): Iterable<void> {
    const pipe = this.pipeOf(channel, "writes");
    let kept: T;
    try {
      kept = channel.codec.keep(token);
    } catch (error) {
      throw this.failure(`it cannot write that to "${channel.name}": ${(error as Error).message}`, error);
    }
    this.noteWrite(channel, kept);
    pipe.put(kept);
    return this.backlog < this.reach ? GO_ON : HOLD_BACK;
  }

  execute(operation: string, times = 1): void {
    if (typeof operation !== "string" || !(Number.isSafeInteger(times) && times >= 0)) {
      throw this.failure(`execute takes an operation's name and a whole number, not ${operation} and ${times}`);
    }
    this.emptyYields = 0;
    this.noteExecute(this.application.operationId(operation), times);
  }

  output(name: string, bytes: Uint8Array): void {
    if (!/^[^/\\\p{Cc}:]+$/u.test(name) || /^\.+$/.test(name) || !(bytes instanceof Uint8Array)) {
      throw this.failure(`output takes a file's name with no folder, and a Uint8Array; not ${JSON.stringify(name)}`);
    }
    this.emptyYields = 0;
    this.application.onOutput?.(name, bytes);
  }

  protected get backlog(): number {
    return this.events.length;
  }

  protected noteRead(channel: AnyChannel): void {
    this.emit(EventKind.Read, channel.index, 0);
  }

  protected noteWrite<T>(channel: Channel<T>, token: T): void {
    this.emit(EventKind.Write, channel.index, this.sizeOf(channel, token));
  }

  protected sizeOf<T>(channel: Channel<T>, token: T): number {
    const bytes = channel.codec.sizeOf(token);
    if (!(Number.isSafeInteger(bytes) && bytes >= 0))
      throw this.failure(`a token on "${channel.name}" has ${bytes} bytes`);
    if (bytes * this.reach > RUN_AHEAD_BYTES)
      this.reach = Math.max(Math.floor(RUN_AHEAD_BYTES / bytes), LEAST_RUN_AHEAD);
    return bytes;
  }

  protected noteExecute(operation: number, times: number): void {
    this.emit(EventKind.Execute, operation, times);
  }

  protected noteReturn(): void {
    this.events.hasEnded = true;
  }

  protected emit(kind: EventKind, subject: number, amount: number): void {
    const code = codeOf(kind, subject);
    this.events.push(code, amount);
    this.application.writer?.add(this.index, code, amount);
    this.checkAhead(this.events.length);
  }

  protected checkAhead(events: number): void {
    if (events <= MOST_AHEAD) return;
    throw this.failure(`it has made ${MOST_AHEAD} events with no \`yield*\` on a read or a write`);
  }

  protected failure(cause: string, error?: unknown): SesameError {
    return new SesameError(`process ${this.spec.name}: ${cause}`, undefined, { cause: error });
  }

  private start(): Blocking {
    // Bound, so that a body can take them apart.
    const body = this.spec.body({
      read: (channel) => this.read(channel),
      write: (channel, token) => this.write(channel, token),
      execute: (operation, times) => this.execute(operation, times),
      output: (name, bytes) => this.output(name, bytes),
    });
    if (body?.[Symbol.iterator] === undefined)
      throw this.failure("its body must be a generator, `function* (kahn) { ... }`");
    return body;
  }

  private pipeOf<T>(channel: Channel<T>, side: "reads" | "writes"): Pipe<T> {
    this.emptyYields = 0;
    const pipe = this.application.pipes[channel?.index] as Pipe<T> | undefined;
    if (pipe && pipe.channel === channel && (side === "reads" ? pipe.reader : pipe.writer) === this.index) return pipe;
    throw this.failure(`"${channel?.name}" is not among its ${side}`);
  }
}
