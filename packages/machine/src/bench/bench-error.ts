/** A step of a bench that has failed. Its message adds the simulated time, the end of the console and the cores' places. */
export class BenchError extends Error {
  override name = "BenchError";

  constructor(
    /** The message's first line: what was expected, and what has happened instead. */
    readonly summary: string,
    details: string,
    options?: ErrorOptions,
  ) {
    super(details === "" ? summary : `${summary}\n${details}`, options);
  }
}
