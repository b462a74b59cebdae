// The shape of a Kahn model, version 1. The rules between its parts are `sesame`'s.

import { COUNT, CYCLES, FREQUENCY, SIZE } from "@tandemsim/model-file";
import {
  abbreviated,
  args,
  byName,
  cache,
  choice,
  command,
  list,
  mapping,
  oneOrMore,
  parsed,
  quantity,
  ram,
  section,
  text,
  word,
} from "@tandemsim/model-file/yaml";
import { REFINED_EVENTS, SCHEDULERS } from "@tandemsim/sesame";
import * as z from "zod/mini";
import { COST, ENERGY, type Measure, POWER, parseMeasure } from "./measures.ts";

export const CORES = ["arm926", "cortex-m0", "cortex-m3", "cortex-m4f", "rv32imac"] as const;

const measure = (kind: Measure): z.ZodMiniOptional<z.ZodMiniType<number>> =>
  z.optional(parsed(text(kind.expected), (input) => parseMeasure(input, kind)));

const name = word("a name");
const cycles = z.optional(quantity(CYCLES));
const latencies = z.optional(section(byName(quantity(CYCLES))));

const application = mapping({
  module: word("the path of a TypeScript or JavaScript module, or a package"),
  parameters: z.optional(section(byName(text("one value")))),
});

/** What a shadow says of its core. A processor says it for all of its own shadows. */
const coreSettings = {
  core: z.optional(choice(CORES)),
  ram: z.optional(section(ram)),
  timing: z.optional(
    choice(["arm926", "simple", "five-stage", "picorv32", "cortex-m0", "cortex-m0plus", "cortex-m3", "cortex-m4"]),
  ),
  icache: z.optional(section(cache)),
  dcache: z.optional(section(cache)),
};

const shadow = mapping({
  firmware: z.optional(word("the path of an ELF file")),
  command: z.optional(section(command)),
  mode: z.optional(choice(["compare", "shadow-only"])),
  kind: z.optional(section(oneOrMore("a kind of processor, or a processor's name"))),
  place: z.optional(word("thread, worker, process or HOST:PORT")),
  args: z.optional(section(args)),
  ...coreSettings,
  limit: cycles,
  timeout: z.optional(quantity(COUNT)),
});

const processor = mapping({
  name,
  count: z.optional(quantity(COUNT)),
  kind: z.optional(name),
  scheduler: z.optional(choice(SCHEDULERS, { fcfs: "first-come", fifo: "first-come", rr: "round-robin" })),
  table: z.optional(word("the path of a latency table")),
  latencies,
  switchCycles: cycles,
  cyclesPerWord: cycles,
  clock: z.optional(quantity(FREQUENCY)),
  cost: measure(COST),
  activePower: measure(POWER),
  idlePower: measure(POWER),
  ...coreSettings,
  shadows: z.optional(section(byName(abbreviated("firmware", shadow)))),
});

const expenses = { cost: measure(COST), energyPerAccess: measure(ENERGY) };

const bus = mapping({
  name,
  width: z.optional(quantity(SIZE)),
  latency: cycles,
  processors: z.optional(section(list(name, "a list such as [p0, p1]"))),
  ...expenses,
});

const memory = mapping({ name, bus: z.optional(name), latency: cycles, cyclesPerWord: cycles, ...expenses });
const fifo = mapping({ name, from: name, to: name, width: z.optional(quantity(SIZE)), latency: cycles, ...expenses });

const processMapping = mapping({
  processor: z.optional(name),
  priority: z.optional(quantity(COUNT)),
  refine: z.optional(section(list(choice(REFINED_EVENTS), `a list such as [${REFINED_EVENTS.join(", ")}]`))),
});

const channelMapping = mapping({ on: z.optional(name), size: z.optional(quantity(COUNT)) });

export const modelFile = mapping({
  version: text("1"),
  clock: z.optional(quantity(FREQUENCY)),
  application: abbreviated("module", application),
  architecture: mapping({
    processors: list(processor, 'a list, with "- " before each processor'),
    buses: z.optional(section(list(bus, 'a list, with "- " before each bus'))),
    memories: z.optional(section(list(memory, 'a list, with "- " before each memory'))),
    fifos: z.optional(section(list(fifo, 'a list, with "- " before each FIFO'))),
  }),
  mapping: mapping({
    processes: byName(abbreviated("processor", processMapping)),
    channels: z.optional(section(byName(abbreviated("on", channelMapping)))),
  }),
  calibration: z.optional(section(byName(abbreviated("firmware", shadow)))),
});

export const latencyTable = mapping({ version: text("1"), latencies });

export type ModelFile = z.output<typeof modelFile>;
export type ShadowEntry = z.output<typeof shadow>;
export type ProcessorEntry = ModelFile["architecture"]["processors"][number];
