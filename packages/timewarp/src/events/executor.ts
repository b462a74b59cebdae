import { blame, type Context, type Model, type TimeWarpError } from "../model.ts";
import { drawAt, RandomStream } from "../modelling/random-stream.ts";
import { Histogram, Tally, TimeAverage } from "../modelling/statistics.ts";
import { copy, sizeOf } from "../state/data.ts";
import { PayloadCopier } from "../state/payloads.ts";
import type { Actor } from "./actor.ts";
import { START_DEPTH } from "./instant.ts";
import { type EventId, type EventPool, Flag, NONE, Word } from "./pool.ts";
import { TimeScale } from "./time-scale.ts";

const MAX_DEPTH = 1_000_000;
const BUILT_IN_CLASSES = [Object, RandomStream, Tally, TimeAverage, Histogram];

/** Runs one event at a time, and holds what it has sent until the engine takes that. */
export class Executor implements Context {
  now = 0;
  self = 0;
  source = 0;
  /** The first of the last event's messages, which are siblings. */
  sent: EventId = NONE;
  outputs: unknown[] | undefined;
  /** What the last event threw, if it did. */
  thrown: unknown;

  readonly scale: TimeScale;
  /** In ticks. */
  readonly lookahead: number;
  readonly payloads: PayloadCopier;

  private readonly processes: number;
  private tick = 0;
  private actor = undefined as unknown as Actor;
  private depth = 0;
  private bytesBefore = 0;
  private outputBytes = 0;

  constructor(
    private readonly model: Model,
    private readonly pool: EventPool,
    /** What one event may send and output, since the engine can act only between events. */
    private readonly memoryBudget: number,
  ) {
    this.processes = model.processes;
    this.scale = new TimeScale(model);
    this.lookahead = this.scale.toTicks(model.lookahead ?? 0);
    this.payloads = new PayloadCopier(
      [...BUILT_IN_CLASSES, ...(model.classes ?? [])].map(({ prototype }) => prototype),
    );
  }

  createStart({ id }: Actor): EventId {
    const event = this.pool.create(id, 0, START_DEPTH, id, 0, 0);
    this.pool.words[event + Word.Flags] = Flag.Start;
    return event;
  }

  /** Returns false if the event has thrown. It has then sent nothing. */
  execute(actor: Actor, event: EventId, payload: unknown): boolean {
    const { pool } = this;
    const tick = pool.timeOf(event);
    if (tick !== actor.time) actor.serial = 0;
    actor.time = this.tick = tick;
    this.now = this.scale.toTime(tick);
    this.actor = actor;
    this.self = actor.id;
    this.source = pool.words[event + Word.Source];
    this.depth = pool.words[event + Word.Depth];
    this.sent = NONE;
    this.outputs = undefined;
    this.bytesBefore = pool.bytes;
    try {
      if (this.depth === START_DEPTH) actor.process.start?.(this);
      else actor.process.handle(this, payload);
      return true;
    } catch (error) {
      this.discard();
      this.thrown = error;
      return false;
    }
  }

  discard(): void {
    this.pool.freeAll(this.sent);
    this.sent = NONE;
    this.outputs = undefined;
  }

  /** For an event that has thrown. */
  get failure(): TimeWarpError {
    return blame(this.model, this.self, `has failed at time ${this.now}`, this.thrown);
  }

  send(to: number, delay: number, payload?: unknown): void {
    const { pool, tick } = this;
    const time = tick + this.scale.toTicks(delay);
    const depth = time === tick ? this.depth + 1 : 0;
    const isValid = (to | 0) === to && to >= 0 && to < this.processes && delay >= 0 && Number.isSafeInteger(time);
    if (!isValid || depth > MAX_DEPTH) throw this.refusal(to, delay, depth);
    if (time - tick < this.lookahead && to !== this.self)
      throw new RangeError(
        `a delay of ${delay} to another process is below the model's lookahead of ${this.model.lookahead}`,
      );
    const data = typeof payload === "number" || payload === undefined ? payload : this.payloads.copy(payload);
    const id = pool.create(to, time, depth, this.self, tick, this.actor.serial++);
    pool.setPayload(id, data);
    pool.words[id + Word.Sibling] = this.sent;
    this.sent = id;
    if (pool.bytes - this.bytesBefore > this.memoryBudget) throw this.flood("messages");
  }

  schedule(delay: number, payload?: unknown): void {
    this.send(this.self, delay, payload);
  }

  random(): number {
    const { actor } = this;
    return drawAt(actor.key, actor.draws++);
  }

  output(value: unknown): void {
    if (this.outputs === undefined) this.outputBytes = 0;
    this.outputs ??= [];
    const data = copy(value);
    this.outputs.push(data);
    this.outputBytes += sizeOf(data);
    if (this.outputBytes > this.memoryBudget) throw this.flood("outputs");
  }

  private flood(what: string): RangeError {
    return new RangeError(`the memory budget of ${this.memoryBudget} bytes is too small for the ${what} of one event`);
  }

  private refusal(to: number, delay: number, depth: number): RangeError {
    if (!(Number.isInteger(to) && to >= 0 && to < this.processes))
      return new RangeError(`there is no process ${to} to send to`);
    if (depth > MAX_DEPTH) return new RangeError(`time has stood still for ${MAX_DEPTH} zero delays in a row`);
    if (this.scale.isFractional)
      return new RangeError(`a delay must be a number from 0, that keeps the time below 2^53 ticks, not ${delay}`);
    const hint = delay > 0 && delay % 1 > 0 ? "; for fractions, give the model a `resolution`" : "";
    return new RangeError(`a delay must be a whole number from 0, that keeps the time below 2^53, not ${delay}${hint}`);
  }
}
