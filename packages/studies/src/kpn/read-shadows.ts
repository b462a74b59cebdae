// The shadows of a model file: those under `calibration`, and those that a processor has of its own.
import { checkCache } from "@tandemsim/cpu";
import { DEFAULT_RAM_SIZE, defaultRamBase } from "@tandemsim/machine";
import { missingFile, type Path, readStart, resolvePath, suggest } from "@tandemsim/model-file";
import type { SourceDocument } from "@tandemsim/model-file/yaml";
import type { FirmwareShadowSpec, ShadowSpec } from "./model.ts";
import type { ProcessorEntry, ShadowEntry } from "./schema.ts";
import { declaredKind, defaultKinds, kindNamed, mappedProcessor, nameOfKind } from "./shadow-kinds.ts";
import { kindFor } from "./shadows/core-kinds.ts";
import { checkPlace } from "./shadows/place.ts";

/** The attributes that name a firmware's core lie near the end of its file. */
const MAX_INSPECTED_BYTES = 2 ** 28;
const DEFAULT_LIMIT = 2_000_000_000;
/** On a processor these mean nothing but for its own shadows. */
const SHADOW_SETTINGS = ["ram", "timing", "icache", "dcache"] as const;
const FIRMWARE_KEYS = ["firmware", "place", "args", "core", "ram", "timing", "icache", "dcache", "limit"] as const;

export class ShadowReader {
  constructor(
    private readonly document: SourceDocument,
    /** The document's value before any setting, so that a setting moves a process and not its shadow. */
    private readonly original: unknown,
    private readonly folder: string,
    /** It adds the firmware that it finds. */
    private readonly files: string[],
  ) {}

  /** By process. `entryOf` gives the index of the entry for the processor that a process is mapped to. */
  read(
    calibration: Record<string, ShadowEntry> | undefined,
    entries: readonly ProcessorEntry[],
    entryOf: (process: string) => number | undefined,
  ): Record<string, ShadowSpec> {
    const shadows = new Map<string, ShadowSpec>();
    for (const [name, entry] of Object.entries(this.document.respelt(["calibration"], calibration)))
      shadows.set(name, { ...this.shadow(entry, ["calibration", name]), kinds: this.kindsOf(name, entry, entries) });
    for (const [index, processor] of entries.entries()) {
      const idle = processor.shadows === undefined && SHADOW_SETTINGS.find((key) => processor[key] !== undefined);
      if (idle)
        throw this.document.error(
          ["architecture", "processors", index, idle],
          `"${idle}" is for a processor's own "shadows", and ${processor.name} has none; a shadow under "calibration" has its own "${idle}"`,
        );
      const list = ["architecture", "processors", index, "shadows"];
      for (const [name, entry] of Object.entries(this.document.respelt(list, processor.shadows))) {
        const spec = this.shadowOn(processor, entry, [...list, name]);
        if (!shadows.has(name) || entryOf(name) === index) shadows.set(name, spec);
      }
    }
    return Object.fromEntries(shadows);
  }

  private shadowOn(processor: ProcessorEntry, entry: ShadowEntry, path: Path): ShadowSpec {
    const { core, ram, timing, icache, dcache, clock: clockHz } = processor;
    if (entry.kind !== undefined)
      throw this.document.error(
        [...path, "kind"],
        `a processor's own shadow stands for that processor, and has no "kind"`,
      );
    const spec = this.shadow(entry.command?.length ? entry : { core, ram, timing, icache, dcache, ...entry }, path);
    return { ...spec, ...("firmware" in spec && { clockHz }), kinds: [nameOfKind(processor)], path };
  }

  private kindsOf(
    process: string,
    { kind, firmware, core }: ShadowEntry,
    entries: readonly ProcessorEntry[],
  ): string[] {
    const family = firmware === undefined ? undefined : kindFor(this.startOf(firmware), core).family;
    if (!kind?.length) return defaultKinds(family, mappedProcessor(this.original, process), entries);
    return kind.map((word, index) => {
      const found = kindNamed(word, entries);
      if (found !== undefined) return found;
      const hint = suggest(word, [...new Set(entries.map((entry) => declaredKind(entry) ?? entry.name))]);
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
    const { firmware, command, mode, timeout, place, args = [], core, ram, icache, dcache } = entry;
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
    const { type } = kindFor(start, core);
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
      core,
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
