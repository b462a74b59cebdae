// The public face of simulation over links. The rest is loaded on first use, with the kernel and the links.
import type { Link } from "@tandemsim/link";
import type { ClockBoard } from "../clock-board.ts";
import type { ComponentSimulator } from "../component.ts";
import type { Cargo, LinkedScheme } from "./protocol.ts";

interface LinkedOptions {
  /** The same on both sides. */
  scheme: LinkedScheme;
  /** This side's own, with a clock for every component. Its components wake others through it. */
  board: ClockBoard;
  /** The units of time in a cycle. The default is 1. */
  cycle?: number;
  /** Called about 40 times a second. */
  onSlice?(): void | Promise<void>;
}

/** The far end of a link, which calls `serveBackplane`. */
export interface Peer {
  readonly link: Link;
  /** Those of its components. */
  readonly indices: readonly number[];
  readonly cargo?: Cargo;
}

export interface BackplaneOptions extends LinkedOptions {
  peers: readonly Peer[];
  /** Those that run inside the backplane, such as a model of the bus. */
  components?: ReadonlyMap<number, ComponentSimulator>;
  /** It polls a little before it sleeps, while fewer simulators than this are running. The default is 0. */
  processors?: number;
  /** Sees to one of those that has returned `waiting`. */
  onWaiting?(): Promise<void>;
}

export interface ServeOptions extends LinkedOptions {
  link: Link;
  components: ReadonlyMap<number, ComponentSimulator>;
  /** For `periodic`: the time between each component's null messages. One that is not listed sends next to none. */
  updatePeriods?: ReadonlyMap<number, number>;
  cargo?: Cargo;
  /** Whether to poll a little before sleeping. That pays only while every party has a processor. */
  spin?: boolean;
  /** A component has returned `waiting`. It goes on once `cargo.receive` has returned true. */
  onWaiting?(): void;
}

export interface LinkedStatistics {
  /** For how long this side has waited on its links. */
  idleMilliseconds: number;
}

/** With the messages that simulators have sent: those that wait for an answer, and null messages. */
export interface BackplaneStatistics extends LinkedStatistics {
  requests: number;
  updates: number;
}

/**
 * Conducts simulators over links until all have finished, or `board.stop()` is called. It then leaves the links open,
 * with nothing on its way. Rejects with `LinkError` if a peer fails.
 */
export async function runBackplane(options: BackplaneOptions): Promise<BackplaneStatistics> {
  const { Backplane } = await import("./backplane.ts");
  return new Backplane(options).run();
}

/** Runs components on a backplane's orders, until that stops. */
export async function serveBackplane(options: ServeOptions): Promise<LinkedStatistics> {
  const { SimulatorHost } = await import("./simulator-host.ts");
  return new SimulatorHost(options).run();
}
