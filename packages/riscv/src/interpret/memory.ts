import { type AddressSpace, type CoreParts, DataAbort, Outcome, Right, Touch } from "@tandemsim/cpu";
import { isLoad, Op, type RiscvInstruction, sizeOf, USER } from "../decode/instruction.ts";
import { type Hart, Word } from "../state/hart.ts";
import type { Pmp } from "../state/pmp.ts";
import { calculate } from "./arithmetic.ts";

/** Loads, stores and atomics. */
export class MemoryInstructions {
  private readonly hart: Hart;
  private readonly space: AddressSpace;

  constructor(
    private readonly parts: CoreParts<Hart>,
    private readonly pmp: Pmp,
  ) {
    this.hart = parts.cpu;
    this.space = parts.space;
  }

  addressOf({ rs1, imm }: RiscvInstruction): number {
    return (this.hart.state[rs1] + imm) | 0;
  }

  execute(insn: RiscvInstruction): Outcome {
    const { space } = this;
    const { op, key } = insn;
    const address = this.addressOf(insn);
    const size = sizeOf(op);
    const isMisaligned = (address & (size - 1)) !== 0;
    if (isMisaligned || op >= Op.Lr || this.pmp.restricts(key & USER)) {
      const refusal = this.refusalOf(insn, address);
      if (refusal !== undefined) {
        space.touched |= Touch.Other;
        if (refusal === "unmapped" || refusal === "read-only") space.hooks?.noteRefusal(address, size, !isLoad(op));
        throw new DataAbort(address, !isLoad(op), refusal);
      }
    }
    if (space.mustWait(address, size)) return Outcome.Blocked;
    const x = this.hart.state;
    let value = 0;
    if (op <= Op.Lhu) value = isMisaligned ? this.readBytes(address, size) : space.read(address, size);
    else if (op >= Op.Lr) value = this.atomic(insn, address);
    else if (isMisaligned) this.writeBytes(address, size, x[insn.rs2]);
    else space.write(address, size, x[insn.rs2]);
    if (space.mustRetry) return Outcome.Blocked;
    if (insn.rd !== 0) x[insn.rd] = op === Op.Lb ? (value << 24) >> 24 : op === Op.Lh ? (value << 16) >> 16 : value;
    return Outcome.Next;
  }

  /** Why the hart itself refuses an access, which then never reaches the bus. Only RAM takes LR, SC or a misaligned one. */
  refusalOf({ op, key }: RiscvInstruction, address: number): DataAbort["cause"] | undefined {
    const { space, pmp } = this;
    const size = sizeOf(op);
    const isMisaligned = (address & (size - 1)) !== 0;
    if (isMisaligned && op >= Op.Lr) return "unaligned";
    if (isMisaligned && pmp.splits(address >>> 0, size)) return "protected";
    const right = isLoad(op) ? Right.Read : Right.Write;
    if (pmp.restricts(key & USER) && (pmp.rightsTo(key & USER, address >>> 0, size) & right) === 0) return "protected";
    if (!isMisaligned && op !== Op.Lr && op !== Op.Sc) return undefined;
    if (space.isPrivate(address, size)) return undefined;
    const last = (address >>> 0) + size - 1;
    if (last >= 2 ** 32 || space.ramAt(address, 1) === undefined || space.ramAt(last, 1) === undefined)
      return "unmapped";
    return right === Right.Write && space.isReadOnly(address, size) ? "read-only" : undefined;
  }

  /** Whether an SC to an address in RAM would succeed now. The comparison of values catches what no monitor sees. */
  holdsReservation(address: number): boolean {
    const { space } = this;
    const { state } = this.hart;
    const { monitor, index } = this.parts;
    if (state[Word.Reservation] !== (address | 1)) return false;
    if (monitor !== undefined && space.isShared(address, 4) && !monitor.holds(index, address)) return false;
    const bytes = space.ramAt(address, 4) as Uint8Array;
    return (bytes[0] | (bytes[1] << 8) | (bytes[2] << 16) | (bytes[3] << 24)) === state[Word.ReservedValue];
  }

  /** Returns the value for the destination. */
  private atomic({ op, rs2, modifier }: RiscvInstruction, address: number): number {
    const { space } = this;
    const { state } = this.hart;
    if (op === Op.Sc) {
      const succeeds = this.holdsReservation(address);
      // One that fails has been to the memory all the same, and is accounted for as a read.
      if (succeeds) space.write(address, 4, state[rs2]);
      else space.read(address, 4);
      state[Word.Reservation] = 0;
      return succeeds ? 0 : 1;
    }
    if (op === Op.Amo) return this.modify(address, modifier, state[rs2]);
    state[Word.ReservedValue] = space.read(address, 4);
    state[Word.Reservation] = address | 1;
    if (space.isShared(address, 4)) this.parts.monitor?.reserve(this.parts.index, address);
    return state[Word.ReservedValue];
  }

  private modify(address: number, modifier: Op, operand: number): number {
    try {
      const value = this.space.read(address, 4);
      this.space.write(address, 4, modifier === Op.Amo ? operand : calculate(modifier, value, operand));
      return value;
    } catch (thrown) {
      // The read of an AMO fails as a store does.
      throw thrown instanceof DataAbort ? new DataAbort(address, true, thrown.cause) : thrown;
    }
  }

  private readBytes(address: number, size: number): number {
    let value = 0;
    for (let byte = 0; byte < size; byte++) value |= this.space.read((address + byte) | 0, 1) << (8 * byte);
    this.space.touched |= Touch.Other;
    return value;
  }

  private writeBytes(address: number, size: number, value: number): void {
    for (let byte = 0; byte < size; byte++) this.space.write((address + byte) | 0, 1, value >> (8 * byte));
    this.space.touched |= Touch.Other;
  }
}
