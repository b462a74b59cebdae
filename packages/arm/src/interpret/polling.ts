// What the code after a load does with the value. A device cannot tell from an access which flags its reader wants.

import type { Peek } from "@tandemsim/cpu";
import {
  type ArmInstruction,
  Bit,
  Cond,
  isComparison,
  isDataProcessing,
  isLoad,
  Op,
  Operand,
  Reg,
} from "../decode/instruction.ts";
import type { FlagRegisters } from "../state/registers.ts";

/** How many instructions are looked at. */
const REACH = 12;
const SIGN = 1 << 31;

/** Follows some bits of a loaded value through registers, in a straight line. */
class Tracker {
  /** For each register, the bits that may come from those of interest. */
  private readonly traces = new Int32Array(16);
  /** Undefined for a register that has been written with anything but a constant. */
  private readonly values: (number | undefined)[];

  constructor(registers: Int32Array, loaded: number, bits: number) {
    this.values = [...registers.subarray(0, Reg.Pc)];
    this.values[loaded] = undefined;
    this.traces[loaded] = bits;
  }

  holds(registers: number): boolean {
    return this.traces.some((trace, register) => trace !== 0 && (registers >> register) & 1);
  }

  /** Returns the bits of the instruction's result that may come from those of interest. */
  follow(insn: ArmInstruction): number {
    const trace = this.resultOf(insn);
    for (let register = 0; register < Reg.Pc; register++) {
      if (((insn.writes >> register) & 1) === 0) continue;
      const isCertain = insn.cond === Cond.Always;
      this.traces[register] = trace | (isCertain ? 0 : this.traces[register]);
      this.values[register] = isCertain && insn.op === Op.Mov && insn.operand === Operand.Imm ? insn.imm : undefined;
    }
    return trace;
  }

  private resultOf({ op, operand, rn, rm, imm, reads }: ArmInstruction): number {
    const { traces, values } = this;
    if (!this.holds(reads)) return 0;
    let second = -1;
    if (operand === Operand.Imm) second = 0;
    else if (operand === Operand.Reg) second = traces[rm];
    else if (operand === Operand.Lsl) second = traces[rm] << imm;
    else if (operand === Operand.Lsr || (operand === Operand.Asr && traces[rm] >= 0)) second = traces[rm] >>> imm;
    const constant = operand === Operand.Imm ? imm : operand === Operand.Reg ? values[rm] : undefined;
    if (op === Op.Mov || op === Op.Mvn) return second;
    if (op === Op.And || op === Op.Tst) return (traces[rn] & (constant ?? -1)) | (second & (values[rn] ?? -1));
    if (op === Op.Bic) return (traces[rn] & ~(constant ?? 0)) | (second & (values[rn] ?? -1));
    return op === Op.Eor || op === Op.Orr ? traces[rn] | second : -1;
  }
}

/** Whether the present instruction is a load of which these bits decide a condition. Undefined if that is unclear. */
export function testsBits(cpu: FlagRegisters, peek: Peek<ArmInstruction>, bits: number): boolean | undefined {
  const load = peek(cpu.pc);
  if (load === undefined || !isLoad(load.op)) return undefined;
  const tracker = new Tracker(cpu.state, load.rd, bits);
  let hasTestedOthers = false;
  let insn = peek(load.nextKey);
  for (let count = 0; insn !== undefined && count < REACH && tracker.holds(-1); count++) {
    const next = peek(insn.nextKey);
    if (insn.op > Op.Stm || (insn.writes >> Reg.Pc) & 1) {
      if (insn.cond === Cond.Always) break;
    } else if (!isDataProcessing(insn.op) && tracker.holds(insn.reads)) return undefined;
    else {
      const wasHeld = tracker.holds(insn.reads);
      const trace = tracker.follow(insn);
      // A compiler tests one bit by shifting it into the sign.
      const seen = next?.cond === Cond.Mi || next?.cond === Cond.Pl ? trace & SIGN : trace;
      const setsFlags = insn.has(Bit.SetFlags) || isComparison(insn.op);
      // In Thumb every shift sets the flags, whether or not anything looks at them.
      if (setsFlags && seen !== 0 && (isComparison(insn.op) || next?.cond !== Cond.Always)) return true;
      hasTestedOthers ||= setsFlags && wasHeld && seen === 0;
    }
    insn = next;
  }
  return hasTestedOthers || !tracker.holds(-1) ? false : undefined;
}

/**
 * If the present instruction is a load in a loop that stores nothing, and that nothing but the loaded value can end,
 * gives the number of instructions in that loop.
 */
export function pollingLoopLength(cpu: FlagRegisters, peek: Peek<ArmInstruction>): number | undefined {
  const load = peek(cpu.pc);
  if (load === undefined || !isLoad(load.op)) return undefined;
  const isPlain = (insn: ArmInstruction | undefined): insn is ArmInstruction =>
    insn?.cond === Cond.Always && (isDataProcessing(insn.op) || isLoad(insn.op)) && insn.writes >> Reg.Pc === 0;
  // The registers that follow from the loaded value, those others that the test reads, and those that the loop writes.
  let [derived, inputs, written, length] = [load.writes, 0, load.writes, 2];
  let setsFlags = false;
  let insn = peek(load.nextKey);
  for (; isPlain(insn) && !isLoad(insn.op) && length < REACH; insn = peek(insn.nextKey), length++) {
    inputs |= insn.reads & ~derived;
    derived |= insn.writes;
    written |= insn.writes;
    setsFlags ||= insn.has(Bit.SetFlags);
  }
  if (insn?.op !== Op.B || insn.cond === Cond.Always || insn.has(Bit.Link) || !setsFlags) return undefined;
  for (let key = insn.imm; key !== load.key; length++) {
    const before = peek(key);
    if (!isPlain(before) || length > 2 * REACH) return undefined;
    // A constant is the same in every round.
    if (before.op !== Op.Mov || before.operand !== Operand.Imm) written |= before.writes;
    key = before.nextKey;
  }
  return (inputs & written) === 0 ? length : undefined;
}
