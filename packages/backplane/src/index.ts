export { ClockBoard } from "./clock-board.ts";
export { type ComponentSimulator, IDLE, type Progress } from "./component.ts";
export { DistributedScheduler, type SchedulerOptions, type SchedulerStatus } from "./distributed-scheduler.ts";
export { runSequentially } from "./sequential.ts";
