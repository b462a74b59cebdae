import type { Process, SimEvent } from "@tandemsim/kernel";
import type { Bus } from "../bus/bus.ts";
import type { Device } from "../device/device.ts";
import type { DeviceOptions } from "../device/device-type.ts";
import type { DeviceHost } from "../device/host.ts";
import type { Burst, MasterPort } from "../device/master-port.ts";
import type { Register } from "../device/register.ts";
import type { Kept } from "./kept.ts";
import { type OwnProcess, restoreProcesses, type SavedProcess, saveProcesses } from "./processes.ts";
import { ResumableHost } from "./resumable-host.ts";

/** Registers, inputs and outputs are listed only if they are not at rest, which most are. */
export interface SavedDevice {
  readonly shape: string;
  /** Pairs of an index and a value. */
  readonly registers: readonly number[];
  /** Pairs of an index and the number of drivers that are high. */
  readonly inputs: readonly number[];
  /** The indices of those that are high. */
  readonly outputs: readonly number[];
  readonly kept: readonly unknown[];
  readonly processes: readonly SavedProcess[];
  readonly burst: Burst | undefined;
}

/** All that makes up the state of one restorable device, in the order of declaration, which every instance shares. */
export class Inventory {
  readonly host: ResumableHost;
  /** Its events and processes: whatever can be on the simulation's agenda. */
  readonly timed: (SimEvent | Process)[] = [];

  private readonly registers: Register[] = [];
  private readonly events: SimEvent[] = [];
  private readonly processes: OwnProcess[] = [];
  private readonly kept: Kept[] = [];
  private readonly settings: string;
  /** Whether it has made a part since the simulation started. A new instance would lack that part. */
  private hasGrown = false;

  constructor(
    private readonly device: Device,
    private readonly port: MasterPort | undefined,
    host: DeviceHost,
    options: DeviceOptions,
  ) {
    this.host = new ResumableHost(host, (kept) => this.addKept(kept));
    // Text is left out, since the paths of files may differ where a snapshot is restored.
    this.settings = Object.values(options)
      .filter((value) => typeof value !== "string")
      .join();
  }

  /** Differs between devices that are not built alike. */
  get shape(): string {
    const { device, registers, timed, kept } = this;
    const { inputs, outputs } = device;
    const parts = `${registers.length}/${timed.length}/${kept.length}/${inputs.length}/${outputs.length}`;
    return `${device.fullName}(${this.settings}) cycle ${device.cycle} parts ${parts}`;
  }

  addRegister(register: Register): void {
    if (this.admits()) this.registers.push(register);
  }

  addEvent(event: SimEvent): void {
    if (!this.admits()) return;
    this.events.push(event);
    this.timed.push(event);
  }

  addProcess(own: OwnProcess): void {
    if (!this.admits()) return;
    this.processes.push(own);
    this.timed.push(own.process);
  }

  addKept(kept: Kept): void {
    if (this.admits()) this.kept.push(kept);
  }

  /** Undefined if some of its state is out of reach at present. */
  save(bus: Bus): SavedDevice | undefined {
    const { device, port } = this;
    const processes = saveProcesses(this.processes);
    if (processes === undefined || this.hasGrown || this.host.isAwaited) return undefined;
    const [burst, another] = port?.bursts ?? [];
    if (another !== undefined) return undefined;
    // Any other target that makes a burst wait has state of its own.
    if (port && burst && burst.ok === undefined && !bus.hasRequestFrom(port.socket)) return undefined;

    const registers: number[] = [];
    const inputs: number[] = [];
    const outputs: number[] = [];
    this.registers.forEach(({ value, resetValue }, index) => {
      if (value !== resetValue) registers.push(index, value);
    });
    device.inputs.forEach(({ drivers }, index) => {
      if (drivers !== 0) inputs.push(index, drivers);
    });
    device.outputs.forEach(({ level }, index) => {
      if (level) outputs.push(index);
    });
    return {
      shape: this.shape,
      registers,
      inputs,
      outputs,
      kept: this.saveKept(),
      processes,
      burst: burst && { ...burst, data: new Uint8Array(burst.data) },
    };
  }

  cancelEvents(): void {
    for (const event of this.events) event.cancel();
  }

  skipStart(): void {
    for (const { process } of this.processes) process.dontInitialize();
  }

  /** Leaves its inputs deaf, since what they would tell it is in this state already. */
  restoreValues({ registers, kept }: SavedDevice): void {
    for (const register of this.registers) register.value = register.resetValue;
    for (let i = 0; i < registers.length; i += 2) this.registers[registers[i]].value = registers[i + 1];
    for (const [index, piece] of this.kept.entries()) piece.restore(kept[index]);
    for (const input of this.device.inputs) input.isDeaf = true;
  }

  restoreOutputs({ outputs }: SavedDevice): void {
    for (const [index, line] of this.device.outputs.entries()) line.set(outputs.includes(index));
  }

  restoreInputs({ inputs }: SavedDevice): void {
    for (const input of this.device.inputs) {
      input.drivers = 0;
      input.isDeaf = false;
    }
    for (let i = 0; i < inputs.length; i += 2) this.device.inputs[inputs[i]].drivers = inputs[i + 1];
  }

  restoreProcesses({ processes, burst }: SavedDevice, bus: Bus): void {
    const { port } = this;
    if (port !== undefined && burst !== undefined) {
      port.resumed = burst;
      if (burst.ok === undefined) bus.restoreRequestFrom(port.socket);
    }
    restoreProcesses(this.processes, processes);
    if (port?.resumed !== undefined) {
      throw new Error(`${this.device.fullName} was saved in a read or write, which none of its threads has repeated`);
    }
  }

  private saveKept(): unknown[] {
    try {
      return this.kept.map((piece) => piece.save());
    } catch (error) {
      const reason = error instanceof Error ? error.message : String(error);
      throw new Error(`the state of ${this.device.fullName} could not be saved: ${reason}`, { cause: error });
    }
  }

  private admits(): boolean {
    this.hasGrown ||= this.device.simulation.status !== "elaborating";
    return !this.hasGrown;
  }
}
