// One core as a library, with memory that is mapped at run time and hooks. It has an entry of its own, so that a plain run
// does not load it.

export type {
  AccessHook,
  BlockHook,
  BlockTraceHook,
  CodeHook,
  ExceptionHook,
  FaultHook,
  GuestException,
  InterruptHook,
  SystemCallHook,
} from "./emulator/callbacks.ts";
export { type CallArgument, CallStopped } from "./emulator/calls.ts";
export type { EmulatorStop } from "./emulator/control.ts";
export { Emulator, type EmulatorOptions, type Place } from "./emulator/emulator.ts";
export type { Hook } from "./emulator/hook-list.ts";
export type { IoHandler, MappedRegion, MemoryRights } from "./emulator/memory-map.ts";
export type { RunLimits } from "./emulator/run-limits.ts";
export type { EmulatorSnapshot } from "./emulator/snapshots.ts";
