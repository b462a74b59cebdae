import { Queue } from "../collections.ts";
import { isSesameError, SesameError } from "../errors.ts";
import type { Shadow, ShadowBinding, ShadowCall } from "../shadow/shadow.ts";
import { type Calibration, EventKind } from "../trace/events.ts";
import type { AnyChannel, Channel, ProcessSpec } from "./network.ts";
import { type Application, RunningProcess } from "./running-process.ts";

/** A communication that the body has made, or its end, with the operations that it annotated before that. */
interface Step {
  readonly kind: "read" | "write" | "exit";
  readonly channel?: AnyChannel;
  /** For a write: the token as a shadow would give it, and its size for the architecture. */
  readonly bytes?: Uint8Array;
  readonly size?: number;
  /** Each one's id and times, in turn. */
  readonly operations: readonly number[];
}

const NONE: Step["operations"] = [];
/** The most calls that one `pump` takes, so that a shadow that only reports cycles cannot hold the thread. */
const MOST_CALLS_AT_ONCE = 4096;

function describe(kind: Step["kind"], channel: AnyChannel | undefined): string {
  return kind === "exit" ? "ends" : `${kind}s "${channel?.name}"`;
}

/**
 * Trace calibration, after Thompson, Pimentel, Polstra and Erbas. A shadow measures the cycles between communications,
 * which take the place of the process's annotations on the shadow's kind of processor. The events have both, so that one
 * trace serves every mapping. Inputs go to the shadow as soon as they are written, so neither waits for the other at
 * each call.
 */
export class CalibratedProcess extends RunningProcess {
  private readonly shadow: Shadow;
  private readonly compares: boolean;
  private readonly steps = new Queue<Step>();
  private annotated: number[] | undefined;
  private call: ShadowCall | undefined;
  private shadowError: SesameError | undefined;
  /** For each port, the tokens that the shadow has been given less those that it has asked for. */
  private readonly unread: number[];
  private readonly written: number[];
  private cycles = 0;
  private hasPutCycles = false;
  private accounted = 0;
  private lastOperation = -1;
  private readonly tallies = new Map<number, { count: number; cycles: number }>();

  constructor(spec: ProcessSpec, index: number, application: Application, { shadow, mode = "compare" }: ShadowBinding) {
    super(spec, index, application);
    this.shadow = shadow;
    this.compares = mode === "compare";
    this.unread = spec.reads.map(() => 0);
    this.written = spec.writes.map(() => 0);
    for (const [port, channel] of spec.reads.entries()) {
      const pipe = application.pipes[channel.index];
      this.need(channel, "encode");
      if (!this.compares) pipe.tokens = undefined;
      pipe.tap = (token) => {
        if (this.events.hasEnded || this.shadowError) return;
        this.unread[port]++;
        try {
          shadow.feed(port, channel.codec.encode?.(token) as Uint8Array);
        } catch (error) {
          this.shadowError = this.shadowFailure(error);
        }
      };
    }
    for (const channel of spec.writes) this.need(channel, this.compares ? "encode" : "decode");
  }

  /** The body may be ahead of the shadow, and its failure waits its turn. */
  override get error(): SesameError | undefined {
    return this.shadowError ?? (this.steps.length === 0 ? this.bodyError : undefined);
  }

  /** Whether the shadow has all that it needs to make a call that is wanted. */
  get awaitsShadow(): boolean {
    return this.wantsCall && this.call === undefined && this.unread.every((count) => count >= 0);
  }

  override pump(): boolean {
    const hasMoved = this.compares && super.pump();
    const before = this.events.length;
    try {
      for (let calls = 0; calls < MOST_CALLS_AT_ONCE && this.wantsCall; calls++) if (!this.takeCall()) break;
      this.shadow.flush?.();
    } catch (error) {
      this.shadowError ??= this.shadowFailure(error);
    }
    return hasMoved || this.events.length > before;
  }

  wait(): Promise<void> {
    return this.shadow.wait();
  }

  async finish(): Promise<Calibration> {
    const figures = await this.shadow.finish().catch((error) => {
      throw this.shadowFailure(error);
    });
    if (!this.hasPutCycles && this.tallies.size > 0) throw this.shadowFailure("it has never put its cycles");
    const operations = [...this.tallies].map(([id, tally]) => ({ name: this.application.operations[id], ...tally }));
    return { process: this.spec.name, operations, figures };
  }

  protected override get backlog(): number {
    return this.steps.length;
  }

  protected override noteRead(channel: AnyChannel): void {
    this.addStep("read", channel);
  }

  protected override noteWrite<T>(channel: Channel<T>, token: T): void {
    // The reader is free to change the token before the shadow has caught up.
    this.addStep("write", channel, channel.codec.encode?.(channel.codec.keep(token)), this.sizeOf(channel, token));
  }

  protected override noteExecute(operation: number, times: number): void {
    if (this.annotated === undefined) this.annotated = [operation, times];
    else this.checkAhead(this.annotated.push(operation, times) / 2);
  }

  protected override noteReturn(): void {
    this.addStep("exit");
  }

