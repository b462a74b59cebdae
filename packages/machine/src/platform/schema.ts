// The shapes of a platform file and a board file, version 1. The descriptions go into the JSON Schema for editors. Rules
// that relate one value to another are in rules.ts.

import { ADDRESS, COUNT, CYCLES, FREQUENCY, normalKey, type Parsed, parseBoolean, SIZE } from "@tandemsim/model-file";
import {
  abbreviated,
  args,
  byName,
  cache,
  choice,
  command,
  list,
  mapping,
  mismatch,
  noted,
  optional,
  parsed,
  quantity,
  ram,
  scalar,
  section,
  text,
  word,
} from "@tandemsim/model-file/yaml";
import * as z from "zod/mini";
import { BOARDS, isBoardFile } from "./board.ts";
import { ACCESSES, ARBITRATIONS, EXITS, MAX_CORES, UNMAPPED } from "./rules.ts";

const OWN_CLOCK = "Its own clock, in place of the platform's.";
const PROCESSOR_NAME = "Unique among the cores, generators and simulators.";
const LATENCY = "Extra cycles for each access.";
const TARGETS = { type: ["string", "array", "null"], items: { type: "string" } };

/** A section that lists things of one kind. */
function listOf<Item extends z.ZodMiniType>(
  item: Item,
  kind: string,
  description: string,
): z.ZodMiniOptional<z.ZodMiniType<z.output<Item>[] | undefined>> {
  return optional(section(list(item, `a list, with "- " before each ${kind}`)), description);
}

function copies(description: string): z.ZodMiniOptional<z.ZodMiniType<number>> {
  return optional(noted(quantity(COUNT, 1), { maximum: MAX_CORES }), description);
}

const arbitration = choice(ARBITRATIONS, {
  fixedpriority: "priority",
  fixed: "priority",
  firstcomefirstserved: "first-come",
  firstcomefirstserve: "first-come",
  fcfs: "first-come",
  fifo: "first-come",
  rr: "round-robin",
});

const optionValue = noted(z.unknown(), { type: ["string", "number", "boolean", "array", "object"] });

export const deviceEntry = mapping({
  name: noted(word("a name"), { description: "Unique in its list, with no dot or space.", pattern: "^[^.\\s]+$" }),
  type: noted(
    word("a built-in type, the path of a module or an npm package"),
    "A built-in type, the path of a module, or an npm package.",
  ),
  base: optional(quantity(ADDRESS), "The address of its first register. One named after an SVD peripheral needs none."),
  latency: optional(quantity(CYCLES), LATENCY),
  // What these two may hold depends on the type.
  options: optional(section(byName(optionValue)), "Its type's options."),
  irq: optional(
    section(noted(z.unknown(), { type: ["string", "array", "object"], items: TARGETS, additionalProperties: TARGETS })),
    "Where its interrupt outputs lead: the first one's target, a list in order, or a mapping by name.",
  ),
});

const truth = noted(parsed(text("true or false"), parseBoolean), { type: "boolean" });
const readOnly = optional(truth, "Whether guests cannot write it.");

const privateMemory = mapping({
  name: noted(word("a name"), "Unique among the core's memories."),
  base: noted(quantity(ADDRESS), "Its first address."),
  size: quantity(SIZE),
  readOnly,
  latency: optional(quantity(CYCLES), "Wait states for each access to data, and for each jump that code in it takes."),
  burst: optional(quantity(CYCLES), "Wait states for each word of straight code in it."),
  fill: optional(quantity(COUNT), "The value of each byte at the start."),
});

const image = noted(
  abbreviated(
    "file",
    mapping({
      file: noted(word("the path of a file"), "In any format that firmware may have, relative to this file."),
      loadAddress: optional(quantity(ADDRESS), "Where a raw binary goes."),
    }),
  ),
  { type: ["string", "object"] },
);

