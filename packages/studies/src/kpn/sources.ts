// What a trace was made from. Architecture and mapping are no part of that, and neither is where a shadow ran.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename, dirname, relative, resolve, sep } from "node:path";
import { folderOf, missingFile, normalKey } from "@tandemsim/model-file";
import type { KahnModel, ShadowSpec } from "./model.ts";

export type Sources = Record<string, string>;

const FILE = "the file ";
const SHADOW = "the shadow of ";

function hash(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex");
}

function hashFile(path: string): string {
  return missingFile("source", path, path) ? "missing" : hash(readFileSync(path));
}

function hashShadow(spec: ShadowSpec, model: KahnModel): string {
  if ("command" in spec) {
    // A word may be a file, such as a compiled design. An installed program is not one of those.
    const words = spec.command.map((word) => [word, hashFile(resolve(folderOf(model), word))]);
    return hash(JSON.stringify([spec.mode ?? "compare", words]));
  }
  const { firmware, mode = "compare", args, ram, timing, icache, dcache, core } = spec;
  return hash(JSON.stringify([mode, hashFile(firmware), args, ram, timing, icache, dcache, ...(core ? [core] : [])]));
}

/** Files go by their paths from the application's module, so a folder can be moved with its traces. */
export function sourcesOf(model: KahnModel, files: Iterable<string>, calibrated: readonly string[]): Sources {
  const { module, parameters } = model.application;
  const settings = Object.entries(parameters).map(([name, text]) => [normalKey(name), text.trim()]);
  return Object.fromEntries([
    ["the application's module", hash(basename(module))],
    ["the application's parameters", hash(JSON.stringify(settings.sort()))],
    ...[...files].map((file) => [FILE + relative(dirname(module), file).replaceAll(sep, "/"), hashFile(file)]),
    ...calibrated.map((name) => [SHADOW + name, hashShadow(model.calibration[name], model)]),
  ]);
}

function namedIn(sources: Readonly<Sources>, prefix: string): string[] {
  return Object.keys(sources).flatMap((key) => (key.startsWith(prefix) ? key.slice(prefix.length) : []));
}

/** The words of these processes' commands that are files. */
export function commandFiles(model: KahnModel, calibrated: readonly string[]): string[] {
  return calibrated
    .map((name) => model.calibration[name])
    .flatMap((spec) => ("command" in spec ? spec.command : []))
    .map((word) => resolve(folderOf(model), word))
    .filter((path) => !missingFile("source", path, path));
}

/** The application's code, and the inputs that it has read. */
export function filesIn(model: KahnModel, recorded: Readonly<Sources>): string[] {
  return namedIn(recorded, FILE).map((file) => resolve(dirname(model.application.module), file));
}

/** The same things as they are now. A model that is only for replaying need not name the shadows. */
export function presentSources(model: KahnModel, recorded: Readonly<Sources>): Sources {
  const shadows = namedIn(recorded, SHADOW).filter((name) => Object.hasOwn(model.calibration, name));
  return { ...recorded, ...sourcesOf(model, filesIn(model, recorded), shadows) };
}
