const TOLERATED_FAILURES = 2;
const MAX_FAILURES = TOLERATED_FAILURES + 8;

/**
 * Decides whether a wait tries a way of waiting that holds on to the processor or the thread. What is waited for may
 * need just that, so a way that keeps failing is tried ever more rarely, down to once in 256 waits.
 */
export class Backoff {
  private failures = 0;
  private skips = 0;

  shouldTry(): boolean {
    if (this.skips === 0) return true;
    this.skips--;
    return false;
  }

  /** Returns its argument. */
  note(hasSucceeded: boolean): boolean {
    this.failures = hasSucceeded ? this.failures >> 1 : Math.min(this.failures + 1, MAX_FAILURES);
    if (!hasSucceeded && this.failures > TOLERATED_FAILURES) this.skips = 2 ** (this.failures - TOLERATED_FAILURES);
    return hasSucceeded;
  }
}
