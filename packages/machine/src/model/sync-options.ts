// The options that say how a run uses the host. None of them can change its result.
import type { Platform } from "../platform/platform.ts";
import { processorsOf } from "../platform/stand-ins.ts";
import { SimulationError } from "./errors.ts";

export const SCHEMES = ["lockstep", "central", "periodic", "distributed", "optimistic"] as const;
export const LINKS = ["memory", "pipe", "tcp"] as const;
export type Scheme = (typeof SCHEMES)[number];
export type LinkKind = (typeof LINKS)[number];

/** The cycles between a simulator's null messages. */
export type UpdatePeriod = number | "off";

export interface ListenOptions {
  /** `PORT` or `HOST:PORT`. Port 0 is any that is free. */
  address: string;
  /** How many will call `joinRun`. The default is 1, or 0 if a foreign simulator is to join. */
  peers?: number;
  /** What callers must present. */
  token?: string;
  /** Lets the address be one beyond loopback, which also takes a token. */
  allowRemote?: boolean;
  /** How long to wait for all callers. The default is 60. */
  seconds?: number;
  /** Hears of the address as bound, once callers can come. */
  onListening?(address: string): void;
}

export interface SyncOptions {
  /**
   * The threads or processes among which the cores are divided, at most one for each. With 1 and no link they run on
   * the calling thread, between turns of its event loop. By default the number is chosen while running.
   */
  threads?: number | "auto";
  /** From `startWorkers`. The run takes those that it needs. */
  workers?: SpareWorkers;
  /** The default is `distributed`, or `periodic` if there is an update period. */
  sync?: Scheme;
  /** With `pipe` or `tcp` the cores run in other processes. The default is `memory`, or `tcp` with `listen`. */
  link?: LinkKind;
  /** For every simulator. The default is 100,000. */
  updatePeriod?: UpdatePeriod;
  /** For some, by name. */
  updatePeriods?: Readonly<Record<string, UpdatePeriod>>;
  /** Whether `distributed` predicts sync points, as it does by default. `check` holds each one to the predictions. */
  prediction?: boolean | "check";
  /** Makes cores in main memory roll back at every chance, run again, and compare. */
  checkRollback?: boolean;
  /** Waits for simulators that are started elsewhere. */
  listen?: ListenOptions;
  /** The seconds for which a peer may be silent: at least 2, and 5 by default. */
  linkTimeout?: number;
}

const DEFAULT_UPDATE_PERIOD = 100_000;

export function schemeOf({ sync, updatePeriod, updatePeriods }: SyncOptions): Scheme {
  return sync ?? (updatePeriod === undefined && updatePeriods === undefined ? "distributed" : "periodic");
}

export function linkOf({ link, listen }: SyncOptions): LinkKind {
  return link ?? (listen === undefined ? "memory" : "tcp");
}

export function updatePeriodOf(name: string, { updatePeriod, updatePeriods = {} }: SyncOptions): number | undefined {
  const period = Object.hasOwn(updatePeriods, name) ? updatePeriods[name] : (updatePeriod ?? DEFAULT_UPDATE_PERIOD);
  return period === "off" ? undefined : period;
}

export function checkCount(name: string, value: number | undefined, least = 1): void {
  if (value !== undefined && !(Number.isSafeInteger(value) && value >= least)) {
    throw new RangeError(`${name} must be a ${least > 0 ? "positive " : ""}whole number, not ${value}`);
  }
}

function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new RangeError(`${name} must be one of ${choices.join(", ")}, not "${value}"`);
}

/** A peer with nothing to say sends a heartbeat once a second. */
export function checkLinkTimeout(seconds: number | undefined): void {
  if (seconds === undefined || seconds >= 2) return;
  throw new SimulationError(`a link's timeout must be at least 2 s, not ${seconds} s`);
}

/** Cores in main memory stay in one process. Returns the options that keep them there, and a warning if those are others. */
export function withinProcess(
  options: SyncOptions,
  { simulators = [] }: Platform,
): { options: SyncOptions; warning?: string } {
  const { listen } = options;
  if (listen && (listen.peers ?? Number(simulators.every(({ command }) => command))) > 0)
    throw new SimulationError("cores in main memory stay in one process, so a run of them takes no peers");
  const isPeriodic = schemeOf(options) === "periodic";
  if (!isPeriodic && (options.link ?? "memory") === "memory") return { options: {} };
  const sync = isPeriodic ? "distributed" : options.sync;
  return {
    options: { sync, link: "memory" },
    warning: `cores in main memory stay in one process, so this run uses ${isPeriodic ? "the scheme distributed, and " : ""}no link`,
  };
}

export function checkSyncOptions(options: SyncOptions, platform: Platform): void {
  const { threads, sync, link, updatePeriod, updatePeriods = {}, listen, linkTimeout } = options;
  if (threads !== "auto") checkCount("threads", threads);
  checkChoice("sync", sync, SCHEMES);
  checkChoice("link", link, LINKS);
  checkCount("peers", listen?.peers, 0);
  for (const period of [updatePeriod, ...Object.values(updatePeriods)]) {
    if (period !== "off") checkCount("an update period", period);
  }
  checkLinkTimeout(linkTimeout);
  const names = processorsOf(platform).map(({ name }) => name);
  const stranger = Object.keys(updatePeriods).find((name) => !names.includes(name));
  if (stranger !== undefined) {
    const shown = `${names.slice(0, 8).join(", ")}${names.length > 8 ? " and more" : ""}`;
    throw new SimulationError(`an update period is given for "${stranger}", but the platform has only ${shown}`);
  }
  const joiner = platform.simulators?.find(({ command }) => command === undefined);
  if (joiner !== undefined && listen === undefined) {
    throw new SimulationError(`simulator "${joiner.name}" has no command, so the run must listen for it (--listen)`);
  }
}

/** Worker threads that have been started ahead of a run, so that they load while its platform does. */
export interface SpareWorkers {
  /** Ends those that no run has taken. They never keep the process alive. */
  close(): Promise<void>;
}
