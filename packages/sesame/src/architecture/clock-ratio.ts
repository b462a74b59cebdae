/**
 * Turns one process's cycles on its processor's clock into whole cycles of the architecture's. It carries the fraction from
 * step to step, so no step is out by a whole cycle, and neither is their sum.
 */
export class ClockRatio {
  private readonly numerator: number;
  private readonly denominator: number;
  private carried = 0;

  constructor(architectureHz: number, processorHz: number) {
    let [a, b] = [architectureHz, processorHz];
    while (b > 0) [a, b] = [b, a % b];
    this.numerator = architectureHz / a;
    this.denominator = processorHz / a;
  }

  convert(cycles: number): number {
    const { numerator, denominator } = this;
    const total = cycles * numerator + this.carried;
    if (total <= Number.MAX_SAFE_INTEGER) {
      this.carried = total % denominator;
      return (total - this.carried) / denominator;
    }
    const exact = BigInt(cycles) * BigInt(numerator) + BigInt(this.carried);
    this.carried = Number(exact % BigInt(denominator));
    return Number(exact / BigInt(denominator));
  }
}
