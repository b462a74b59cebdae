export type Value = string | number | boolean;

/** A value for each parameter, in the study's order. */
export type Parameters = Record<string, Value>;

/** Null is for a figure that this point does not have, such as the period of something that never ran. */
export type Metrics = Record<string, number | null>;

export type Search =
  { method: "grid" } | { method: "sample" | "nsga2"; points: number; seed?: number; population?: number };

/** What to explore. Constraints, derived metrics and the keys of `objectives` are expressions. */
export interface Study {
  parameters: Readonly<Record<string, readonly Value[]>>;
  /** Further metrics. Each may use those before it. */
  metrics?: Readonly<Record<string, string>>;
  constraints?: readonly string[];
  objectives?: Readonly<Record<string, "min" | "max">>;
  /** The default is a grid. */
  search?: Search;
  /** Gives the number that a text with a unit stands for, such as `4KiB`. */
  readNumber?(text: string): number | undefined;
}

export const STATUSES = ["ok", "invalid", "failed", "deadlock", "limit", "timeout", "crashed"] as const;

/** `invalid` is for parameters that the model refuses. The last two depend on the host, and only runners give them. */
export type Status = (typeof STATUSES)[number];

export interface Outcome {
  status: Status;
  metrics: Metrics;
  /** Why it is not `ok`. */
  cause?: string;
}

export interface Point extends Outcome {
  parameters: Parameters;
  /** Whether it is `ok`, meets every constraint and has a value for every objective. */
  feasible: boolean;
  /** The constraints that it does not meet, and the objectives that it has no value for. */
  violated?: string[];
  objectives: Metrics;
}

export function failure(status: Status, cause: string): Outcome {
  return { status, metrics: {}, cause };
}

/** For what comes from a file, from another process or from another host. */
export function isOutcome(value: unknown): value is Outcome {
  const { status, metrics, cause } = (value ?? {}) as Outcome;
  return (
    STATUSES.includes(status) &&
    (cause === undefined || typeof cause === "string") &&
    typeof metrics === "object" &&
    metrics !== null &&
    Object.values(metrics).every((each) => each === null || typeof each === "number")
  );
}
