import type { SavedRegisters } from "../checkpoints.ts";
import { describeKey } from "../load/symbols.ts";
import type { CoreInside } from "../options.ts";
import type { GuestFault } from "../state/guest-fault.ts";
import { hex } from "../state/layout.ts";
import type { GuestException } from "./callbacks.ts";
import type { Control, Progress } from "./control.ts";

interface FaultingState {
  readonly exception: GuestException;
  readonly hostChanges: number;
  readonly instructions: number;
  readonly isAtHandler: boolean;
  readonly registers: SavedRegisters;
  readonly progress: Progress;
}

/**
 * An ARM core finds that a fault has no handler only once it has entered the exception. This takes that entry back, so that the
 * host sees the registers of the faulting instruction, and can mend the cause and run on.
 */
export class FaultRecovery {
  private latest: FaultingState | undefined = undefined;

  constructor(
    private readonly inside: CoreInside,
    private readonly control: Control,
  ) {}

  /** Comes before the guest takes an exception, with nothing changed yet. */
  note(exception: GuestException): void {
    const { parts, loop } = this.inside;
    const { instructions, isAtHandler } = parts.cpu;
    // A fault at the very start of a handler is a consequence of the fault before.
    if (isAtHandler && this.latest?.instructions === instructions - 1) return;
    const registers = loop.checkpoints.saveRegisters();
    const { hostChanges } = this.control;
    this.latest = { exception, hostChanges, instructions, isAtHandler, registers, progress: this.control.save() };
  }

  /** Comes before each run. A limit may have ended the last one between a fault and its report. */
  forgetIfChanged(): void {
    if (this.latest?.hostChanges !== this.control.hostChanges) this.latest = undefined;
  }

  /** Puts the core back before the instruction that has led to a `GuestFault`, unless a handler has run since. */
  undo(fault: GuestFault): void {
    const { latest } = this;
    const { parts, loop } = this.inside;
    if (latest === undefined || parts.cpu.instructions > latest.instructions + 1) return;
    this.latest = undefined;
    loop.checkpoints.restoreRegisters(latest.registers);
    loop.translator.forgetTurn();
    parts.cpu.isAtHandler = latest.isAtHandler;
    this.control.restore(latest.progress);
    // With no stack, a Cortex-M reports only that it has failed to push the exception's frame.
    const { kind, address } = latest.exception;
    if (fault.kind !== "memory" || fault.address === undefined || fault.address === address) return;
    const target = address === undefined ? "" : `, for the address ${hex(address)}`;
    fault.message += `; the first fault was of the kind "${kind}", at PC ${describeKey(parts, parts.cpu.pc)}${target}`;
  }
}
