import { types } from "node:util";
import type { AddressRange } from "../state/layout.ts";

export interface Hook {
  /** It is not called again, even by the event that is being delivered. */
  remove(): void;
}

export interface HookEntry<Callback> extends AddressRange {
  readonly callback: Callback;
  /** The end of its range, or 0 once it has been removed, so that it then matches no address. */
  end: number;
}

export const EVERYWHERE: AddressRange = { base: 0, size: 2 ** 32 };

const BUCKET_SHIFT = 8;
/** A hook with a longer range than this is not entered in buckets of its own. */
const NARROW_BYTES = 16 << BUCKET_SHIFT;

/** The core does not wait for a promise, so whatever an async function did after an `await` would come too late. */
export function checkCallback(callback: unknown, what: string): void {
  if (typeof callback !== "function") throw new TypeError(`${what} must be a function`);
  if (types.isAsyncFunction(callback))
    throw new TypeError(`${what} cannot be async; call stop() in it, await outside, and run again`);
}

/**
 * The hooks of one kind, in the order in which they were added, with an index by address. No array is changed once it has been
 * given out, so a hook may add and remove others.
 */
export class HookList<Callback> {
  readonly entries = new Set<HookEntry<Callback>>();
  /** It equals `entries.size`, which is slower to read. */
  count = 0;
  /** The only hook, if there is just one and it is `EVERYWHERE`. */
  sole: Callback | undefined = undefined;
  private wide: readonly HookEntry<Callback>[] = [];
  /** Each has the wide hooks as well as its own. */
  private readonly buckets = new Map<number, readonly HookEntry<Callback>[]>();
  private hasBuckets = false;

  constructor(private readonly onRemove: () => void = () => {}) {}

  add({ base, size }: AddressRange, callback: Callback): Hook {
    checkCallback(callback, "a hook");
    const entry = { base, size, end: base + size, callback };
    this.count = this.entries.add(entry).size;
    this.update(entry, (hooks) => [...hooks, entry]);
    return { remove: () => this.remove(entry) };
  }

  /** The hooks that may cover an address, and all of its aligned word. */
  near(address: number): readonly HookEntry<Callback>[] {
    return (this.hasBuckets && this.buckets.get(address >>> BUCKET_SHIFT)) || this.wide;
  }

  meets(address: number, length: number): boolean {
    const end = address + length;
    for (let at = address; this.count > 0 && at < end; at += (1 << BUCKET_SHIFT) - (at % (1 << BUCKET_SHIFT))) {
      for (const hook of this.near(at)) if (hook.base < end && address < hook.end) return true;
    }
    return false;
  }

  private remove(entry: HookEntry<Callback>): void {
    if (!this.entries.delete(entry)) return;
    this.count--;
    entry.end = 0;
    this.update(entry, (hooks) => hooks.filter((hook) => hook !== entry));
    this.onRemove();
  }

  private update(
    { base, size }: AddressRange,
    change: (hooks: readonly HookEntry<Callback>[]) => readonly HookEntry<Callback>[],
  ): void {
    const { buckets } = this;
    const [first] = this.entries;
    this.sole = this.count === 1 && first.size === EVERYWHERE.size ? first.callback : undefined;
    if (size > NARROW_BYTES) {
      this.wide = change(this.wide);
      for (const [bucket, hooks] of buckets) buckets.set(bucket, change(hooks));
      return;
    }
    for (let bucket = base >>> BUCKET_SHIFT; bucket <= (base + size - 1) >>> BUCKET_SHIFT; bucket++) {
      const hooks = change(buckets.get(bucket) ?? this.wide);
      if (hooks.length === this.wide.length) buckets.delete(bucket);
      else buckets.set(bucket, hooks);
    }
    this.hasBuckets = buckets.size > 0;
  }
}
