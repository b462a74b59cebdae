const INITIAL_CAPACITY = 64;

/** An entry's place in the heap is that of its time. Its serial number and its ticket follow. */
const enum Entry {
  Serial = 1,
  Ticket = 2,
  Size = 4,
}

/** The heap starts at entry 1, so that the children of place p are at 2p and the next entry. */
const enum Place {
  /** Holds the entry that is being sifted down, since V8 would box a time that is passed to a call. */
  Spare = 0,
  Root = 4,
}

function emptyHeap(entries: number): Float64Array {
  return new Float64Array(entries * Entry.Size).fill(Number.POSITIVE_INFINITY);
}

/**
 * Items in the order (time, order of insertion). It is a binary heap of numbers, so that sifting moves no
 * references. Each item has a ticket, by which it can be cancelled.
 */
export class TimedQueue<T> {
  /** One array, since V8 checks each that it uses. At least two entries follow the last, with infinite times. */
  private heap = emptyHeap(INITIAL_CAPACITY);
  /** The place after the last entry. */
  private end: number = Place.Root;
  private serial = 0;
  /**
   * The root's ticket, if the root has been taken and not refilled, or else -1. What is added next usually goes there,
   * which saves a sift.
   */
  private hole = -1;

  /** By ticket. A cancelled item leaves null here, and its entry in the heap until that surfaces. */
  private readonly items: (T | null)[] = [];
  private readonly freeTickets: number[] = [];
  private cancelled = 0;

  add(time: number, item: T): number {
    const { heap, hole } = this;
    const ticket = hole >= 0 ? hole : (this.freeTickets.pop() ?? this.items.length);
    this.items[ticket] = item;
    const isAlone = hole >= 0 && this.end === Place.Root + Entry.Size;
    const place = isAlone ? Place.Root : Place.Spare;
    heap[place] = time;
    heap[place + Entry.Serial] = this.serial++;
    heap[place + Entry.Ticket] = ticket;
    this.hole = -1;
    if (hole < 0) this.siftUp();
    else if (!isAlone) this.siftDown(Place.Root, Place.Spare);
    return ticket;
  }

  cancel(ticket: number): void {
    this.items[ticket] = null;
    // Distant time-outs that never expire would otherwise fill the heap.
    if (++this.cancelled > INITIAL_CAPACITY + this.end / Entry.Size / 2) this.dropCancelled();
  }

  /** The time of the earliest item, or infinity. */
  nextTime(): number {
    if (this.hole >= 0 || this.cancelled > 0) this.tidyRoot();
    return this.heap[Place.Root];
  }

  /** The item whose time `nextTime` has just given. */
  peek(): T {
    return this.items[this.ticketAt(Place.Root)] as T;
  }

  /** Whether another item, perhaps a cancelled one, has the same time as that one. */
  hasTie(): boolean {
    const { heap } = this;
    return heap[2 * Place.Root] === heap[Place.Root] || heap[3 * Place.Root] === heap[Place.Root];
  }

  /** Removes the item that `peek` gives. */
  take(): T {
    const ticket = this.ticketAt(Place.Root);
    const item = this.items[ticket] as T;
    this.items[ticket] = null;
    this.hole = ticket;
    return item;
  }

  /** All the items, in the order in which they would be taken. */
  list(): { item: T; time: number }[] {
    this.tidyRoot();
    const { heap, items } = this;
    const live: number[] = [];
    for (let place = Place.Root; place < this.end; place += Entry.Size) {
      if (items[this.ticketAt(place)] !== null) live.push(place);
    }
    live.sort((a, b) => heap[a] - heap[b] || heap[a + Entry.Serial] - heap[b + Entry.Serial]);
    return live.map((place) => ({ item: items[this.ticketAt(place)] as T, time: heap[place] }));
  }

  private ticketAt(place: number): number {
    return this.heap[place + Entry.Ticket] | 0;
  }

  /** Removes the root for as long as it has been taken or cancelled. */
  private tidyRoot(): void {
    if (this.hole >= 0) this.removeRoot();
    for (; this.cancelled > 0 && this.peek() === null; this.cancelled--) this.removeRoot();
  }

  private removeRoot(): void {
    this.freeTickets.push(this.ticketAt(Place.Root));
    this.hole = -1;
    this.end -= Entry.Size;
    if (this.end > Place.Root) this.siftDown(Place.Root, this.end);
    this.heap[this.end] = Number.POSITIVE_INFINITY;
  }

  /** Adds the spare entry. It is the newest, so it never passes one with the same time. */
  private siftUp(): void {
    if (this.end + 3 * Entry.Size > this.heap.length) this.grow();
    const { heap } = this;
    const time = heap[Place.Spare];
    let place = this.end;
    this.end += Entry.Size;
    while (place > Place.Root) {
      const parent = (place >> 1) & -Entry.Size;
      if (heap[parent] <= time) break;
      heap[place] = heap[parent];
      heap[place + Entry.Serial] = heap[parent + Entry.Serial];
      heap[place + Entry.Ticket] = heap[parent + Entry.Ticket];
      place = parent;
    }
    heap[place] = time;
    heap[place + Entry.Serial] = heap[Place.Spare + Entry.Serial];
    heap[place + Entry.Ticket] = heap[Place.Spare + Entry.Ticket];
  }

  /** Puts the entry at `source` into the subtree at `from`, in place of that subtree's root. */
  private siftDown(from: number, source: number): void {
    const { heap, end } = this;
    const time = heap[source];
    const serial = heap[source + Entry.Serial];
    const ticket = heap[source + Entry.Ticket];
    let place = from | 0;
    for (let child = place << 1; child < end; child = place << 1) {
      const left = heap[child];
      const sibling = child | Entry.Size;
      const right = heap[sibling];
      // Arithmetic, where a branch would be mispredicted half the time. The shift multiplies by an entry's size.
      child |= (left === right ? +(heap[sibling | Entry.Serial] < heap[child | Entry.Serial]) : +(right < left)) << 2;
      const least = heap[child];
      if (time <= least && (time < least || serial <= heap[child | Entry.Serial])) break;
      heap[place] = least;
      heap[place | Entry.Serial] = heap[child | Entry.Serial];
      heap[place | Entry.Ticket] = heap[child | Entry.Ticket];
      place = child;
    }
    heap[place] = time;
    heap[place | Entry.Serial] = serial;
    heap[place | Entry.Ticket] = ticket;
  }

  private dropCancelled(): void {
    if (this.hole >= 0) this.removeRoot();
    const { heap } = this;
    let kept: number = Place.Root;
    for (let place = Place.Root; place < this.end; place += Entry.Size) {
      if (this.items[this.ticketAt(place)] === null) this.freeTickets.push(this.ticketAt(place));
      else {
        heap.copyWithin(kept, place, place + Entry.Size);
        kept += Entry.Size;
      }
    }
    heap.fill(Number.POSITIVE_INFINITY, kept, this.end);
    this.end = kept;
    this.cancelled = 0;
    for (let place = kept - Entry.Size; place >= Place.Root; place -= Entry.Size) this.siftDown(place, place);
  }

  private grow(): void {
    const { heap } = this;
    this.heap = emptyHeap((2 * heap.length) / Entry.Size);
    this.heap.set(heap);
  }
}
