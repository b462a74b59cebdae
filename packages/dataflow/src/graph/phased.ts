// From values that may be lists, as files have them, to the fields of an actor or a channel.
import type { Actor, Channel } from "./graph.ts";

/** One value for all phases, or one for each. */
export type Phased = number | readonly number[];

function split<Key extends string>(values: Partial<Record<Key, Phased>>): [Record<Key, number>, Record<Key, number[]>] {
  const entries = Object.entries(values);
  const plain = Object.fromEntries(entries.filter(([, value]) => typeof value === "number"));
  const lists = Object.fromEntries(entries.filter(([, value]) => Array.isArray(value)));
  return [plain as Record<Key, number>, lists as Record<Key, number[]>];
}

function unlessEmpty<Key extends string, Value extends object>(key: Key, value: Value): Partial<Record<Key, Value>> {
  return Object.keys(value).length === 0 ? {} : ({ [key]: value } as Record<Key, Value>);
}

/** The fields of an actor for its time, and its times by the type of processor. */
export function timing(time: Phased | undefined, times: Readonly<Record<string, Phased>> = {}): Omit<Actor, "name"> {
  const [[plain, list], [plains, lists]] = [split({ time }), split<string>(times)];
  return {
    ...plain,
    ...unlessEmpty("times", plains),
    ...unlessEmpty("phases", { ...list, ...unlessEmpty("times", lists) }),
  };
}

/** The fields of a channel for its rates. */
export function rating(
  produce: Phased | undefined,
  consume: Phased | undefined,
): Pick<Channel, "produce" | "consume" | "phases"> {
  const [plain, lists] = split({ produce, consume });
  return { ...plain, ...unlessEmpty("phases", lists) };
}
