import type { CoreInstance } from "./contract.ts";
import { Convoy } from "./convoy.ts";
import type { Core } from "./core.ts";
import type { FrontEnd, InstructionSet } from "./instruction-set.ts";
import type { ElfImage, FirmwareTarget } from "./load/image.ts";
import type { SymbolTable } from "./load/symbols.ts";
import type { CoreOptions } from "./options.ts";
import type { ObservedInstruction } from "./state/instruction.ts";
import { coreFootprint } from "./state/layout.ts";
import type { TaskContext, TaskStack } from "./task-context.ts";
import type { Unwinding } from "./unwinding.ts";

/** The version of the contract. It goes up only for a change that an older simulator could not serve. */
export const CORE_API = 1;

/** One register, as gdb sees it. */
export interface DebugRegister<C = CoreInstance> {
  readonly name: string;
  /** gdb's type for it. That of the PC is `code_ptr`. */
  readonly type?: string;
  /** How many words of 32 bits it has. The default is 1. They are read and written one by one, from the lowest. */
  readonly words?: number;
  read(core: C, word?: number): number;
  write(core: C, value: number, word?: number): void;
  /** Whether a debugger may write this value. The default is any. */
  accepts?(value: number): boolean;
  /** Says that it selects the encoding, so that a PC which was written just before it must be written again. */
  readonly alignsPc?: boolean;
}

export interface Debugging<C = CoreInstance> {
  /** gdb's name for the architecture, and the features of its target description. */
  readonly architecture: string;
  readonly features: readonly { name: string; group?: string; registers: readonly DebugRegister<C>[] }[];
  /** After a reset, when what gdb had loaded is in memory again. It sets the registers that a reset takes from memory. */
  afterReload?(core: C): void;
  /** Reads the frame in which its FreeRTOS ports keep a task that is switched out, so that gdb can show tasks as threads. */
  freeRtosContext?(stack: TaskStack): TaskContext;
}

export interface Tracing<C = CoreInstance> {
  /** An instruction as text. `previous` is the word just before it in memory, if that is what ran last. */
  disassemble(instruction: Readonly<ObservedInstruction>, symbols: SymbolTable, previous: number | undefined): string;
  /** At a function's first instruction, where a call would return to. It tells a recursive call from a loop. */
  returnAddress?(core: C): number;
}

/**
 * A kind of core: what a platform file's `type` names, and what a module exports as its default. The simulator knows
 * cores through this alone, and refuses by name a feature whose capability is missing.
 */
export interface CoreType<C extends CoreInstance = CoreInstance> {
  readonly api: typeof CORE_API;
  /** Snapshots hold each core's state under it. */
  readonly name: string;
  /** Its interrupt inputs, as a device's `irq` names them. */
  readonly pins: readonly string[];
  /** Its timing models. The first is the default. */
  readonly timings: readonly string[];
  /** What a platform may set in any of those, which then comes as `CoreOptions.timingData`. */
  readonly timingFields?: InstructionSet["timingFields"];
  /** What a platform may set in `CoreOptions.configuration`. */
  readonly configurationFields?: InstructionSet["configurationFields"];
  /** Those of its `pins` that a core with this configuration has. The default is all. */
  pinsWith?(configuration: Readonly<Record<string, number>>): readonly string[];
  /** Whether firmware may signal events to other cores. Each then gets a `CoreOptions.eventAddress`, and needs a pin `event`. */
  signalsEvents?(image: ElfImage): boolean;
  /** It has load-reserved and store-conditional, so all cores of its platform get a `CoreOptions.monitor`. */
  readonly reserves?: boolean;
  /** Without this, it takes raw binaries, Intel HEX and S-records, and no ELF file or uImage. */
  readonly firmware?: FirmwareTarget;
  /** The bytes that `CoreOptions.placement` must have for a core with this much private RAM. */
  footprint(ramSize: number): number;
  create(options: CoreOptions): C;
  /** Lets cores of this type that share RAM densely take turns without the scheduler. */
  convoy?(cores: readonly C[]): Pick<Convoy, "run" | "isAtTurn">;
  /**
   * Its cores are `SavableCore`s, so they can be in a snapshot and move between threads. `upgrade` converts the state
   * of an earlier version, which is otherwise refused.
   */
  readonly saving?: { readonly version: number; upgrade?(state: object, version: number): object };
  /** Its cores are `RollbackCore`s, so they can run ahead under `optimistic`. */
  readonly rollback?: boolean;
  /** Its cores take the option `mainMemory`, and are `MainMemoryCore`s. */
  readonly mainMemory?: boolean;
  /** Its cores take the option `instrumentation`, for coverage, a call graph and checks. */
  readonly instrumentable?: Required<Pick<InstructionSet, "decoder" | "introspection">>;
  /** With either, its cores are `ObservableCore`s. Debugging also needs `saving`, in order to go back. */
  readonly debugging?: Debugging<C>;
  readonly tracing?: Tracing<C>;
  /** With `debugging`, through which it reads registers, this gives reports their backtraces. */
  readonly unwinding?: Unwinding;
}

type OwnPart<C extends Core<FrontEnd, object>> = Pick<
  CoreType<C>,
  | "name"
  | "create"
  | "firmware"
  | "reserves"
  | "saving"
  | "debugging"
  | "tracing"
  | "unwinding"
  | "signalsEvents"
  | "pinsWith"
>;

/** The type of a core that is built on `Core`, with every capability that the framework can supply by itself. */
export function defineCoreType<C extends Core<FrontEnd, object>>(
  { pins, inputs = [], timings, timingFields, configurationFields, decoder, introspection }: InstructionSet,
  own: OwnPart<C>,
): CoreType<C> {
  return {
    api: CORE_API,
    pins: [...Object.keys(pins), ...inputs],
    timings: Object.keys(timings),
    timingFields,
    configurationFields,
    footprint: coreFootprint,
    convoy: (cores) => new Convoy(cores),
    saving: { version: 1 },
    rollback: true,
    mainMemory: true,
    instrumentable: introspection && { decoder, introspection },
    ...own,
  };
}
