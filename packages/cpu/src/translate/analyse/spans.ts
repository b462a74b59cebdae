// Follows addresses through locals, as constant distances from values that are not known at translation time.

import { type Instruction, NO_BASE } from "../../state/instruction.ts";
import { type Block, type Graph, type Loop, type Node, Role, type Span } from "./graph.ts";
import { isHeader, isSimpleHeader } from "./loops.ts";
import type { AccessShape } from "./summary.ts";

export interface Pointer<Origin> {
  readonly origin: Origin;
  readonly distance: number;
}

/** What each local holds. */
export type Pointers<Origin> = (Pointer<Origin> | undefined)[];

/** Brings the pointers up to date with what a node writes. Constants count from `zero`, if that is given. */
export function follow<Origin>(node: Node, pointers: Pointers<Origin>, zero?: Pointer<Origin>): void {
  const { writes, step } = node.summary;
  const base = step === undefined || node.isPredicated ? undefined : step.from === NO_BASE ? zero : pointers[step.from];
  for (let rest = writes; rest !== 0; rest &= rest - 1) pointers[31 - Math.clz32(rest & -rest)] = undefined;
  if (base !== undefined && step !== undefined)
    pointers[step.to] = { origin: base.origin, distance: base.distance + step.distance };
}

/** Accesses further apart than this are checked apart, so that a check seldom fails for an access yet to come. */
const MAX_SPAN = 4096;
const ONE_BYTE: Span = { start: 0, end: 1, alignment: 1, writes: false, banks: 0 };

/**
 * What a local's value is counted from: the address that an instruction has checked, or the value that a local had at
 * the header of a simple loop, which a guard may check.
 */
interface Origin {
  /** The span counts from this distance after the origin. */
  check?: { span: Span; distance: number };
  /** The block of the check, or the loop's header. */
  readonly block: Block;
  /** Whether the check may be widened for other blocks. */
  readonly isBold: boolean;
  readonly local?: number;
}

/** Widens an earlier check to take in an access, if one test of its address can still prove both aligned. */
function absorb(span: Span, offset: number, access: Span): boolean {
  const start = Math.min(span.start, offset);
  const end = Math.max(span.end, offset + access.end);
  if (access.alignment > span.alignment || offset % access.alignment !== 0 || end - start > MAX_SPAN) return false;
  span.start = start & -span.alignment;
  span.end = (end + span.alignment - 1) & -span.alignment;
  span.writes ||= access.writes;
  span.banks |= access.banks;
  return true;
}

/**
 * Decides which accesses check their address. One check serves all later accesses near the same pointer, and in a simple
 * loop checks move to the edges that lead to the header. Such a check may fail for an access that would not have been
 * made. The translator then names its key as `cautious`, and it serves its own block alone from then on.
 */
export class CheckPlacer {
  private readonly ends: (Pointers<Origin> | undefined)[] = [];

  constructor(
    private readonly literals: Graph["literals"],
    private readonly cautious: ReadonlySet<number>,
    private readonly isChecked: (key: number) => boolean,
  ) {}

  /** Sets `span` in each node that has to check an address. Blocks must come in the order in which they are emitted. */
  place(block: Block): void {
    const pointers = this.pointersAt(block);
    for (const node of block.nodes) {
      if (node.role === Role.Call) pointers.length = 0;
      if (node.role !== Role.Execute) continue;
      const { access } = node.summary;
      if (access !== undefined && !this.literals.has(node.insn as Instruction))
        this.placeCheck(block, node, access, pointers);
      follow(node, pointers);
      // A bus callback may change any register.
      if (node.callsInterpreter) pointers.length = 0;
    }
    this.ends[block.id] = pointers;
  }

  private pointersAt(block: Block): Pointers<Origin> {
    const [first] = block.nodes;
    const pointers: Pointers<Origin> = [];
    if (mayHaveGuards(block, this.cautious)) {
      for (let local = 0; local < 32; local++) pointers.push({ origin: { block, isBold: true, local }, distance: 0 });
    }
    if (first.isEntry || isHeader(block)) return pointers;
    for (const [index, from] of block.predecessors.entries()) {
      const end = this.ends[from.id];
      if (end === undefined) return [];
      if (index === 0) pointers.push(...end);
      else
        for (let local = 0; local < pointers.length; local++)
          if (!isSame(pointers[local], end[local])) pointers[local] = undefined;
    }
    return pointers;
  }

  private placeCheck(block: Block, node: Node, access: AccessShape, pointers: Pointers<Origin>): void {
    const { base, displacement, index } = access;
    const span = {
      start: 0,
      end: access.bytes,
      alignment: access.size,
      writes: access.writes,
      banks: node.insn?.banks ?? 0,
    };
    node.span = span;
    if (node.insn?.touched !== 0 || base === NO_BASE || node.isPredicated || this.isChecked(node.key)) return;
    const pointer = pointers[base];
    if (displacement === undefined) {
      if (pointer && index && guardIndexed(block, pointer, pointers[index.local], index.shift, span))
        node.span = undefined;
      return;
    }
    if (pointer !== undefined && cover(block, pointer.origin, pointer.distance + displacement, span)) {
      const { check, isBold } = pointer.origin as Required<Origin>;
      node.span = undefined;
      node.hasBaseInRam =
        displacement <= 0 || (isBold && absorb(check.span, pointer.distance - check.distance, ONE_BYTE));
      return;
    }
    const origin = { check: { span, distance: 0 }, block, isBold: !this.cautious.has(node.key) };
    pointers[base] = { origin, distance: -displacement };
  }
}

export function mayHaveGuards(block: Block, cautious: ReadonlySet<number>): boolean {
  const [first] = block.nodes;
  return isSimpleHeader(block) && first.role <= Role.Test && !first.isAfterTest && !cautious.has(first.key);
}

export function isSame<From>(first: Pointer<From> | undefined, second: Pointer<From> | undefined): boolean {
  return first?.origin === second?.origin && first?.distance === second?.distance;
}

/** Has the check of an origin, or a new guard, take in an access at a distance from it. Returns whether that could be. */
function cover(block: Block, origin: Origin, distance: number, span: Span): boolean {
  const { check, local } = origin;
  if (check !== undefined)
    return (origin.isBold || origin.block === block) && absorb(check.span, distance - check.distance, span);
  const loop = origin.block.loop as Loop;
  const isInvariant = (loop.written & (1 << (local as number))) === 0;
  // A guard that is made in each lap pays only for an access that is made in each.
  if (isInvariant ? block.loop !== loop : block !== loop.header) return false;
  loop.guards.push({ base: local as number, index: NO_BASE, shift: 0, distance, span, isInvariant });
  origin.check = { span, distance };
  return true;
}

function guardIndexed(
  block: Block,
  base: Pointer<Origin>,
  index: Pointer<Origin> | undefined,
  shift: number,
  span: Span,
): boolean {
  const [first, second] = [base.origin.local, index?.origin.local];
  if (first === undefined || second === undefined || base.origin.block !== block) return false;
  const loop = block.loop as Loop;
  const distance = base.distance + ((index as Pointer<Origin>).distance << shift);
  const isInvariant = (loop.written & ((1 << first) | (1 << second))) === 0;
  loop.guards.push({ base: first, index: second, shift, distance, span, isInvariant });
  return true;
}
