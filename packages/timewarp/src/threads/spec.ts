// The thread model of Yoo and Choi: tasks that talk by three signals and by writing to each other's input buffers.
import type { Model } from "../model.ts";
import type { PagedMemory } from "../state/paged-memory.ts";

/** Signals and writes take effect when a software thread's step ends, and when a hardware thread's instance does. */
export interface ThreadContext<State> {
  readonly now: number;
  /** Counts the steps of this instance, from 0. */
  readonly step: number;
  readonly state: State;
  readonly memory: PagedMemory;
  /** One of its inputs. A hardware thread sees them as they were when its instance started. */
  read(input: string): number;
  write(thread: string, input: string, value: number): void;
  /** Starts an instance, after any that are under way or waiting. */
  initiate(thread: string): void;
  /** Starts a software thread at once. The one that its processor is running stops, until it is resumed. */
  interrupt(service: string): void;
  /** By default, the thread that this instance has interrupted, if any. */
  resume(thread?: string): void;
  /** The instance has another step after this one. */
  again(): void;
  random(): number;
  output(value: unknown): void;
}

// biome-ignore lint/suspicious/noExplicitAny: a list of threads cannot name each one's state
export interface ThreadSpec<State extends object = any> {
  name: string;
  /** Its first state, as data. */
  state?: State;
  /** The bytes of its memory. */
  memory?: number;
  /** Its input buffers, with their first values. */
  inputs?: Readonly<Record<string, number>>;
  /** It is initiated at this time, and then with this period. Either may be left out. */
  start?: number;
  period?: number;
  /** Does one step of an instance, and returns the time that it takes. */
  run(context: ThreadContext<State>): number;
}

/** Runs one of its threads at a time, in the order in which they became ready. */
export interface ProcessorSpec {
  name: string;
  /** Taken modulo the number of partitions. The default is 0. */
  partition?: number;
  /** Makes each of its threads a logical process, which rolls back only if what it is given changes. */
  separate?: boolean;
  threads: readonly ThreadSpec[];
}

export interface HardwareSpec extends ThreadSpec {
  partition?: number;
  /** For a simulator that cannot roll back. */
  irreversible?: boolean;
}

/**
 * - `whole`: a checkpoint copies all of a processor, or of a hardware thread. This is the baseline.
 * - `threads`: it copies only the threads that run after it, and hardware has one checkpoint for each instance.
 * - `pages`: the same, and of those threads' memories only the pages that change.
 */
export type Saving = "whole" | "threads" | "pages";

export interface ThreadSystem {
  processors?: readonly ProcessorSpec[];
  hardware?: readonly HardwareSpec[];
  /** The default is `pages`. */
  saving?: Saving;
  /** These are as in any model. */
  until?: number;
  resolution?: number;
  seed?: number;
  classes?: Model["classes"];
}
