export interface RunLimits {
  /** It stops before the instruction at any of these. A run that goes on from there passes it first. */
  readonly until?: number | string | readonly (number | string)[];
  /** It stops at the first boundary between instructions after this many more cycles. */
  readonly cycles?: number;
  /** It stops after exactly this many more instructions. */
  readonly instructions?: number;
}

const LIMITS = ["until", "cycles", "instructions"];

/** A limit that is misspelt or misplaced would leave a run with no end. `other` is the one further option that the caller has. */
export function checkLimits(limits: RunLimits, other: string): void {
  if (typeof limits !== "object" || limits === null || Array.isArray(limits))
    throw new TypeError(`the limits of a run must be an object, with any of ${[other, ...LIMITS].join(", ")}`);
  for (const name in limits) {
    if (name !== other && !LIMITS.includes(name))
      throw new RangeError(`a run has no limit "${name}": it takes ${[other, ...LIMITS].join(", ")}`);
  }
  checkCount("cycles", limits.cycles);
  checkCount("instructions", limits.instructions);
}

function checkCount(name: string, limit = Number.POSITIVE_INFINITY): void {
  if (limit === Number.POSITIVE_INFINITY || (Number.isSafeInteger(limit) && limit >= 0)) return;
  throw new RangeError(`the limit of ${name} must be a whole number, not ${limit}`);
}
