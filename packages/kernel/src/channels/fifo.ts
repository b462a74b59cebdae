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

/**
 * Most reads and writes do not wait, so they are written out as iterables, which is several times cheaper than a
 * generator. They make their first attempt in `[Symbol.iterator]`, because V8 inlines that and never inlines `next`.
 */
class Read<T> implements Blocking<T> {
  /** It has no state between calls, so all blocked readers share it. */
  private readonly retry: Retry<T>;

  constructor(
    private readonly fifo: Fifo<T>,
    private readonly call: BlockingCall<T>,
  ) {
    this.retry = new Retry(fifo, false, undefined as T);
  }

  [Symbol.iterator](): Iterator<Wait, T, boolean> {
    const { fifo, call } = this;
    call.claim();
    if (fifo.available === 0) return this.retry as Iterator<Wait, T, boolean>;
    call.value = fifo.take();
    return call;
  }
}

class Write<T> implements Blocking {
  constructor(
    private readonly fifo: Fifo<T>,
    private readonly call: BlockingCall,
    private readonly item: T,
  ) {}

  [Symbol.iterator](): Iterator<Wait, void, boolean> {
    const { fifo, call, item } = this;
    call.claim();
    if (fifo.free === 0) return new Retry(fifo, true, item) as Iterator<Wait, void, boolean>;
    fifo.put(item);
    return call;
  }
}

/** A transfer that has to wait. It is its own iteration result. */
class Retry<T> {
  value: unknown = undefined;
  private isDone = false;

  constructor(
    private readonly fifo: Fifo<T>,
    private readonly writes: boolean,
    private readonly item: T,
  ) {}

  /** A comparison, so that V8 knows it for a boolean. */
  get done(): boolean {
    return this.isDone === true;
  }

  next(_timedOut?: boolean): unknown {
    const { fifo } = this;
    if (this.writes === true) {
      const isDone = fifo.tryWrite(this.item);
      this.isDone = isDone;
      this.value = isDone ? undefined : fifo.dataRead;
    } else {
      const isDone = fifo.available > 0;
      this.isDone = isDone;
      this.value = isDone ? fifo.take() : fifo.dataWritten;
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
  private readonly reader: Blocking<T> = new Read(this, this.reading);
  private head = 0;
  private tail = 0;
  /** The items at the last update, and how many more reads and writes there may be before the next. */
  private settled = 0;
  private readsLeft = 0;
  private writesLeft = 0;

  constructor(
    parent: Parent,
    name: string,
    readonly capacity = 16,
  ) {
    super(parent, name);
    if (!Number.isInteger(capacity) || capacity < 1 || capacity > 2 ** 30) {
      throw new KernelError(`${this.fullName}: the capacity must be a whole number from 1 to 2^30, not ${capacity}`);
    }
    this.writesLeft = capacity;
  }

  get available(): number {
    return this.readsLeft;
  }

  get free(): number {
    return this.writesLeft;
  }

  read(): Blocking<T> {
    const { reader } = this;
    this.reading.begin();
    return reader;
  }

  write(item: T): Blocking {
    return new Write(this, this.writing.begin(), item);
  }

  tryRead(): T | undefined {
    return this.readsLeft === 0 ? undefined : this.take();
  }

  tryWrite(item: T): boolean {
    if (this.writesLeft === 0) return false;
    this.put(item);
    return true;
  }

  /** @internal An item must be available. */
  take(): T {
    const { items, head } = this;
    const item = items[head] as T;
    items[head] = undefined;
    this.head = head + 1 === this.capacity ? 0 : head + 1;
    this.readsLeft--;
    this.requestUpdate();
    return item;
  }

  /** @internal There must be room. */
  put(item: T): void {
    const { tail } = this;
    this.items[tail] = item;
    this.tail = tail + 1 === this.capacity ? 0 : tail + 1;
    this.writesLeft--;
    this.requestUpdate();
  }

  protected update(): void {
    const reads = this.settled - this.readsLeft;
    const writes = this.capacity - this.settled - this.writesLeft;
    this.settled = this.readsLeft += writes;
    this.writesLeft += reads;
    if (reads > 0) this.dataRead.fire();
    if (writes > 0) this.dataWritten.fire();
  }
}
