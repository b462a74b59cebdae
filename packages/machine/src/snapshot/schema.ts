// Version 2 of a snapshot's fields. Files that have it must stay readable: a field may be added only as an optional
// one, and any other change needs a new version, with a conversion from this.
import type { SavedDevices } from "@tandemsim/devices";
import * as z from "zod/mini";

const count = z.int().check(z.gte(0));
const word = z.int().check(z.gte(-(2 ** 31)), z.lt(2 ** 32));
const flag = z.boolean();
/** A tick or a moment. */
const time = z.union([count, z.literal(Number.POSITIVE_INFINITY)]);

function words(length: number): z.ZodMiniArray<typeof word> {
  return z.array(word).check(z.length(length));
}

/** The state is its type's to check, as it is restored. */
const core = z.object({
  type: z.string(),
  version: count,
  state: z.custom<object>((value) => typeof value === "object" && value !== null),
});

const generator = z.object({
  counters: z.object({
    cycles: count,
    instructions: count,
    exitCode: z.union([word, z.undefined()]),
    irq: flag,
    fiq: flag,
    blockedOn: z.enum(["memory", "host"]),
  }),
  digest: words(2),
  done: z.array(count),
});

const delays = z.object({ count, total: count, most: count });

const sampler = z.object({
  next: time,
  due: time,
  lines: z.array(z.object({ seen: flag, requestedAt: z.int() })),
  delays: z.object({ external: delays, internal: delays }),
});

const domain = z.object({
  // These have a version of their own, which is checked as they are restored.
  devices: z.custom<SavedDevices>((value) => typeof value === "object" && value !== null),
  effects: z.array(
    z.union([z.object({ output: count, bytes: z.instanceof(Uint8Array) }), z.object({ exitCode: word })]),
  ),
});

const port = z.object({
  digest: words(2),
  stage: z.enum(["idle", "requesting", "arbitrating", "running", "posted"]),
  replies: z.array(z.object({ value: z.optional(word), ticks: count, isOwn: z.optional(z.boolean()) })),
  posted: z.optional(z.object({ address: word, size: z.literal([1, 2, 4]), value: z.optional(word) })),
});

const timeline = z.object({ width: z.int().check(z.gt(0)), ticks: z.array(z.array(z.number())) });

const component = z.object({
  state: z.enum(["running", "exited", "limit", "asleep", "stopped"]),
  exitCode: z.optional(word),
  core: z.optional(core),
  generator: z.optional(generator),
  sampler: z.optional(sampler),
  attachments: z.optional(
    z.object({ domain: z.optional(domain), port: z.optional(port), ignoredPages: z.array(count) }),
  ),
  timeline: z.optional(timeline),
});

const hub = z.object({
  coresDone: count,
  crossings: z.array(z.object({ level: flag, changedAt: count, visibleFrom: z.int(), isExpected: flag })),
  domain: z.optional(domain),
  timeline: z.optional(timeline),
});

const arbiter = z.object({
  freeAt: count,
  owner: z.int(),
  last: z.int(),
  grantedAt: count,
  masters: z.array(z.object({ requestedAt: z.int(), transactions: count, busy: count, waited: count })),
});

const sought = z.union([z.string(), z.object({ source: z.string(), flags: z.string() })]);

const watch = z.object({
  expect: z.array(sought),
  failOn: z.array(sought),
  sends: z.optional(z.array(z.object({ after: count, bytes: z.instanceof(Uint8Array) }))),
  typed: z.optional(z.tuple([count, count])),
  recent: z.optional(z.array(z.object({ bytes: z.instanceof(Uint8Array), unread: count }))),
  stoppedAt: time,
  matched: z.int().check(z.gte(-2)),
  seen: count,
  progress: z.array(count),
});

const file = z.object({ file: count, name: z.string(), mode: count, position: count, length: count, isNameless: flag });

const module = z.object({
  kind: z.string(),
  name: z.string(),
  version: z.optional(z.string()),
  file: z.optional(z.string()),
  usedBy: z.array(z.string()),
  hash: z.string(),
});

export const SNAPSHOT = z.object({
  tick: count,
  vary: z.optional(count.check(z.lt(2 ** 32))),
  platform: z.array(z.object({ name: z.string(), properties: z.record(z.string(), z.string()) })),
  modules: z.optional(z.array(module)),
  components: z.array(component),
  hub: z.optional(hub),
  arbiter: z.optional(arbiter),
  watch: z.optional(watch),
  reservations: z.optional(z.array(z.tuple([count, count]))),
  files: z.array(file),
  /** The bytes follow the fields, in this order. */
  ram: z.array(z.array(z.object({ address: count, length: count }))),
});

/** Version 1 knew one type of core, and held its state directly. */
export function fromVersion1(fields: unknown): unknown {
  for (const each of (fields as { components?: { core?: object }[] })?.components ?? []) {
    each.core &&= { type: "arm926", version: 1, state: each.core };
  }
  return fields;
}
