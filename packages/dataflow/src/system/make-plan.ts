import { DataflowError, indexByName, lookUp } from "../errors.ts";
import { findDeadlock, type Turn } from "../graph/deadlock.ts";
import { scaleOf } from "../graph/graph.ts";
import { gcd } from "../graph/rates.ts";
import { type Entry, type Order, readOrders } from "./orders.ts";
import { placeApplications } from "./place.ts";
import type { Plan, PlannedActor, PlannedApplication, PlannedEdge, PlannedProcessor } from "./plan.ts";
import type { System } from "./system.ts";
import { readWheel } from "./wheel.ts";

type Share = Pick<PlannedProcessor, "name" | "host" | "slot" | "arbiter"> & Pick<Order, "entries">;

/** The slots of a wheel never wait for each other, so each is planned as a processor of its own. */
function sharesOf(system: System, orders: readonly Order[], wheels: readonly Entry[][][], scale: number): Share[] {
  return system.processors.flatMap(({ name, slots = [] }, host): Share[] => {
    const { arbiter, entries } = orders[host];
    if (arbiter !== "tdma") return [{ name, host, slot: undefined, arbiter, entries }];
    const lengths = slots.map(({ time }) => Math.round(time * scale));
    const wheel = lengths.reduce((sum, length) => sum + length, 0);
    let end = 0;
    return lengths.map((length, at) => {
      end += length;
      return {
        name,
        host,
        slot: { wheel, start: end - length, length },
        arbiter: "first-come",
        entries: wheels[host][at],
      };
    });
  });
}

/** `firsts` has the number of the first actor of each application that runs. */
function processorOf(
  { name, host, slot, arbiter, entries }: Share,
  firsts: ReadonlyMap<number, number>,
  rounds: readonly number[],
  actors: readonly PlannedActor[],
): PlannedProcessor {
  const running = entries.filter(({ application }) => firsts.has(application));
  // A round robin must keep the ratio between its applications that static orders set, and does so in the least turns.
  const common = running.reduce((divisor, { application }) => gcd(divisor, rounds[application]), 0);
  const turns = running.map(({ application, actor, firings }): Turn => {
    const index = (firsts.get(application) as number) + actor;
    return [index, arbiter === "round-robin" ? (rounds[application] / common) * actors[index].repetition : firings];
  });
  const isFixed = arbiter === "round-robin" || arbiter === "static-order";
  return {
    name,
    host,
    slot,
    arbiter,
    actors: [...new Set(turns.map(([actor]) => actor))],
    turns: isFixed ? turns : undefined,
  };
}

/**
 * Checks all of a system, and plans some of its applications. Throws if none of those can run, or if its orders
 * deadlock.
 */
export function makePlan(system: System, useCase?: readonly string[]): Plan {
  const placed = placeApplications(system);
  const indices = indexByName("applications", placed, ["applications"]);
  const active = new Set(useCase?.map((name) => lookUp("application", indices, name)) ?? indices.values());
  if (active.size === 0) throw new DataflowError("a use-case needs at least one application");
  const { orders, rounds } = readOrders(system.processors, placed);
  const wheels = orders.map(({ arbiter, entries }, index) =>
    arbiter === "tdma" ? readWheel(system.processors[index], index, entries, placed) : [],
  );
  const scale = scaleOf([
    ...placed.flatMap(({ actors, edges }) => [
      ...actors.flatMap(({ times }) => times),
      ...edges.map(({ delay }) => delay),
    ]),
    ...system.processors.flatMap(({ slots = [] }) => slots.map(({ time }) => time)),
  ]);
  const shares = sharesOf(system, orders, wheels, scale);
  const homes = placed.map((): number[] => []);
  for (const [index, { entries }] of shares.entries())
    for (const { application, actor } of entries) homes[application][actor] = index;

  const actors: PlannedActor[] = [];
  const [channelEdges, roomEdges]: PlannedEdge[][] = [[], []];
  const applications: PlannedApplication[] = [];
  const firingsInRound: number[] = [];
  const firsts = new Map<number, number>();
  for (const [index, { name, lead, deadlock, ...own }] of placed.entries()) {
    if (!active.has(index)) continue;
    const first = actors.length;
    const moved = <T extends { from: number; to: number }>(edge: T): T => ({
      ...edge,
      from: first + edge.from,
      to: first + edge.to,
    });
    if (deadlock !== undefined) {
      applications.push({ name, actors: [], channels: [], lead, deadlock });
      continue;
    }
    firsts.set(index, first);
    for (const [at, actor] of own.actors.entries()) {
      const times = actor.times.map((time) => Math.round(time * scale));
      actors.push({ ...actor, application: applications.length, processor: homes[index][at], times });
      firingsInRound.push(rounds[index] * actor.repetition);
    }
    for (const [at, edge] of own.edges.entries()) {
      (at < own.channels.length ? channelEdges : roomEdges).push({
        ...moved(edge),
        delay: Math.round(edge.delay * scale),
      });
    }
    applications.push({
      name,
      actors: own.actors.map((_, at) => first + at),
      channels: own.channels.map(moved),
      lead,
      deadlock,
    });
  }
  if (actors.length === 0) {
    const index = Math.min(...active);
    throw new DataflowError(`deadlock in ${placed[index].name}: ${placed[index].deadlock}`, ["applications", index]);
  }

  const edges = [...channelEdges, ...roomEdges];
  const processors = shares.map((share) => processorOf(share, firsts, rounds, actors));
  const deadlock = findDeadlock({
    names: actors.map(({ name, application }) => `${applications[application].name}.${name}`),
    edges,
    firstRoom: channelEdges.length,
    firings: firingsInRound,
    orders: processors.flatMap(({ name, turns }) => (turns ? { name, turns } : [])),
  });
  if (deadlock !== undefined) throw new DataflowError(`deadlock: ${deadlock}`, ["processors"]);
  return { scale, hosts: system.processors.map(({ name }) => name), actors, edges, processors, applications };
}
