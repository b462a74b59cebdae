import type { Instruction } from "../../state/instruction.ts";
import { type Block, type Locals, type Loop, type Node, Role } from "./graph.ts";
import { isHeader, isSimpleHeader } from "./loops.ts";
import { type Analyser, Bailouts } from "./summary.ts";

/**
 * Locals cache words of the state, which is in memory. One is loaded when it is first needed, and written
 * back when control leaves the region. These passes choose, as masks, what is cached at the start of each
 * block; an edge loads and stores whatever it takes to get there.
 *
 * Every exit must leave exact state, dead values included. V8 has about nine registers to spare and allocates them
 * badly under pressure, so values that only an exit wants are stored rather than carried round a loop. A simple
 * loop does neither with those that each lap replaces before it can come to an exit.
 */

const EVERYTHING = -1;

function writtenBy({ role, summary }: Node): number {
  return role === Role.Execute ? summary.writes : 0;
}

/** The locals that must be loaded before a node. An instruction that may not run keeps what it would write. */
export function readBy(node: Node): number {
  const { reads, writes, tests = 0 } = node.summary;
  if (node.role === Role.Test) return tests;
  if (node.role !== Role.Execute) return 0;
  return node.isPredicated ? reads | writes | tests : reads;
}

function mayLeave({ role, span, summary, startsPage, mayExit, probe, token }: Node): boolean {
  if (startsPage || mayExit || probe !== undefined || token !== 0) return true;
  if (role !== Role.Execute) return role !== Role.Test;
  return span !== undefined || (summary.bailouts ?? Bailouts.Never) !== Bailouts.Never;
}

function meet(analyser: Analyser, first: number, second: number): number {
  return first === second ? first : (analyser.meet?.(first, second) ?? 0);
}

/** Moves the state past a node. */
export function advance(locals: Locals, node: Node, analyser: Analyser): void {
  if (node.role === Role.Call) {
    locals.cached = locals.dirty = locals.known = 0;
    return;
  }
  const written = writtenBy(node);
  locals.cached |= readBy(node) | written;
  locals.dirty |= written;
  if (node.callsInterpreter) locals.known = 0;
  if (written === 0) return;
  const known = analyser.knownAfter?.(node.insn as Instruction, locals.known) ?? 0;
  locals.known = node.isPredicated ? meet(analyser, locals.known, known) : known;
}

/** Sets `live` and `visible` in every block, and `used` in every loop. */
function findLiveness(order: readonly Block[]): void {
  const replaced = new Int32Array(order.length);
  for (const block of order) {
    let read = 0;
    let written = 0;
    block.visible = block.checksBudget && !isSimpleHeader(block) ? EVERYTHING : 0;
    for (const node of block.nodes) {
      read |= readBy(node);
      block.live |= readBy(node) & ~written;
      block.visible |= (mayLeave(node) ? EVERYTHING : readBy(node)) & ~written;
      written |= writtenBy(node);
    }
    replaced[block.id] = block.nodes[block.nodes.length - 1].role === Role.Call ? EVERYTHING : written;
    for (let { loop } = block; loop !== null; loop = loop.loop) loop.used |= read | written;
  }
  for (let changed = true; changed; ) {
    changed = false;
    for (let i = order.length - 1; i >= 0; i--) {
      const block = order[i];
      let { live, visible } = block;
      for (const next of block.successors) {
        live |= next.live & ~replaced[block.id];
        visible |= (isSimpleHeader(next) ? EVERYTHING : next.visible) & ~replaced[block.id];
      }
      changed ||= live !== block.live || visible !== block.visible;
      block.live = live;
      block.visible = visible;
    }
  }
}

/** A loop carries round what it reads, and nothing else. */
function startOfLoop(header: Block, loop: Loop): Locals {
  const cached = header.live & loop.used;
  return { cached, dirty: cached & loop.written, known: 0 };
}

/** Where paths join, a value stays cached if all have it, or if one has changed it and it will be read. */
function startOfJoin(block: Block, arrivals: readonly Locals[], analyser: Analyser): Locals {
  if (arrivals.length === 1) return arrivals[0];
  let everywhere = EVERYTHING;
  let dirty = 0;
  let { known } = arrivals[0];
  for (const arrival of arrivals) {
    everywhere &= arrival.cached;
    dirty |= arrival.dirty;
    known = meet(analyser, known, arrival.known);
  }
  const cached = (everywhere & block.visible) | (dirty & block.live);
  return { cached, dirty: dirty & cached, known };
}

/** Sets `start` in every block. Entries and budget checks must be in place. */
export function analyseLocals(order: readonly Block[], analyser: Analyser): void {
  findLiveness(order);
  const arrivals = order.map((): Locals[] => []);
  for (const block of order) {
    const seen = arrivals[block.id];
    if (block.nodes[0].isEntry) seen.push({ cached: seen.length > 0 ? EVERYTHING : 0, dirty: 0, known: 0 });
    block.start = isHeader(block) ? startOfLoop(block, block.loop as Loop) : startOfJoin(block, seen, analyser);
    const { cached, dirty, known } = block.start;
    const locals = { cached, dirty, known };
    for (const node of block.nodes) advance(locals, node, analyser);
    for (const next of block.successors) arrivals[next.id].push(locals);
  }
}
