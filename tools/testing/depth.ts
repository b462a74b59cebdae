/** `npm test` takes a sample of the larger matrices and seed ranges. `npm run test:thorough` takes them whole. */
export const IS_THOROUGH: boolean = Boolean(process.env.TANDEMSIM_THOROUGH);

export function byDepth<T>(usual: T, thorough: T): T {
  return IS_THOROUGH ? thorough : usual;
}

/** One in every `step` items, from another place for each `turn`, so that successive callers cover all between them. */
export function sample<T>(items: readonly T[], step: number, turn = 0): T[] {
  return items.filter((_, index) => IS_THOROUGH || (index + turn) % step === 0);
}
