export interface EngineCounts {
  /** Those that it ran past the end of the run are among them. */
  firings: number;
  /** How often a processor with a ready actor could not tell whether that is the one to fire. */
  waits: number;
  /** One for each processor that is told. */
  controlTokens: number;
}

/** Something that writes firings to the actors' logs. */
export interface Engine {
  readonly counts: EngineCounts;
  /** All firings that start before this stamp are in the logs. */
  readonly frontier: number;
  /** Starts about `most` firings, and none from the time `until` on. Returns whether it could go on at once. */
  run(most: number, until: number): boolean;
}
