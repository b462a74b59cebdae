import { type Checkpoint, restoreCheckpoint, takeCheckpoint } from "./checkpoint.ts";
import { Cp15 } from "./cpu/cp15.ts";
import { Cpu } from "./cpu/cpu.ts";
import { Exceptions } from "./cpu/exceptions.ts";
import { AddressSpace, type Bus } from "./memory/address-space.ts";
import { CodeCache, type CodeState } from "./memory/code-cache.ts";
import { type AddressRange, type CoreLayout, lineMapBytes, type SharedRam } from "./memory/layout.ts";
import { RamBackup } from "./memory/ram-backup.ts";
import { Cache, type CacheOptions } from "./timing/cache.ts";
import type { TimingModel } from "./timing/models.ts";

/**
 * Whether translation also predicts sync points, for `Core.lookahead`. With `check`, translated code is made and never
 * run, and `Core.run` pauses wherever there is a prediction, so that the caller can hold each to account.
 */
export type Prediction = "off" | "on" | "check";

export interface MachineConfig {
  readonly index: number;
  readonly ram: AddressRange;
  readonly shared: readonly SharedRam[];
  readonly bus: Bus | undefined;
  readonly layout: CoreLayout;
  readonly timing: TimingModel;
  /** Arrivals at an instruction between two requests to translate it; 0 for never. */
  readonly heat: number;
  readonly cacheCapacity: number;
  readonly prediction: Prediction;
  readonly canRollBack: boolean;
  readonly sharesCode: boolean;
  readonly icache: Required<CacheOptions> | undefined;
  readonly dcache: Required<CacheOptions> | undefined;
}

/** The parts of one core that both engines work on. */
export interface Machine extends MachineConfig {
  readonly cpu: Cpu;
  readonly cp15: Cp15;
  readonly exceptions: Exceptions;
  readonly code: CodeCache;
  readonly space: AddressSpace;
  readonly instructionCache: Cache | undefined;
  readonly dataCache: Cache | undefined;
  readonly backup: RamBackup | undefined;
}

export function buildMachine(config: MachineConfig): Machine {
  const { ram, layout } = config;
  const cpu = new Cpu(layout);
  const cp15 = new Cp15(config.index);
  const code = new CodeCache(ram, layout, config.shared, config.timing, config.heat);
  const linesAt = (offset: number): Uint8Array => new Uint8Array(layout.memory.buffer, offset, lineMapBytes(ram.size));
  const instructionCache = config.icache && new Cache(config.icache, linesAt(layout.instructionLines));
  const dataCache = config.dcache && new Cache(config.dcache, linesAt(layout.dataLines));
  const backup = config.canRollBack ? new RamBackup(ram.size, layout, code) : undefined;
  const space = new AddressSpace(cpu, code, ram, layout, config.shared, config.bus, dataCache, backup);
  const exceptions = new Exceptions(cpu, cp15);
  // A spread would give each machine a hidden class of its own, and slow down all that uses several.
  return Object.assign({ cpu, cp15, code, space, instructionCache, dataCache, backup, exceptions }, config);
}

/** What a machine holds outside its memory, as plain data. */
export interface MachineState extends Checkpoint {
  readonly horizon: number;
  readonly code: CodeState;
  readonly backup: Uint8Array | undefined;
}

export function saveMachine(machine: Machine): MachineState {
  const { space, code, backup } = machine;
  return { ...takeCheckpoint(machine), horizon: space.horizon, code: code.save(), backup: backup?.copy };
}

export function restoreMachine(machine: Machine, state: MachineState): void {
  restoreCheckpoint(machine, state);
  machine.space.horizon = state.horizon;
  machine.code.restore(state.code);
  if (machine.backup && state.backup) machine.backup.copy = state.backup;
}
