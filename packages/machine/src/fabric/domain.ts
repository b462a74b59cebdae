import {
  type AnyDeviceType,
  Bus,
  type BusOptions,
  Device,
  type InterruptSink,
  type Overlay,
  type Picture,
  restoreDevices,
  type SavedDevices,
  saveDevices,
} from "@tandemsim/devices";
import { KernelError, Payload, type RunOutcome, Simulation } from "@tandemsim/kernel";
import { withPlace } from "@tandemsim/model-file";
import { SimulationError } from "../model/errors.ts";
import type { HostIo } from "../model/host-io.ts";
import { typeOfPlaced } from "../platform/device-types.ts";
import type { PlacedDevice, Wire } from "../platform/wiring.ts";
import { Effects, type SavedEffect } from "./effects.ts";
import type { Access, Reply } from "./exchange.ts";

export interface DomainSetup {
  /** The core that owns it, for messages. Undefined for the shared devices. */
  readonly owner: string | undefined;
  readonly devices: readonly PlacedDevice[];
  readonly ticksPerSecond: number;
  readonly bus: BusOptions;
  /** Makes another kind of bus, whose state cannot be saved once it has run. */
  readonly makeBus?: (simulation: Simulation, name: string) => Bus;
  /** The arbiter's numbers for the devices that are masters, are their places in here. */
  readonly masters: readonly string[];
  /** The contents of the files that devices read. */
  readonly inputs: Readonly<Record<string, Uint8Array>>;
}

export interface SavedDomain {
  readonly devices: SavedDevices;
  readonly effects: readonly SavedEffect[];
}

export function holds({ base, size }: Pick<PlacedDevice, "base" | "size">, address: number): boolean {
  return address >= base && address - base < size;
}

/** Devices that share a bus and a kernel: those of one core, or the shared ones. It never runs ahead of its driver. */
export class Domain {
  readonly simulation: Simulation;
  readonly bus: Bus;
  readonly effects: Effects;
  readonly devices: readonly Device[];
  /** The tick of its next event, or infinity. */
  nextEvent = 0;

  private latest: PlacedDevice | undefined;
  private latestIndex = -1;
  private readonly payload = new Payload(4);
  private readonly word = new DataView(this.payload.data.buffer);

  private constructor(
    private readonly setup: DomainSetup,
    private readonly types: readonly AnyDeviceType[],
  ) {
    this.simulation = new Simulation({ resolution: `${1e12 / setup.ticksPerSecond} ps` });
    this.effects = new Effects(setup.owner !== undefined, setup.inputs);
    // No name in a platform can have a control character, so this one is free.
    this.bus = setup.makeBus?.(this.simulation, "bus\0") ?? new Bus(this.simulation, "bus\0", setup.bus);
    this.devices = setup.devices.map(({ name, base, size, latency, options }, index) => {
      try {
        const device = new Device(this.simulation, name, types[index], {
          options,
          cycle: setup.bus.cycle,
          host: this.effects,
        });
        this.bus.map(device.socket, { name, base, size, latency });
        if (device.masterSocket) this.bus.attach(device.masterSocket, setup.masters.indexOf(name));
        return device;
      } catch (error) {
        throw this.failure(error, name);
      }
    });
  }

  static async build(setup: DomainSetup): Promise<Domain> {
    return new Domain(setup, await Promise.all(setup.devices.map(typeOfPlaced)));
  }

  /** One like it that has not run. */
  renewed(): Domain {
    return new Domain(this.setup, this.types);
  }

  save(): SavedDomain | undefined {
    if (this.setup.makeBus !== undefined && this.simulation.status !== "elaborating") return undefined;
    const effects = this.effects.save();
    const devices = effects && saveDevices(this.bus, this.devices);
    return effects && devices && { devices, effects };
  }

  /** For a domain that has been wired, and has not run. */
  restore({ devices, effects }: SavedDomain): void {
    // This also drops what its devices did as they were made, which has been done once already.
    this.effects.restore(effects);
    try {
      restoreDevices(this.bus, this.devices, devices);
    } catch (error) {
      throw this.failure(error);
    }
    this.nextEvent = this.simulation.nextEventTime;
  }

  /** What guests have written to those disks that are to keep it, by the image's file. */
  diskWrites(): [file: string, overlay: Overlay][] {
    const disks = this.devices.flatMap((device) => device.disks);
    return disks.filter(({ keepsWrites }) => keepsWrites).map((disk) => [disk.file, disk.save()]);
  }

  /** What the first display that is on shows. One whose frame lies outside the core's memory shows nothing. */
  picture(): Picture | undefined {
    for (const device of this.devices) {
      try {
        const picture = device.picture?.();
        if (picture !== undefined) return picture;
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
      }
    }
    return undefined;
  }

  /** A sink for one more line into a device's input. */
  inputOf({ device, input }: { device: number; input: number }): InterruptSink {
    return this.devices[device].inputs[input].addDriver();
  }

