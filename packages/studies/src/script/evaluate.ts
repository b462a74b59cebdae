import { createRequire } from "node:module";
import { compileFunction } from "node:vm";
import { SCRIPT_NAME, type Script } from "@tandemsim/model-file";

/** Modules that a script gets from us, so that it runs in a folder where nothing is installed. */
export type Provided = Readonly<Record<string, object>>;

/** Gives its exports. It is evaluated afresh each time, and nothing is cached. */
export function evaluate({ file, code }: Script, provided: Provided): Record<string, unknown> {
  const body = compileFunction(`"use strict";${code}`, ["module", "exports", "require"], { filename: SCRIPT_NAME });
  const require = createRequire(file);
  const module = { exports: {} };
  body(module, module.exports, (name: string) => (Object.hasOwn(provided, name) ? provided[name] : require(name)));
  return module.exports;
}
