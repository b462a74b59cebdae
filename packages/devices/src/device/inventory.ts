import type { Module, Process, SimEvent, WaitReport } from "@tandemsim/kernel";
import type { Bus } from "../bus/bus.ts";
import type { DeviceHost } from "./host.ts";
import type { InterruptInput, InterruptLine } from "./interrupt.ts";
import type { Kept } from "./kept.ts";
import type { Burst, MasterPort } from "./master-port.ts";
import type { Register } from "./register.ts";
import { ResumableHost } from "./resumable-host.ts";

/** What an inventory needs of its device. */
interface Owner extends Module {
  readonly cycle: number;
  readonly inputs: readonly InterruptInput[];
  readonly outputs: readonly InterruptLine[];
}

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

/** A thread or a method of a device. */
interface OwnProcess {
  readonly process: Process;
  /** Only a thread is ever said to have begun: a method has no place in its body to come back to. */
  hasBegun(): boolean;
}

/** Null for one that is idle at its top, false for one that has ended, and otherwise what the thread waits for. */
type SavedProcess = null | false | string;

function describe(report: WaitReport | undefined): string {
  if (report === undefined) return "nothing";
  const { events, kind, until } = report;
  const ends = events.length === 0 ? [] : [events.join(kind === "all" ? " and " : " or ")];
  return [...ends, ...(until === undefined ? [] : ["a time"])].join(", or ") || "nothing";
}

/** Undefined if they wait in a way that running each thread from its top would not bring back. */
function saveProcesses(processes: readonly OwnProcess[]): SavedProcess[] | undefined {
  const saved: SavedProcess[] = [];
  const awaited: string[] = [];
  for (const { process, hasBegun } of processes) {
    if (process.children.length > 0 || process.isControlled) return undefined;
    const report = process.report();
    if (report !== undefined && report.kind !== "static") {
      // An event wakes threads in the order of their waits, and that order is not known.
      if (process.kind === "method" || report.events.some((event) => awaited.includes(event))) return undefined;
      awaited.push(...report.events);
    }
    if (process.terminated) saved.push(false);
    else saved.push(hasBegun() ? describe(report) : null);
  }
  return saved;
}

/** Takes processes that were left out of the simulation's start. The ends of their timed waits are set later. */
export function restoreProcesses(processes: readonly OwnProcess[], saved: readonly SavedProcess[]): void {
  for (const [index, { process }] of processes.entries()) {
    const wait = saved[index];
    if (wait === false) process.kill();
    if (typeof wait !== "string") continue;
    process.reset();
    const found = describe(process.report());
    if (found !== wait) {
      throw new Error(`${process.fullName} was saved waiting for ${wait}, but from its top it waits for ${found}`);
    }
  }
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
    private readonly device: Owner,
    private readonly port: MasterPort | undefined,
    host: DeviceHost,
    options: object,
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

  /** Leaves its inputs muted, since the changes that they would report are in this state already. */
  restoreValues({ registers, kept }: SavedDevice): void {
    for (const register of this.registers) register.value = register.resetValue;
    for (let i = 0; i < registers.length; i += 2) this.registers[registers[i]].value = registers[i + 1];
    for (const [index, piece] of this.kept.entries()) piece.restore(kept[index]);
    for (const input of this.device.inputs) input.isMuted = true;
  }

  restoreOutputs({ outputs }: SavedDevice): void {
    for (const [index, line] of this.device.outputs.entries()) line.set(outputs.includes(index));
  }

  restoreInputs({ inputs }: SavedDevice): void {
    for (const input of this.device.inputs) {
      input.drivers = 0;
      input.isMuted = false;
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
