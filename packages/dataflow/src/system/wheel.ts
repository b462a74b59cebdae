import { DataflowError, lookUp, type Path } from "../errors.ts";
import { checkTime } from "../graph/graph.ts";
import { type Entry, namesOf } from "./orders.ts";
import type { Placed } from "./place.ts";
import type { Processor } from "./system.ts";

/** The actors of each slot of a TDMA processor, in its order. An actor's own slot comes before its application's. */
export function readWheel(
  { name, slots = [] }: Processor,
  index: number,
  entries: readonly Entry[],
  applications: readonly Placed[],
): Entry[][] {
  const path: Path = ["processors", index, "slots"];
  const { full, short } = namesOf(entries, applications);
  const owners = new Map<string, Entry | number>([...full, ...applications.map(({ name }, at) => [name, at] as const)]);
  const places = new Map<Entry | number, number>();
  for (const [at, { owner, time }] of slots.entries()) {
    if (checkTime("a slot's time", time, [...path, at, "time"]) === 0)
      throw new DataflowError("a slot's time must be above 0", [...path, at, "time"]);
    if (owner === undefined) continue;
    const place: Path = [...path, at, "owner"];
    const found =
      owners.get(owner) ?? short.get(owner) ?? lookUp(`application, or actor on ${name}, called`, owners, owner, place);
    if (places.has(found)) throw new DataflowError(`${owner} has two slots on ${name}, and may have only one`, place);
    places.set(found, at);
  }
  const owned = slots.map((): Entry[] => []);
  for (const entry of entries) {
    const text = `${applications[entry.application].name}.${applications[entry.application].actors[entry.actor].name}`;
    const at = places.get(entry) ?? places.get(entry.application);
    if (at === undefined)
      throw new DataflowError(`the wheel of ${name} needs "slots" with one for ${text}, or for its application`, path);
    owned[at].push(entry);
  }
  return owned;
}
