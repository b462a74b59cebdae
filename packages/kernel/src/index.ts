export { Channel } from "./channels/channel.ts";
export { Clock, type ClockOptions } from "./channels/clock.ts";
export { EventQueue } from "./channels/event-queue.ts";
export { Fifo, type FifoReader, type FifoWriter } from "./channels/fifo.ts";
export { FifoIn, FifoOut } from "./channels/fifo-ports.ts";
export { Mutex } from "./channels/mutex.ts";
export { Semaphore } from "./channels/semaphore.ts";
export { Signal, type SignalOptions, type SignalReader, type SignalWriter } from "./channels/signal.ts";
export { In, Out } from "./channels/signal-ports.ts";
export { DeltaLimitError, KernelError, ProcessError } from "./errors.ts";
export { blocking } from "./scheduler/blocking-call.ts";
export type { ResetOptions } from "./scheduler/controls.ts";
export { SimEvent } from "./scheduler/event.ts";
export type { ControlOptions, ProcessOptions, WaitReport } from "./scheduler/process.ts";
export {
  allOf,
  anyOf,
  type Blocking,
  type Cycles,
  cycles,
  type EventList,
  type EventSource,
  type Thread,
  type Trigger,
  timeout,
  type Wait,
} from "./scheduler/wait.ts";
export {
  type AgendaEntry,
  type Parent,
  type Process,
  type RunOutcome,
  type SimObject,
  Simulation,
  type SimulationOptions,
  type SimulationStatus,
  type SpawnOptions,
} from "./simulation.ts";
export { Module } from "./structure/module.ts";
export { Export, Port, type PortOptions } from "./structure/port.ts";
export type { DmiRegion, InitiatorHandlers, SyncStatus, TargetHandlers, Timing, TlmPhase } from "./tlm/interfaces.ts";
export { type Command, Payload, type ResponseStatus } from "./tlm/payload.ts";
export { PayloadGetQueue, PayloadQueue } from "./tlm/payload-queue.ts";
export { QuantumKeeper } from "./tlm/quantum-keeper.ts";
export { InitiatorSocket, type SocketOptions, TargetSocket } from "./tlm/sockets.ts";
export type { VcdSink } from "./trace/sinks.ts";
export { type TraceOptions, type TraceValue, VcdWriter } from "./trace/vcd-writer.ts";
