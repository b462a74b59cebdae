export type { SchedulerOptions, SchedulerStatistics, SchedulerStatus } from "./board-scheduler.ts";
export { CentralScheduler } from "./central-scheduler.ts";
export { ClockBoard } from "./clock-board.ts";
export { type ComponentGroup, type ComponentSimulator, horizonBefore, IDLE, type Progress } from "./component.ts";
export { DistributedScheduler } from "./distributed-scheduler.ts";
export { FencedScheduler } from "./fenced-scheduler.ts";
export { runBackplane, serveBackplane } from "./linked/lazy.ts";
export type {
  BackplaneOptions,
  BackplaneStatistics,
  Cargo,
  LinkedScheme,
  LinkedStatistics,
  Peer,
  ServeOptions,
  SideChannel,
} from "./linked/options.ts";
export { LockstepScheduler } from "./lockstep-scheduler.ts";
export { runSequentially } from "./sequential.ts";
