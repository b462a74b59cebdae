import { abridge } from "./abridge.ts";
import { placeOfThrown } from "./script.ts";

/** A model that cannot be run. The message names the place and the cause. */
export class PlatformError extends Error {
  override name = "PlatformError";

  constructor(message?: string, options?: ErrorOptions) {
    super(message && abridge(message), options);
  }
}

/** The keys and indexes that lead to a value. */
export type Path = readonly PropertyKey[];

/** A broken rule, before it is known whether there is a file in which to point at it. */
export class Mistake extends PlatformError {
  constructor(
    /** In the file's terms, or in those of the model that was made from it. */
    readonly path: Path,
    message: string,
    readonly part: "key" | "value" = "value",
  ) {
    super(message);
  }
}

/** Names the model's file in a Mistake. Any other error stays as it is. */
export function withSource({ source }: { source?: string }, error: unknown): unknown {
  if (!(error instanceof Mistake)) return error;
  return new PlatformError(source ? `${source}: ${error.message}` : error.message);
}

export function showPath(path: Path): string {
  return path
    .map((step, index) => (typeof step === "number" ? `[${step}]` : `${index ? "." : ""}${String(step)}`))
    .join("");
}

/** Values that replace a file's, by a path such as `cores[0].count` or `cores.cpu.count`. */
export type Settings = Readonly<Record<string, string | number | boolean>>;

export function isMapping(input: unknown): input is Record<string, unknown> {
  return typeof input === "object" && input !== null && !Array.isArray(input);
}

/** The first line of what a user's code threw, which need not be an Error. A TypeScript component's place follows it. */
export function describeThrown(error: unknown): string {
  return withPlace(String(error).split("\n", 1)[0], error);
}

/** Adds the file and line to a message about an error, if a TypeScript component has thrown that. */
export function withPlace(message: string, error: unknown): string {
  const place = placeOfThrown(error);
  return place === undefined || message.includes(place) ? message : `${message} (at ${place})`;
}
