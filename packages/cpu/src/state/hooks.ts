// The seam through which an `Emulator` has its users' hooks called on both engines. Any other core has none.
import type { FaultKind } from "./guest-fault.ts";
import type { Instruction } from "./instruction.ts";
import type { AddressRange } from "./layout.ts";

export type TrapKind = "system-call" | Exclude<FaultKind, "unhandled">;

/** What a front end sees of the hooks. */
export interface TrapHooks {
  /**
   * Call this before an instruction traps, with nothing changed yet. If it returns true, take no exception, and end the
   * instruction with `Outcome.NextAndCheck`. `detail` is a system call's immediate, or the address of a failed access.
   * A `DataAbort` needs no call.
   */
  intercepts(kind: TrapKind, detail: number): boolean;
}

/** An access of the present instruction that has failed. */
export interface FailedAccess {
  readonly address: number;
  readonly write: boolean;
  readonly cause: string;
  readonly kind?: FaultKind;
}

/** What the address space sees of the hooks. */
export interface MemoryHooks {
  /** While a few ranges have hooks: the parts of memory between them, each of which has a bit in `Instruction.banks`. */
  readonly windows:
    | { bitOf(address: number): number; within(memory: AddressRange, writes: boolean, seen: number): AddressRange[] }
    | undefined;
  /** The ranges in which reads have hooks, and with `writes` those in which writes have too. */
  watchedRanges(writes: boolean): readonly AddressRange[];
  watches(address: number, length: number, writes: boolean): boolean;
  /** Before an access to RAM. `written` is undefined for a read. Returns whether that has any hook. */
  access(address: number, size: 1 | 2 | 4, written: number | undefined): boolean;
  /** Before accesses that no instruction makes, such as those to an exception's frame. */
  prepare(address: number, length: number, writes: boolean): void;
  refusesFetch(address: number): boolean;
  /** Before a `DataAbort` for an access that the core has refused by itself, since some of its bytes are no suitable RAM. */
  noteRefusal(address: number, size: number, writes: boolean): void;
}

/** Those that return true have changed the core, which must look at its state again before it goes on. */
export interface CoreHooks extends TrapHooks {
  /** For the translator: whether there are hooks before the instruction at an address, or on a block that starts there. */
  coversCode(address: number): boolean;
  coversBlock(address: number): boolean;
  /** A range that holds the starts of all such blocks, if there are any. */
  readonly blockRange: AddressRange | undefined;
  /** Whether each block is listed in the core's tables for instruments. Those that have hooks are listed by `enterBlock`. */
  readonly tracesBlocks: boolean;
  /** Whether an instruction may trap to a hook, and so is left to the interpreter. */
  declines(insn: Instruction): boolean;
  /** Whether a hook or a stop names just this address, so that it need hold no code. */
  names(address: number): boolean;

  /** These three are for translated code. `instructions` is the core's count. */
  enterInstruction(address: number, length: number, instructions: number): boolean;
  enterBlock(key: number): boolean;
  traceBlock(address: number): void;
  /** Around an instruction of the interpreter. After it, the PC is the next one's. */
  before(insn: Instruction): boolean;
  after(endsBlock: boolean): boolean;
  /** After the entry to an exception or a return from one, at an `address`. `pin` is empty unless it is an interrupt. */
  afterException(pin: string, address: number): void;
  /** Returns true if the hooks have dealt with it, so that the core takes no exception. */
  absorbs(access: FailedAccess): boolean;
}
