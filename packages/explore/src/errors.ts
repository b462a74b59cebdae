/** A sweep that cannot start or go on. The message is for the user. */
export class ExploreError extends Error {
  override name = "ExploreError";

  constructor(
    message: string,
    /** For a mistake in the study: the keys and indexes that lead to it. */
    readonly path?: readonly (string | number)[],
  ) {
    super(message);
  }
}

/** What was thrown need not be an Error. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
