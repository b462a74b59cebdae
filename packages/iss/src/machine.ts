import { Cp15 } from "./cpu/cp15.ts";
import { Cpu } from "./cpu/cpu.ts";
import { Exceptions } from "./cpu/exceptions.ts";
import { AddressSpace, type Bus } from "./memory/address-space.ts";
import { CodeCache } from "./memory/code-cache.ts";
import { type AddressRange, type CoreLayout, lineMapBytes, type SharedRam } from "./memory/layout.ts";
import { Cache, type CacheOptions } from "./timing/cache.ts";
import type { TimingModel } from "./timing/models.ts";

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
