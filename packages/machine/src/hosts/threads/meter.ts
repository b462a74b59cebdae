import type { GroupProgress } from "../core-group.ts";
import type { Sample } from "./thread-policy.ts";

/** The system counts processor time in ticks of a few milliseconds. */
const LOAD_WINDOW_MILLISECONDS = 20;

function processorMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Turns the groups' running totals into samples. */
export class Meter {
  private readonly latest = new Map<number, GroupProgress>();
  private window = { start: performance.now(), used: processorMilliseconds(), busy: 0 };
  /** Until it is known, compilers are taken to be at work. */
  private load = Number.POSITIVE_INFINITY;

  sample(group: number, now: GroupProgress): Sample {
    const before = this.latest.get(group);
    const since = (key: keyof GroupProgress): number => now[key] - (before?.[key] ?? 0);
    const milliseconds = since("milliseconds");
    const busy = milliseconds - since("idleMilliseconds");
    this.latest.set(group, now);
    this.window.busy += busy;
    if (performance.now() - this.window.start >= LOAD_WINDOW_MILLISECONDS) {
      const used = processorMilliseconds();
      this.load = (used - this.window.used) / this.window.busy;
      this.window = { start: performance.now(), used, busy: 0 };
    }
    const activeCores = since("instructions") / Math.max(since("busiestInstructions"), 1);
    return {
      milliseconds,
      busy,
      instructions: since("instructions"),
      blocks: since("blocks"),
      activeCores,
      load: this.load,
    };
  }
}
