// What an emulator's hooks are given, and what they return.
import type { AccessSize } from "../memory/address-space.ts";

/** `length` is that of the instruction, in bytes. */
export type CodeHook = (address: number, length: number) => void;
export type BlockHook = (address: number) => void;
/** The array is good only during the call. */
export type BlockTraceHook = (addresses: Uint32Array) => void;
/** `value` is unsigned: what memory holds for a read, and what it is about to hold for a write. */
export type AccessHook = (address: number, size: AccessSize, value: number) => void;
export type FaultHook = (address: number, access: "read" | "write" | "fetch") => void;
/** Returns false to leave the call to the guest's own handler. `immediate` is the instruction's number, or 0 if it has none. */
export type SystemCallHook = (immediate: number) => unknown;
/** Returns true if it has dealt with the instruction, so that the guest goes on after it and takes no exception. */
export type ExceptionHook = (exception: GuestException) => unknown;
/** `interrupted` is the address of the instruction that the interrupt has come before. */
export type InterruptHook = (pin: string, interrupted: number) => void;

export interface GuestException {
  /** An access or a fetch that has failed, an instruction that cannot be run, or a breakpoint instruction. */
  readonly kind: "memory" | "instruction" | "breakpoint";
  /** The address of the instruction, and for `memory` the one that it has failed to reach. */
  readonly pc: number;
  readonly address: number | undefined;
}
