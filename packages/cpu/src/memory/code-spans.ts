interface Span {
  readonly start: number;
  readonly end: number;
  /** How often it has been made longer. */
  readonly rises: number;
}

/**
 * The stretches of a sparse RAM that may hold code, as offsets. They refine `CodeCache.codeLimit`, since such a RAM can
 * have data below its code: translated code stores without a look at the map of code above the last span in each bank.
 */
export class CodeSpans {
  /** They do not overlap. */
  private spans: Span[] = [];

  /** `onGrowth` hears that translated code may store unchecked into what has just become a span. */
  constructor(readonly onGrowth: () => void) {}

  /** The parts of a stretch that are in spans. */
  within(start: number, end: number): [start: number, end: number][] {
    const parts: [number, number][] = [];
    for (const span of this.spans)
      if (span.start < end && start < span.end) parts.push([Math.max(span.start, start), Math.min(span.end, end)]);
    return parts;
  }

  /** The end of the last part of a stretch that is in a span, or 0. */
  limitIn(start: number, end: number): number {
    let limit = 0;
    for (const span of this.spans) if (span.start < end && start < span.end) limit = Math.max(limit, span.end);
    return Math.min(limit, end);
  }

  risesAt(offset: number): number {
    return this.spans.find(({ start, end }) => start <= offset && offset < end)?.rises ?? 0;
  }

  add(start: number, end: number): void {
    const joined = { start, end, rises: this.risesAt(start) + 1 };
    this.spans = this.spans.filter((span) => {
      if (span.end < start || end < span.start) return true;
      joined.start = Math.min(joined.start, span.start);
      joined.end = Math.max(joined.end, span.end);
      return false;
    });
    this.spans.push(joined);
  }

  clear(): void {
    this.spans = [];
  }
}
