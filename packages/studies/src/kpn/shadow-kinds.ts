// Which kinds of processor a model's shadow stands for, in the names that `sesame` takes.
import { isMapping, normalKey } from "@tandemsim/model-file";
import type { ProcessorEntry } from "./schema.ts";

function valueAt(mapping: unknown, key: string): unknown {
  return isMapping(mapping) ? mapping[normalKey(key)] : undefined;
}

/** The processor that a model's document, whose shape has not been checked, gives to a process. */
export function mappedProcessor(model: unknown, process: string): string | undefined {
  const processes = valueAt(valueAt(model, "mapping"), "processes");
  return [process, "*"]
    .map((key) => valueAt(processes, key))
    .map((entry) => valueAt(entry, "processor") ?? entry)
    .find((name) => typeof name === "string");
}

/** A processor that names its core and no kind is of a kind with all that have that core. */
export function declaredKind({ kind, core }: ProcessorEntry): string | undefined {
  return kind ?? core;
}

export function nameOfKind(entry: ProcessorEntry): string {
  const { name, count } = entry;
  return declaredKind(entry) ?? (count === undefined ? name : `${name}0`);
}

/** `word` is a kind, an entry of `processors`, or one of an entry's copies. Undefined if it is none of those. */
export function kindNamed(word: string, entries: readonly ProcessorEntry[]): string | undefined {
  const entry =
    entries.find((each) => declaredKind(each) === word) ??
    entries.find(({ name }) => name === word) ??
    entries.find(({ name, count }) => count && word.startsWith(name) && /^\d+$/.test(word.slice(name.length)));
  return entry && nameOfKind(entry);
}

/**
 * For a shadow that names no kind. Firmware stands for a processor of its core's `family`, if there is one. `home` is the
 * processor that the file gives its process, before any setting.
 */
export function defaultKinds(
  family: RegExp | undefined,
  home: string | undefined,
  entries: readonly ProcessorEntry[],
): string[] {
  const alike = entries.filter((entry) => family?.test(entry.core ?? entry.kind ?? entry.name));
  const own = home === undefined ? undefined : kindNamed(home, entries);
  if (own !== undefined && (alike.length === 0 || alike.some((entry) => nameOfKind(entry) === own))) return [own];
  return [...alike, ...entries].slice(0, 1).map(nameOfKind);
}
