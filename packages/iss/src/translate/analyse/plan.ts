import { countAccesses, type Instruction } from "../../decode/instruction.ts";
import { Touch } from "../../memory/address-space.ts";
import type { SharedRam } from "../../memory/layout.ts";
import { stallBefore } from "../../timing/interlock.ts";
import { formBlocks } from "./blocks.ts";
import { analyseLocals } from "./dataflow.ts";
import { type Block, type Graph, type Item, type Loop, type Node, Role } from "./graph.ts";
import { flatten, isHeader, nestLoops } from "./loops.ts";
import { placeAddressChecks } from "./spans.ts";

/** Straight code checks the budget about this often, which bounds what is interpreted before a deadline. */
export const CHECK_INTERVAL = 160;

/** A region, ready to be emitted. */
export interface Plan {
  readonly items: readonly Item[];
  /** Where it can be entered, by key. The first is the most likely. */
  readonly entries: ReadonlyMap<number, Block>;
  readonly literals: Graph["literals"];
}

export function planRegion(graph: Graph, shared: readonly SharedRam[]): Plan {
  const items = nestLoops(formBlocks(graph.entries));
  const order = flatten(items);
  const entries = new Map(graph.entries.map((node) => [node.key, node.block as Block]));
  addLoopEntries(order, entries);
  placeBudgetChecks(order, shared);
  for (const block of order) placeAddressChecks(block, graph.literals);
  analyseLocals(order);
  return { items, entries, literals: graph.literals };
}

/** Most stops happen at a loop's budget check, so every loop gets an entry: its header, if that can be one. */
function addLoopEntries(order: readonly Block[], entries: Map<number, Block>): void {
  const served = new Set<Loop>();
  for (const block of order) {
    const [node] = block.nodes;
    if (block.loop === null || served.has(block.loop)) continue;
    const isInstruction = node.role === Role.Test || (node.role === Role.Execute && !node.isAfterTest);
    const canEnter = isInstruction && node.interlock === 0 && node.inlined === null && !entries.has(node.key);
    if (!node.isEntry && !canEnter) continue;
    node.isEntry = true;
    entries.set(node.key, block);
    served.add(block.loop);
  }
}

function worstCycles(node: Node, shared: readonly SharedRam[]): number {
  if (node.role !== Role.Execute && node.role !== Role.Test) return 0;
  const insn = node.insn as Instruction;
  const stall = stallBefore(insn, node.interlock);
  if (node.role === Role.Test) return stall + 1;
  let latency = 0;
  for (let index = 0; insn.touched >= Touch.Shared << index; index++) {
    if (insn.touched & (Touch.Shared << index)) latency = Math.max(latency, shared[index].latency);
  }
  return stall + insn.cycles + (latency === 0 ? 0 : latency * countAccesses(insn));
}

/** No instruction may start after the budget ends, so each check asks for the longest path to the next one. */
function placeBudgetChecks(order: readonly Block[], shared: readonly SharedRam[]): void {
  for (const block of order) {
    const [first] = block.nodes;
    block.checksBudget = first.isEntry || first.role === Role.Returned || isHeader(block);
  }
  for (let i = order.length - 1; i >= 0; i--) {
    const block = order[i];
    for (const next of block.successors) if (!next.checksBudget) block.need = Math.max(block.need, next.need);
    for (const node of block.nodes) block.need += worstCycles(node, shared);
    if (block.need > CHECK_INTERVAL) block.checksBudget = true;
  }
}
