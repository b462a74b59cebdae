import type { DebugInfo } from "@tandemsim/dwarf";
import type { FirmwareCore } from "../components/firmware-core.ts";
import { Backtracer, FirmwareSource } from "../source/index.ts";

/** The debug information of a run's cores, which is read only once there is something to report. */
export class Sources {
  private readonly files = new Map<Uint8Array, DebugInfo>();
  private readonly byCore = new Map<FirmwareCore, Backtracer>();

  of(core: FirmwareCore): Backtracer {
    const known = this.byCore.get(core) ?? new Backtracer(core, new FirmwareSource(core, this.files));
    this.byCore.set(core, known);
    return known;
  }

  /** Such as `queue.items[3]`, or with no debug information `queue+0x10`. */
  variableAt(core: FirmwareCore, address: number): string | undefined {
    const { symbols } = core.image;
    for (const file of this.of(core).source.files) {
      const object = file.objectAt(address);
      if (object !== undefined) return object.path;
    }
    const symbol = symbols.at(address);
    return symbol?.size || symbol?.address === address ? symbols.describe(address) : undefined;
  }
}
