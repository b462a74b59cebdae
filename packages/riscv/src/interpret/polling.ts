// Looks at the code around a load from a device, so that a UART can tell a guest that waits for input from one that prints.
import type { Peek } from "@tandemsim/cpu";
import { isBranch, isLoad, maskOf, Op, Reg, type RiscvInstruction, readsOf } from "../decode/instruction.ts";
import type { Hart } from "../state/hart.ts";

/** How many instructions after the load are followed. */
const REACH = 12;

/** The bits of an operation's result that depend on the traced bits of its operands. A value is undefined once it is stale. */
function traceThrough(
  { op, rs1, rs2, imm }: RiscvInstruction,
  traced: Int32Array,
  values: (number | undefined)[],
): number {
  const [first, second] = [traced[rs1], traced[rs2]];
  const operand = rs2 === Reg.Zero ? imm : values[rs2];
  if (op === Op.And) return (first & (operand ?? -1)) | (second & (values[rs1] ?? -1));
  if (op === Op.Or || op === Op.Xor || (op === Op.Add && imm === 0 && (rs1 === 0 || rs2 === 0))) return first | second;
  if (second === 0 && operand !== undefined) {
    if (op === Op.Sll) return first << operand;
    if (op === Op.Srl) return first >>> operand;
    if (op === Op.Sra) return first >> operand;
    if (op === Op.Bext) return (first >> operand) & 1;
  }
  return (first | second) === 0 ? 0 : -1;
}

/** Whether a branch depends on some bits of the value that the present instruction loads. Undefined if that is unclear. */
export function testsBits(hart: Hart, peek: Peek<RiscvInstruction>, bits: number): boolean | undefined {
  let insn = peek(hart.pc);
  if (insn === undefined || !isLoad(insn.op)) return undefined;
  const traced = new Int32Array(Reg.Count);
  const values: (number | undefined)[] = [...hart.state.subarray(0, Reg.Count)];
  const write = (register: number, trace: number, value?: number): void => {
    if (register !== Reg.Zero) [traced[register], values[register]] = [trace, value];
  };
  write(insn.rd, bits);
  for (let count = 0; count < REACH && traced.some(Boolean); count++) {
    insn = peek(insn.nextKey);
    if (insn === undefined) return undefined;
    const { op, rd, rs1, rs2 } = insn;
    if (op <= Op.Remu)
      write(rd, traceThrough(insn, traced, values), op === Op.Add && readsOf(insn) === 0 ? insn.imm : undefined);
    else if (isBranch(op)) {
      // A compiler tests one bit by shifting it into the sign.
      const testsSign = rs2 === Reg.Zero && (op === Op.Blt || op === Op.Bge);
      if (testsSign ? traced[rs1] < 0 : (traced[rs1] | traced[rs2]) !== 0) return true;
      if (traced[rs1] !== 0) return false;
    } else if (op < Op.Lb || op > Op.Fence || (traced[rs1] | traced[rs2]) !== 0) return undefined;
    else write(rd, 0);
  }
  return traced.some(Boolean) ? undefined : false;
}

/** The instructions in the loop around the present load, if that stores nothing and only the loaded value can end it. */
export function pollingLoopLength(hart: Hart, peek: Peek<RiscvInstruction>): number | undefined {
  const load = peek(hart.pc);
  if (load === undefined || !isLoad(load.op)) return undefined;
  // The registers that a lap has given a value of its own, and those whose values it takes from the lap before.
  let [written, carried, hasBranched] = [maskOf(load.rd), readsOf(load), false];
  let insn = peek(load.nextKey);
  for (let length = 1; insn !== undefined && length <= 2 * REACH; length++) {
    if (insn.key === load.key) return (carried & written) === 0 ? length : undefined;
    const closesLoop = isBranch(insn.op) && !hasBranched;
    if (insn.op > Op.Remu && insn.op !== Op.Fence && !closesLoop) return undefined;
    carried |= readsOf(insn) & ~written;
    // A constant is the same in every lap.
    if (readsOf(insn) !== 0) written |= maskOf(insn.rd);
    hasBranched ||= closesLoop;
    insn = peek(closesLoop ? insn.imm : insn.nextKey);
  }
  return undefined;
}
