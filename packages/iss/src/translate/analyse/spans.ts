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
import { type Block, type Graph, type Node, Role, type Span } from "./graph.ts";

/** Accesses further apart than this are checked apart, so that a check seldom fails for an access yet to come. */
const MAX_SPAN = 4096;

/** A register's value, as a constant distance from some value that is not known. */
interface Pointer {
  readonly origin: Origin;
  readonly distance: number;
}

/** The check that covers accesses near one unknown value, and how far from that value its instruction's address is. */
interface Origin {
  first?: { span: Span; distance: number };
}

function spanOf(insn: Instruction): Span {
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
function displacementOf(insn: Instruction): number | undefined {
  if (insn.op >= Op.Ldm) return blockOffset(insn, 4 * countAccesses(insn));
  return insn.has(Bit.PreIndex) ? stepOf(insn) : 0;
}

/** Widens an earlier check to take in an access, if one test of its address can still prove both aligned. */
function absorb(span: Span, offset: number, access: Span): boolean {
  const start = Math.min(span.start, offset);
  const end = Math.max(span.end, offset + access.end);
  if (access.alignment > span.alignment || offset % access.alignment !== 0 || end - start > MAX_SPAN) return false;
  span.start = start & -span.alignment;
  span.end = (end + span.alignment - 1) & -span.alignment;
  span.writes ||= access.writes;
  return true;
}

/** What a constant step makes of a register that holds a pointer. */
function follow(insn: Instruction, pointers: (Pointer | undefined)[]): void {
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

function placeCheck(node: Node, insn: Instruction, pointers: (Pointer | undefined)[]): void {
  const span = spanOf(insn);
  const displacement = displacementOf(insn);
  node.span = span;
  if (insn.touched !== 0 || insn.rn === Reg.Pc || displacement === undefined || isPredicated(insn)) return;
  pointers[insn.rn] ??= { origin: {}, distance: 0 };
  const { origin, distance } = pointers[insn.rn] as Pointer;
  const { first } = origin;
  if (first !== undefined && absorb(first.span, distance + displacement - first.distance, span)) node.span = undefined;
  else origin.first = { span, distance: distance + displacement };
}

/** Sets `span` in each node that has to check an address. One check serves a run of accesses through one pointer. */
export function placeAddressChecks(block: Block, literals: Graph["literals"]): void {
  const pointers: (Pointer | undefined)[] = new Array(16).fill(undefined);
  for (const node of block.nodes) {
    if (node.role !== Role.Execute) continue;
    const insn = node.insn as Instruction;
    if (accessesMemory(insn.op) && !literals.has(insn)) placeCheck(node, insn, pointers);
    follow(insn, pointers);
  }
}
