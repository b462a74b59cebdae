import { checkWhole, DataflowError, lookUp, type Path } from "../errors.ts";
import { MAX_FIRINGS } from "../graph/repetition.ts";
import type { Placed } from "./place.ts";
import { ARBITERS, type Arbiter, type Processor } from "./system.ts";

/** An actor of some application, and how often it fires in a row. */
export interface Entry {
  readonly application: number;
  readonly actor: number;
  readonly firings: number;
}

export interface Order {
  readonly arbiter: Arbiter;
  readonly entries: readonly Entry[];
}

/** Finds one of a processor's actors by `APPLICATION.ACTOR`, or by a name that only one of them has. */
export function namesOf(
  own: readonly Entry[],
  applications: readonly Placed[],
): { full: Map<string, Entry>; short: Map<string, Entry | undefined> } {
  const shortName = ({ application, actor }: Entry): string => applications[application].actors[actor].name;
  const full = new Map(own.map((entry) => [`${applications[entry.application].name}.${shortName(entry)}`, entry]));
  const short = new Map<string, Entry | undefined>();
  for (const entry of own) short.set(shortName(entry), short.has(shortName(entry)) ? undefined : entry);
  return { full, short };
}

function orderOf(processor: Processor, index: number, own: readonly Entry[], applications: readonly Placed[]): Order {
  const { name, order, slots, arbiter = slots ? "tdma" : order ? "static-order" : "first-come" } = processor;
  const path: Path = ["processors", index, "order"];
  if (!ARBITERS.includes(arbiter))
    throw new DataflowError(`an arbiter is ${ARBITERS.join(" or ")}`, ["processors", index, "arbiter"]);
  if (slots !== undefined && arbiter !== "tdma")
    throw new DataflowError(`only a TDMA arbiter has slots, and ${name} is ${arbiter}`, ["processors", index, "slots"]);
  if (order === undefined) {
    if (arbiter === "static-order" && own.length > 0)
      throw new DataflowError(`${name} has a static order, and needs an "order"`, path);
    return { arbiter, entries: own };
  }
  const { full: byName, short: byShortName } = namesOf(own, applications);
  const listed = new Set<Entry>();
  const entries = order.map((text, at) => {
    const [, typed, count = "1"] = /^(.*?)(?:\s*\*\s*(\d+))?$/s.exec(text) as RegExpExecArray;
    const entry = byShortName.get(typed) ?? lookUp(`actor on ${name} called`, byName, typed, [...path, at]);
    const firings = checkWhole(`the firings of ${typed}`, Number(count), 1, [...path, at]);
    if (arbiter !== "static-order" && (listed.has(entry) || firings > 1)) {
      throw new DataflowError(`only a static order can have ${typed} more than once`, [...path, at]);
    }
    listed.add(entry);
    return { ...entry, firings };
  });
  const missing = [...byName].find(([, entry]) => !listed.has(entry));
  if (missing) throw new DataflowError(`the order of ${name} leaves out ${missing[0]}`, path);
  return { arbiter, entries };
}

/**
 * Also gives the iterations of each application in one round. Buffers are bounded, so all static orders must agree on
 * that.
 */
export function readOrders(
  processors: readonly Processor[],
  applications: readonly Placed[],
): { orders: Order[]; rounds: number[] } {
  const owned = processors.map((): Entry[] => []);
  for (const [application, { actors }] of applications.entries())
    for (const [actor, { processor }] of actors.entries()) owned[processor].push({ application, actor, firings: 1 });
  const orders = processors.map((processor, index) => orderOf(processor, index, owned[index], applications));
  // Each actor is on one processor, so one table serves all the orders.
  const totals = applications.map(({ actors }) => actors.map(() => 0));
  const rounds: number[] = [];
  for (const [index, { arbiter, entries }] of orders.entries()) {
    if (arbiter !== "static-order") continue;
    const path: Path = ["processors", index, "order"];
    for (const { application, actor, firings } of entries) totals[application][actor] += firings;
    for (const { application, actor } of entries) {
      const { name, repetition } = applications[application].actors[actor];
      const total = totals[application][actor];
      rounds[application] ??= Math.ceil(total / repetition);
      const wanted = rounds[application] * repetition;
      if (total > MAX_FIRINGS) {
        throw new DataflowError(`an order may fire ${name} at most ${MAX_FIRINGS} times`, path);
      }
      if (total === wanted) continue;
      const owner = applications[application].name;
      const rule = `every static order must hold the same whole number of iterations of ${owner}`;
      throw new DataflowError(`this order fires ${name} ${total} times, and not ${wanted}: ${rule}`, path);
    }
  }
  return { orders, rounds: applications.map((_, index) => rounds[index] ?? 1) };
}
