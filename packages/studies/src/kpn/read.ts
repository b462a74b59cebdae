import { realpathSync } from "node:fs";
import { checkCache } from "@tandemsim/cpu";
import { DEFAULT_CLOCK_HZ, DEFAULT_RAM_SIZE, defaultRamBase } from "@tandemsim/machine";
import type { Path, Settings } from "@tandemsim/model-file";
import { folderOf, missingFile, normalKey, readStart, resolvePath, suggest } from "@tandemsim/model-file";
import { applySettings, checkShape, openModelFile, type SourceDocument } from "@tandemsim/model-file/yaml";
import { type ProcessorSpec, REFINED_EVENTS } from "@tandemsim/sesame";
import type { FirmwareShadowSpec, KahnModel, ShadowSpec } from "./model.ts";
import { latencyTable, type ModelFile, modelFile, type ShadowEntry } from "./schema.ts";
import { defaultKinds, kindNamed, mappedProcessor } from "./shadow-kinds.ts";
import { kindFor } from "./shadows/core-kinds.ts";
import { checkPlace } from "./shadows/place.ts";

const MAX_PROCESSORS = 4096;
/** The attributes that name a firmware's core lie near the end of its file. */
const MAX_INSPECTED_BYTES = 2 ** 28;
const DEFAULT_LIMIT = 2_000_000_000;
const FIRMWARE_KEYS = ["firmware", "place", "args", "ram", "timing", "icache", "dcache", "limit"] as const;

class ModelReader {
  private readonly folder: string;
  private readonly files: string[];
  /** For each processor, the index of the file's entry that makes it. */
  private readonly entryOf: number[] = [];

  constructor(
    private readonly file: string,
    private readonly document: SourceDocument,
    /** The document's value before any setting, so that a setting moves a process and not its shadow. */
    private readonly original: unknown,
  ) {
    this.folder = folderOf({ source: file });
    this.files = [file];
  }

  read(): KahnModel {
    const { document } = this;
    const { clock, application, architecture, mapping, calibration } = checkShape(document, modelFile);
    const shadows = Object.entries(document.respelt(["calibration"], calibration));
    return {
      source: this.file,
      clockHz: clock ?? DEFAULT_CLOCK_HZ,
      application: {
        // The compiler follows links, and a trace names its files by their paths from this one.
        module: realpathSync(this.existing("application", application.module, ["application", "module"])),
        parameters: document.respelt(["application", "parameters"], application.parameters),
      },
      architecture: {
        ...architecture,
        processors: architecture.processors.flatMap((each, i) => this.processors(each, i)),
      },
      mapping: {
        processes: this.mapped("processes", "processor", mapping.processes),
        channels: this.mapped("channels", "on", mapping.channels),
      },
      calibration: Object.fromEntries(
        shadows.map(([name, entry]) => [
          name,
          { ...this.shadow(entry, ["calibration", name]), kinds: this.kindsOf(name, entry, architecture.processors) },
        ]),
      ),
      files: this.files,
      errorAt: (path, message) => {
        const [part, key, index, ...rest] = path;
        const isProcessor = part === "architecture" && key === "processors" && typeof index === "number";
        return document.error(isProcessor ? [part, key, this.entryOf[index], ...rest] : path, message);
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

  private existing(kind: string, typed: string, place: Path): string {
    const path = resolvePath(this.folder, typed);
    const cause = missingFile(kind, typed, path);
    if (cause) throw this.document.error(place, cause);
    this.files.push(path);
    return path;
  }

  private processors(entry: ModelFile["architecture"]["processors"][number], index: number): ProcessorSpec[] {
    const { name, count, kind, scheduler, table } = entry;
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
    return names.map((name) => ({ name, kind, scheduler, latencies }));
  }

  private kindsOf(
    process: string,
    { kind, firmware }: ShadowEntry,
    entries: ModelFile["architecture"]["processors"],
  ): string[] {
    const family = firmware === undefined ? undefined : kindFor(this.startOf(firmware)).family;
    if (!kind?.length) return defaultKinds(family, mappedProcessor(this.original, process), entries);
    return kind.map((word, index) => {
      const found = kindNamed(word, entries);
      if (found !== undefined) return found;
      const hint = suggest(word, [...new Set(entries.map((entry) => entry.kind ?? entry.name))]);
      throw this.document.error(
        ["calibration", process, "kind", index],
        `there is no kind of processor "${word}"; ${hint}`,
      );
    });
  }

  /** Enough to tell its core, or nothing if it is missing. */
  private startOf(firmware: string): Uint8Array {
    const file = resolvePath(this.folder, firmware);
    return missingFile("firmware", firmware, file) ? new Uint8Array(0) : readStart(file, MAX_INSPECTED_BYTES);
  }

  /** Firmware is looked for only when it is to run. */
  private shadow(entry: ShadowEntry, path: Path): ShadowSpec {
    const { firmware, command, mode, timeout, place, args = [], ram, icache, dcache } = entry;
    const refusal = (key: string, message: string): Error => this.document.error([...path, key], message);
    if (command?.length) {
      const stranger = FIRMWARE_KEYS.find((key) => entry[key] !== undefined);
      if (stranger) throw refusal(stranger, `a shadow with a command has no "${stranger}"`);
      if (timeout === 0) throw refusal("timeout", "a timeout is at least 1 second");
      return { command, mode, timeout };
    }
    if (firmware === undefined) throw refusal("firmware", 'a shadow needs either "firmware" or "command"');
    if (timeout !== undefined) throw refusal("timeout", 'firmware has a "limit" in cycles, and no "timeout"');
    const checks = {
      place: () => place && checkPlace(place),
      icache: () => icache && checkCache(icache),
      dcache: () => dcache && checkCache(dcache),
    };
    for (const [key, check] of Object.entries(checks)) {
      try {
        check();
      } catch (error) {
        throw refusal(key, (error as Error).message);
      }
    }
    const file = resolvePath(this.folder, firmware);
    const isThere = !missingFile("firmware", firmware, file);
    if (isThere) this.files.push(file);
    const start = this.startOf(firmware);
    const { type } = kindFor(start);
    const timing = entry.timing ?? (type.timings[0] as FirmwareShadowSpec["timing"]);
    if (isThere && !type.timings.includes(timing))
      throw refusal(
        "timing",
        `the timing of ${type.name} firmware must be ${type.timings.join(" or ")}, not "${timing}"`,
      );
    const space = ram === undefined ? type.firmware?.memorySpace : undefined;
    const memory = space ?? { base: ram?.base ?? defaultRamBase(start, type), size: ram?.size ?? DEFAULT_RAM_SIZE };
    return {
      firmware: file,
      args,
      ram: memory,
      timing,
      icache,
      dcache,
      mode,
      place,
      limit: entry.limit ?? DEFAULT_LIMIT,
    };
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
