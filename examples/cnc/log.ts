// Each task keeps a log of its own in its memory: a ring of numbers that fills all of it.
import type { ThreadContext } from "@tandemsim/timewarp";

export interface Logging {
  logged: number;
}

/** How far back a task may look. */
export const LOG_DEPTH = 32;
export const ENTRY_BYTES = 8;

function addressOf({ state, memory }: ThreadContext<Logging>, age: number): number {
  return ENTRY_BYTES * ((state.logged - age) % Math.floor(memory.bytes.length / ENTRY_BYTES));
}

export function log(context: ThreadContext<Logging>, value: number): void {
  context.memory.setFloat64(addressOf(context, 0), value);
  context.state.logged++;
}

/** The latest entry has age 1. */
export function recall(context: ThreadContext<Logging>, age: number): number | undefined {
  return age > context.state.logged ? undefined : context.memory.getFloat64(addressOf(context, age));
}
