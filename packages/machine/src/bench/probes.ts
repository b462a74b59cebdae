import type { AddressRange, Observer } from "@tandemsim/cpu";
import type { FirmwareCore } from "../components/firmware-core.ts";
import type { Domain } from "../fabric/domain.ts";
import { type Position, startOf } from "../observe/position.ts";
import type { StoppableRun } from "../observe/stoppable-run.ts";
import type { Monitor, MonitorEvent } from "./monitor.ts";
import type { Output } from "./pins.ts";

/** What the present step waits for. */
export interface Trap {
  /** By core: an instruction, or a variable that may be written. */
  readonly addresses?: ReadonlyMap<number, number>;
  readonly ranges?: ReadonlyMap<number, AddressRange>;
  /** Returns true to halt the core before the instruction. */
  onAddress?(core: number): boolean;
  onWrite?(): void;
  onOutput?(output: Output, level: boolean): void;
}

/** Connects a bench's monitors, and the trap of its present step, to cores and devices. Other code stays translated. */
export class Probes {
  readonly monitors: Monitor[] = [];

  private trap: Trap = {};
  private readonly outputs = new Map<string, { readonly output: Output; domain?: Domain }>();
  private readonly observers: Observer[];
  /** For each core, the count at the last instruction that monitors have seen. One that has to wait is shown again. */
  private readonly counts: number[] = [];
  private isMuted = false;

  constructor(
    private readonly run: StoppableRun,
    private readonly onComplaint: (complaint: string) => void,
  ) {
    this.observers = run.cores.map((_, core) => this.observerOf(core));
  }

  add(monitor: Monitor): void {
    const { run } = this;
    const { core } = monitor;
    const processor = run.cores[core];
    this.monitors.push(monitor);
    processor.onInterrupt = (pin, address): void => {
      const { cycles, pc: handler } = processor;
      this.tell({ kind: "interrupt", position: run.positionOf(core), cycles, pin, address, handler }, core);
    };
    processor.observePending?.((line, level, cycles) => {
      const position = { tick: cycles * run.subsystems[core].setup.cycle, core };
      this.tell({ kind: "line", position, line, level, isInternal: true }, core);
    });
    this.arm(core);
  }

  setTrap(trap: Trap): void {
    const concerned = [this.trap, trap].flatMap(({ addresses, ranges }) => [...(addresses ?? []), ...(ranges ?? [])]);
    this.trap = trap;
    for (const [core] of concerned) this.arm(core);
  }

  listenTo(output: Output): void {
    if (!this.outputs.has(output.name)) this.outputs.set(output.name, { output });
    this.connect();
  }

  /** The bench itself has changed a core's pin. */
  notePin(core: number, line: string, level: boolean): void {
    this.tell({ kind: "line", position: this.run.position, line, level, isInternal: false }, core);
  }

  /** Takes the run to a position of its past, with none of that seen again. */
  async rewind(position: Position, seek: () => Promise<void>): Promise<void> {
    this.isMuted = true;
    await seek();
    this.isMuted = false;
    this.counts.length = 0;
    for (const monitor of this.monitors) monitor.rewindTo(position);
    for (const { core } of this.monitors) this.arm(core);
    this.connect();
  }

  detach(): void {
    this.isMuted = true;
    for (const core of this.run.cores) {
      core.observe?.(undefined);
      core.observePending?.(undefined);
      core.onInterrupt = undefined;
    }
  }

  /** A rewind gives the run new devices. */
  private connect(): void {
    for (const entry of this.outputs.values()) {
      const { output } = entry;
      const domain = this.run.domainOf(output.core) as Domain;
      if (entry.domain === domain) continue;
      entry.domain = domain;
      // A line that is high already says so as it is connected, which is no change.
      let isConnected = false;
      const set = (level: boolean): void => {
        if (!isConnected || this.isMuted) return;
        const position = startOf(domain.simulation.now);
        this.tell({ kind: "line", position, line: output.name, level, isInternal: false });
        this.trap.onOutput?.(output, level);
      };
      domain.devices[output.device].outputs[output.index].connect({ set });
      isConnected = true;
    }
  }

  private arm(core: number): void {
    const monitors = this.monitors.filter((monitor) => monitor.core === core);
    const [address, range] = [this.trap.addresses?.get(core), this.trap.ranges?.get(core)];
    const stops = [...monitors.flatMap((monitor) => [...monitor.stops]), ...(address === undefined ? [] : [address])];
    const processor = this.run.cores[core];
    const watched = range ? [range] : [];
    for (const monitor of monitors) monitor.needsArming = false;
    // A core with no observer can skip loops that only wait.
    processor.observe(stops.length > 0 || range ? this.observers[core] : undefined, stops, watched);
    if (monitors.some(({ seesAll }) => seesAll)) processor.observe(this.observers[core], undefined, watched);
    // The core chooses between its engines as a run starts.
    processor.pause();
  }

  private observerOf(core: number): Observer {
    const { run } = this;
    const { processor, type } = run.subsystems[core].core as FirmwareCore;
    const stackPointer = type.debugging?.features
      .flatMap(({ registers }) => registers)
      .find(({ name }) => name === "sp");
    return ({ address, length, writes, dataAddress, dataLength }) => {
      if (this.isMuted || run.subsystems[core].isInInstruction) return false;
      const { trap } = this;
      if (trap.addresses?.get(core) === address && trap.onAddress?.(core)) return true;
      const range = writes ? trap.ranges?.get(core) : undefined;
      if (range && dataAddress < range.base + range.size && range.base < dataAddress + dataLength) trap.onWrite?.();
      if (this.monitors.length === 0 || this.counts[core] === processor.instructions) return false;
      this.counts[core] = processor.instructions;
      const sp = (stackPointer?.read(processor) ?? 0) >>> 0;
      const returnAddress = type.tracing?.returnAddress?.(processor) ?? -1;
      const { cycles } = processor;
      this.tell(
        { kind: "instruction", position: run.positionOf(core), cycles, address, length, sp, returnAddress },
        core,
      );
      return false;
    };
  }

  /** With no core, the event is for all. */
  private tell(event: MonitorEvent, core?: number): void {
    if (this.isMuted) return;
    for (const monitor of this.monitors) {
      if (monitor.core !== (core ?? monitor.core)) continue;
      const complaint = monitor.note(event);
      if (complaint !== undefined) this.onComplaint(complaint);
      if (monitor.needsArming) this.arm(monitor.core);
    }
  }
}
