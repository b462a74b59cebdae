/**
 * How far a component got.
 *
 * - `paused`: it can go on at once.
 * - `blocked`: it stands at a sync point, whose time is not below the horizon that it was given.
 * - `waiting`: it needs something from the host, such as input, and the scheduler's caller must see to that.
 * - `finished`: it will never reach another sync point.
 */
export type Progress = "paused" | "blocked" | "waiting" | "finished";

/**
 * Anything with a clock of its own. A *sync point* is a step that another component can observe, such as an access
 * to shared memory. The schedulers see to it that sync points happen in the order (time, component index).
 */
export interface ComponentSimulator {
  /**
   * A whole number. No sync point still to come is earlier, unless `ClockBoard.wake` brings it about. A component
   * that can predict its next sync point may give that time, in place of the one that it has reached.
   */
  readonly time: number;
  /**
   * Runs on, through any sync points before `horizon`, and stops short of the first that is not.
   * It should pause once its time has passed `pauseAt`, and may do so a little late. `isWoken` says that this is
   * the turn that `ClockBoard.wake` has given it, which a component that had only paused could not tell otherwise.
   */
  advance(horizon: number, pauseAt: number, isWoken?: boolean): Progress;
}

/** All the components of a simulation, if they have a faster way to take turns among themselves. */
export interface ComponentGroup {
  /** Moves any of them on, with their sync points in order, and none to its end. Returns the turns that were taken. */
  advance(): number;
  /**
   * The same for the components of one thread among several. It must publish their clocks as they move. `awaitTurn` waits a
   * few microseconds for other threads to pass a component's time, and returns its horizon. If that is not later, the group
   * must return.
   */
  advanceBeside?(awaitTurn: (index: number, time: number) => number): number;
}

/**
 * The time of a component that is `blocked` with nothing to do until it is woken. If it is ever given a horizon
 * beyond this, no component is left that could wake it, and it should finish.
 */
export const IDLE = Number.MAX_SAFE_INTEGER;

/** The first time at which a component must let another go first, given that one's time and index. */
export function horizonBefore(index: number, otherTime: number, otherIndex: number): number {
  return otherIndex > index ? otherTime + 1 : otherTime;
}

export function endOfCycle(time: number, cycle: number): number {
  return (Math.floor(time / cycle) + 1) * cycle;
}
