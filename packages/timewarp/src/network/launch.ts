import type { Team } from "@tandemsim/link";
import { TimeWarpError } from "../model.ts";
import { PROTOCOL } from "./protocol.ts";

export interface ListenOptions {
  /** [HOST:]PORT. An address beyond loopback takes `allowRemote` and a token. */
  address: string;
  token?: string;
  allowRemote?: boolean;
  /** The milliseconds to wait for all. The default is 60,000. */
  wait?: number;
  onListening?(address: string): void;
}

export interface LaunchOptions {
  /** `memory` puts partitions in worker threads, and is the default. The others put them in child processes. */
  link?: "memory" | "pipe" | "tcp";
  /** Waits for `joinOptimistic` in place of starting any. */
  listen?: ListenOptions;
  /** The milliseconds for which a partition may be silent, as in one long event. The default is 5,000. */
  timeout?: number;
  signal?: AbortSignal;
}

export function checkLaunch({ link = "memory" }: LaunchOptions): void {
  if (!["memory", "pipe", "tcp"].includes(link))
    throw new TimeWarpError(`link must be "memory", "pipe" or "tcp", not "${link}"`);
}

/** Gives the team a link to each of `count` other partitions. */
export async function launch(team: Team, count: number, options: LaunchOptions): Promise<void> {
  const { link: transport = "memory", listen, timeout, signal } = options;
  if (count === 0) return;
  const settings = { protocol: PROTOCOL, timeout };
  if (!listen) {
    const workers = Array.from({ length: count }, (_, index) => ({ peer: `partition ${index + 1}` }));
    return team.start(import.meta.resolve("#worker"), workers, { ...settings, transport });
  }
  const { members } = team;
  const { address, token, allowRemote, wait = 60_000, onListening } = listen;
  return team.admit(address, {
    ...settings,
    token,
    allowRemote,
    wait,
    signal,
    onListening,
    wantsMore: () => members.length < count,
    onCaller(link) {
      link.peer = `partition ${members.length}`;
    },
    giveUp: () => new TimeWarpError(`${members.length} of ${count} partitions have joined after ${wait} ms`),
  });
}
