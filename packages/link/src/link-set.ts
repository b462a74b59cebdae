import type { Link } from "./link.ts";
import { Waiter } from "./session/waiter.ts";

/** Links that one thread waits on together. Keep a set and reuse it, since it learns whether spinning pays. */
export class LinkSet {
  private readonly waiter: Waiter;

  /** With `spin`, a wait polls briefly before it sleeps. That pays when every party has a processor. */
  constructor(links: readonly Link[], { spin = false }: { spin?: boolean } = {}) {
    const sessions = links.map((link) => link.session);
    this.waiter = new Waiter(sessions, "either", spin);
  }

  /**
   * Flushes every link. Resolves when one has a frame to receive, has failed or has stopped being congested, or else
   * after `milliseconds`. `wait(0)` only lets in what has arrived. The event loop turns even if data is always ready.
   */
  wait(milliseconds = 50): Promise<void> {
    return this.waiter.wait(milliseconds);
  }
}
