import {
  blame,
  type Journal,
  type LogicalProcess,
  type Model,
  messageOf,
  type Result,
  TimeWarpError,
} from "../model.ts";
import { keyOf } from "../modelling/random-stream.ts";
import { copy } from "../state/data.ts";
import { objectsIn } from "../state/snapshot.ts";

function checkProcess(process: LogicalProcess): void {
  if (typeof process?.handle !== "function") throw new Error("it has no `handle`");
  for (const name of ["start", "handle"] as const) {
    if (/^(Async|Generator)/.test(process[name]?.constructor.name ?? ""))
      throw new Error(`its \`${name}\` must run to its end, and so cannot be async or a generator`);
  }
  const { state } = process;
  if (state === undefined) return;
  if (typeof state !== "object" || state === null) throw new TypeError(`its state must be an object, not ${state}`);
  objectsIn(state);
}

/** A process, with the part of its state that the engine keeps for it. */
export class Actor {
  readonly process: LogicalProcess;
  /** Its random stream. */
  readonly key: number;
  draws = 0;
  /** Its local virtual time in ticks, and the messages that it has sent at that time. */
  time = 0;
  serial = 0;

  constructor(
    protected readonly model: Model,
    readonly id: number,
    journal: Journal,
  ) {
    this.key = keyOf(model.seed ?? 0, id);
    try {
      this.process = model.create(id, journal);
      checkProcess(this.process);
    } catch (error) {
      throw blame(model, id, "cannot be created", error);
    }
  }

  get result(): unknown {
    const { process } = this;
    try {
      return copy(process.finish ? process.finish() : process.state);
    } catch (error) {
      throw blame(this.model, this.id, "has no result", error);
    }
  }

  /** For a process that replaces its whole state, where most change it. */
  putState(state: object | undefined): void {
    if (this.process.state !== state) Object.assign(this.process, { state });
  }
}

export function resultOf(model: Model, events: number, results: unknown[]): Result {
  try {
    return { events, results, ...(model.summarise && { summary: copy(model.summarise(results)) }) };
  } catch (cause) {
    const place = model.placeOf?.(cause);
    throw new TimeWarpError(`${place ? `${place}: ` : ""}the model has no summary: ${messageOf(cause)}`, { cause });
  }
}
