/** The keys and indexes that lead to a value of a graph or a system. */
export type Path = readonly (string | number)[];

/** A graph or a system that cannot be evaluated. The message is for the user. */
export class DataflowError extends Error {
  override name = "DataflowError";

  constructor(
    message: string,
    readonly path?: Path,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function checkWhole(what: string, value: number, least: number, path?: Path, most = 2 ** 31 - 1): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new DataflowError(`${what} must be a whole number from ${least} to ${most}, not ${value}`, path);
}

/** Gives each item's index by its name, and refuses a name that is used twice. */
export function indexByName(kind: string, items: readonly { name: string }[], path: Path): Map<string, number> {
  const indices = new Map<string, number>();
  for (const [index, { name }] of items.entries()) {
    if (indices.has(name)) throw new DataflowError(`there are two ${kind} "${name}"`, [...path, index, "name"]);
    indices.set(name, index);
  }
  return indices;
}

export function lookUp<T>(kind: string, known: ReadonlyMap<string, T>, name: string, path?: Path): T {
  const found = known.get(name);
  if (found !== undefined) return found;
  const names = [...known.keys()];
  const shown = names.length === 0 ? "none" : `${names.slice(0, 16).join(", ")}${names.length > 16 ? ", ..." : ""}`;
  throw new DataflowError(`there is no ${kind} "${name}"; there are ${shown}`, path);
}
