import type { Executor, Outcome } from "./interpret/executor.ts";
import type { ElfImage } from "./load/image.ts";
import type { Protection } from "./memory/protection.ts";
import type { CoreParts } from "./parts.ts";
import type { CoreState } from "./state/core-state.ts";
import type { Decoder, Instruction, TimingField, TimingModel } from "./state/instruction.ts";
import type { Introspection } from "./state/introspection.ts";
import type { CoreLayout } from "./state/layout.ts";
import type { Emitter } from "./translate/emit/frame.ts";

/**
 * Serves a semihosting call. It takes the two words of the state that hold the operation and its parameter, and leaves
 * the result in the first. The executor returns the outcome as its own.
 */
export type HostCall = (operation: number, parameter: number) => Outcome;

/** Writes to the console of semihosting at the core's turn. The executor returns any other outcome than `Next` as its own. */
export type HostPrint = (bytes: Uint8Array) => Outcome;

/** All that is particular to an instruction set, for one core. `Saved` is plain data, and good in any process. */
export interface FrontEnd<Saved extends object = object, I extends Instruction = Instruction> extends Executor<I> {
  /** Without one, the core only interprets. */
  readonly emitter?: Emitter<I>;
  /** With one, bit 0 of a key is its privilege. Call `parts.policy.noteChange` when its answers change. */
  readonly protection?: Protection;
  /** An image has been loaded and the PC is at its entry. `stackTop` is undefined if there is no private RAM. */
  start?(image: ElfImage, stackTop: number | undefined): void;
  /** The levels of the `InstructionSet.inputs`, by their places there. They are part of what it saves. */
  readonly inputs?: { get(index: number): boolean; set(index: number, level: boolean): void };
  /** A debugger's view of a word among the registers that it has in its address space, or undefined elsewhere. */
  peek?(address: number): number | undefined;
  /** Its registers, the PC included. The framework saves the counters, the pins and the caches. */
  save(): Saved;
  /** Throws `RangeError` for a state that it cannot have saved. */
  restore(saved: Saved): void;
  /** May throw that in its place. It comes before `restore` only for a state from outside, so a rollback is spared it. */
  check?(saved: Saved): void;
  /** See `CoreInstance`. */
  testsBits?(bits: number): boolean | undefined;
  pathAfterRead?(value: number): readonly number[] | undefined;
  pollingLoopLength?(): number | undefined;
}

/** What `Core` needs in order to run an instruction set. It holds no state of its own. */
export interface InstructionSet<Front extends FrontEnd = FrontEnd, State extends CoreState = CoreState> {
  readonly decoder: Decoder;
  /** The interrupt inputs by name, each with its bit in `Slot.Lines`. */
  readonly pins: Readonly<Record<string, number>>;
  /** Further pins, which the front end keeps itself, as one with an interrupt controller in it does. */
  readonly inputs?: readonly string[];
  /** By name. The first is the default. */
  readonly timings: Readonly<Record<string, TimingModel>>;
  /** What a user may set in any of them, through `TimingModel.with`. */
  readonly timingFields?: Readonly<Record<string, TimingField>>;
  /** What a user may set in `CoreOptions.configuration`. */
  readonly configurationFields?: Readonly<Record<string, TimingField>>;
  /** With an emitter, it lets a core take the option `instrumentation`. */
  readonly introspection?: Introspection;
  createState(layout: CoreLayout): State;
  /** The last two are undefined for a core with no semihosting. */
  createFrontEnd(parts: CoreParts<State>, callHost: HostCall | undefined, print?: HostPrint): Front;
}
