// Derives scenario.schema.json from the reader's own schema. It is no part of the bundle: its test writes the file.
import { SCHEMA_NOTES } from "@tandemsim/model-file/yaml";
import * as z from "zod/mini";
import { ACTIONS } from "./scenario.ts";
import { scenarioFile } from "./schema.ts";

type Schema = Record<string, unknown>;

/** A step has one action, and only the keys that go with that. */
function formsOfStep(): Schema[] {
  return Object.entries<readonly string[]>(ACTIONS).map(([action, others]) => {
    const keys = [action, ...others.map((key) => key.replace("!", ""))];
    const required = keys.filter((key) => key === action || others.includes(`${key}!`));
    return { properties: Object.fromEntries(keys.map((key) => [key, {}])), required, additionalProperties: false };
  });
}

export function buildJsonSchema(): Schema {
  const override = ({ jsonSchema: json }: { jsonSchema: Schema }): void => {
    if (json.nullable) json.type = [...new Set([json.type, "null"].flat())];
    delete json.nullable;
    if (Object.hasOwn(json.properties ?? {}, "expectExit")) json.anyOf = formsOfStep();
  };
  const file = z.toJSONSchema(scenarioFile, { target: "draft-7", io: "input", metadata: SCHEMA_NOTES, override });
  return { title: "Tandemsim scenario file", ...file };
}
