// A published component brings its own copy of this package, whose objects join the simulation of another copy.

/**
 * Copies call each other's internal members, so only those of one revision can work together. Raise it when an
 * internal member of a shared class changes its name or its meaning.
 */
export const REVISION = 3;

/** For an object that a copy of another revision has made. */
export const INCOMPATIBLE =
  "comes from a copy of @tandemsim/kernel that is not compatible with the one that runs the simulation; " +
  "install the same version for both";

const BRAND = "@tandemsim/kernel ";

type Branded = Record<symbol, number | undefined> | null | undefined;

/** Makes `instanceof` accept the same class of any compatible copy. Subclasses keep the ordinary test. */
export function shareAmongCopies(shared: { prototype: object }, name: string): void {
  const brand = Symbol.for(BRAND + name);
  Object.defineProperty(shared.prototype, brand, { value: REVISION });
  Object.defineProperty(shared, Symbol.hasInstance, {
    value(this: { prototype: object }, value: Branded): boolean {
      if (this === shared) return value?.[brand] === REVISION;
      return Object.prototype.isPrototypeOf.call(this.prototype, value as object);
    },
  });
}

const [PARENT, EVENT, LIST, CONNECTOR] = ["Parent", "SimEvent", "EventList", "Connector"].map((name) =>
  Symbol.for(BRAND + name),
);

/** `instanceof Connector`, for the simulation, on which that class is built. */
export function isConnector<T>(value: T): value is T & { resolve(): string[]; check(): string[] } {
  return (value as Branded)?.[CONNECTOR] === REVISION;
}

/** Whether an incompatible copy has made a value. The first release's objects have no brand, and go by their shape. */
export function isFromIncompatibleCopy(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  const branded = value as NonNullable<Branded>;
  const revision = branded[PARENT] ?? branded[EVENT] ?? branded[LIST];
  if (revision !== undefined) return revision !== REVISION;
  return ["needsAll", "soleSensitive", "unnamed"].some((field) => field in value);
}
