// What all the points of a sweep have in common: the model's file, apart from the values that they replace.
import { existsSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { hashOf, type Value } from "@tandemsim/explore";
import { findModule, normalKey, type Path, PlatformError, resolvePath, type Settings } from "@tandemsim/model-file";
import { openModelFile, type SourceDocument, stepsOf } from "@tandemsim/model-file/yaml";
import type { Sweep } from "../sweep.ts";

/** The parts of a Kahn model that a trace is made from. */
const TRACED = ["application", "calibration"];

/** Every single value in a document, with its path. */
function* leavesOf(value: unknown, steps: readonly string[] = []): Generator<[string, string]> {
  if (typeof value === "string") yield [steps.map((step) => `"${step}"`).join("."), value];
  else if (typeof value === "object" && value !== null) {
    for (const [key, child] of Object.entries(value)) yield* leavesOf(child, [...steps, key]);
  }
}

export class Base {
  /** Comments, layout and replaced values are no part of it, so editing those reruns nothing. */
  readonly hash: string;
  /** The parameters that may change which files the model reads, or what its trace is. */
  readonly structural: readonly string[];

  private readonly absolute: [path: string, value: string][];
  /** Whether a Kahn model's processors have shadows of their own, so that a mapping chooses the shadow. */
  private readonly hasOwnShadows: boolean;
  /** For each path that the sweep sets, where in the sweep's file it does. */
  private readonly places = new Map<string, Path>();

  constructor(private readonly sweep: Sweep) {
    for (const path of Object.keys(sweep.fixed)) this.places.set(path, ["set", path]);
    for (const [name, paths] of Object.entries(sweep.paths)) {
      for (const path of paths) this.places.set(path, ["parameters", name]);
    }
    const value = this.masked().value() as object;
    const parts = Object.entries(value).filter(([key]) => sweep.kind !== "kahn" || !TRACED.includes(key));
    this.hash = hashOf(Object.fromEntries(parts));
    const leaves = [...leavesOf(value)];
    this.absolute = leaves.filter(([, text]) => isAbsolute(text));
    this.hasOwnShadows = leaves.some(([path]) => /^"architecture"\."processors"\."\d+"\."shadows"/.test(path));
    this.structural = Object.keys(sweep.paths).filter((name) =>
      sweep.paths[name].some((path) => this.isStructural(path, sweep.study.parameters[name])),
    );
  }

  /** A path with a key that the model does not know is wrong at every point. That is the sweep's mistake. */
  checkKeys(refusal: PlatformError, settings: Settings): void {
    for (const [path, place] of this.places) {
      const [, cause] = refusal.message.split(`: with ${path}=${settings[path]}: `);
      if (cause?.startsWith("unknown key")) throw this.sweep.errorAt(place, `${path}: ${cause}`);
    }
  }

  /** Settings that make absolute paths to these files relative, since another host has them elsewhere. */
  relocations(files: readonly string[], settings: Settings): Settings {
    const named = [...this.absolute, ...Object.entries(settings)].flatMap(([path, value]) => {
      if (typeof value !== "string" || !isAbsolute(value)) return [];
      const target = resolve(value);
      // The type of a device may be a folder.
      const isOurs = files.some((file) => file === target || (/type"?$/.test(path) && file.startsWith(target + sep)));
      return isOurs ? [[path, this.fromModel(target)]] : [];
    });
    return Object.fromEntries(named);
  }

  fromModel(path: string): string {
    return relative(dirname(this.sweep.model), path)
      .replaceAll(sep, "/")
      .replace(/^(?!\.\.\/)/, "./");
  }

  private masked(): SourceDocument {
    const document = openModelFile(this.sweep.model, "a model");
    for (const [path, place] of this.places) {
      try {
        // Other paths may find an entry of a list by its name, so a name that is set for good must stay.
        document.set(path, String(this.sweep.fixed[path] ?? ""));
      } catch (error) {
        if (!(error instanceof PlatformError)) throw error;
        throw this.sweep.errorAt(place, `${path}: ${error.message.replace(/^.*?: with [^=]*=.*?: /s, "")}`);
      }
    }
    return document;
  }

  private isStructural(path: string, values: readonly Value[]): boolean {
    const steps = stepsOf(path).map(normalKey);
    const { kind, model, calibrate } = this.sweep;
    if (kind === "kahn" && [...TRACED, "clock"].includes(steps[0])) return true;
    const part = steps.slice(0, 2).join(".");
    const shapesShadow = part === "architecture.processors" || (this.hasOwnShadows && part === "mapping.processes");
    if (kind === "kahn" && calibrate.length > 0 && shapesShadow) return true;
    if (kind === "platform" && ["type", "output"].includes(steps[steps.length - 1])) return true;
    return values.some((value) => typeof value === "string" && namesFile(value, dirname(model)));
  }
}

/** Whether a value is a path or a package, wherever in the model it stands. A range that does not fit counts too. */
function namesFile(value: string, folder: string): boolean {
  try {
    return existsSync(resolvePath(folder, value)) || findModule(value, folder) !== undefined;
  } catch {
    return true;
  }
}
