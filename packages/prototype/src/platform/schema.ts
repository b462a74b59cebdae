// The shape of a platform file, version 1. Rules that relate one value to another are in rules.ts.

import * as z from "zod/mini";
import { BOARDS } from "./board.ts";
import { isMapping } from "./is-mapping.ts";
import { normalKey, suggest } from "./nearest.ts";
import {
  ADDRESS,
  COUNT,
  CYCLES,
  FREQUENCY,
  type Parsed,
  parseBoolean,
  parseQuantity,
  type Quantity,
  SIZE,
} from "./quantity.ts";
import { ACCESSES, ARBITRATIONS, TIMINGS, UNMAPPED } from "./rules.ts";

/** Every message but an unknown key's is the rest of a sentence that starts with the value's key. */
function mismatch(expected: string, input: unknown): string {
  if (input === undefined) return `is missing; it must be ${expected}`;
  if (input === null) return `has no value; it must be ${expected}`;
  const found = typeof input === "string" ? JSON.stringify(input) : Array.isArray(input) ? "a list" : "a mapping";
  return `must be ${expected}, not ${found}`;
}

export function isNull(input: unknown): boolean {
  return input === null || (typeof input === "string" && /^(~|null)$/i.test(input));
}

function text(expected: string): z.ZodMiniString<string> {
  return z.string({ error: ({ input }) => mismatch(expected, input) });
}

function word(expected: string): z.ZodMiniString<string> {
  return text(expected).check(
    z.trim(),
    z.refine((input) => input !== "" && !isNull(input), { error: mismatch(expected, null) }),
  );
}

function parsed<Value>(source: z.ZodMiniString<string>, parse: (input: string) => Parsed<Value>): z.ZodMiniType<Value> {
  return z.pipe(
    source,
    z.transform((input, context) => {
      const result = parse(input);
      if ("value" in result) return result.value;
      context.issues.push({ code: "custom", message: result.refusal, input });
      return z.NEVER;
    }),
  );
}

function quantity(kind: Quantity): z.ZodMiniType<number> {
  return parsed(text(kind.expected), (input) => parseQuantity(input, kind));
}

function list<Item extends z.ZodMiniType>(item: Item, expected: string): z.ZodMiniArray<Item> {
  return z.array(item, { error: ({ input }) => mismatch(expected, input) });
}

/** The document's keys come in their normal form, and get the shape's spelling back here. */
function mapping<Shape extends z.core.$ZodLooseShape>(
  shape: Shape,
): z.ZodMiniType<z.output<z.ZodMiniObject<Shape, z.core.$strict>>> {
  const spellings = new Map(Object.keys(shape).map((key) => [normalKey(key), key]));
  const keys = Object.keys(shape).filter((key) => key !== "$schema");
  const respell = (input: unknown): unknown =>
    isMapping(input)
      ? Object.fromEntries(Object.entries(input).map(([key, value]) => [spellings.get(key) ?? key, value]))
      : input;
  const object = z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? suggest(issue.keys[0], keys)
        : mismatch(`a mapping with the keys ${keys.join(", ")}`, issue.input),
  });
  return z.pipe(z.transform(respell), object as z.ZodMiniType<z.output<typeof object>>);
}

/** A list or mapping whose entries have all been commented out, or that a generator wrote as null, is absent. */
function section<Schema extends z.ZodMiniType>(schema: Schema): z.ZodMiniType<z.output<Schema> | undefined> {
  return z.pipe(
    z.transform((input: unknown) => (isNull(input) ? undefined : input)),
    z.optional(schema as z.ZodMiniType<z.output<Schema>>),
  );
}

/** One of `choices`, spelt as freely as a key. `synonyms` are by their normal form. */
function choice<Choice extends string>(
  choices: readonly Choice[],
  synonyms: Record<string, Choice> = {},
): z.ZodMiniType<Choice> {
  const expected = choices.join(" or ");
  const known = new Map([...choices.map((each) => [normalKey(each), each] as const), ...Object.entries(synonyms)]);
  return parsed<Choice>(word(expected), (input) => {
    const value = known.get(normalKey(input));
    return value === undefined ? { refusal: mismatch(expected, input) } : { value };
  });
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

const device = mapping({
  name: word("a name"),
  type: word("a built-in type, the path of a module or an npm package"),
  base: quantity(ADDRESS),
  latency: z.optional(quantity(CYCLES)),
  // What these two may hold depends on the type.
  options: z.optional(
    section(z.record(z.string(), text("one value"), { error: ({ input }) => mismatch("a mapping", input) })),
  ),
  irq: z.optional(section(z.unknown())),
});

const devices = z.optional(section(list(device, 'a list, with "- " before each device')));

const cache = mapping({
  size: quantity(SIZE),
  ways: z.optional(quantity(COUNT)),
  line: z.optional(quantity(SIZE)),
  missPenalty: z.optional(quantity(CYCLES)),
});

const core = mapping({
  name: word("a name"),
  count: z.optional(quantity(COUNT)),
  firmware: word("the path of an ELF file, Intel HEX or a raw binary"),
  args: z.optional(section(list(text("one argument"), "a list such as [one, two]"))),
  ram: z.optional(section(mapping({ base: z.optional(quantity(ADDRESS)), size: z.optional(quantity(SIZE)) }))),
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
  command: z.optional(section(list(text("one word of a command"), "a list such as [./model, one, two]"))),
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
