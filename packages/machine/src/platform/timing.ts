// A core's timing: one of its type's models, or a module, with any values that the platform sets on top. Its configuration
// is numbers of the same form.
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import type { CoreType } from "@tandemsim/cpu";
import {
  findModule,
  importDefault,
  isMapping,
  Mistake,
  normalKey,
  type Path,
  PlatformError,
  suggest,
} from "@tandemsim/model-file";
import type { CoreSpec } from "./platform.ts";

export interface ResolvedTiming extends Pick<CoreSpec, "timing" | "timingData"> {
  /** The file that it has come from, if any. */
  readonly module?: string;
}

/** Gives each value under its field's own spelling. `fail` takes the key at fault. */
function checkData(
  data: object,
  type: CoreType,
  fail: (key: string, cause: string) => never,
  fields = type.timingFields ?? {},
): Record<string, number> {
  const names = Object.keys(fields);
  const entries = Object.entries(data).map(([key, value]) => {
    const name = names.find((each) => normalKey(each) === normalKey(key));
    if (name === undefined)
      fail(
        key,
        `there is no value "${key}"; ${names.length > 0 ? suggest(key, names) : `a core of type ${type.name} has none`}`,
      );
    const { least, most } = fields[name];
    if (Number.isInteger(value) && value >= least && value <= most) return [name, value];
    return fail(key, `"${name}" must be a whole number from ${least} to ${most}, not ${inspect(value, { depth: 0 })}`);
  });
  return Object.fromEntries(entries);
}

/** The file of a timing that is a module, or undefined if it is not one. Throws PlatformError if that is missing. */
function timingModuleOf(timing: string, type: CoreType, folder: string): string | undefined {
  return type.timingFields === undefined || type.timings.includes(timing) ? undefined : findModule(timing, folder);
}

async function importTiming(module: string, type: CoreType): Promise<ResolvedTiming> {
  const fail = (cause: string): never => {
    throw new PlatformError(`in ${module}, ${cause}`);
  };
  const exported = await importDefault(pathToFileURL(module).href, "an object of cycles");
  if (!isMapping(exported)) return fail("the default export must be an object of cycles");
  const { base = type.timings[0], ...data } = exported;
  const timing = type.timings.find((name) => name === base) ?? fail(`"base" must be ${type.timings.join(" or ")}`);
  return { timing, timingData: checkData(data, type, (_, cause) => fail(cause)), module };
}

/** `path` leads to the core. Throws Mistake. */
export async function resolveTiming(
  core: CoreSpec,
  type: CoreType,
  folder: string,
  path: Path,
): Promise<ResolvedTiming> {
  const what = `the timing of core "${core.name}"`;
  let base: ResolvedTiming = { timing: core.timing };
  try {
    const module = timingModuleOf(String(core.timing), type, folder);
    if (module !== undefined) base = await importTiming(module, type);
  } catch (error) {
    throw error instanceof PlatformError ? new Mistake([...path, "timing"], `${what}: ${error.message}`) : error;
  }
  if (!type.timings.includes(base.timing))
    throw new Mistake([...path, "timing"], `${what} must be ${type.timings.join(" or ")}, not "${core.timing}"`);
  const own = checkData(core.timingData ?? {}, type, (key, cause) => {
    throw new Mistake([...path, "timing", key], `${what}: ${cause}`);
  });
  const timingData = { ...base.timingData, ...own };
  return Object.keys(timingData).length === 0 ? base : { ...base, timingData };
}

export function resolveConfiguration(
  { name, configuration }: CoreSpec,
  type: CoreType,
  path: Path,
): Record<string, number> | undefined {
  const fail = (key: string, cause: string): never => {
    throw new Mistake([...path, "configuration", key], `the configuration of core "${name}": ${cause}`);
  };
  return configuration && checkData(configuration, type, fail, type.configurationFields ?? {});
}
