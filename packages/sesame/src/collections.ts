/** First in, first out, in a ring that grows. An array's `shift` takes linear time once it is long. */
export class Queue<T> {
  length = 0;
  private items = new Array<T | undefined>(16);
  private head = 0;

  get first(): T | undefined {
    return this.items[this.head];
  }

  push(item: T): void {
    if (this.length === this.items.length) {
      this.items = [...this.items.slice(this.head), ...this.items.slice(0, this.head), ...new Array(this.length)];
      this.head = 0;
    }
    this.items[(this.head + this.length++) & (this.items.length - 1)] = item;
  }

  shift(): T | undefined {
    if (this.length === 0) return undefined;
    const item = this.items[this.head];
    this.items[this.head] = undefined;
    this.head = (this.head + 1) & (this.items.length - 1);
    this.length--;
    return item;
  }
}

/** The same for numbers, which it keeps unboxed. */
export class NumberQueue {
  length = 0;
  private items = new Float64Array(8);
  private head = 0;

  /** The queue must not be empty, for this or for `shift`. */
  get first(): number {
    return this.items[this.head];
  }

  push(item: number): void {
    if (this.length === this.items.length) this.grow();
    const { items } = this;
    items[(this.head + this.length++) & (items.length - 1)] = item;
  }

  shift(): number {
    const { items, head } = this;
    this.head = (head + 1) & (items.length - 1);
    this.length--;
    return items[head];
  }

  /** The ring is repeated, so that its items follow on from its head. */
  private grow(): void {
    const { items } = this;
    this.items = new Float64Array(2 * items.length);
    this.items.set(items);
    this.items.set(items, items.length);
  }
}

/** A binary heap. `pop` gives the item that precedes all others. */
export class Heap<T> {
  private readonly items: T[] = [];

  constructor(private readonly precedes: (a: T, b: T) => boolean) {}

  get length(): number {
    return this.items.length;
  }

  push(item: T): void {
    const { items } = this;
    let at = items.length;
    for (; at > 0 && this.precedes(item, items[(at - 1) >> 1]); at = (at - 1) >> 1) items[at] = items[(at - 1) >> 1];
    items[at] = item;
  }

  /** The heap must not be empty. */
  pop(): T {
    const { items } = this;
    const first = items[0];
    const last = items.pop() as T;
    if (items.length === 0) return first;
    let at = 0;
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      if (child + 1 < items.length && this.precedes(items[child + 1], items[child])) child++;
      if (!this.precedes(items[child], last)) break;
      items[at] = items[child];
      at = child;
    }
    items[at] = last;
    return first;
  }
}
