export const enum Right {
  Read = 1,
  Write = 2,
  Execute = 4,
  All = 7,
}

/**
 * A memory protection unit, as translated code needs it. The front end's interpreter makes its own checks.
 * A `privilege` is bit 0 of the key of the code that makes an access.
 */
export interface Protection {
  /** Whether such code lacks any right anywhere, as things stand. */
  restricts(privilege: number): boolean;
  /** The `Right`s that it has to every one of these bytes. */
  rightsTo(privilege: number, address: number, length: number): number;
}
