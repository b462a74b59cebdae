// Truth is 1 or 0. NaN is a value that is missing, and spreads through all that depends on it.

type Binary = (left: number, right: number) => number;

function ordering(holds: (left: number, right: number) => boolean): Binary {
  return (left, right) => (Number.isNaN(left) || Number.isNaN(right) ? Number.NaN : Number(holds(left, right)));
}

export const COMPARISONS: ReadonlyMap<string, Binary> = new Map([
  ["<", ordering((a, b) => a < b)],
  ["<=", ordering((a, b) => a <= b)],
  [">", ordering((a, b) => a > b)],
  [">=", ordering((a, b) => a >= b)],
  ["==", ordering((a, b) => a === b)],
  ["!=", ordering((a, b) => a !== b)],
]);

export const BINARY: Readonly<Record<string, Binary>> = {
  or: (a, b) => (a || b ? 1 : a + b),
  and: (a, b) => (a === 0 || b === 0 ? 0 : Math.abs(Math.sign(a) * Math.sign(b))),
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "^": (a, b) => a ** b,
};

export const FUNCTIONS_OF_ONE: ReadonlyMap<string, (value: number) => number> = new Map(
  (["abs", "ceil", "floor", "round", "sqrt", "log2"] as const).map((name) => [name, Math[name]]),
);

export const FUNCTIONS_OF_MANY: ReadonlyMap<string, (...values: number[]) => number> = new Map([
  ["min", Math.min],
  ["max", Math.max],
]);
