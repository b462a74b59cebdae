import { Block, type Node, Role } from "./graph.ts";

/** Long blocks are cut so that a budget check can go between the pieces. */
export const MAX_NODES = 40;

/** Joins nodes into blocks, numbered in depth-first order from the first entry. */
export function formBlocks(entries: readonly Node[]): Block[] {
  const reached = new Set(entries);
  for (const node of reached) {
    for (const successor of node.successors) {
      successor.predecessors++;
      reached.add(successor);
    }
  }

  const blocks: Block[] = [];
  const stack = [...entries].reverse();
  for (let first = stack.pop(); first !== undefined; first = stack.pop()) {
    if (first.block !== null) continue;
    const block = new Block(blocks.length);
    blocks.push(block);
    let node = first;
    for (;;) {
      node.block = block;
      block.nodes.push(node);
      if (node.role === Role.Dispatch || node.successors.length !== 1 || block.nodes.length >= MAX_NODES) break;
      const [next] = node.successors;
      if (next.predecessors > 1 || next.isEntry || next.role === Role.Returned) break;
      node = next;
    }
    stack.push(...node.successors);
  }
  for (const block of blocks) {
    block.successors = block.nodes[block.nodes.length - 1].successors.map((node) => node.block as Block);
    for (const next of block.successors) next.predecessors.push(block);
  }
  return blocks;
}
