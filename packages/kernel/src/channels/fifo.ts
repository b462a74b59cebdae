import { KernelError } from "../errors.ts";
import { BlockingCall } from "../scheduler/blocking-call.ts";
import { SimEvent } from "../scheduler/event.ts";
import type { Blocking, Wait } from "../scheduler/wait.ts";
import type { Parent } from "../simulation.ts";
import { Channel } from "./channel.ts";

export interface FifoReader<T> {
  /** Waits for an item, and takes it. */
  read(): Blocking<T>;
  /** Undefined if there is none. */
  tryRead(): T | undefined;
  readonly available: number;
  readonly dataWritten: SimEvent;
}

export interface FifoWriter<T> {
  /** Waits for room, and adds the item. */
  write(item: T): Blocking;
  tryWrite(item: T): boolean;
  readonly free: number;
  readonly dataRead: SimEvent;
}

/** A transfer that has to wait. It is its own iterator and result, which is several times cheaper than a generator. */
class Retry<T, Result> implements Blocking<Result> {
  done = false;
  value: unknown = undefined;

  constructor(
    private readonly fifo: Fifo<T>,
    private readonly call: BlockingCall<unknown>,
    private readonly writes: boolean,
    private readonly item: T | undefined,
  ) {}

  [Symbol.iterator](): Iterator<Wait, Result, boolean> {
    this.call.claim();
    return this as Iterator<Wait, Result, boolean>;
  }

  next(): unknown {
    const { fifo } = this;
    if (this.writes === true) {
      this.done = fifo.tryWrite(this.item as T);
      this.value = this.done ? undefined : fifo.dataRead;
    } else {
      this.done = fifo.available > 0;
      this.value = this.done ? fifo.tryRead() : fifo.dataWritten;
    }
    return this;
  }

  /** `yield*` passes on what `Process.throw` throws at the waiting thread. */
  throw(exception: unknown): never {
    throw exception;
  }
}

/** A bounded queue. What is written can be read, and what is read makes room, from the next delta cycle. */
export class Fifo<T> extends Channel implements FifoReader<T>, FifoWriter<T> {
  readonly dataWritten: SimEvent = new SimEvent(this, "dataWritten");
  readonly dataRead: SimEvent = new SimEvent(this, "dataRead");

  private readonly items: (T | undefined)[] = [];
  private readonly reading = new BlockingCall(this.scheduler, this, "read", undefined as T);
  private readonly writing = new BlockingCall(this.scheduler, this, "write", undefined);
  private head = 0;
  private tail = 0;
  /** The items at the last update, and the reads and writes since. */
  private settled = 0;
  private reads = 0;
  private writes = 0;

  constructor(
    parent: Parent,
    name: string,
    readonly capacity = 16,
  ) {
    super(parent, name);
    if (!Number.isInteger(capacity) || capacity < 1 || capacity > 2 ** 30) {
      throw new KernelError(`${this.fullName}: the capacity must be a whole number from 1 to 2^30, not ${capacity}`);
    }
  }

  get available(): number {
    return this.settled - this.reads;
  }

  get free(): number {
    return this.capacity - this.settled - this.writes;
  }

  read(): Blocking<T> {
    const call = this.reading.begin();
    if (this.available === 0) return new Retry<T, T>(this, call, false, undefined);
    call.value = this.tryRead() as T;
    return call;
  }

  write(item: T): Blocking {
    const call = this.writing.begin();
    return this.tryWrite(item) ? call : new Retry<T, void>(this, call, true, item);
  }

  tryRead(): T | undefined {
    if (this.available === 0) return undefined;
    const item = this.items[this.head];
    this.items[this.head] = undefined;
    if (++this.head === this.capacity) this.head = 0;
    this.reads++;
    this.requestUpdate();
    return item;
  }

  tryWrite(item: T): boolean {
    if (this.free === 0) return false;
    this.items[this.tail] = item;
    if (++this.tail === this.capacity) this.tail = 0;
    this.writes++;
    this.requestUpdate();
    return true;
  }

  protected update(): void {
    const { reads, writes } = this;
    this.settled += writes - reads;
    this.reads = this.writes = 0;
    if (reads > 0) this.dataRead.fire();
    if (writes > 0) this.dataWritten.fire();
  }
}
