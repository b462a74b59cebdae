import { resolve } from "node:path";
import { compileScript, PlatformError, readStart, type Settings } from "@tandemsim/model-file";
import { evaluate } from "../script/evaluate.ts";
import { parametersFor } from "../script/parameters.ts";
import { located, PROVIDED } from "./make.ts";
import type { WarpModel } from "./options.ts";

const WANTED = "a TypeScript or JavaScript module";

export async function loadModel(file: string, settings: Settings): Promise<WarpModel> {
  readStart(file, 0, WANTED);
  if (!/\.[cm]?[jt]s$/.test(file)) throw new PlatformError(`${file}: a model for Time Warp must be ${WANTED}`);
  const script = await compileScript(resolve(file), Object.keys(PROVIDED));
  const errorAt = (name: string, message: string): Error => new PlatformError(`${file}: --set ${name}: ${message}`);
  try {
    const defaults = structuredClone({ ...(evaluate(script, PROVIDED).parameters as object) });
    return { script, parameters: parametersFor("the model", defaults, settings, errorAt) };
  } catch (error) {
    throw located(script, error);
  }
}
