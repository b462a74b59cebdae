/** Failed spins that are put down to chance. Each further one doubles the waits that go without a spin, up to 256. */
const TOLERATED_FAILURES = 2;
const MAX_FAILURES = TOLERATED_FAILURES + 8;

/**
 * Decides whether a wait starts by spinning. On a busy host the thread that is waited for may need the very processor
 * that spins, so spins that keep failing are tried ever more rarely.
 */
export class SpinPolicy {
  private failures = 0;
  private waitsToSkip = 0;

  shouldSpin(): boolean {
    if (this.waitsToSkip === 0) return true;
    this.waitsToSkip--;
    return false;
  }

  noteSuccess(): void {
    if (this.failures > 0) this.failures--;
  }

  noteFailure(): void {
    this.failures = Math.min(this.failures + 1, MAX_FAILURES);
    if (this.failures > TOLERATED_FAILURES) this.waitsToSkip = 2 ** (this.failures - TOLERATED_FAILURES);
  }
}
