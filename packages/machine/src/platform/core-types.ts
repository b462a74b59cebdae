// The one door through which cores come in. Workers load this too, so it imports neither the YAML parser nor the schema.
import { fileURLToPath } from "node:url";
import { arm926, cortexMModelFor } from "@tandemsim/arm";
import { CORE_API, type CoreType, peekElfHeader } from "@tandemsim/cpu";
import { importDefault, isMapping, PlatformError, readStart } from "@tandemsim/model-file";
import { guardCoreType } from "./core-guard.ts";
import { firmwareStart, MAX_IMAGE_MIB } from "./firmware.ts";

/** The type of a core that names none, unless its firmware is an ELF file for another. */
export const DEFAULT_CORE: CoreType = arm926;

/** All but the default are loaded when a platform needs them. */
export const BUILT_IN_CORES: ReadonlyMap<string, { elfMachine: number; load(): Promise<CoreType> }> = new Map([
  [arm926.name, { elfMachine: 40, load: async () => arm926 }],
  ...(["cortex-m0", "cortex-m3", "cortex-m4f"] as const).map((name) => [
    name,
    { elfMachine: 40, load: async () => (await import("@tandemsim/arm/m-profile")).CORTEX_M[name] },
  ]),
  ["rv32imac", { elfMachine: 243, load: async () => (await import("@tandemsim/riscv")).rv32imac }],
] as [string, { elfMachine: number; load(): Promise<CoreType> }][]);

/** The name of the built-in type for a firmware file. `whole` is its contents, if they have been read. */
export function typeForFirmware(file: string, whole?: Uint8Array): string {
  const machine = peekElfHeader(whole ?? firmwareStart(file))?.machine;
  const name = [...BUILT_IN_CORES].find(([, { elfMachine }]) => elfMachine === machine)?.[0];
  if (name !== arm926.name) return name ?? DEFAULT_CORE.name;
  return cortexMModelFor(whole ?? readStart(file, MAX_IMAGE_MIB * 2 ** 20)) ?? arm926.name;
}

/** Takes a built-in type's name, a module's file URL, or the type. Throws PlatformError. */
export async function loadCoreType(type: string | CoreType): Promise<CoreType> {
  if (typeof type !== "string") return checkType(type, "the type");
  const builtIn = BUILT_IN_CORES.get(type);
  if (builtIn) return builtIn.load();
  const file = fileURLToPath(type);
  return guardCoreType(checkType(await importDefault(type, "a core type"), `the default export of ${file}`), file);
}

function checkType(type: unknown, label: string): CoreType {
  const flaw = isMapping(type) ? flawOf(type) : 'it must be an object with "api", "name" and "create"';
  if (flaw) throw new PlatformError(`${label} is not a core type that can be used: ${flaw}`);
  return type as CoreType;
}

function flawOf({
  api,
  name,
  create,
  footprint,
  pins,
  timings,
  saving,
  debugging,
  tracing,
}: Record<string, unknown>): string | undefined {
  const isNames = (list: unknown): list is string[] =>
    Array.isArray(list) && list.every((each) => /^[a-z][\w-]*(\.\d+)?$/.test(each));
  if (typeof api !== "number") return '"api" must be a version of the contract; `defineCoreType` fills it in';
  if (api !== CORE_API) return `it is for version ${api} of the contract, and this Tandemsim has version ${CORE_API}`;
  if (typeof name !== "string" || name === "") return '"name" must be text';
  if (typeof create !== "function" || typeof footprint !== "function")
    return '"create" and "footprint" must be functions';
  if (!isNames(pins)) return '"pins" must be a list of names in lower case';
  if (!isNames(timings) || timings.length === 0) return '"timings" must be a list of at least one name in lower case';
  if (saving !== undefined && !Number.isInteger((saving as CoreType["saving"])?.version))
    return '"saving" needs a whole number as its "version"';
  if (tracing !== undefined && typeof (tracing as CoreType["tracing"])?.disassemble !== "function")
    return '"tracing" needs a function "disassemble"';
  if (debugging !== undefined && !Array.isArray((debugging as CoreType["debugging"])?.features))
    return '"debugging" needs a list of "features"';
  return debugging !== undefined && saving === undefined ? '"debugging" needs "saving" too' : undefined;
}
