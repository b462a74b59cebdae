/**
 * What an event can do. Payloads, outputs and `state` are *data*: primitives, plain objects, arrays, typed arrays, maps,
 * sets and instances of the model's own classes. Payloads and outputs are trees, and are copied.
 */
export interface Context {
  /** The event's time: a whole number, unless the model has a `resolution`. */
  readonly now: number;
  readonly self: number;
  /** The process that sent the event. */
  readonly source: number;
  /** Events at one time go by their generation of zero delays, then by sender, then in the order sent. */
  send(to: number, delay: number, payload?: unknown): void;
  /** An event for the process itself. */
  schedule(delay: number, payload?: unknown): void;
  /** From 0 up to 1, from a stream of the process's own that rolls back with it. */
  random(): number;
  /** Goes to `onCommit`, once the event can no longer be undone. */
  output(value: unknown): void;
}

/** A part of a process's state, as it was. */
export interface Saved {
  readonly bytes: number;
  restore(): void;
  /** It will not be restored again. */
  release?(): void;
}

/** For state that is saved piece by piece, just before each piece first changes after a checkpoint. */
export interface Journal {
  /** Changes at each checkpoint and rollback. While it is 0, nothing needs saving. */
  readonly epoch: number;
  /** A rollback restores these, the latest first. */
  add(saved: Saved): void;
  /**
   * In `create`, names some data that is saved through a journal, and gives the journal to use for it. A process can move
   * to another thread only if it uses no other.
   */
  cover?(data: object): Journal;
}

export interface LogicalProcess {
  /** Data that is saved whole at each checkpoint. A rollback refills the same objects. */
  readonly state?: object;
  /** It cannot roll back, and so is given only events that are certain. It may then have any effect. */
  readonly irreversible?: boolean;
  /** Runs at time 0, before any event. */
  start?(context: Context): void;
  // biome-ignore lint/suspicious/noExplicitAny: each model knows its own payloads
  handle(context: Context, payload: any): void;
  /** At each checkpoint, for state that is not data. The result may be restored many times. */
  save?(): Saved;
  /** Asked before each event, in place of counting to `checkpointInterval`. */
  wantsCheckpoint?(): boolean;
  /** What the checking mode compares. The default is the process's own fields. */
  inspect?(): unknown;
  /** Its entry in the run's results, as data. The default is `state`. */
  finish?(): unknown;
}

export interface Model {
  /** How many there are. They are numbered from 0. */
  readonly processes: number;
  /** Called once for each, wherever it is to run. */
  create(id: number, journal: Journal): LogicalProcess;
  /** For messages. */
  nameOf?(id: number): string;
  /** For messages too: where in the model's source an exception comes from. */
  placeOf?(error: unknown): string | undefined;
  /** The default is equal blocks, or under adaptive placement follows the traffic. Partition 0 is on the caller's thread. */
  partitionOf?(id: number, partitions: number): number;
  /** Events from this time on do not happen. By default the run ends when there are none. */
  readonly until?: number;
  /** The length of a tick, such as 1e-6. With it, a delay may be fractional, and is rounded to the nearest tick. */
  readonly resolution?: number;
  /** The least delay of a message to another process. Events that it makes certain run with no saving. */
  readonly lookahead?: number;
  /** For the random streams. The default is 0. */
  readonly seed?: number;
  /** The model's own classes whose instances are sent in payloads, or are put in a state after its start. */
  readonly classes?: readonly { readonly prototype: object }[];
  /** Makes the run's `summary` from the results of all processes. */
  // biome-ignore lint/suspicious/noExplicitAny: each model knows its own results
  summarise?(results: any[]): unknown;
}

export interface Commit {
  time: number;
  process: number;
  value: unknown;
}

export interface RunOptions {
  /** Gets every output, in the order of a sequential run. */
  onCommit?(commit: Commit): void;
  /** Makes the run reject with its reason. */
  signal?: AbortSignal;
}

export interface Result {
  /** Those that were committed. A start counts as one. */
  events: number;
  /** By process. */
  results: unknown[];
  /** If the model has `summarise`. */
  summary?: unknown;
}

/** A run that cannot start or go on. The message is for the user. */
export class TimeWarpError extends Error {
  override name = "TimeWarpError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Words an exception of a process's own code. `what` follows the name of the process. */
export function blame(model: Model, id: number, what: string, cause: unknown): TimeWarpError {
  const place = model.placeOf?.(cause);
  return new TimeWarpError(`${place ? `${place}: ` : ""}${nameOf(model, id)} ${what}: ${messageOf(cause)}`, { cause });
}

export function nameOf(model: Model, id: number): string {
  return model.nameOf?.(id) ?? `process ${id}`;
}

export function checkWhole(what: string, value: number, least: number, most = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new TimeWarpError(`${what} must be a whole number ${range}, not ${value}`);
}

/** A time is whole unless its model has a resolution. */
export function checkTime(what: string, time: number, least: 0 | 1, resolution: number | undefined): number {
  if (resolution === undefined) return checkWhole(what, time, least);
  if (time >= least * resolution && time / resolution <= Number.MAX_SAFE_INTEGER) return time;
  throw new TimeWarpError(`${what} must be from ${least * resolution} up to 2^53 times the resolution, not ${time}`);
}

export function checkResolution(resolution: number | undefined): void {
  if (resolution === undefined || (Number.isFinite(resolution) && resolution > 0)) return;
  throw new TimeWarpError(`a model's resolution must be a number above 0, not ${resolution}`);
}

const MAX_PROCESSES = 1 << 24;

export function checkModel(model: Model): void {
  if (typeof model?.create !== "function") throw new TimeWarpError("a model must have `processes` and `create`");
  checkWhole("a model's processes", model.processes, 1, MAX_PROCESSES);
  checkWhole("a model's seed", model.seed ?? 0, 0, 2 ** 32 - 1);
  const { until = Number.POSITIVE_INFINITY, resolution, classes = [] } = model;
  checkResolution(resolution);
  if (until !== Number.POSITIVE_INFINITY) checkTime("a model's until", until, 1, resolution);
  checkTime("a model's lookahead", model.lookahead ?? 0, 0, resolution);
  for (const key of ["nameOf", "partitionOf", "placeOf", "summarise"] as const)
    if (model[key] && typeof model[key] !== "function") throw new TimeWarpError(`a model's ${key} must be a function`);
  if (!Array.isArray(classes) || classes.some((each) => typeof each?.prototype !== "object"))
    throw new TimeWarpError("a model's classes must be a list of classes");
}
