// The shape of a platform file, version 1. Rules that relate one value to another are in rules.ts.

import * as z from "zod/mini";
import { BOARDS } from "./board.ts";
import { ADDRESS, COUNT, CYCLES, FREQUENCY, parseBoolean, SIZE } from "./quantity.ts";
import { ACCESSES, ARBITRATIONS, TIMINGS, UNMAPPED } from "./rules.ts";
import { byName, choice, list, mapping, mismatch, parsed, quantity, section, text, word } from "./shapes.ts";

const arbitration = choice(ARBITRATIONS, {
  fixedpriority: "priority",
  fixed: "priority",
  firstcomefirstserved: "first-come",
  firstcomefirstserve: "first-come",
  fcfs: "first-come",
  fifo: "first-come",
  rr: "round-robin",
});

const device = mapping({
  name: word("a name"),
  type: word("a built-in type, the path of a module or an npm package"),
  base: quantity(ADDRESS),
  latency: z.optional(quantity(CYCLES)),
  // What these two may hold depends on the type.
  options: z.optional(section(byName(text("one value")))),
  irq: z.optional(section(z.unknown())),
});

const devices = z.optional(section(list(device, 'a list, with "- " before each device')));

export const cache = mapping({
  size: quantity(SIZE),
  ways: z.optional(quantity(COUNT)),
  line: z.optional(quantity(SIZE)),
  missPenalty: z.optional(quantity(CYCLES)),
});

export const ram = mapping({ base: z.optional(quantity(ADDRESS)), size: z.optional(quantity(SIZE)) });
export const args = list(text("one argument"), "a list such as [one, two]");
export const command = list(text("one word of a command"), "a list such as [./model, one, two]");

const core = mapping({
  name: word("a name"),
  count: z.optional(quantity(COUNT)),
  firmware: word("the path of an ELF file, Intel HEX or a raw binary"),
  args: z.optional(section(args)),
  ram: z.optional(section(ram)),
  timing: z.optional(choice(TIMINGS)),
  clock: z.optional(quantity(FREQUENCY)),
  loadAddress: z.optional(quantity(ADDRESS)),
  icache: z.optional(section(cache)),
  dcache: z.optional(section(cache)),
  devices,
  unmapped: z.optional(choice(UNMAPPED)),
});

const pattern = mapping({
  period: quantity(CYCLES),
  bursts: z.optional(quantity(COUNT)),
  gap: z.optional(quantity(CYCLES)),
  start: z.optional(quantity(CYCLES)),
  access: z.optional(choice(ACCESSES)),
  address: z.optional(quantity(ADDRESS)),
  words: z.optional(quantity(COUNT)),
});

const generator = mapping({
  name: word("a name"),
  count: z.optional(quantity(COUNT)),
  clock: z.optional(quantity(FREQUENCY)),
  cycles: quantity(CYCLES),
  work: z.optional(quantity(COUNT)),
  patterns: z.optional(section(list(pattern, 'a list, with "- " before each pattern'))),
});

const simulator = mapping({
  name: word("a name"),
  clock: z.optional(quantity(FREQUENCY)),
  command: z.optional(section(command)),
});

const sharedRegion = mapping({
  name: word("a name"),
  base: quantity(ADDRESS),
  size: quantity(SIZE),
  latency: z.optional(quantity(CYCLES)),
  burst: z.optional(quantity(CYCLES)),
  readOnly: z.optional(parsed(text("true or false"), parseBoolean)),
  contents: z.optional(word("the path of a raw binary")),
});

const bus = mapping({
  arbitration: z.optional(arbitration),
  latency: z.optional(quantity(CYCLES)),
  priority: z.optional(section(list(word("a name"), "a list such as [dma, cpu0]"))),
});

const interrupts = mapping({ period: z.optional(quantity(CYCLES)), internalPeriod: z.optional(quantity(CYCLES)) });

const CORES = 'a list, with "- " before each core';
export const MISSING_CORES = `cores ${mismatch(CORES, undefined)}`;

export const platformFile = mapping({
  /** For editors. */
  $schema: z.optional(text("the path of a JSON Schema")),
  version: text("1"),
  board: z.optional(choice(BOARDS)),
  clock: z.optional(quantity(FREQUENCY)),
  cores: z.optional(list(core, CORES)),
  generators: z.optional(section(list(generator, 'a list, with "- " before each generator'))),
  simulators: z.optional(section(list(simulator, 'a list, with "- " before each simulator'))),
  shared: z.optional(section(list(sharedRegion, 'a list, with "- " before each region'))),
  bus: z.optional(section(bus)),
  devices,
  interrupts: z.optional(section(interrupts)),
});

type Entries = z.output<typeof platformFile>;
export type PlatformFile = Entries & { cores: NonNullable<Entries["cores"]> };
export type DeviceEntry = z.output<typeof device>;
