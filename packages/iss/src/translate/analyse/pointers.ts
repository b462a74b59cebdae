// Follows addresses through registers, as constant distances from values that are not known at translation time.
import {
  accessesMemory,
  Bit,
  blockOffset,
  countAccesses,
  type Instruction,
  isLoad,
  Op,
  Operand,
  Reg,
  sizeOfAccess,
} from "../../decode/instruction.ts";
import { isPredicated } from "./dataflow.ts";
import type { Span } from "./graph.ts";

export interface Pointer<Origin> {
  readonly origin: Origin;
  readonly distance: number;
}

/** What each register holds. */
export type Pointers<Origin> = (Pointer<Origin> | undefined)[];

export function spanOf(insn: Instruction): Span {
  const size = sizeOfAccess(insn.op);
  const isSwap = insn.op === Op.Swp || insn.op === Op.Swpb;
  const writes = !isLoad(insn.op) && insn.op !== Op.Ldm;
  return { start: 0, end: isSwap ? size : size * countAccesses(insn), alignment: size, writes };
}

/** How far a transfer moves its base, or would with writeback. Undefined if that depends on a register. */
function stepOf(insn: Instruction): number | undefined {
  if (insn.operand !== Operand.Imm) return undefined;
  const step = insn.op >= Op.Ldm ? 4 * countAccesses(insn) : insn.imm;
  return insn.has(Bit.Up) ? step : -step;
}

/** From a transfer's base to its lowest address. */
export function displacementOf(insn: Instruction): number | undefined {
  if (insn.op >= Op.Ldm) return blockOffset(insn, 4 * countAccesses(insn));
  return insn.has(Bit.PreIndex) ? stepOf(insn) : 0;
}

/** What a constant step makes of a register that holds a pointer. */
export function follow<Origin>(insn: Instruction, pointers: Pointers<Origin>): void {
  const { op, rd, rn } = insn;
  const base = pointers[op === Op.Mov ? insn.rm : rn];
  let register = rd;
  let step: number | undefined;
  if (accessesMemory(op)) {
    register = rn;
    const loadsBase =
      op === Op.Ldm ? (insn.imm >> rn) & 1 : isLoad(op) && (rd === rn || (op === Op.Ldrd && rd + 1 === rn));
    if (insn.has(Bit.Writeback) && !loadsBase) step = stepOf(insn);
  } else if (op === Op.Mov && insn.operand === Operand.Reg) step = 0;
  else if ((op === Op.Add || op === Op.Sub) && insn.operand === Operand.Imm)
    step = op === Op.Add ? insn.imm : -insn.imm;

  for (let r = 0; r < Reg.Pc; r++) if ((insn.writes >> r) & 1) pointers[r] = undefined;
  if (base !== undefined && step !== undefined && !isPredicated(insn) && register !== Reg.Pc) {
    pointers[register] = { origin: base.origin, distance: base.distance + step };
  }
}