  /** Connects every interrupt output. `sinkFor` gives the far end of each wire that leaves the domain. */
  connect(sinkFor: (wire: Wire) => InterruptSink): void {
    for (const [index, { wires }] of this.setup.devices.entries()) {
      for (const wire of wires) {
        const { core, target, output } = wire;
        const sink = core === undefined && typeof target === "object" ? this.inputOf(target) : sinkFor(wire);
        this.devices[index].outputs[output].connect(sink);
      }
    }
  }

  /** Runs all that happens up to and at a tick. */
  advanceTo(tick: number): void {
    const { simulation } = this;
    try {
      if (tick > simulation.now) this.refuseHalt(simulation.runUntil(tick));
      if (tick >= this.nextEvent) this.settle();
    } catch (error) {
      throw this.failure(error);
    }
  }

  /** A core's access, at the tick to which the domain has been advanced. */
  access({ address, size, value }: Access): Reply {
    const { payload, word } = this;
    word.setUint32(0, value ?? 0, true);
    try {
      const ticks = this.bus.access(payload.prepare(value === undefined ? "read" : "write", address, size));
      this.settle();
      return { value: payload.ok ? word.getUint32(0, true) : undefined, ticks };
    } catch (error) {
      throw this.failure(error, this.deviceAt(address)?.name);
    }
  }

  /** A core's store to one of its read-only memories. Returns whether a device has taken it. */
  offerStore({ address, size, value }: Access): boolean {
    return this.disturb(() => this.devices.some((device) => device.offerStore(address, size, value as number)));
  }

  reset(): void {
    this.disturb(() => {
      for (const device of this.devices) device.reset();
    });
  }

  /** After a read: the tick before which further ones would give the same value, and change nothing. */
  stableUntil(address: number): number {
    if (this.bus.onTransaction !== undefined) return 0;
    const placed = this.deviceAt(address) as PlacedDevice;
    try {
      const until = this.devices[this.latestIndex].stableUntil(address - placed.base);
      return Math.min(until, this.nextEvent);
    } catch (error) {
      throw this.failure(error, placed.name);
    }
  }

  /** A debugger's view of the word that holds an address, at a tick before which no access can come. */
  peek(address: number, tick: number): Uint8Array | undefined {
    if (this.deviceAt(address) === undefined) return undefined;
    // An event runs only when the domain's driver gets to it.
    this.advanceTo(Math.min(tick, this.nextEvent - 1));
    const payload = new Payload(4).prepare("read", address - (address % 4), 4);
    return this.bus.debug(payload) > 0 ? payload.data : undefined;
  }

  deviceAt(address: number): PlacedDevice | undefined {
    // Firmware mostly comes back to the device that it used last.
    if (this.latest === undefined || !holds(this.latest, address)) {
      this.latestIndex = this.setup.devices.findIndex((device) => holds(device, address));
      this.latest = this.setup.devices[this.latestIndex];
    }
    return this.latest;
  }

  /** Calls into devices from outside their own processes, and then runs whatever that has made due. */
  disturb<T>(action: () => T): T {
    try {
      const result = action();
      this.settle();
      return result;
    } catch (error) {
      throw this.failure(error);
    }
  }

  /** Calls users' code that changes nothing. */
  ask<T>(question: () => T): T {
    try {
      return question();
    } catch (error) {
      throw this.failure(error);
    }
  }

  /** For one that has been restored: a UART that had come to the end of standard input listens again. */
  reopenInput(): void {
    if (this.simulation.status !== "elaborating") this.disturb(() => this.effects.announceInput(false));
  }

  /** Returns false if it needs input that is not there yet. */
  carryOutEffects(io: HostIo, moment: number): boolean {
    return this.disturb(() => this.effects.carryOut(io, moment));
  }

  private settle(): void {
    const { simulation } = this;
    this.nextEvent = simulation.nextEventTime;
    if (this.nextEvent > simulation.now) return;
    this.refuseHalt(simulation.settle());
    this.nextEvent = simulation.nextEventTime;
  }

  /** The platform keeps the time. Devices whose simulation had halted would fall behind their cores, unnoticed. */
  private refuseHalt(outcome: RunOutcome): void {
    if (outcome !== "stopped" && outcome !== "paused") return;
    const time = this.simulation.formatTime();
    throw new Error(`a component has ${outcome} its simulation at ${time}; to end a platform's run, throw an error`);
  }

  private failure(error: unknown, device?: string): SimulationError {
    if (error instanceof SimulationError) return error;
    const place = [this.setup.owner, device === undefined ? undefined : `device ${device}`].filter(Boolean);
    let message = error instanceof Error ? error.message : String(error);
    // The first release's kernel cannot tell that it has met another copy, and finds fault with the model instead.
    if (
      (error as Error)?.name === "KernelError" &&
      !(error instanceof KernelError) &&
      !message.includes("compatible")
    ) {
      message += "; its copy of @tandemsim/kernel is not compatible with Tandemsim's, so install the same version";
    }
    return new SimulationError([...place, withPlace(message.replaceAll("\0", ""), error)].join(": "), { cause: error });
  }
}
