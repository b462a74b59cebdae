/** A doorbell as plain data. A buffer loses its identity on the way to a worker, so it has an id too. */
export interface DoorbellData {
  readonly id: string;
  readonly memory: SharedArrayBuffer;
}

/**
 * Wakes the side that owns it. The word counts rings, and is odd while someone may be asleep, so ringing for a side
 * that is awake costs one load. A sleeper arms it, looks for work once more, and then waits with its ticket.
 */
export class Doorbell {
  readonly id: string;
  private readonly word: Int32Array;

  constructor({ id, memory }: DoorbellData) {
    this.id = id;
    this.word = new Int32Array(memory);
  }

  ring(): void {
    const count = Atomics.load(this.word, 0);
    if ((count & 1) === 0) return;
    Atomics.compareExchange(this.word, 0, count, count + 1);
    Atomics.notify(this.word, 0);
  }

  arm(): number {
    return Atomics.or(this.word, 0, 1) | 1;
  }

  block(ticket: number, milliseconds: number): void {
    Atomics.wait(this.word, 0, ticket, milliseconds);
  }

  /** Calls `listener` once, from the event loop. This alone does not keep the thread alive. */
  listen(ticket: number, listener: () => void): void {
    const result = Atomics.waitAsync(this.word, 0, ticket);
    if (result.async) result.value.then(listener);
    else setImmediate(listener);
  }
}
