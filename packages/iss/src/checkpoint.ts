import { Control } from "./cpu/cp15.ts";
import type { CpuState } from "./cpu/cpu.ts";
import type { ExceptionState } from "./cpu/exceptions.ts";
import type { Machine } from "./machine.ts";
import type { CacheState } from "./timing/cache.ts";

/** All that a guest can change in its core but RAM, as plain data. */
export interface Checkpoint {
  readonly cpu: CpuState;
  readonly cp15: readonly [number, number][];
  readonly exceptions: ExceptionState;
  readonly icache: CacheState | undefined;
  readonly dcache: CacheState | undefined;
}

export function takeCheckpoint({ cpu, cp15, exceptions, instructionCache, dataCache }: Machine): Checkpoint {
  return {
    cpu: cpu.save(),
    cp15: cp15.save(),
    exceptions: exceptions.save(),
    icache: instructionCache?.save(),
    dcache: dataCache?.save(),
  };
}

export function restoreCheckpoint(machine: Machine, checkpoint: Checkpoint): void {
  const { cpu, cp15, exceptions, code } = machine;
  const { control } = cp15;
  cpu.restore(checkpoint.cpu);
  cp15.restore(checkpoint.cp15);
  if ((control ^ cp15.control) & Control.NoLoadInterworking) code.listener?.discardAll();
  exceptions.restore(checkpoint.exceptions);
  if (checkpoint.icache) machine.instructionCache?.restore(checkpoint.icache);
  if (checkpoint.dcache) machine.dataCache?.restore(checkpoint.dcache);
}
