import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import * as sesame from "@tandemsim/sesame";
import { describeThrown } from "../platform/device-types.ts";
import { missingFile, resolvePath } from "../platform/files.ts";
import { PlatformError } from "../platform/mistake.ts";
import { normalKey, suggest } from "../platform/nearest.ts";
import { COUNT, type Parsed, parseBoolean, parseQuantity } from "../platform/quantity.ts";
import { type CompiledModule, compileModule } from "./compile.ts";
import type { KahnModel } from "./model.ts";

export interface Application {
  readonly network: sesame.Network;
  /** Its code, and the inputs that it has read so far. */
  readonly files: ReadonlySet<string>;
  readonly placeOf: CompiledModule["placeOf"];
}

function parseLike(example: unknown, text: string): Parsed<unknown> {
  if (typeof example === "boolean") return parseBoolean(text);
  if (typeof example !== "number") return { value: text };
  if (/^[+-]?(0|[1-9]\d*)?\.?\d+(e[+-]?\d+)?$/i.test(text.trim()) && !/^0\d/.test(text)) return { value: Number(text) };
  return parseQuantity(text, { ...COUNT, expected: "a number" });
}

/** The module's defaults say which parameters there are, and of what types. */
function parametersFor(
  { application, errorAt }: KahnModel,
  defaults: Record<string, unknown>,
): Record<string, unknown> {
  const parameters = { ...defaults };
  const names = Object.keys(defaults);
  for (const [typed, text] of Object.entries(application.parameters)) {
    const path = ["application", "parameters", typed];
    const name = names.find((each) => normalKey(each) === normalKey(typed));
    if (name === undefined)
      throw errorAt(path, `the application has no parameter "${typed}"; ${suggest(typed, names)}`);
    const parsed = parseLike(defaults[name], text);
    if ("refusal" in parsed) throw errorAt(path, `${name} ${parsed.refusal}`);
    parameters[name] = parsed.value;
  }
  return parameters;
}

export async function loadApplication(model: KahnModel): Promise<Application> {
  const { module } = model.application;
  const compiled = await compileModule(module, { "@tandemsim/sesame": sesame });
  const files = new Set(compiled.files);
  const readInput = (name: string): Uint8Array => {
    const path = resolvePath(dirname(module), name);
    const cause = missingFile("input", name, path);
    if (cause) throw new Error(cause);
    files.add(path);
    return readFileSync(path);
  };
  try {
    const { default: make, parameters = {} } = compiled.evaluate();
    const network =
      typeof make === "function" && (await make(parametersFor(model, { ...(parameters as object) }), { readInput }));
    if (network instanceof sesame.Network) return { network, files, placeOf: compiled.placeOf };
    throw new Error("its default export must be a function that returns a Network");
  } catch (error) {
    if (error instanceof PlatformError) throw error;
    throw new PlatformError(`${compiled.placeOf(error) ?? module}: ${describeThrown(error)}`);
  }
}
