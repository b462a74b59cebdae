import type { AnyDeviceType, DeviceOptions } from "@tandemsim/devices";
import { Mistake, type Path, suggest } from "@tandemsim/model-file";

/** Checks the options of a device or an interconnect, and fills in their defaults. Throws Mistake. */
export async function completeOptions(
  type: Pick<AnyDeviceType, "options">,
  given: DeviceOptions | undefined,
  path: Path,
  label: string,
): Promise<DeviceOptions> {
  const keys = Object.keys(type.options ?? {});
  const unknown = Object.keys(given ?? {}).find((key) => !keys.includes(key));
  if (unknown !== undefined) {
    const hint = keys.length > 0 ? suggest(unknown, keys) : "it takes none";
    throw new Mistake([...path, "options", unknown], `unknown option "${unknown}" of ${label}; ${hint}`, "key");
  }
  const { OptionError, resolveOptions } = await import("@tandemsim/devices");
  try {
    return resolveOptions(type, given);
  } catch (error) {
    throw error instanceof OptionError
      ? new Mistake([...path, "options", error.key], `${label}: ${error.message}`)
      : error;
  }
}
