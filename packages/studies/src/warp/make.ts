import { describeThrown, PlatformError, placeIn, type Script, shown } from "@tandemsim/model-file";
import * as timewarp from "@tandemsim/timewarp";
import { evaluate } from "../script/evaluate.ts";
import type { WarpModel } from "./options.ts";

/** A plain object, since a script looks a function up at each call, and a namespace takes 100 ns for that. */
export const PROVIDED = { "@tandemsim/timewarp": { ...timewarp } };

/** For what a script has thrown outside any event. */
export function located(script: Script, error: unknown): PlatformError {
  if (error instanceof PlatformError) return error;
  const text = error instanceof timewarp.TimeWarpError ? error.message : describeThrown(error);
  return new PlatformError(`${placeIn(script, error) ?? shown(script.file)}: ${text}`, { cause: error });
}

/** Each partition makes its own. */
export async function makeModel({ script, parameters }: WarpModel): Promise<timewarp.Model> {
  try {
    const { default: make } = evaluate(script, PROVIDED);
    const model = typeof make === "function" ? await make(structuredClone(parameters)) : undefined;
    if (typeof model?.create !== "function")
      throw new timewarp.TimeWarpError("its default export must be a function that returns { processes, create }");
    model.placeOf ??= (error: unknown) => placeIn(script, (error as Error)?.cause) ?? placeIn(script, error);
    return model;
  } catch (error) {
    throw located(script, error);
  }
}
