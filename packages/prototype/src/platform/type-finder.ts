import { pathToFileURL } from "node:url";
import type { AnyDeviceType } from "@tandemsim/devices";
import { loadDeviceType } from "./device-types.ts";
import { Mistake, type Path, PlatformError } from "./mistake.ts";
import { findModule } from "./modules.ts";
import { normalKey, suggest } from "./nearest.ts";
import type { DeviceSpec } from "./platform.ts";

interface FoundType {
  /** What a worker loads it by. */
  reference: DeviceSpec["type"];
  type: AnyDeviceType;
}

/** Looks up the types that devices name, each once however many cores have one. */
export class TypeFinder {
  private readonly known = new Map<DeviceSpec["type"], FoundType>();

  constructor(private readonly folder: string) {}

  /** `path` leads to the device. Throws Mistake. */
  async find({ name, type: given }: Pick<DeviceSpec, "name" | "type">, path: Path): Promise<FoundType> {
    let found = this.known.get(given);
    if (found) return found;
    try {
      const reference = typeof given === "string" ? await this.referenceTo(given) : given;
      found = { reference, type: await loadDeviceType(reference) };
    } catch (error) {
      if (!(error instanceof PlatformError)) throw error;
      throw new Mistake([...path, "type"], `device "${name}": ${error.message}`);
    }
    this.known.set(given, found);
    return found;
  }

  private async referenceTo(typed: string): Promise<string> {
    const { BUILT_IN_DEVICES } = await import("@tandemsim/devices");
    const names = [...BUILT_IN_DEVICES.keys()];
    const builtIn = names.find((name) => normalKey(name) === normalKey(typed));
    if (builtIn) return builtIn;
    const file = findModule(typed, this.folder);
    if (file) return pathToFileURL(file).href;
    const cause = `it is not built in, and no such package is installed for ${this.folder}`;
    throw new PlatformError(`unknown type "${typed}": ${cause}; ${suggest(typed, names)}`);
  }
}
