import { Cp15 } from "./cpu/cp15.ts";
import { Cpu, type CpuState } from "./cpu/cpu.ts";
import { type ExceptionState, Exceptions } from "./cpu/exceptions.ts";
import { AddressSpace, type Bus } from "./memory/address-space.ts";
import { CodeCache, type CodeState } from "./memory/code-cache.ts";
import { type AddressRange, type CoreLayout, lineMapBytes, type SharedRam } from "./memory/layout.ts";
import { Cache, type CacheOptions, type CacheState } from "./timing/cache.ts";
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
}

export function buildMachine(config: MachineConfig): Machine {
  const { ram, layout } = config;
  const cpu = new Cpu(layout);
  const cp15 = new Cp15(config.index);
  const code = new CodeCache(ram, layout, config.shared, config.timing, config.heat);
  const linesAt = (offset: number): Uint8Array => new Uint8Array(layout.memory.buffer, offset, lineMapBytes(ram.size));
  const instructionCache = config.icache && new Cache(config.icache, linesAt(layout.instructionLines));
  const dataCache = config.dcache && new Cache(config.dcache, linesAt(layout.dataLines));
  const space = new AddressSpace(cpu, code, ram, layout, config.shared, config.bus, dataCache);
  return { ...config, cpu, cp15, code, space, instructionCache, dataCache, exceptions: new Exceptions(cpu, cp15) };
}

/** What a machine holds outside its memory, as plain data. */
export interface MachineState {
  readonly cpu: CpuState;
  readonly cp15: readonly [number, number][];
  readonly exceptions: ExceptionState;
  readonly horizon: number;
  readonly code: CodeState;
  readonly icache: CacheState | undefined;
  readonly dcache: CacheState | undefined;
}

export function saveMachine(machine: Machine): MachineState {
  const { cpu, cp15, exceptions, space, code, instructionCache, dataCache } = machine;
  return {
    cpu: cpu.save(),
    cp15: cp15.save(),
    exceptions: exceptions.save(),
    horizon: space.horizon,
    code: code.save(),
    icache: instructionCache?.save(),
    dcache: dataCache?.save(),
  };
}

export function restoreMachine(machine: Machine, state: MachineState): void {
  machine.cpu.restore(state.cpu);
  machine.cp15.restore(state.cp15);
  machine.exceptions.restore(state.exceptions);
  machine.space.horizon = state.horizon;
  machine.code.restore(state.code);
  if (state.icache) machine.instructionCache?.restore(state.icache);
  if (state.dcache) machine.dataCache?.restore(state.dcache);
}
