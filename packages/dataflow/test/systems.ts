// Short ways to write small systems.
import { expect } from "vitest";
import { ENGINES, simulate } from "../dist/index.js";

/** Actors are `name: [time, processor]`, and channels `[from, to, tokens, produce, consume]`. */
export function application(name, actors, channels = [], buffers = undefined) {
  const entries = Object.entries(actors);
  const graph = {
    name,
    actors: entries.map(([name, [time]]) => ({ name, time })),
    channels: channels.map(([from, to, tokens, produce, consume]) => ({ from, to, tokens, produce, consume })),
  };
  return { graph, mapping: Object.fromEntries(entries.map(([name, [, processor]]) => [name, processor])), buffers };
}

/** Has each processor that is mapped to, with what `settings` says of it. */
export function systemOf(applications, settings = {}, rest = {}) {
  const names = new Set(applications.flatMap(({ mapping }) => Object.values(mapping)));
  return { processors: [...names].map((name) => ({ name, ...settings[name] })), applications, ...rest };
}

/** The result that all engines give. */
export async function run(system, options) {
  const results = [];
  for (const engine of ENGINES) {
    const { host: _, ...result } = await simulate(system, { traced: Infinity, ...options, engine });
    results.push(result);
    expect(result, engine).toEqual(results[0]);
  }
  return results[0];
}

/** When each actor starts, up to and with `time`. */
export async function startsOf(system, time, options = {}) {
  const { applications } = await run(system, { time, ...options });
  return Object.fromEntries(
    applications.flatMap(({ actors }) => actors.map(({ name, starts = [] }) => [name, starts])),
  );
}
