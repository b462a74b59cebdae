import type { Blocking } from "../scheduler/wait.ts";
import type { Payload } from "./payload.ts";

export type TlmPhase = "begin-request" | "end-request" | "begin-response" | "end-response";

/** The phase of a non-blocking call, and how long after now it takes effect. The callee may change both. */
export interface Timing {
  phase: TlmPhase;
  delay: number;
}

/** `accepted` leaves the timing as it was, `updated` has moved it on, and `completed` ends the transaction. */
export type SyncStatus = "accepted" | "updated" | "completed";

/** A grant of direct access to a stretch of a target's memory. */
export interface DmiRegion {
  /** The address of the first byte. An interconnect translates it on the way back. */
  start: number;
  bytes: Uint8Array;
  readable: boolean;
  writable: boolean;
  /** In ticks, for each access. */
  readLatency: number;
  writeLatency: number;
}

/** What a target implements. `initiator` is the caller's index among those bound to the socket. */
export interface TargetHandlers {
  /**
   * Blocking transport. It gets the initiator's local time offset, and returns that with its own latency added.
   * A plain function is the fast form; a generator may wait.
   */
  transport?(payload: Payload, delay: number, initiator: number): number | Blocking<number>;
  /** The forward path of non-blocking transport. It may not wait. */
  nbTransport?(payload: Payload, timing: Timing, initiator: number): SyncStatus;
  /** Reads or writes with no delay and no side effect, and returns the number of bytes done. */
  debug?(payload: Payload, initiator: number): number;
  /** Grants direct access around the payload's address, or refuses it with undefined. */
  getDmi?(payload: Payload, initiator: number): DmiRegion | undefined;
}

/** What an initiator implements. `target` is the caller's index among those that the socket is bound to. */
export interface InitiatorHandlers {
  /** The backward path of non-blocking transport. */
  nbTransport?(payload: Payload, timing: Timing, target: number): SyncStatus;
  /** It must drop every grant that overlaps these addresses, of which both ends are included. */
  invalidateDmi?(start: number, end: number, target: number): void;
}
