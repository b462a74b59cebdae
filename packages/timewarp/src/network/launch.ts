import { fileURLToPath } from "node:url";
import { createRings, type Link, listen, startProcess, startThread } from "@tandemsim/link";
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

export const RING_BYTES = 1 << 18;

async function accept(
  count: number,
  options: ListenOptions,
  { timeout, signal }: LaunchOptions,
  links: Link[],
): Promise<void> {
  const { address, token, allowRemote, wait = 60_000, onListening } = options;
  const listener = await listen(address, { protocol: PROTOCOL, token, allowRemote, timeout });
  const patience = new AbortController();
  const timer = setTimeout(
    () => patience.abort(new TimeWarpError(`${links.length} of ${count} partitions have joined after ${wait} ms`)),
    wait,
  );
  const giveUp = (): void => patience.abort(signal?.reason);
  signal?.addEventListener("abort", giveUp);
  try {
    signal?.throwIfAborted();
    onListening?.(listener.address);
    while (links.length < count) {
      links.push(await listener.accept(patience.signal));
      links[links.length - 1].peer = `partition ${links.length}`;
    }
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", giveUp);
    await listener.close();
  }
}

/** Fills `links` with one for each other partition. They are the caller's to close, even if this rejects. */
export async function launch(count: number, options: LaunchOptions, links: Link[]): Promise<void> {
  const { link: kind = "memory", listen, timeout } = options;
  if (!["memory", "pipe", "tcp"].includes(kind))
    throw new TimeWarpError(`link must be "memory", "pipe" or "tcp", not "${kind}"`);
  if (count === 0) return;
  if (listen) return accept(count, listen, options, links);
  const entry = import.meta.resolve("#worker");
  const rings = kind === "memory" ? createRings(count, RING_BYTES) : [];
  const starts = Array.from({ length: count }, (_, index) => {
    const settings = { protocol: PROTOCOL, peer: `partition ${index + 1}`, timeout };
    if (kind === "memory") return startThread(entry, undefined, rings[index], settings);
    return startProcess([process.execPath, fileURLToPath(entry)], { ...settings, transport: kind });
  });
  const outcomes = await Promise.allSettled(starts);
  for (const outcome of outcomes) if (outcome.status === "fulfilled") links.push(outcome.value);
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}
