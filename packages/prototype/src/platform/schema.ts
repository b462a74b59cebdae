// The shape of a platform file, version 1. Rules that relate one value to another are in platform.ts.
import * as z from "zod/mini";
import { nearest } from "./nearest.ts";
import { TIMINGS } from "./platform.ts";
import { ADDRESS, COUNT, CYCLES, FREQUENCY, parseQuantity, type Quantity, SIZE } from "./quantity.ts";

/** Every message but an unknown key's is the rest of a sentence that starts with the value's key. */
function mismatch(expected: string, input: unknown): string {
  if (input === undefined) return `is missing; it must be ${expected}`;
  if (input === null) return `has no value; it must be ${expected}`;
  const found = typeof input === "string" ? JSON.stringify(input) : Array.isArray(input) ? "a list" : "a mapping";
  return `must be ${expected}, not ${found}`;
}

function isNull(input: unknown): boolean {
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

function quantity(kind: Quantity): z.ZodMiniType<number> {
  return z.pipe(
    text(kind.expected),
    z.transform((input, context) => {
      const result = parseQuantity(input, kind);
      if ("value" in result) return result.value;
      context.issues.push({ code: "custom", message: result.refusal, input });
      return z.NEVER;
    }),
  );
}

function list<Item extends z.ZodMiniType>(item: Item, expected: string): z.ZodMiniArray<Item> {
  return z.array(item, { error: ({ input }) => mismatch(expected, input) });
}

function mapping<Shape extends z.core.$ZodLooseShape>(shape: Shape): z.ZodMiniObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `did you mean "${nearest(issue.keys[0], keys)}"? (valid here: ${keys.join(", ")})`
        : mismatch(`a mapping with the keys ${keys.join(", ")}`, issue.input),
  });
}

/** A list or mapping whose entries have all been commented out, or that a generator wrote as null, is absent. */
function section<Schema extends z.ZodMiniType>(schema: Schema): z.ZodMiniType<z.output<Schema> | undefined> {
  return z.pipe(
    z.transform((input: unknown) => (isNull(input) ? undefined : input)),
    z.optional(schema as z.ZodMiniType<z.output<Schema>>),
  );
}

const timings = TIMINGS.join(" or ");

const core = mapping({
  name: word("a name"),
  count: z.optional(quantity(COUNT)),
  firmware: word("the path of an ELF file"),
  args: z.optional(section(list(text("one argument"), "a list such as [one, two]"))),
  ram: z.optional(section(mapping({ base: z.optional(quantity(ADDRESS)), size: z.optional(quantity(SIZE)) }))),
  timing: z.optional(
    z.pipe(word(timings).check(z.toLowerCase()), z.enum(TIMINGS, { error: ({ input }) => mismatch(timings, input) })),
  ),
});

const sharedRegion = mapping({
  name: word("a name"),
  base: quantity(ADDRESS),
  size: quantity(SIZE),
  latency: z.optional(quantity(CYCLES)),
});

export const platformFile = mapping({
  version: text("1"),
  clock: z.optional(quantity(FREQUENCY)),
  cores: list(core, 'a list, with "- " before each core'),
  shared: z.optional(section(list(sharedRegion, 'a list, with "- " before each region'))),
  interrupts: z.optional(section(mapping({ period: z.optional(quantity(CYCLES)) }))),
});

export type PlatformFile = z.output<typeof platformFile>;
