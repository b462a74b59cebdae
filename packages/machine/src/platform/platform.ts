import type { CacheOptions, CoreType, PrivateMemory } from "@tandemsim/cpu";
import type { AnyDeviceType, AnyInterconnectType, Arbitration, DeviceOptions } from "@tandemsim/devices";
import type { Chip } from "../svd/chip.ts";

export interface DeviceSpec {
  name: string;
  /**
   * A built-in type's name, the path of a module, or an npm package. A type given as an object cannot be sent to a
   * worker, so its platform runs on one thread.
   */
  type: string | AnyDeviceType;
  base: number;
  /** Extra cycles for each access. The default is 0. */
  latency?: number;
  options?: DeviceOptions;
  /** Where its interrupt outputs lead, in their order or by name: `vic.4`, `irq`, `cpu0.vic.1` or `cpu0.fiq`. */
  irq?: string | readonly (string | readonly string[])[] | Readonly<Record<string, string | readonly string[]>>;
  /**
   * @internal For a device of a built-in board that an earlier release lacked, or with this had otherwise. It gives way to a
   * platform's own parts, and to a snapshot from then.
   */
  earlier?: DeviceSpec | null;
}

export interface BusSpec {
  arbitration: Arbitration;
  /** The cycles that each transaction takes before its target's own. It is at least 1. */
  latency: number;
  /** Names of cores and of master devices, from the highest priority. The rest follow in the platform's order. */
  priority?: string[];
}

/** A user's own interconnect. A platform file gives it as a `bus` with a `type`. */
export interface InterconnectSpec {
  /** The path of a module, or an npm package. A type given as an object keeps the run on one thread. */
  type: string | AnyInterconnectType;
  options?: DeviceOptions;
  /** The cycles after which a transaction that has no answer ends the run. The default is 10,000,000. */
  timeout?: number;
}

export interface PrivateMemorySpec extends PrivateMemory {
  readonly name: string;
  /** The value of each byte at the start. The default is 0. */
  readonly fill?: number;
}

export interface ImageSpec {
  /** In any format that `firmware` may have. */
  file: string;
  loadAddress?: number;
}

/** What a boot loader hands to Linux on an ARM926. The first two are paths. */
export interface LinuxSpec {
  dtb?: string;
  initrd?: string;
  /** The kernel's command line. */
  append?: string;
}

export interface CoreSpec {
  name: string;
  /** As a device's. The default follows from an ELF file, and is otherwise `arm926`. */
  type?: string | CoreType;
  /** The path of an ELF file, Intel HEX, S-records, a uImage or a raw binary. A platform file's relative paths have been resolved. */
  firmware: string;
  /** Further files, which are loaded after that, such as an application beside its boot loader. */
  images?: ImageSpec[];
  linux?: LinuxSpec;
  /** The guest's arguments, after `argv[0]`. */
  args: string[];
  /** Private to this core. With a size of 0 it runs in the platform's `memory`, or else in shared RAM. */
  ram: { base: number; size: number };
  /** Further private memories. One may have the very range of `ram`, to give that its name and traits. */
  memories?: PrivateMemorySpec[];
  /** How it is built, for a type that has such choices. */
  configuration?: Record<string, number>;
  /** One of its type's timing models, or for a type whose timing is data, a module as for `type`. */
  timing: "arm926" | "simple" | (string & {});
  /** Values that replace those of `timing`. */
  timingData?: Record<string, number>;
  /** The default is the platform's. */
  clockHz?: number;
  /** Where firmware that is a raw binary goes, and starts. */
  loadAddress?: number;
  /** Its first registers at the start, as a boot loader would leave them. */
  registers?: number[];
  /** Where it starts, whatever its firmware says. */
  resetAddress?: number;
  /** Bytes that go into memory before its firmware, such as a boot ROM or a device tree. */
  preload?: { address: number; bytes: Uint8Array }[];
  icache?: CacheOptions;
  dcache?: CacheOptions;
  /** Private to this core. */
  devices?: DeviceSpec[];
  /** The chip that it is part of, as `loadPlatform` has read it. Its registers are private to this core. */
  svd?: Chip;
  /**
   * By the full name of a register or field of that chip: what it always reads as, or the name of one that it follows.
   */
  overrides?: Record<string, number | string>;
  /** Whether an access to an address with nothing at it aborts, the default, or reads as 0 and is otherwise ignored. */
  unmapped?: "abort" | "ignore";
  /** Ranges in which such an access is ignored in any case, as where a board has devices that are not modelled. */
  reserved?: { base: number; size: number }[];
}

export interface SharedSpec {
  name: string;
  base: number;
  size: number;
  /** Extra cycles for each access. */
  latency: number;
  /** In place of `latency`, for each word of a burst after the first. */
  burst?: number;
  /** Guests cannot write it, and so need not wait for each other to read it. */
  readOnly?: boolean;
  /** The path of a raw binary that it holds at the start. */
  contents?: string;
}

/** One RAM for the code and data of several cores. Its base and size are multiples of 1 KiB. */
export interface MemorySpec {
  base: number;
  size: number;
  /** Extra cycles for each fetch and each access to data that no cache covers. The default is 0. */
  latency?: number;
}

/** A group of bursts that repeats. All times are in the generator's cycles. */
export interface AccessPattern {
  period: number;
  /** The bursts in a group. The default is 1. */
  bursts?: number;
  /** From the start of one burst to that of the next. */
  gap?: number;
  /** When the first group starts. The default is 0. */
  start?: number;
  /** The default is `write`. */
  access?: "read" | "write" | "swap";
  /** In shared memory. The default is the base of the first region that can be written. */
  address?: number;
  /** In each burst. The default is 1. */
  words?: number;
}

/** Stands in for a core, and makes nothing but accesses to shared memory. */
export interface GeneratorSpec {
  name: string;
  /** The default is the platform's. */
  clockHz?: number;
  /** When it exits. */
  cycles: number;
  patterns: AccessPattern[];
  /** Steps of arithmetic for the host in each cycle, so that it costs what a core would. The default is 0. */
  work?: number;
}

/** A simulator of someone else's, which reaches the bus through `tandemsim.h`. */
export interface SimulatorSpec {
  name: string;
  /** The default is the platform's. */
  clockHz?: number;
  /** The program and its arguments, run in the platform file's folder. Without one, it joins by itself. */
  command?: string[];
}

export interface Platform {
  /** The file that it came from, for messages. */
  source?: string;
  /** The board file that it was built from, if any. */
  boardFile?: string;
  clockHz: number;
  cores: CoreSpec[];
  /** These two follow the cores, in this order, wherever cores are numbered or listed. */
  generators?: GeneratorSpec[];
  simulators?: SimulatorSpec[];
  shared: SharedSpec[];
  memory?: MemorySpec;
  /** How many cycles lie between a core's samples of interrupts from other components. */
  interruptPeriod: number;
  /** The same, for an interrupt that answers the core's own request, while that is outstanding. */
  internalInterruptPeriod?: number;
  /** Without one, masters never wait for each other. */
  bus?: BusSpec;
  /** In place of a `bus`. */
  interconnect?: InterconnectSpec;
  /** On the shared bus. */
  devices?: DeviceSpec[];
  /** Whether the run ends once all cores have exited, the default, or once any has. */
  exit?: "all" | "any";
}

export const DEFAULT_RAM_SIZE = 16 * 1024 * 1024;
export const DEFAULT_CLOCK_HZ = 200_000_000;
export const DEFAULT_INTERRUPT_PERIOD = 1000;
