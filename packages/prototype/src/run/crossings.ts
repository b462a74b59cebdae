const enum Field {
  Level,
  /** The first tick at which a sample sees the last change. */
  VisibleFrom,
  /** The tick of the last change. */
  ChangedAt,
  /** Set when the core's own access has made a request that the line will answer. */
  Expected,
  Count,
}

/**
 * The interrupt lines that lead from shared devices to cores, which may be on other threads. Only the component whose
 * turn it is uses them.
 */
export class Crossings {
  private readonly words: Float64Array;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Float64Array(buffer);
  }

  static bytesFor(lines: number): number {
    return 8 * Field.Count * lines;
  }

  level(line: number): boolean {
    return this.words[Field.Count * line + Field.Level] !== 0;
  }

  visibleFrom(line: number): number {
    return this.words[Field.Count * line + Field.VisibleFrom];
  }

  changedAt(line: number): number {
    return this.words[Field.Count * line + Field.ChangedAt];
  }

  change(line: number, level: boolean, tick: number, visibleFrom: number): void {
    this.words.set([level ? 1 : 0, visibleFrom, tick], Field.Count * line);
  }

  expect(line: number): void {
    this.words[Field.Count * line + Field.Expected] = 1;
  }

  takeExpectation(line: number): boolean {
    const isExpected = this.words[Field.Count * line + Field.Expected] !== 0;
    this.words[Field.Count * line + Field.Expected] = 0;
    return isExpected;
  }
}
