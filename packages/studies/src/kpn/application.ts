import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { compileScript, describeThrown, missingFile, PlatformError, placeIn, resolvePath } from "@tandemsim/model-file";
import * as sesame from "@tandemsim/sesame";
import { evaluate } from "../script/evaluate.ts";
import { parametersFor } from "../script/parameters.ts";
import type { KahnModel } from "./model.ts";
import type { KahnOptions } from "./options.ts";

export interface Application {
  readonly network: sesame.Network;
  /** Its code, and the inputs that it has read so far. */
  readonly files: ReadonlySet<string>;
  placeOf(error: unknown): string | undefined;
}

const PROVIDED = { "@tandemsim/sesame": { ...sesame } };

/** Goes by the shape, since a module may reach a copy of `sesame` of its own by a path or under another name. */
function isNetwork(value: unknown): value is sesame.Network {
  const { channels, processes, channel, process } = (value ?? {}) as Record<string, unknown>;
  return [channels, processes].every(Array.isArray) && [channel, process].every((each) => typeof each === "function");
}

export async function loadApplication(model: KahnModel, onInput: KahnOptions["onInput"]): Promise<Application> {
  const { module, parameters: texts } = model.application;
  const script = await compileScript(module, Object.keys(PROVIDED));
  const files = new Set(script.files);
  for (const file of files) onInput?.(file);
  const placeOf = (error: unknown): string | undefined => placeIn(script, error);
  const readInput = (name: string): Uint8Array => {
    const path = resolvePath(dirname(module), name);
    const cause = missingFile("input", name, path);
    if (cause) throw new Error(cause);
    files.add(path);
    onInput?.(path);
    return readFileSync(path);
  };
  try {
    const { default: make, parameters: defaults } = evaluate(script, PROVIDED);
    const parameters = parametersFor("the application", { ...(defaults as object) }, texts, (name, message) =>
      model.errorAt(["application", "parameters", name], message),
    );
    const network = typeof make === "function" && (await make(parameters, { readInput }));
    if (isNetwork(network)) return { network, files, placeOf };
    throw new Error("its default export must be a function that returns a Network");
  } catch (error) {
    if (error instanceof PlatformError) throw error;
    throw new PlatformError(`${placeOf(error) ?? module}: ${describeThrown(error)}`);
  }
}
