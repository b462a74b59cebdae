import { accessesMemory, type Instruction, Reg } from "../../decode/instruction.ts";
import { isPredicated } from "./dataflow.ts";
import { type Block, type Graph, type Node, Role, type Span } from "./graph.ts";
import { displacementOf, follow, type Pointer, type Pointers, spanOf } from "./pointers.ts";

/** Accesses further apart than this are checked apart, so that a check seldom fails for an access yet to come. */
const MAX_SPAN = 4096;

/** The check that covers accesses near one unknown value, and how far from that value its instruction's address is. */
interface Origin {
  first?: { span: Span; distance: number };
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

function placeCheck(node: Node, insn: Instruction, pointers: Pointers<Origin>): void {
  const span = spanOf(insn);
  const displacement = displacementOf(insn);
  node.span = span;
  if (insn.touched !== 0 || insn.rn === Reg.Pc || displacement === undefined || isPredicated(insn)) return;
  pointers[insn.rn] ??= { origin: {}, distance: 0 };
  const { origin, distance } = pointers[insn.rn] as Pointer<Origin>;
  const { first } = origin;
  if (first !== undefined && absorb(first.span, distance + displacement - first.distance, span)) node.span = undefined;
  else origin.first = { span, distance: distance + displacement };
}

/** Sets `span` in each node that has to check an address. One check serves a run of accesses through one pointer. */
export function placeAddressChecks(block: Block, literals: Graph["literals"]): void {
  const pointers: Pointers<Origin> = new Array(16).fill(undefined);
  for (const node of block.nodes) {
    if (node.role !== Role.Execute) continue;
    const insn = node.insn as Instruction;
    if (accessesMemory(insn.op) && !literals.has(insn)) placeCheck(node, insn, pointers);
    follow(insn, pointers);
  }
}
