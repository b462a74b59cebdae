// Loaded only for a platform whose bus is a module. Workers load it too, so it imports neither the YAML parser nor the schema.

import { fileURLToPath } from "node:url";
import { type AnyInterconnectType, INTERCONNECT_API } from "@tandemsim/devices";
import { importDefault, isMapping, PlatformError } from "@tandemsim/model-file";
import { flawOfOptions } from "./device-types.ts";

/** The host's files and streams are for devices. */
const HOST_KINDS = ["input", "output"];

/** Takes a module's file URL, or the type. Throws PlatformError. */
export async function loadInterconnectType(given: string | AnyInterconnectType): Promise<AnyInterconnectType> {
  const isModule = typeof given === "string";
  const type = isModule ? await importDefault(given, "an interconnect type") : given;
  const flaw = isMapping(type) ? flawOf(type) : 'it must be an object with "api", "name" and "create"';
  if (flaw === undefined) return type as AnyInterconnectType;
  const label = isModule ? `the default export of ${fileURLToPath(given)}` : "the type";
  throw new PlatformError(`${label} is not an interconnect type: ${flaw}`);
}

/** For a `TypeFinder`. */
export const INTERCONNECT_TYPES = {
  noun: "interconnect",
  builtInNames: async (): Promise<string[]> => [],
  load: loadInterconnectType,
};

function flawOf({ api, name, create, check = create, options = {} }: Record<string, unknown>): string | undefined {
  if (typeof api !== "number") return `"api" must be the version of the contract, which is ${INTERCONNECT_API}`;
  if (api !== INTERCONNECT_API)
    return `it is for version ${api} of the contract, and this Tandemsim has version ${INTERCONNECT_API}`;
  if (typeof name !== "string" || !/^\P{Cc}+$/u.test(name)) return '"name" must be one line of text';
  if (typeof create !== "function") return '"create" must be a function';
  if (typeof check !== "function") return '"check" must be a function';
  const flaw = flawOfOptions(options);
  if (flaw !== undefined) return flaw;
  const [key] = Object.entries(options as object).find(([, { kind }]) => HOST_KINDS.includes(kind)) ?? [];
  return key && `the option "${key}" is a stream of the host, which only a device can have`;
}
