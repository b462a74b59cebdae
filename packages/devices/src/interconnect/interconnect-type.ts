// What a user's interconnect implements, and what it is given. It needs to import nothing but these types.
import type { Module, SimEvent, Thread } from "@tandemsim/kernel";
import type { DeviceOptions, OptionSpec } from "../device/device.ts";

/** The version of the contract. It goes up only for a change that an older simulator could not serve. */
export const INTERCONNECT_API = 1;

/** The names of all that is on an interconnect. A transaction refers to them by their indices. */
export interface Endpoints {
  /** In a platform: the cores, the generators, and the shared devices that are masters. */
  readonly masters: readonly string[];
  /** In a platform: the shared devices, and then the shared regions. */
  readonly targets: readonly string[];
}

/** One access or burst, on its way from a master to a target and back. */
export interface Transaction {
  readonly master: number;
  readonly target: number;
  /** A swap reads memory and writes it, so it carries data both ways. */
  readonly command: "read" | "write" | "swap";
  readonly address: number;
  /** In bytes. */
  readonly length: number;
  /** For `yield*`, exactly once: hands it to its target, and ends when that has answered. */
  deliver(): Thread;
}

/** The module that holds an interconnect's events and processes. */
export interface InterconnectContext extends Module, Endpoints {
  /** The ticks in one cycle of its clock. */
  readonly cycle: number;
  event(name: string): SimEvent;
}

export interface FigureTable {
  readonly title: string;
  readonly columns: readonly string[];
  /** Each has a value for every column. */
  readonly rows: readonly (readonly (string | number)[])[];
  /** A column of numbers that the HTML report also draws as bars, which the first column names. */
  readonly bars?: string;
}

/** What an interconnect adds to the result of a run. */
export interface InterconnectFigures {
  readonly facts?: Readonly<Record<string, string | number>>;
  readonly tables?: readonly FigureTable[];
}

export interface Interconnect {
  /** Runs in a thread of the master's, which has its answer when this returns. Any number may be under way at once. */
  transport(transaction: Transaction): Thread;
  /** Takes the cycles for which it has run, which are at least 1. It may be called at any time, and must change nothing. */
  figures?(cycles: number): InterconnectFigures;
}

/** A kind of interconnect: what `bus.type` in a platform file names, and what that module exports as its default. */
export interface InterconnectType<Options extends DeviceOptions = DeviceOptions> {
  readonly api: typeof INTERCONNECT_API;
  /** For results and messages. */
  readonly name: string;
  readonly options?: { readonly [Key in keyof Options]: OptionSpec };
  /** Before `create`: says which option does not suit these endpoints, and why. */
  check?(endpoints: Endpoints, options: Options): { option: string; message: string } | undefined;
  create(context: InterconnectContext, options: Options): Interconnect;
}

// biome-ignore lint/suspicious/noExplicitAny: a platform cannot name each type's options
export type AnyInterconnectType = InterconnectType<any>;
