// The rules that an architecture and a mapping must keep, for an application's structure.
import { listed, SesameError } from "../errors.ts";
import type { Structure } from "../trace/events.ts";
import {
  type Architecture,
  type ChannelMapping,
  type Mapping,
  type PartsByName,
  partsByName,
  REFINED_EVENTS,
  type RefinedEvent,
  SCHEDULERS,
} from "./model.ts";

type Path = readonly (string | number)[];

export const LOCAL = "local";
const ANY = "*";
const MOST_CYCLES = 1e12;
const MOST_TOKENS = 1e9;
/** The keys that mean nothing without the architecture's clock. */
const TIMED_KEYS = ["clockHz", "activePower", "idlePower", "energyPerAccess"];

/** The first of each pair must come before the second. */
const PRECEDENCE: readonly [RefinedEvent, RefinedEvent][] = [
  ["load", "signal-room"],
  ["load", "execute"],
  ["execute", "store"],
  ["check-room", "store"],
  ["store", "signal-data"],
];

/** The key under which a mapping has a process or a channel. */
export function keyFor(entries: Readonly<Record<string, unknown>>, name: string): string {
  return Object.hasOwn(entries, name) ? name : ANY;
}

function checkWhole(path: Path, what: string, value: number | undefined, least: number, most = MOST_CYCLES): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw new SesameError(`${what} must be a whole number from ${least} to ${most}, not ${value}`, path);
}

function checkAmount(path: Path, what: string, value: number | undefined): void {
  if (value === undefined || (Number.isFinite(value) && value >= 0)) return;
  throw new SesameError(`${what} must be a number from 0, not ${value}`, path);
}

function find(path: Path, kind: string, known: ReadonlyMap<string, unknown> | ReadonlySet<string>, name: string): void {
  if (!known.has(name)) throw new SesameError(`there is no ${kind} "${name}"; ${listed(known.keys())}`, path);
}

function checkArchitecture(
  { clockHz, processors, buses = [], memories = [], fifos = [] }: Architecture,
  parts: PartsByName,
): void {
  const names = new Set([LOCAL]);
  checkWhole(["architecture", "clockHz"], "the architecture's clock, in hertz,", clockHz, 1);
  for (const [key, items] of Object.entries({ processors, buses, memories, fifos })) {
    for (const [index, item] of items.entries()) {
      const figures = item as { name: string } & Record<string, number>;
      const { name, latency, width, cyclesPerWord } = figures;
      const at = (field: string): Path => ["architecture", key, index, field];
      if (names.has(name)) throw new SesameError(`the name "${name}" is taken`, at("name"));
      names.add(name);
      checkWhole(at("latency"), `the latency of "${name}"`, latency, 0);
      checkWhole(at("width"), `the width of "${name}"`, width, 1);
      checkWhole(at("cyclesPerWord"), `the cycles for a word of "${name}"`, cyclesPerWord, 0);
      checkWhole(at("switchCycles"), `the cycles for a switch of "${name}"`, figures.switchCycles, 0);
      checkWhole(at("clockHz"), `the clock of "${name}", in hertz,`, figures.clockHz, 1);
      for (const field of ["cost", "activePower", "idlePower", "energyPerAccess"])
        checkAmount(at(field), `the ${field} of "${name}"`, figures[field]);
      const timed = TIMED_KEYS.find((field) => figures[field] !== undefined);
      if (timed && clockHz === undefined)
        throw new SesameError(`the ${timed} of "${name}" needs the architecture's clockHz`, at(timed));
    }
  }
  // The copies that a model's `count` makes share one table.
  const checkedTables = new Set<object>();
  for (const [index, { name, latencies = {}, scheduler = SCHEDULERS[0] }] of processors.entries()) {
    const path = ["architecture", "processors", index];
    if (!SCHEDULERS.includes(scheduler))
      throw new SesameError(`a scheduler is ${SCHEDULERS.join(" or ")}`, [...path, "scheduler"]);
    if (checkedTables.has(latencies)) continue;
    checkedTables.add(latencies);
    for (const [operation, cycles] of Object.entries(latencies)) {
      checkWhole([...path, "latencies", operation], `the latency of "${operation}" on "${name}"`, cycles, 0);
    }
  }
  for (const [index, bus] of buses.entries()) {
    for (const [at, name] of (bus.processors ?? []).entries())
      find(["architecture", "buses", index, "processors", at], "processor", parts.processors, name);
  }
  for (const [index, { bus }] of memories.entries())
    if (bus !== undefined) find(["architecture", "memories", index, "bus"], "bus", parts.buses, bus);
  for (const [index, fifo] of fifos.entries()) {
    for (const end of ["from", "to"] as const)
      find(["architecture", "fifos", index, end], "processor", parts.processors, fifo[end]);
  }
}

