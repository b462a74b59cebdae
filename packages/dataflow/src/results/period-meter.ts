const WINDOW = 1 << 10;

/** Finds an application's period from the times at which its iterations end, in bounded memory. */
export class PeriodMeter {
  count = 0;
  private readonly recent = new Float64Array(WINDOW);
  /** The ends of the iterations 1, 2, 4 and so on. */
  private readonly marks: number[] = [];
  private nextMark = 1;

  add(end: number): void {
    this.recent[this.count++ & (WINDOW - 1)] = end;
    if (this.count < this.nextMark) return;
    this.marks.push(end);
    this.nextMark *= 2;
  }

  /**
   * Exact if the run has settled into a short pattern, and otherwise the mean with at least the first quarter left out.
   */
  measure(): { period: number | undefined; isExact: boolean } {
    const { count, marks } = this;
    if (count < 2) return { period: count === 0 ? undefined : this.back(0), isExact: false };
    const iterations = count - 2 ** (marks.length - 2);
    const elapsed = this.back(0) - marks[marks.length - 2];
    const span = Math.min(count >> 1, WINDOW - 1);
    for (let length = 1; 2 * length <= span; length++) {
      const time = this.back(0) - this.back(length);
      let at = 1;
      while (at + length <= span && this.back(at) - this.back(at + length) === time) at++;
      // A pattern that is only a quiet stretch of a longer one does not explain the whole time.
      if (at + length > span && Math.abs(elapsed - (iterations * time) / length) < time)
        return { period: time / length, isExact: true };
    }
    return { period: elapsed / iterations, isExact: false };
  }

  private back(iterations: number): number {
    return this.recent[(this.count - 1 - iterations) & (WINDOW - 1)];
  }
}
