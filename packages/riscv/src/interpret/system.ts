import { type CoreParts, type HostCall, Outcome, type TrapKind } from "@tandemsim/cpu";
import { EBREAK } from "../decode/compressed.ts";
import { isCsrAccess, Op, Reg, type RiscvInstruction, USER, writesCsr } from "../decode/instruction.ts";
import { Counter } from "../state/counters.ts";
import { Csr, type Csrs, counterOf, isReadOnly, nameOfCsr } from "../state/csrs.ts";
import { type Hart, Mstatus, Word } from "../state/hart.ts";
import { Cause, type Traps } from "../state/traps.ts";
import type { RiscvTiming } from "../timing.ts";

/** The instructions around an EBREAK that make it a call to the host: `slli x0, x0, 31` and `srai x0, x0, 7`. */
const SEMIHOSTING = { before: 0x01f01013, after: 0x40705013 };
/** What `time` counts at if no device gives it, as on the board `virt`. */
const TIMEBASE_HZ = 10_000_000n;

const TRAP_KINDS: Partial<Record<Cause, TrapKind>> = {
  [Cause.UserCall]: "system-call",
  [Cause.MachineCall]: "system-call",
  [Cause.Breakpoint]: "breakpoint",
  [Cause.FetchFault]: "memory",
};

/** CSR instructions, and those that trap, return from a trap or wait. */
export class SystemInstructions {
  private readonly hart: Hart;

  constructor(
    private readonly parts: CoreParts<Hart>,
    private readonly csrs: Csrs,
    private readonly traps: Traps,
    private readonly callHost: HostCall | undefined,
  ) {
    this.hart = parts.cpu;
  }

  execute(insn: RiscvInstruction): Outcome {
    const { hart, traps } = this;
    switch (insn.op) {
      case Op.Fence:
        return Outcome.Next;
      case Op.FenceI:
        this.parts.instructionCache?.invalidate();
        return Outcome.Next;
      case Op.Ecall:
        return this.trap(hart.isUser ? Cause.UserCall : Cause.MachineCall, 0);
      case Op.Ebreak:
        if (this.callHost !== undefined && this.isSemihosting(insn)) return this.callHost(Reg.A0, Reg.A1);
        return this.trap(Cause.Breakpoint, 0);
      case Op.Mret:
        if (hart.isUser) break;
        traps.leave();
        return Outcome.JumpAndCheck;
      case Op.Wfi:
        if (hart.isUser && hart.state[Word.Mstatus] & Mstatus.Tw) break;
        hart.asleep = true;
        return Outcome.NextAndCheck;
      case Op.FetchFault: {
        const address = insn.key & ~USER;
        const hasFirstHalf = this.parts.space.ramAt(address, 2) !== undefined;
        return this.trap(Cause.FetchFault, hasFirstHalf ? address + 2 : address, "unmapped");
      }
      default:
        if (this.mayAccessCsr(insn)) return this.accessCsr(insn);
    }
    return this.trap(Cause.IllegalInstruction, insn.word);
  }

  /** The address of the device's word that an instruction reads in place of `time` or `timeh`, if it does. */
  timeAddressOf(insn: RiscvInstruction): number | undefined {
    const { timeAddress } = this.parts;
    if (timeAddress === undefined || counterOf(insn.csr) !== Counter.Time || !this.mayAccessCsr(insn)) return undefined;
    return (timeAddress + (insn.csr & Csr.High ? 4 : 0)) | 0;
  }

  private trap(cause: Cause, value: number, why?: string): Outcome {
    const kind = TRAP_KINDS[cause] ?? "instruction";
    if (this.parts.hooks?.intercepts(kind, kind === "memory" ? value : 0) === true) return Outcome.NextAndCheck;
    this.traps.takeException(cause, value, why);
    return Outcome.JumpAndCheck;
  }

  private isSemihosting({ key, word }: RiscvInstruction): boolean {
    const holds = (address: number, expected: number): boolean => {
      const bytes = this.parts.space.ramAt(address, 4);
      if (bytes === undefined) return this.parts.bus?.peek?.(address >>> 0) === expected;
      return bytes.length === 4 && bytes.every((byte, index) => byte === ((expected >> (8 * index)) & 0xff));
    };
    return (
      word === EBREAK && holds((key & ~USER) - 4, SEMIHOSTING.before) && holds((key & ~USER) + 4, SEMIHOSTING.after)
    );
  }

  private mayAccessCsr(insn: RiscvInstruction): boolean {
    const { csr } = insn;
    if (!isCsrAccess(insn.op) || nameOfCsr(csr) === undefined || (isReadOnly(csr) && writesCsr(insn))) return false;
    if (!this.hart.isUser) return true;
    const counter = csr >= Csr.Cycle ? counterOf(csr) : -1;
    return counter >= 0 && ((this.hart.state[Word.Mcounteren] >> counter) & 1) !== 0;
  }

  private accessCsr(insn: RiscvInstruction): Outcome {
    const { csrs } = this;
    const { op, csr, rd } = insn;
    const x = this.hart.state;
    const lead = (this.parts.timing as RiscvTiming).counterLead(insn);
    const before = counterOf(csr) === Counter.Time ? this.readTime(insn) : csrs.read(csr, lead);
    if (before === undefined) return Outcome.Blocked;
    const operand = x[insn.rs1] + insn.imm;
    if (rd !== 0) x[rd] = before;
    if (!writesCsr(insn)) return Outcome.Next;
    csrs.write(csr, op === Op.Csrrw ? operand : op === Op.Csrrs ? before | operand : before & ~operand, insn.cycles);
    return Outcome.NextAndCheck;
  }

  /** Undefined if the hart must wait for the device. */
  private readTime(insn: RiscvInstruction): number | undefined {
    const { space, clockHz } = this.parts;
    const address = this.timeAddressOf(insn);
    if (address === undefined) {
      const time = (BigInt(this.hart.cycles) * TIMEBASE_HZ) / BigInt(clockHz);
      return Number(BigInt.asIntN(32, insn.csr & Csr.High ? time >> 32n : time));
    }
    if (space.mustWait(address, 4)) return undefined;
    const value = space.read(address, 4);
    return space.mustRetry ? undefined : value;
  }
}
