import type { ClockBoard } from "../clock-board.ts";

/** Takes wake-ups off a board that no scheduler reads, so that they can be passed on. */
export class WakeCollector {
  private seen = 0;

  constructor(private readonly board: ClockBoard) {}

  /** Returns whether there were any. */
  collect(pass: (index: number, time: number) => void): boolean {
    const { board } = this;
    if (board.wakes === this.seen) return false;
    this.seen = board.wakes;
    for (let index = 0; index < board.size; index++) {
      const time = board.wakeTime(index);
      if (time === Number.POSITIVE_INFINITY) continue;
      board.takeWake(index, time);
      pass(index, time);
    }
    return true;
  }
}