/** What a board file may say too. */
const ofCore = {
  type: optional(
    word("a built-in type, the path of a module or an npm package"),
    "The kind of core: arm926, cortex-m0, cortex-m3, cortex-m4f, rv32imac, the path of a module, or an npm package. By default its ELF file tells.",
  ),
  ram: optional(section(ram), "RAM that is private to each core."),
  memories: listOf(privateMemory, "memory", "Further memories that are private to each core, such as flash."),
  configuration: optional(section(byName(quantity(COUNT))), "How the core is built, such as its priorityBits."),
  devices: listOf(deviceEntry, "device", "Devices that are private to each core."),
  svd: optional(
    word("the path of a CMSIS-SVD file"),
    "Gives each core the registers of a chip, from this file's folder.",
  ),
  overrides: optional(
    section(byName(scalar("a number, or the name of a field"))),
    "By the name of a register or field of the SVD file: what it always reads as, or another that it follows.",
  ),
  unmapped: optional(choice(UNMAPPED), "What an access to an address with nothing at it does."),
};

/** What a scenario may say too. */
export const bootMedia = {
  dtb: optional(
    word("the path of a compiled device tree"),
    "For Linux: a device tree. Without one, the kernel gets ATAGs.",
  ),
  initrd: optional(word("the path of a RAM disk"), "For Linux: an initial RAM disk."),
  append: optional(text("a command line"), "For Linux: the kernel's command line."),
  sd: optional(word("the path of a disk image"), "The contents of an SD card."),
};

const core = mapping({
  name: noted(word("a name"), PROCESSOR_NAME),
  count: copies("Makes that many cores, and numbers them from 0."),
  firmware: noted(
    word("the path of an ELF file, Intel HEX or a raw binary"),
    "An ELF file, Intel HEX, S-records, a uImage or a raw binary, relative to this file.",
  ),
  images: listOf(image, "image", "Further files to load, such as an application beside its boot loader."),
  ...bootMedia,
  sdWrite: optional(truth, "Whether the card's image gets the guest's writes when the run ends."),
  args: optional(section(args), "The guest's arguments."),
  ...ofCore,
  timing: optional(
    noted(
      abbreviated(
        "base",
        byName(noted(word("the name of a timing model, or a number of cycles"), { type: ["string", "integer"] })),
      ),
      {
        type: ["string", "object"],
      },
    ),
    "One of its type's timing models, a module, or a mapping of cycles with one of those as its base.",
  ),
  clock: optional(quantity(FREQUENCY), OWN_CLOCK),
  loadAddress: optional(quantity(ADDRESS), "Where a raw binary goes, and starts."),
  icache: optional(section(cache), "An instruction cache."),
  dcache: optional(section(cache), "A data cache."),
});

const pattern = mapping({
  period: noted(quantity(CYCLES, 1), "From one group of bursts to the next."),
  bursts: optional(quantity(COUNT, 1), "The bursts in a group."),
  gap: optional(quantity(CYCLES), "From the start of one burst to that of the next."),
  start: optional(quantity(CYCLES), "When the first group starts."),
  access: optional(choice(ACCESSES), "What a burst does."),
  address: optional(quantity(ADDRESS), "Where in shared memory."),
  words: optional(quantity(COUNT, 1), "The words in a burst."),
});

const generator = mapping({
  name: noted(word("a name"), PROCESSOR_NAME),
  count: copies("Makes that many, and numbers them from 0."),
  clock: optional(quantity(FREQUENCY), OWN_CLOCK),
  cycles: noted(quantity(CYCLES, 1), "When it exits."),
  work: optional(quantity(COUNT), "Steps of arithmetic for the host in each cycle."),
  patterns: listOf(pattern, "pattern", "Its accesses to shared memory."),
});

const simulator = mapping({
  name: noted(word("a name"), PROCESSOR_NAME),
  clock: optional(quantity(FREQUENCY), OWN_CLOCK),
  command: optional(section(command), "The program and its arguments. Without one, it joins by itself."),
});

