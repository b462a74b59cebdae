import { BoardScheduler, type Member, SHORT_STEP } from "./board-scheduler.ts";
import type { ClockBoard } from "./clock-board.ts";
import { type ComponentSimulator, horizonBefore, IDLE } from "./component.ts";

const NEVER = Number.POSITIVE_INFINITY;

/**
 * Runs all components on the calling thread, up to a *fence*: a place in the order (time, component index) from which
 * no sync point happens. The fence acts as the clock of another thread, which only the caller moves. A component that
 * must stop its private work there too is for the caller to tell.
 */
export class FencedScheduler extends BoardScheduler<"fenced"> {
  /** The component that was called last: the one that has thrown, or that waits for the host. */
  current = 0;

  private fenceTime = NEVER;
  private fenceIndex = 0;

  /** It takes over from any earlier scheduler of the board, whose wake-ups it drops. */
  constructor(
    board: ClockBoard,
    private readonly components: readonly ComponentSimulator[],
    private readonly quantum: number,
  ) {
    // With this cycle, every step of less than a quantum is short, and so seldom reads the host's clock.
    super({ board, components: new Map(components.entries()), cycle: quantum / SHORT_STEP });
    for (const index of components.keys()) board.takeWake(index, 0);
  }

  /** It may be called by a component. The fence holds for all from their next turn. */
  setFence(time: number, index: number): void {
    this.fenceTime = time;
    this.fenceIndex = index;
  }

  /** Between runs, takes back a component that has finished, and has been given more to do. */
  revive(index: number): void {
    const { clocks } = this.members;
    if (clocks.some((member) => member.index === index)) return;
    clocks.push({ index, time: 0, component: this.components[index], wokenAt: NEVER, blocked: false });
    this.board.publish(index, 0);
  }

  /** Returns `fenced` once all that comes before the fence has happened, and `paused` after about `milliseconds`. */
  override run(milliseconds: number): "finished" | "fenced" | "paused" | "waiting" {
    // Since the last run, the caller may have replaced components or changed their times.
    for (const member of this.members.clocks) member.component = this.components[member.index];
    this.readAllClocks();
    return super.run(milliseconds);
  }

  protected pauseFor({ time }: Member): number {
    return time + this.quantum;
  }

  /** @internal */
  protected override choose(): number {
    if (this.stopStatus() !== undefined) return -1;
    const first = this.members.clocks[0];
    this.current = first.index;
    this.otherTime = first.time === IDLE ? NEVER : this.fenceTime;
    this.otherIndex = this.fenceIndex;
    // As in a sequential run, any turn uses up a wake-up, even one for a later time.
    if (first.wokenAt !== NEVER && first.wokenAt > first.time) {
      this.board.takeWake(first.index, first.time);
      first.wokenAt = NEVER;
    }
    return 0;
  }

  /** @internal The fence does not hold components that are all idle, since they need a turn in order to finish. */
  protected override stopStatus(): "fenced" | undefined {
    const first = this.members.clocks.at(0);
    if (first === undefined || first.time === IDLE) return undefined;
    return first.time < horizonBefore(first.index, this.fenceTime, this.fenceIndex) ? undefined : "fenced";
  }

  /** @internal No other thread moves the fence. */
  protected override waitForOthers(): void {}
}
