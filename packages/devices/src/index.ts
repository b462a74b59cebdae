export { ARBITRATIONS, Arbiter, type Arbitration, type MasterUse, type SavedArbiter } from "./bus/arbiter.ts";
export { Bus, type BusOptions, type Mapping } from "./bus/bus.ts";
export { Memory } from "./bus/memory.ts";
export {
  type AccessHandler,
  type AnyDeviceType,
  Device,
  type DeviceContext,
  type DeviceOptions,
  type DeviceType,
  OptionError,
  type OptionSpec,
  type OptionValue,
  outputsOf,
  resolveOptions,
  type WaitHandler,
} from "./device/device.ts";
export { BLOCK_BYTES, type Disk, type Overlay } from "./device/disk.ts";
export type { ByteSource, DeviceHost, DiskImage, Picture } from "./device/host.ts";
export { InterruptInput, type InterruptLine, type InterruptSink } from "./device/interrupt.ts";
export type { Rate } from "./device/rate.ts";
export type { Register, RegisterSpec } from "./device/register.ts";
export {
  CustomBus,
  type CustomBusOptions,
  type InterconnectResult,
  type TrafficFigures,
} from "./interconnect/custom-bus.ts";
export {
  type AnyInterconnectType,
  type Endpoints,
  type FigureTable,
  INTERCONNECT_API,
  type Interconnect,
  type InterconnectContext,
  type InterconnectFigures,
  type InterconnectType,
  type Transaction,
} from "./interconnect/interconnect-type.ts";
export { BUILT_IN_DEVICES } from "./peripherals/catalogue.ts";
export { restoreDevices, type SavedDevices, saveDevices } from "./state/saved-devices.ts";
