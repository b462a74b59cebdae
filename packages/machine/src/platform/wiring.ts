// A platform's devices with every name looked up and every default filled in. It can be sent to a worker.
import type { AnyDeviceType, AnyInterconnectType, DeviceOptions } from "@tandemsim/devices";
import type { BuiltDesign } from "@tandemsim/verilog";
import type { RegisterBlock } from "../svd/chip.ts";
import type { SocketSpec } from "./socket-address.ts";

/** An interrupt input: one of a device's in the same list, by their indices, or one of the core's pins. */
export type InterruptTarget = { device: number; input: number } | string;

export interface Wire {
  /** The index of the device's output. */
  output: number;
  /** For a shared device, the index of the core to which the wire crosses. `target` is then among that core's. */
  core?: number;
  target: InterruptTarget;
}

export interface PlacedDevice {
  name: string;
  /** What `loadDeviceType` takes: a built-in type's name, a module's file URL, or the type itself. */
  type: string | AnyDeviceType;
  base: number;
  size: number;
  latency: number;
  /** Complete and checked. Files are absolute paths. */
  options: DeviceOptions;
  wires: Wire[];
  /** The files that its `disk` options name. */
  disks?: string[];
  /** For registers from an SVD file. They take the place of a type, and `type` is only `svd`. */
  block?: RegisterBlock;
  /** For the type `verilog`. */
  design?: BuiltDesign;
}

export interface PlacedInterconnect {
  /** That of its type. */
  name: string;
  /** What `loadInterconnectType` takes: a module's file URL, or the type itself. */
  type: string | AnyInterconnectType;
  /** Complete and checked. */
  options: DeviceOptions;
  timeout: number | undefined;
  /** The names of the shared regions. */
  regions: string[];
}

export interface Wiring {
  /** For a platform with a user's interconnect in place of the bus. */
  interconnect?: PlacedInterconnect;
  /** By the core's index. Generators and foreign simulators count as cores, with no devices. */
  private: PlacedDevice[][];
  shared: PlacedDevice[];
  /** The names of all cores and of the shared devices that are masters, from the highest priority. */
  masters: string[];
  /** The files that `output` options name. */
  outputFiles: string[];
  /** The sockets that `input` and `output` options name. */
  sockets: SocketSpec[];
  /** The files that the `input` options of private devices name. */
  privateInputFiles: string[];
  /** For each core, where the first device that it sees with a `timeOffset` has its count. */
  timeAddresses: (number | undefined)[];
  hasSharedMaster: boolean;
  /** Whether every private device can be saved and restored, so that its core can move between threads. */
  isMovable: boolean;
}
