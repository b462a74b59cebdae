import { threadId } from "node:worker_threads";
import { copyBytes } from "../frames/copy-bytes.ts";
import { LinkError } from "../link-error.ts";
import { Doorbell } from "./doorbell.ts";
import { CLOSED, CONTROL_BYTES, OWNER, READ, type RingEnd, SIDE_WORDS, WANTS_ROOM, WRITTEN } from "./ring.ts";
import { NO_GOODBYE, type Transport, type TransportUser } from "./transport.ts";

/** Bytes are copied out of the ring before they are parsed, so a frame cannot change after it has been checked. */
export class RingTransport implements Transport {
  readonly needsEventLoop = false;
  readonly doorbell: Doorbell;
  private readonly peerDoorbell: Doorbell;
  private readonly mine: Int32Array;
  private readonly theirs: Int32Array;
  private readonly outgoing: Uint8Array;
  private readonly incoming: Uint8Array;
  private readonly capacity: number;
  private user!: TransportUser;
  private written = 0;
  private read = 0;
  /** Room that is known to be there. Until it runs out, the cache line with the peer's count is left alone. */
  private room: number;
  private wantsRoom = false;
  private isWatching = false;
  private isFinishing = false;
  private hasEnded = false;

  constructor({ side, memory, doorbell, peerDoorbell }: RingEnd) {
    const index = side === "near" ? 0 : 1;
    const capacity = (memory.byteLength - CONTROL_BYTES) / 2;
    this.capacity = this.room = capacity;
    this.mine = new Int32Array(memory, index * SIDE_WORDS * 4, SIDE_WORDS);
    this.theirs = new Int32Array(memory, (1 - index) * SIDE_WORDS * 4, SIDE_WORDS);
    this.outgoing = new Uint8Array(memory, CONTROL_BYTES + index * capacity, capacity);
    this.incoming = new Uint8Array(memory, CONTROL_BYTES + (1 - index) * capacity, capacity);
    this.doorbell = new Doorbell(doorbell);
    this.peerDoorbell = new Doorbell(peerDoorbell);
    if (Atomics.compareExchange(this.mine, OWNER, 0, threadId + 1) !== 0) {
      throw new LinkError("connect", `the ${side} end of this ring has been opened before`);
    }
  }

  get isPeerOnThisThread(): boolean {
    return Atomics.load(this.theirs, OWNER) === threadId + 1;
  }

  start(user: TransportUser): void {
    this.user = user;
  }

  send(): void {
    const { outbox } = this.user;
    this.push();
    if (outbox.pending > 0 !== this.wantsRoom) {
      this.wantsRoom = !this.wantsRoom;
      Atomics.store(this.mine, WANTS_ROOM, this.wantsRoom ? 1 : 0);
      // The peer may have made room just before it could see the request.
      this.push();
    }
    if (outbox.pending > 0) this.watch();
    else if (this.isFinishing) this.end();
  }

  poll(): void {
    if (this.hasEnded) return;
    // Loaded first, so that all that was written before the close is seen below.
    const isClosed = Atomics.load(this.theirs, CLOSED) !== 0;
    const count = (Atomics.load(this.theirs, WRITTEN) - this.read) | 0;
    if (count < 0 || count > this.capacity) this.reportCorruption();
    else if (count > 0 && (isClosed || this.user.wantsData)) this.pull(count);
    if (isClosed) this.end();
  }

  watch(): void {
    if (this.isWatching || this.hasEnded) return;
    this.isWatching = true;
    const ticket = this.doorbell.arm();
    if (this.hasWork()) setImmediate(this.onDoorbell);
    else this.doorbell.listen(ticket, this.onDoorbell);
  }

  finish(): void {
    this.isFinishing = true;
    this.send();
  }

  destroy(): void {
    this.hasEnded = true;
    Atomics.store(this.mine, CLOSED, 1);
    this.peerDoorbell.ring();
    // A listener that is never called would keep the ring from being collected.
    this.doorbell.ring();
  }

  private readonly onDoorbell = (): void => {
    this.isWatching = false;
    this.poll();
    if (this.hasEnded) return;
    this.send();
    if (this.user.isAwaited) this.watch();
  };

  private hasWork(): boolean {
    const { theirs, user } = this;
    if (Atomics.load(theirs, CLOSED) !== 0) return true;
    if (user.wantsData && Atomics.load(theirs, WRITTEN) !== this.read) return true;
    return user.outbox.pending > 0 && this.unread() !== this.capacity;
  }

  private unread(): number {
    return (this.written - Atomics.load(this.theirs, READ)) | 0;
  }

  private push(): void {
    const { capacity, outgoing } = this;
    const { outbox } = this.user;
    if (this.hasEnded) return;
    if (this.room < outbox.pending) this.room = capacity - this.unread();
    if (this.room < 0 || this.room > capacity) {
      this.reportCorruption();
      return;
    }
    const count = Math.min(this.room, outbox.pending);
    if (count === 0) return;
    const at = this.written & (capacity - 1);
    const first = Math.min(count, capacity - at);
    copyBytes(outbox.data, outbox.start, outgoing, at, first);
    if (first < count) copyBytes(outbox.data, outbox.start + first, outgoing, 0, count - first);
    this.room -= count;
    this.written = (this.written + count) | 0;
    Atomics.store(this.mine, WRITTEN, this.written);
    this.peerDoorbell.ring();
    outbox.consume(count);
    this.user.onSent();
  }

  private pull(count: number): void {
    const at = this.read & (this.capacity - 1);
    const first = Math.min(count, this.capacity - at);
    this.read = (this.read + count) | 0;
    this.user.onData(this.incoming, at, first);
    if (first < count) this.user.onData(this.incoming, 0, count - first);
    Atomics.store(this.mine, READ, this.read);
    if (Atomics.load(this.theirs, WANTS_ROOM) !== 0) this.peerDoorbell.ring();
  }

  private reportCorruption(): void {
    this.hasEnded = true;
    this.user.onCorruption("an index of the shared ring is corrupt");
  }

  private end(): void {
    this.hasEnded = true;
    this.user.onEnd(NO_GOODBYE);
  }
}
