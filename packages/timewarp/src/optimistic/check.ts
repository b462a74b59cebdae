// The checking mode: every event runs, is rolled back, and runs again.
import { type EventId, NONE, Word } from "../events/pool.ts";
import { isSameData } from "../state/data.ts";
import type { Archive, History } from "./history.ts";

/** All that can be reached through enumerable fields, by path. Unlike a copy, it takes any object. */
function flatten(value: unknown, path: string, leaves: Map<string, unknown>, seen: Set<object>): Map<string, unknown> {
  if (typeof value === "function") return leaves;
  if (typeof value !== "object" || value === null) return leaves.set(path, value);
  if (seen.has(value)) return leaves;
  seen.add(value);
  if (ArrayBuffer.isView(value))
    return leaves.set(path, new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice());
  const parts = Object.entries(value instanceof Map || value instanceof Set ? [...value] : value);
  for (const [key, part] of parts) flatten(part, path ? `${path}.${key}` : key, leaves, seen);
  return leaves;
}

function pictureOf({ process }: History): Map<string, unknown> {
  return flatten(process.inspect ? process.inspect() : process, "", new Map(), new Set());
}

function difference(a: Map<string, unknown>, b: Map<string, unknown>): string | undefined {
  return [...a.keys(), ...b.keys()].find(
    (path) => a.has(path) !== b.has(path) || !isSameData(a.get(path), b.get(path)),
  );
}

function effectsOf({ pool, executor }: Archive): unknown[] {
  const effects: unknown[] = [executor.outputs];
  for (let id = executor.sent; id !== NONE; id = pool.words[id + Word.Sibling]) {
    effects.push([pool.words[id + Word.Target], pool.timeOf(id), pool.payloadOf(id)]);
  }
  return effects;
}

/** As `History.execute`, for an event that has a checkpoint. A flaw counts as an exception of the event. */
export function executeChecked(history: History, event: EventId, archive: Archive): boolean {
  const { executor } = archive;
  const fail = (cause: string): boolean => {
    executor.discard();
    executor.thrown = new Error(`its state does not restore: ${cause}`);
    return history.fail(event);
  };
  const before = pictureOf(history);
  if (!history.execute(event)) return false;
  const [after, effects] = [pictureOf(history), effectsOf(archive)];
  executor.discard();
  history.rewind(event);
  const unrestored = difference(before, pictureOf(history));
  if (unrestored !== undefined) return fail(`a rollback leaves \`${unrestored}\` changed`);
  if (!history.execute(event)) return fail("the event throws only when it is run again");
  const changed = difference(after, pictureOf(history));
  if (changed !== undefined) return fail(`when the event is run again, \`${changed}\` comes out differently`);
  return (
    isSameData(effects, effectsOf(archive)) || fail("when the event is run again, it sends or outputs something else")
  );
}
