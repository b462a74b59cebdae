import { pathToFileURL } from "node:url";
import type { CoreType } from "@tandemsim/cpu";
import type { AnyDeviceType } from "@tandemsim/devices";
import { findModule, folderOf, Mistake, normalKey, type Path, PlatformError, suggest } from "@tandemsim/model-file";
import { BUILT_IN_CORES, loadCoreType, typeForFirmware } from "./core-types.ts";
import { builtInDeviceTypes, loadDeviceType } from "./device-types.ts";
import type { Platform } from "./platform.ts";
import { checkRules } from "./rules.ts";
import { type ResolvedTiming, resolveConfiguration, resolveTiming } from "./timing.ts";

export interface FoundType<Type> {
  /** What a worker loads it by: a built-in type's name, a module's file URL, or the type itself. */
  readonly reference: string | Type;
  readonly type: Type;
}

interface Catalogue<Type> {
  readonly noun: string;
  builtInNames(): Promise<Iterable<string>>;
  load(reference: string | Type): Promise<Type>;
}

export const DEVICE_TYPES: Catalogue<AnyDeviceType> = {
  noun: "device",
  builtInNames: async () => (await builtInDeviceTypes()).keys(),
  load: loadDeviceType,
};

export const CORE_TYPES: Catalogue<CoreType> = {
  noun: "core",
  builtInNames: async () => BUILT_IN_CORES.keys(),
  load: loadCoreType,
};

/** Looks up the types that devices or cores name, each once however many have it. */
export class TypeFinder<Type> {
  private readonly known = new Map<string | Type, FoundType<Type>>();

  constructor(
    private readonly catalogue: Catalogue<Type>,
    private readonly folder: string,
  ) {}

  /** `path` leads to the device or core. Throws Mistake. */
  async find({ name, type: given }: { name: string; type: string | Type }, path: Path): Promise<FoundType<Type>> {
    let found = this.known.get(given);
    if (found) return found;
    try {
      const reference = typeof given === "string" ? await this.referenceTo(given) : given;
      found = { reference, type: await this.catalogue.load(reference) };
    } catch (error) {
      if (!(error instanceof PlatformError)) throw error;
      throw new Mistake([...path, "type"], `${this.catalogue.noun} "${name}": ${error.message}`);
    }
    this.known.set(given, found);
    return found;
  }

  private async referenceTo(typed: string): Promise<string> {
    const names = [...(await this.catalogue.builtInNames())];
    const builtIn = names.find((name) => normalKey(name) === normalKey(typed));
    if (builtIn) return builtIn;
    const file = findModule(typed, this.folder);
    if (file) return pathToFileURL(file).href;
    const cause = `it is not built in, and no such package is installed for ${this.folder}`;
    throw new PlatformError(`unknown type "${typed}": ${cause}${names.length > 0 ? `; ${suggest(typed, names)}` : ""}`);
  }
}

export interface ResolvedCore extends FoundType<CoreType> {
  readonly timing: ResolvedTiming;
  readonly configuration: Record<string, number> | undefined;
}

/** Holds a platform to the rules that need no device's type, and gives the type of each core. Throws Mistake. */
export async function resolveCores(platform: Platform): Promise<ResolvedCore[]> {
  checkRules(platform);
  const folder = folderOf(platform);
  const finder = new TypeFinder(CORE_TYPES, folder);
  const resolved: ResolvedCore[] = [];
  const detected = new Map<string, string>();
  for (const [index, core] of platform.cores.entries()) {
    const path = ["cores", index];
    const type = core.type ?? detected.get(core.firmware) ?? typeForFirmware(core.firmware);
    if (core.type === undefined) detected.set(core.firmware, type as string);
    const found = await finder.find({ name: core.name, type }, path);
    if (platform.memory && core.ram.size === 0 && found.type.mainMemory !== true)
      throw new Mistake(
        path,
        `a core of type ${found.type.name} cannot run in main memory; give core "${core.name}" a "ram"`,
      );
    const configuration = core.svd
      ? (await import("./svd.ts")).configurationWith(core, found.type)
      : core.configuration;
    resolved.push({
      ...found,
      timing: await resolveTiming(core, found.type, folder, path),
      configuration: resolveConfiguration({ ...core, configuration }, found.type, path),
    });
  }
  return resolved;
}
