import type { GroupProgress } from "../core-group.ts";
import type { Sample } from "./thread-policy.ts";

/** Long enough to hold several slices of every group. */
const WINDOW_MILLISECONDS = 30;
/** The first sample comes sooner, so that a run that should be parallel loses little. */
const FIRST_WINDOW_MILLISECONDS = 8;

/** Turns the groups' running totals into samples. Each group reports when it likes, so each is timed by itself. */
export class Meter {
  private readonly latest = new Map<number, GroupProgress>();
  private before = new Map<number, GroupProgress>();
  private window = FIRST_WINDOW_MILLISECONDS;

  note(group: number, progress: GroupProgress): void {
    this.latest.set(group, progress);
  }

  /** Forgets all since the last sample. */
  restart(): void {
    this.before = new Map(this.latest);
  }

  /** Undefined until a window has passed. */
  takeSample(): Sample | undefined {
    const sample = { milliseconds: 0, speed: 0, busyThreads: 0, grain: 0 };
    let busy = 0;
    let blocks = 1;
    for (const [group, now] of this.latest) {
      const since = (key: keyof GroupProgress): number => now[key] - (this.before.get(group)?.[key] ?? 0);
      const milliseconds = since("milliseconds");
      if (milliseconds === 0) continue;
      sample.milliseconds = Math.max(sample.milliseconds, milliseconds);
      sample.speed += since("instructions") / milliseconds;
      sample.busyThreads += 1 - since("idleMilliseconds") / milliseconds;
      busy += milliseconds - since("idleMilliseconds");
      blocks += since("blocks");
    }
    if (sample.milliseconds < this.window) return undefined;
    this.window = WINDOW_MILLISECONDS;
    this.restart();
    return { ...sample, grain: (1000 * busy) / blocks };
  }
}
