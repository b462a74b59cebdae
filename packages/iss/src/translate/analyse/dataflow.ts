import { writesPc } from "../../decode/decode.ts";
import { accessesMemory, Cond, type Instruction, Op, Reg } from "../../decode/instruction.ts";
import { flagsRead, flagsTested, flagsWritten, Known, knownAfter, meet } from "../flags.ts";
import { type Block, type Node, Role } from "./graph.ts";

/**
 * Registers and flag words live in locals. These passes find, as masks of `Slot`s, which must be written to memory
 * wherever control leaves the region, and which must be read from it wherever control comes in.
 */

const REGISTERS = (1 << Reg.Pc) - 1;

/** The state of the locals at one point. */
export interface Locals {
  dirty: number;
  known: Known;
}

/** Whether the node itself tests the instruction's condition. */
export function isPredicated(insn: Instruction): boolean {
  return insn.cond !== Cond.Always && !writesPc(insn);
}

function written(insn: Instruction): number {
  return (insn.writes & REGISTERS) | flagsWritten(insn);
}

/** Moves the state past a node. */
export function advance(locals: Locals, node: Node): void {
  if (node.role === Role.Call) {
    locals.dirty = 0;
    locals.known = Known.Nothing;
  } else if (node.role === Role.Execute) {
    const insn = node.insn as Instruction;
    const known = knownAfter(insn, locals.known);
    locals.dirty |= written(insn);
    locals.known = isPredicated(insn) ? meet(locals.known, known) : known;
  }
}

function findDirty(order: readonly Block[]): void {
  const reached = new Set(order.filter((block) => block.nodes[0].isEntry));
  const pending = new Set(reached);
  while (pending.size > 0) {
    for (const block of order) {
      if (!pending.delete(block)) continue;
      const locals = { dirty: block.dirty, known: block.known };
      for (const node of block.nodes) advance(locals, node);
      for (const next of block.successors) {
        const dirty = next.dirty | locals.dirty;
        const known = reached.has(next) ? meet(next.known, locals.known) : locals.known;
        if (reached.has(next) && dirty === next.dirty && known === next.known) continue;
        next.dirty = dirty;
        next.known = known;
        reached.add(next);
        pending.add(next);
      }
    }
  }
}

/** The locals that a node needs, given those that are dirty before it. */
function used(node: Node, dirty: number): number {
  const insn = node.insn as Instruction;
  if (node.role === Role.Test) return flagsTested(insn.cond);
  if (node.role !== Role.Execute) return dirty;
  const mayStop = accessesMemory(insn.op) || insn.op === Op.Msr;
  const kept = isPredicated(insn) ? flagsTested(insn.cond) | written(insn) : 0;
  return (insn.reads & REGISTERS) | flagsRead(insn) | kept | (mayStop ? dirty : 0);
}

function findLive(order: readonly Block[]): void {
  const defined = new Int32Array(order.length);
  for (const block of order) {
    const locals = { dirty: block.dirty, known: block.known };
    block.live = block.checksBudget ? block.dirty : 0;
    for (const node of block.nodes) {
      block.live |= used(node, locals.dirty) & ~defined[block.id];
      if (node.role === Role.Call) defined[block.id] = -1;
      else if (node.role === Role.Execute) defined[block.id] |= written(node.insn as Instruction);
      advance(locals, node);
    }
  }
  for (let changed = true; changed; ) {
    changed = false;
    for (let i = order.length - 1; i >= 0; i--) {
      const block = order[i];
      let { live } = block;
      for (const next of block.successors) live |= next.live & ~defined[block.id];
      changed ||= live !== block.live;
      block.live = live;
    }
  }
}

/** Sets `dirty`, `known` and `live` in every block. Entries and budget checks must be in place. */
export function analyseLocals(order: readonly Block[]): void {
  findDirty(order);
  findLive(order);
}
