/** The seconds that an evaluation takes. It forgets the earliest, which carry the cost of starting and calibrating. */
export class Pace {
  private count = 0;
  /** When the count was 0, 1, 2, 4, 8 and so on. */
  private readonly marks = [{ count: 0, time: performance.now() }];

  tick(): void {
    this.count++;
    if ((this.count & (this.count - 1)) === 0) this.marks.push({ count: this.count, time: performance.now() });
  }

  secondsFor(evaluations: number): number | undefined {
    if (this.count === 0) return undefined;
    // At least three quarters of them count, since several end at once.
    const { count, time } = this.marks.findLast((mark) => 4 * mark.count <= this.count) ?? this.marks[0];
    return (evaluations * (performance.now() - time)) / 1000 / (this.count - count);
  }
}
