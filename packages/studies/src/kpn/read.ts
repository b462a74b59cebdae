import { realpathSync } from "node:fs";
import { DEFAULT_CLOCK_HZ } from "@tandemsim/machine";
import type { Path, Settings } from "@tandemsim/model-file";
import {
  findModule,
  folderOf,
  missingFile,
  normalKey,
  originOf,
  PlatformError,
  resolvePath,
} from "@tandemsim/model-file";
import { applySettings, checkShape, openModelFile, type SourceDocument } from "@tandemsim/model-file/yaml";
import { type ProcessorSpec, REFINED_EVENTS } from "@tandemsim/sesame";
import type { KahnModel } from "./model.ts";
import { ShadowReader } from "./read-shadows.ts";
import { latencyTable, modelFile, type ProcessorEntry } from "./schema.ts";
import { declaredKind } from "./shadow-kinds.ts";

const MAX_PROCESSORS = 4096;
const SCRIPT_FILE = /\.[cm]?[jt]s$/;

class ModelReader {
  private readonly folder: string;
  private readonly files: string[];
  /** For each processor, the index of the file's entry that makes it. */
  private readonly entryOf: number[] = [];

  constructor(
    private readonly file: string,
    private readonly document: SourceDocument,
    /** The document's value before any setting. */
    private readonly original: unknown,
  ) {
    this.folder = folderOf({ source: file });
    this.files = [file];
  }

  read(): KahnModel {
    const { document } = this;
    const { clock, application, architecture, mapping, calibration } = checkShape(document, modelFile);
    const clockHz = clock ?? DEFAULT_CLOCK_HZ;
    // The compiler follows links, and a trace names its files by their paths from this one.
    const module = realpathSync(this.application(application.module));
    const origin = originOf(module, this.folder);
    const processors = architecture.processors.flatMap((each, i) => this.processors(each, i));
    const processes = this.mapped("processes", "processor", mapping.processes);
    const entryOf = (process: string): number | undefined => {
      const home = processes[Object.hasOwn(processes, process) ? process : "*"]?.processor;
      return this.entryOf[processors.findIndex(({ name }) => name === home)];
    };
    const shadows = new ShadowReader(document, this.original, this.folder, this.files);
    return {
      source: this.file,
      clockHz,
      application: {
        module,
        parameters: document.respelt(["application", "parameters"], application.parameters),
        ...(!origin.name.startsWith(".") && { origin }),
      },
      architecture: { ...architecture, clockHz, processors },
      mapping: { processes, channels: this.mapped("channels", "on", mapping.channels) },
      calibration: shadows.read(calibration, architecture.processors, entryOf),
      files: this.files,
      errorAt: (path, message) => {
        const [part, key, index, ...rest] = path;
        const isProcessor =
          part === "architecture" && key === "processors" && typeof index === "number" && rest[0] !== "shadows";
        const inFile = rest.map((step) => (step === "clockHz" ? "clock" : step));
        return document.error(isProcessor ? [part, key, this.entryOf[index], ...inFile] : path, message);
      },
    };
  }

  /** An entry takes what it leaves out from that of `*`, which need give no more than such defaults. */
  private mapped<Key extends string, Entry extends { [key in Key]?: string }>(
    part: keyof KahnModel["mapping"],
    key: Key,
    typed: Record<string, Entry> | undefined,
  ): Record<string, Entry & Record<Key, string>> {
    const entries = Object.entries(this.document.respelt(["mapping", part], typed)).flatMap(([name, own]) => {
      const entry = { ...typed?.["*"], ...own };
      if (entry[key] !== undefined) return [[name, entry]];
      if (name === "*") return [];
      throw this.document.error(["mapping", part, name], `"${name}" is not mapped: its "${key}" is missing`);
    });
    return Object.fromEntries(entries);
  }

  /** A file comes before a package of the same name. */
  private application(typed: string): string {
    const place = ["application", "module"];
    let found: string | undefined;
    try {
      const isFile = missingFile("application", typed, resolvePath(this.folder, typed)) === undefined;
      found = isFile ? undefined : findModule(typed, this.folder);
    } catch (error) {
      if (!(error instanceof PlatformError)) throw error;
      // What is wrong with a plain path is said below, as for any other file.
      if (typed.includes("@") || !SCRIPT_FILE.test(typed)) throw this.document.error(place, error.message);
    }
    return this.existing("application", found ?? typed, place);
  }

  private existing(kind: string, typed: string, place: Path): string {
    const path = resolvePath(this.folder, typed);
    const cause = missingFile(kind, typed, path);
    if (cause) throw this.document.error(place, cause);
    this.files.push(path);
    return path;
  }

  private processors(entry: ProcessorEntry, index: number): ProcessorSpec[] {
    const {
      name,
      count,
      scheduler,
      table,
      switchCycles,
      cyclesPerWord,
      clock: clockHz,
      cost,
      activePower,
      idlePower,
    } = entry;
    const path = ["architecture", "processors", index];
    if (count === 0 || this.entryOf.length + (count ?? 1) > MAX_PROCESSORS) {
      throw this.document.error(
        [...path, "count"],
        `a count is at least 1, and a model has at most ${MAX_PROCESSORS} processors`,
      );
    }
    const latencies = {
      ...(table && readTable(this.existing("latency table", table, [...path, "table"]))),
      ...latenciesAt(this.document, [...path, "latencies"], entry.latencies),
    };
    const names = count === undefined ? [name] : Array.from({ length: count }, (_, copy) => `${name}${copy}`);
    this.entryOf.push(...names.map(() => index));
    return names.map((name) => ({
      name,
      kind: declaredKind(entry),
      scheduler,
      latencies,
      switchCycles,
      cyclesPerWord,
      clockHz,
      cost,
      activePower,
      idlePower,
    }));
  }
}

/** Operations keep the application's spelling. Checks and signals are our words, and are spelt as freely as keys. */
function latenciesAt(document: SourceDocument, path: Path, typed?: Record<string, number>): Record<string, number> {
  const entries = Object.entries(document.respelt(path, typed)).flatMap(([name, cycles]) => {
    const event = REFINED_EVENTS.find((each) => each.includes("-") && normalKey(each) === normalKey(name));
    return [name, event ?? name].map((key) => [key, cycles]);
  });
  return Object.fromEntries(entries);
}

function readTable(file: string): Record<string, number> {
  const document = openModelFile(file, "a latency table");
  return latenciesAt(document, ["latencies"], checkShape(document, latencyTable).latencies);
}

export function readKahnModel(file: string, settings?: Settings): KahnModel {
  const document = openModelFile(file, "a Kahn model");
  const original = document.value();
  applySettings(document, settings);
  return new ModelReader(file, document, original).read();
}
