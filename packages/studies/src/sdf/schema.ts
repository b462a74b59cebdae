// The shapes of graph files and system files, version 1. The rules between their parts are `dataflow`'s.
import { ARBITERS } from "@tandemsim/dataflow";
import { COUNT, type Parsed, parseQuantity, type Quantity } from "@tandemsim/model-file";
import {
  abbreviated,
  byName,
  choice,
  list,
  mapping,
  mismatch,
  parsed,
  quantity,
  section,
  text,
  word,
} from "@tandemsim/model-file/yaml";
import * as z from "zod/mini";

const TIME: Quantity = { ...COUNT, expected: "a time with no unit, such as 40 or 2.5" };

function parseTime(input: string): Parsed<number> {
  const plain = input.trim().replaceAll("_", "");
  const isDecimal = /^\+?(\d*\.\d+(e[+-]?\d+)?|\d+e-\d+)$/i.test(plain);
  return isDecimal ? { value: Number(plain) } : parseQuantity(input, TIME);
}

const name = word("a name");
const count = z.optional(quantity(COUNT));
const counts = z.optional(section(byName(quantity(COUNT))));
const time = parsed(text(TIME.expected), parseTime);

const MAX_PHASES = 1_000_000;
const REPEAT = /^\s*([1-9]\d*)\s*\*(.*)$/s;

/** One value, or a list with one for each phase, in which `18*32` is 18 times 32. */
function phased(expected: string, parse: (input: string) => Parsed<number>): z.ZodMiniType<number | number[]> {
  return z.pipe(
    z.unknown(),
    z.transform((input, context) => {
      const refuse = (message: string, path: number[] = []): never => {
        context.issues.push({ code: "custom", message, input, path });
        return z.NEVER;
      };
      const isList = Array.isArray(input);
      const values: number[] = [];
      for (const [index, item] of (isList ? input : [input]).entries()) {
        const place = isList ? [index] : [];
        if (typeof item !== "string") return refuse(mismatch(expected, item), place);
        const [, count = "1", value = item] = (isList && REPEAT.exec(item)) || [];
        const result = parse(value);
        if (!("value" in result)) return refuse(result.refusal, place);
        if (values.length + Number(count) > MAX_PHASES) return refuse(`has more than ${MAX_PHASES} phases`);
        for (let left = Number(count); left > 0; left--) values.push(result.value);
      }
      if (values.length === 0) return refuse("is an empty list, and needs a value for each phase");
      return values.length === 1 ? values[0] : values;
    }),
  );
}

const phasedTime = phased(TIME.expected, parseTime);
const rate = z.optional(phased(COUNT.expected, (input) => parseQuantity(input, COUNT)));

const actor = mapping({ name, time: z.optional(phasedTime), times: z.optional(section(byName(phasedTime))) });
const channel = mapping({ name: z.optional(name), from: name, to: name, produce: rate, consume: rate, tokens: count });
const actors = list(actor, 'a list, with "- " before each actor');
const channels = z.optional(section(list(channel, 'a list, with "- " before each channel')));

export const graphFile = mapping({ version: text("1"), name: z.optional(name), actors, channels });

const graph = mapping({
  file: z.optional(word("the path of an XML or YAML file")),
  actors: z.optional(actors),
  channels,
});

const application = mapping({
  name: z.optional(name),
  graph: abbreviated("file", graph),
  mapping: byName(name),
  buffers: counts,
  tokens: counts,
});

const ARBITER_SYNONYMS = {
  fcfs: "first-come",
  rr: "round-robin",
  rrws: "round-robin-skipping",
  roundrobinwithskipping: "round-robin-skipping",
  tdm: "tdma",
} as const;

const processor = mapping({
  name,
  type: z.optional(name),
  arbiter: z.optional(choice(ARBITERS, ARBITER_SYNONYMS)),
  order: z.optional(section(list(name, "a list such as [vld, iq*99]"))),
  slots: z.optional(section(list(mapping({ owner: z.optional(name), time }), 'a list, with "- " before each slot'))),
});

const link = mapping({ from: name, to: name, delay: time });

export const systemFile = mapping({
  version: text("1"),
  iterations: count,
  time: z.optional(time),
  processors: list(abbreviated("name", processor), 'a list, with "- " before each processor'),
  links: z.optional(section(list(link, 'a list, with "- " before each link'))),
  delay: z.optional(time),
  applications: list(application, 'a list, with "- " before each application'),
});

export type GraphEntry = Omit<z.output<typeof graphFile>, "version">;
export type ApplicationEntry = z.output<typeof application>;