const sharedRegion = mapping({
  name: noted(word("a name"), "Unique among the shared regions."),
  base: noted(quantity(ADDRESS), "Its first address."),
  size: quantity(SIZE),
  latency: optional(quantity(CYCLES), LATENCY),
  burst: optional(quantity(CYCLES), "In place of the latency, for each word of a burst after the first."),
  readOnly,
  contents: optional(
    word("the path of a raw binary"),
    "A raw binary that it holds at the start, relative to this file.",
  ),
});

const memory = mapping({
  base: optional(quantity(ADDRESS), "Its first address. The default is that of the first core's RAM, had it one."),
  size: quantity(SIZE),
  latency: optional(quantity(CYCLES), "Extra cycles for each fetch and each access to data that no cache covers."),
});

const bus = mapping({
  type: optional(
    word("the path of a module or an npm package"),
    "An interconnect of your own, in place of the built-in bus: the path of a module, or an npm package.",
  ),
  options: optional(section(byName(optionValue)), "That type's options."),
  timeout: optional(
    quantity(CYCLES, 1),
    "With a type: the cycles after which a transaction with no answer ends the run.",
  ),
  arbitration: optional(
    noted(arbitration, { enum: [...ARBITRATIONS, "fixed-priority"] }),
    "Which of the waiting masters goes next.",
  ),
  latency: optional(quantity(CYCLES, 1), "The cycles that a transaction takes before its target's own."),
  priority: optional(
    section(list(word("a name"), "a list such as [dma, cpu0]")),
    "Cores and master devices, from the highest priority.",
  ),
});

const interrupts = mapping({
  period: optional(quantity(CYCLES, 1), "The cycles between samples; 1 is exact."),
  internalPeriod: optional(quantity(CYCLES, 1), "The same while a request is outstanding."),
});

export const A_BOARD = `${BOARDS.join(", ")} or the path of a board file`;
/** Any other name may be that of a package, which is looked up later. */
const board = parsed(word(A_BOARD), (input): Parsed<string> => {
  return { value: (!isBoardFile(input) && BOARDS.find((name) => name === normalKey(input))) || input };
});

const CORES = 'a list, with "- " before each core';
export const MISSING_CORES = `cores ${mismatch(CORES, undefined)}`;

const ofFile = {
  /** For editors. */
  $schema: optional(text("the path of a JSON Schema")),
  version: noted(text("1"), {
    description: "The version of the file format.",
    type: ["integer", "string"],
    enum: [1, "1"],
  }),
  clock: optional(quantity(FREQUENCY), "The clock of the bus, and of cores with none of their own."),
};

export const platformFile = mapping({
  ...ofFile,
  board: optional(
    noted(board, { anyOf: [{ enum: BOARDS }, { pattern: "\\.(ya?ml|json)$|[@/]" }] }),
    "Supplies the cores' RAM and devices: a built-in board, a board file, or package@range.",
  ),
  svd: ofCore.svd,
  overrides: ofCore.overrides,
  cores: optional(noted(list(core, CORES), { minItems: 1 }), "The cores, in the order of their indexes."),
  generators: listOf(generator, "generator", "Pattern generators, which stand in for cores."),
  simulators: listOf(simulator, "simulator", "Foreign simulators on the shared bus."),
  memory: optional(section(memory), "One main memory, for the code and data of every core that names no RAM."),
  shared: listOf(sharedRegion, "region", "Memory that every core sees."),
  bus: optional(section(bus), "Makes masters wait for each other."),
  devices: listOf(deviceEntry, "device", "Devices that every core sees."),
  interrupts: optional(section(interrupts), "How cores sample interrupts from other components."),
  exit: optional(choice(EXITS), "Whether the run ends once all cores have exited, or once any has."),
});

export const boardFile = mapping({
  ...ofFile,
  ...ofCore,
  boot: optional(
    section(
      mapping({
        address: optional(quantity(ADDRESS)),
        registers: optional(section(list(quantity(COUNT), "a list of numbers"))),
      }),
    ),
  ),
});

type Entries = z.output<typeof platformFile>;
export type PlatformFile = Entries & { cores: NonNullable<Entries["cores"]> };
export type DeviceEntry = z.output<typeof deviceEntry>;
