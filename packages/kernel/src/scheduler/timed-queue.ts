const INITIAL_CAPACITY = 64;

/**
 * Items in the order (time, order of insertion). It is a binary heap of numbers, so that sifting moves no
 * references. Each item has a ticket, by which it can be cancelled.
 */
export class TimedQueue<T> {
  private times = new Float64Array(INITIAL_CAPACITY);
  private serials = new Float64Array(INITIAL_CAPACITY);
  private tickets = new Int32Array(INITIAL_CAPACITY);
  private size = 0;
  private serial = 0;
  /** The root has been taken and not refilled. What is added next usually goes there, which saves a sift. */
  private hasHole = false;

  /** By ticket. A cancelled item leaves null here, and its entry in the heap until that surfaces. */
  private readonly items: (T | null)[] = [];
  private readonly freeTickets: number[] = [];
  private cancelled = 0;

  add(time: number, item: T): number {
    const ticket = this.freeTickets.pop() ?? this.items.length;
    this.items[ticket] = item;
    if (this.hasHole) {
      this.hasHole = false;
      this.siftDown(0, time, this.serial++, ticket);
    } else {
      if (this.size === this.times.length) this.grow();
      this.siftUp(this.size++, time, this.serial++, ticket);
    }
    return ticket;
  }

  cancel(ticket: number): void {
    this.items[ticket] = null;
    // Distant time-outs that never expire would otherwise fill the heap.
    if (++this.cancelled > INITIAL_CAPACITY + this.size / 2) this.dropCancelled();
  }

  /** The time of the earliest item, or infinity. */
  nextTime(): number {
    if (this.hasHole) this.closeHole();
    while (this.cancelled > 0 && this.items[this.tickets[0]] === null) {
      this.cancelled--;
      this.freeTickets.push(this.tickets[0]);
      this.closeHole();
    }
    return this.size > 0 ? this.times[0] : Number.POSITIVE_INFINITY;
  }

  /** The item whose time `nextTime` has just given. */
  peek(): T {
    return this.items[this.tickets[0]] as T;
  }

  /** Whether another item, perhaps a cancelled one, has the same time as that one. */
  hasTie(): boolean {
    const { times, size } = this;
    return (size > 1 && times[1] === times[0]) || (size > 2 && times[2] === times[0]);
  }

  /** Removes the item that `peek` gives. */
  take(): T {
    const ticket = this.tickets[0];
    const item = this.items[ticket] as T;
    this.items[ticket] = null;
    this.freeTickets.push(ticket);
    this.hasHole = true;
    return item;
  }

  /** All the items, in the order in which they would be taken. */
  list(): { item: T; time: number }[] {
    if (this.hasHole) this.closeHole();
    const { times, serials, tickets, items } = this;
    const live: number[] = [];
    for (let index = 0; index < this.size; index++) if (items[tickets[index]] !== null) live.push(index);
    live.sort((a, b) => times[a] - times[b] || serials[a] - serials[b]);
    return live.map((index) => ({ item: items[tickets[index]] as T, time: times[index] }));
  }

  private closeHole(): void {
    this.hasHole = false;
    const last = --this.size;
    if (last > 0) this.siftDown(0, this.times[last], this.serials[last], this.tickets[last]);
  }

  /** The newest entry never passes one with the same time. */
  private siftUp(from: number, time: number, serial: number, ticket: number): void {
    const { times, serials, tickets } = this;
    let index = from;
    while (index > 0) {
      const parent = (index - 1) >> 1;
      if (times[parent] <= time) break;
      times[index] = times[parent];
      serials[index] = serials[parent];
      tickets[index] = tickets[parent];
      index = parent;
    }
    times[index] = time;
    serials[index] = serial;
    tickets[index] = ticket;
  }

  private siftDown(from: number, time: number, serial: number, ticket: number): void {
    const { times, serials, tickets, size } = this;
    let index = from;
    for (let child = 2 * index + 1; child < size; child = 2 * index + 1) {
      if (child + 1 < size) {
        const left = times[child];
        const right = times[child + 1];
        // Arithmetic, where a branch would be mispredicted half the time.
        child += +(right < left) | (+(right === left) & +(serials[child + 1] < serials[child]));
      }
      if (time < times[child] || (time === times[child] && serial < serials[child])) break;
      times[index] = times[child];
      serials[index] = serials[child];
      tickets[index] = tickets[child];
      index = child;
    }
    times[index] = time;
    serials[index] = serial;
    tickets[index] = ticket;
  }

  private dropCancelled(): void {
    if (this.hasHole) this.closeHole();
    const { times, serials, tickets } = this;
    let kept = 0;
    for (let index = 0; index < this.size; index++) {
      if (this.items[tickets[index]] === null) {
        this.freeTickets.push(tickets[index]);
        continue;
      }
      times[kept] = times[index];
      serials[kept] = serials[index];
      tickets[kept++] = tickets[index];
    }
    this.size = kept;
    this.cancelled = 0;
    for (let index = (kept >> 1) - 1; index >= 0; index--)
      this.siftDown(index, times[index], serials[index], tickets[index]);
  }

  private grow(): void {
    const { times, serials, tickets, size } = this;
    this.times = new Float64Array(2 * size);
    this.serials = new Float64Array(2 * size);
    this.tickets = new Int32Array(2 * size);
    this.times.set(times);
    this.serials.set(serials);
    this.tickets.set(tickets);
  }
}