  private get wantsCall(): boolean {
    return !this.events.hasEnded && this.events.length < this.reach && this.error === undefined;
  }

  private need({ name, codec }: AnyChannel, method: "encode" | "decode"): void {
    if (codec[method] === undefined)
      throw this.failure(`to be calibrated, it needs \`${method}\` on the channel "${name}"`);
  }

  private addStep(kind: Step["kind"], channel?: AnyChannel, bytes?: Uint8Array, size?: number): void {
    this.steps.push({ kind, channel, bytes, size, operations: this.annotated ?? NONE });
    this.annotated = undefined;
    this.checkAhead(this.steps.length);
  }

  /** Returns false if it has to wait for the shadow or for the body. */
  private takeCall(): boolean {
    const call = this.call ?? this.shadow.next();
    this.call = call;
    if (call === undefined) return false;
    if (call.kind === "cycles") {
      if (!(Number.isSafeInteger(call.cycles) && call.cycles >= this.cycles)) {
        throw new Error(`its cycle count went from ${this.cycles} to ${call.cycles}`);
      }
      this.cycles = call.cycles;
      this.hasPutCycles = true;
    } else if (this.compares && this.steps.length === 0) return false;
    else this.communicate(call);
    this.call = undefined;
    return true;
  }

  private communicate(call: Exclude<ShadowCall, { kind: "cycles" }>): void {
    const { spec } = this;
    const channel = call.kind === "exit" ? undefined : (call.kind === "read" ? spec.reads : spec.writes)[call.port];
    if (call.kind !== "exit" && channel === undefined)
      throw new Error(`the process has no port ${call.port} to ${call.kind}`);
    const step = this.steps.shift();
    // A shadow may loop for ever where its process knows that no more will come.
    const isOver = call.kind === "exit" || (step?.kind === "exit" && call.kind === "read");
    if (
      step !== undefined &&
      !(isOver && step.kind === "exit") &&
      (step.kind !== call.kind || step.channel !== channel)
    ) {
      const own = describe(step.kind, step.channel);
      const difference = `the process ${own}, and the shadow ${describe(call.kind, channel)}`;
      throw this.failure(`its shadow has fallen out of step after ${this.cycles} cycles: ${difference}`);
    }
    this.account(step?.operations ?? (call.kind === "write" ? [this.application.operationId(spec.name), 1] : NONE));
    if (isOver) this.events.hasEnded = true;
    else if (call.kind === "read") {
      this.unread[call.port]--;
      super.noteRead(channel as AnyChannel);
    } else if (call.kind === "write") this.takeWrite(channel as AnyChannel, call, step);
  }

  private takeWrite(
    channel: AnyChannel,
    { port, bytes }: { port: number; bytes: Uint8Array },
    step: Step | undefined,
  ): void {
    const number = this.written[port]++;
    if (step?.bytes !== undefined) {
      if (Buffer.compare(step.bytes, bytes) !== 0)
        throw this.mismatch(`token ${number} on "${channel.name}"`, step.bytes, bytes);
      this.emit(EventKind.Write, channel.index, step.size as number);
      return;
    }
    const token = channel.codec.decode?.(bytes);
    super.noteWrite(channel, token);
    this.application.pipes[channel.index].put(token);
  }

  private mismatch(what: string, own: Uint8Array, shadows: Uint8Array): SesameError {
    const at = own.findIndex((byte, index) => byte !== shadows[index]);
    const [mine, its] =
      own.length === shadows.length
        ? [`${own[at]} in byte ${at}`, shadows[at]]
        : [`${own.length} bytes`, shadows.length];
    return this.failure(`its shadow's data do not match: in ${what}, the process has ${mine}, and the shadow ${its}`);
  }

  /** Emits the annotations and the cycles since the last communication, and shares the cycles among the operations. */
  private account(annotated: Step["operations"]): void {
    const delta = this.cycles - this.accounted;
    this.accounted = this.cycles;
    let all = 0;
    for (let at = 0; at < annotated.length; at += 2) {
      super.noteExecute(annotated[at], annotated[at + 1]);
      all += annotated[at + 1];
      if (annotated[at + 1] > 0) this.lastOperation = annotated[at];
    }
    if (this.lastOperation < 0) this.lastOperation = this.application.operationId(this.spec.name);
    if (delta > 0) this.emit(EventKind.Measured, this.lastOperation, delta);
    for (let at = 0; at < annotated.length; at += 2)
      if (annotated[at + 1] > 0) this.tally(annotated[at], annotated[at + 1], (delta * annotated[at + 1]) / all);
    if (all === 0 && delta > 0) this.tally(this.lastOperation, 0, delta);
  }

  private tally(operation: number, count: number, cycles: number): void {
    const tally = this.tallies.get(operation);
    if (tally === undefined) this.tallies.set(operation, { count, cycles });
    else {
      tally.count += count;
      tally.cycles += cycles;
    }
  }

  private shadowFailure(error: unknown): SesameError {
    if (isSesameError(error)) return error;
    const cause = error instanceof Error ? error.message : String(error);
    return new SesameError(`the shadow of ${this.spec.name} has failed: ${cause}`, undefined, { cause: error });
  }
}