function checkRefinement(path: Path, order: readonly RefinedEvent[]): void {
  if (order.length !== REFINED_EVENTS.length || !REFINED_EVENTS.every((event) => order.includes(event))) {
    throw new SesameError(`a refinement has each of these once: ${REFINED_EVENTS.join(", ")}`, path);
  }
  if (order[0] !== "check-data") throw new SesameError("a refinement starts with check-data", path);
  const wrong = PRECEDENCE.find(([first, second]) => order.indexOf(first) > order.indexOf(second));
  if (wrong) throw new SesameError(`in a refinement, ${wrong[0]} comes before ${wrong[1]}`, path);
}

function checkCovered(
  key: keyof Mapping,
  kind: string,
  entries: Mapping[keyof Mapping],
  names: readonly string[],
): void {
  const known = new Set(names);
  const unknown = Object.keys(entries).find((name) => name !== ANY && !known.has(name));
  if (unknown !== undefined) {
    throw new SesameError(`the application has no ${kind} "${unknown}"; ${listed(names)}`, ["mapping", key, unknown]);
  }
  const unmapped = names.find((name) => !Object.hasOwn(entries, keyFor(entries, name)));
  if (unmapped !== undefined) throw new SesameError(`the ${kind} "${unmapped}" is not mapped`, ["mapping", key]);
}

/** Why a channel between two processors cannot be where it is mapped. */
function flawOf(
  { on }: ChannelMapping,
  from: string,
  to: string,
  { memories, fifos }: PartsByName,
  processorsOnBus: ReadonlyMap<string | undefined, ReadonlySet<string> | undefined>,
): string | undefined {
  if (on === LOCAL) return from === to ? undefined : "that is for a channel within one processor";
  const fifo = fifos.get(on);
  if (fifo) return fifo.from === from && fifo.to === to ? undefined : `that leads from "${fifo.from}" to "${fifo.to}"`;
  const bus = memories.get(on)?.bus;
  const absent = [from, to].find((processor) => processorsOnBus.get(bus)?.has(processor) === false);
  return absent && `"${absent}" is not on its bus "${bus}"`;
}

/** Throws SesameError, with a path. */
export function checkModel({ processes, channels }: Structure, architecture: Architecture, mapping: Mapping): void {
  const parts = partsByName(architecture);
  checkArchitecture(architecture, parts);
  const places = new Set([...parts.memories.keys(), ...parts.fifos.keys(), LOCAL]);
  const processorsOnBus = new Map(
    architecture.buses?.map(({ name, processors }) => [name, processors && new Set(processors)]),
  );
  checkCovered("processes", "process", mapping.processes, processes);
  checkCovered(
    "channels",
    "channel",
    mapping.channels,
    channels.map(({ name }) => name),
  );
  for (const [name, { processor, priority, refine }] of Object.entries(mapping.processes)) {
    const path = ["mapping", "processes", name];
    find([...path, "processor"], "processor", parts.processors, processor);
    checkWhole([...path, "priority"], `the priority of "${name}"`, priority, 0);
    if (refine) checkRefinement([...path, "refine"], refine);
  }
  for (const { name, writer, reader, initial } of channels) {
    const key = keyFor(mapping.channels, name);
    const path = ["mapping", "channels", key];
    const entry = mapping.channels[key];
    const [from, to] = [writer, reader].map(
      (index) => mapping.processes[keyFor(mapping.processes, processes[index])].processor,
    );
    find([...path, "on"], "memory or FIFO", places, entry.on);
    checkWhole(
      [...path, "size"],
      `the size of "${name}", in tokens,`,
      entry.size ?? 1,
      Math.max(initial.length, 1),
      MOST_TOKENS,
    );
    const flaw = flawOf(entry, from, to, parts, processorsOnBus);
    if (flaw)
      throw new SesameError(`the channel "${name}", from "${from}" to "${to}", cannot be on "${entry.on}": ${flaw}`, [
        ...path,
        "on",
      ]);
  }
}
