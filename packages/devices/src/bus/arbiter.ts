export const ARBITRATIONS = ["first-come", "priority", "round-robin"] as const;
export type Arbitration = (typeof ARBITRATIONS)[number];

/** One master's use of the bus. Times are in ticks. */
export interface MasterUse {
  transactions: number;
  /** For how long it held the bus, and for how long it waited to. */
  busy: number;
  waited: number;
}

/** Times are in ticks, and masters go by their numbers. */
export interface SavedArbiter {
  readonly freeAt: number;
  /** The master that has the bus, and the one that had it last, or -1. */
  readonly owner: number;
  readonly last: number;
  readonly grantedAt: number;
  /** `requestedAt` is -1 for one that is not waiting. */
  readonly masters: readonly (MasterUse & { readonly requestedAt: number })[];
}

const enum Word {
  /** When the last transaction ends. */
  FreeAt,
  /** The master that has been granted the bus and has not yet said for how long, plus one. */
  Owner,
  GrantedAt,
  /** The master that was granted the bus last, plus one. */
  Last,
  Pending,
  Masters,
}

const enum Field {
  /** Plus one, or 0 for no request. */
  RequestedAt,
  Transactions,
  Busy,
  Waited,
  Count,
}

/**
 * Decides who has the bus. It has no process of its own: a master makes a request, and then asks whether the bus is
 * its own, and whoever asks first makes the decision for all. Its state is one buffer, so masters on several threads
 * can share it, provided that they call it one at a time and in the order of simulated time.
 *
 * Masters are numbered from the highest priority. That order also breaks ties under `first-come`.
 */
export class Arbiter {
  private readonly words: Float64Array;

  /** `buffer` is zeroed, and has `Arbiter.bytesFor(masters)` bytes. */
  constructor(
    private readonly policy: Arbitration,
    readonly masters: number,
    buffer: ArrayBufferLike = new ArrayBuffer(Arbiter.bytesFor(masters)),
  ) {
    if (!ARBITRATIONS.includes(policy)) throw new RangeError(`arbitration must be one of ${ARBITRATIONS.join(", ")}`);
    this.words = new Float64Array(buffer);
  }

  static bytesFor(masters: number): number {
    return 8 * (Word.Masters + Field.Count * masters);
  }

  /** The earliest time at which a waiting master could get the bus. It is in the past while the holder has not said. */
  get freeAt(): number {
    return this.words[Word.FreeAt];
  }

  /** Whether a master that is alone in asking, from this time on, would never wait. */
  isIdle(time: number): boolean {
    const { words } = this;
    return words[Word.Pending] === 0 && words[Word.Owner] === 0 && words[Word.FreeAt] <= time;
  }

  /** A master may have one request at a time. */
  request(master: number, time: number): void {
    if (this.words[at(master, Field.RequestedAt)] !== 0) {
      throw new RangeError(`master ${master} is already waiting for the bus, or is not one of its ${this.masters}`);
    }
    this.words[at(master, Field.RequestedAt)] = time + 1;
    this.words[Word.Pending]++;
  }

  /** Whether a master that has made a request has the bus at this time. All requests up to then must have been made. */
  isGranted(master: number, time: number): boolean {
    const { words } = this;
    if (words[Word.Owner] === 0 && words[Word.Pending] > 0 && words[Word.FreeAt] <= time) this.decide();
    return words[Word.Owner] === master + 1;
  }

  /** The master that has the bus says when it will be done. */
  release(until: number): void {
    const { words } = this;
    const owner = words[Word.Owner] - 1;
    words[Word.Owner] = 0;
    this.record(owner, 1, until - words[Word.GrantedAt], until);
  }

  /** Accounts for transactions made with no request, while the bus was idle and nobody else could ask. */
  record(master: number, transactions: number, busy: number, until: number): void {
    const { words } = this;
    words[Word.FreeAt] = until;
    words[Word.Last] = master + 1;
    words[at(master, Field.Transactions)] += transactions;
    words[at(master, Field.Busy)] += busy;
  }

  useBy(master: number): MasterUse {
    const [transactions, busy, waited] = this.words.subarray(at(master, Field.Transactions));
    return { transactions, busy, waited };
  }

  save(): SavedArbiter {
    const { words } = this;
    return {
      freeAt: words[Word.FreeAt],
      owner: words[Word.Owner] - 1,
      last: words[Word.Last] - 1,
      grantedAt: words[Word.GrantedAt],
      masters: Array.from({ length: this.masters }, (_, master) => {
        return { ...this.useBy(master), requestedAt: words[at(master, Field.RequestedAt)] - 1 };
      }),
    };
  }

  restore({ freeAt, owner, last, grantedAt, masters }: SavedArbiter): void {
    const { words } = this;
    words[Word.FreeAt] = freeAt;
    words[Word.Owner] = owner + 1;
    words[Word.Last] = last + 1;
    words[Word.GrantedAt] = grantedAt;
    words[Word.Pending] = masters.filter(({ requestedAt }) => requestedAt >= 0).length;
    for (const [master, { requestedAt, transactions, busy, waited }] of masters.entries()) {
      words.set([requestedAt + 1, transactions, busy, waited], at(master, Field.RequestedAt));
    }
  }

  private decide(): void {
    const { words, masters } = this;
    const requestOf = (master: number): number =>
      (words[at(master, Field.RequestedAt)] || Number.POSITIVE_INFINITY) - 1;
    let earliest = Number.POSITIVE_INFINITY;
    for (let master = 0; master < masters; master++) earliest = Math.min(earliest, requestOf(master));
    const time = Math.max(earliest, words[Word.FreeAt]);
    const latest = this.policy === "first-come" ? earliest : time;
    let winner = this.policy === "round-robin" ? words[Word.Last] % masters : 0;
    while (requestOf(winner) > latest) winner = (winner + 1) % masters;

    words[at(winner, Field.Waited)] += time - requestOf(winner);
    words[at(winner, Field.RequestedAt)] = 0;
    words[Word.Pending]--;
    words[Word.Owner] = winner + 1;
    words[Word.GrantedAt] = time;
  }
}

function at(master: number, field: Field): number {
  return Word.Masters + Field.Count * master + field;
}
