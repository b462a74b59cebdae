import type { Outbox } from "../frames/outbox.ts";
import type { Doorbell } from "./doorbell.ts";

/** Carries a stream of bytes each way. It knows nothing of frames. */
export interface Transport {
  /** Whether data arrives only when the event loop turns, and not through `poll`. */
  readonly needsEventLoop: boolean;
  readonly isPeerOnThisThread: boolean;
  /** What the peer rings when there is something for `poll` or `send` to do. */
  readonly doorbell: Doorbell | undefined;
  start(user: TransportUser): void;
  /** Takes what it can from the outbox now, and the rest in the background. It never delivers data. */
  send(): void;
  /** Delivers what has arrived, or starts reading again, if the user wants data. */
  poll(): void;
  /** Delivers data from the event loop, for as long as the user is awaited. */
  watch(): void;
  /** Sends the rest of the outbox, and calls `onEnd` once `destroy` would lose none of it. */
  finish(): void;
  destroy(): void;
}

export interface TransportUser {
  readonly outbox: Outbox;
  /** False when back-pressure should reach the peer. */
  readonly wantsData: boolean;
  readonly isAwaited: boolean;
  onData(source: Uint8Array, from: number, count: number): void;
  /** Bytes have left the outbox. */
  onSent(): void;
  onCorruption(cause: string): void;
  /** Nothing more will pass. The cause is the rest of a sentence that starts with the peer's name. */
  onEnd(cause: string): void;
}

export const NO_GOODBYE = "went away without a goodbye";
