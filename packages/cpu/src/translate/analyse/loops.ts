import { Block, type Item, Loop, Role } from "./graph.ts";

/**
 * Nests the blocks into loops. A loop is a strongly connected component, and its header is the member that a
 * depth-first search meets first. The loops inside it are the components left once the edges to the header are
 * cut. A loop may also be entered elsewhere than at its header: `emit/control.ts` routes such edges.
 */
export function nestLoops(blocks: readonly Block[]): Item[] {
  const index = new Int32Array(blocks.length);
  const lowLink = new Int32Array(blocks.length);
  const FINISHED = 0x7fffffff;

  /** Tarjan's algorithm, which finds the components in reverse topological order. */
  function components(members: readonly Block[], loop: Loop | null): Block[][] {
    const found: Block[][] = [];
    const stack: Block[] = [];
    let count = 0;
    const visit = (block: Block): void => {
      const { id, successors } = block;
      const height = stack.push(block) - 1;
      index[id] = lowLink[id] = ++count;
      // Visiting the fall-through successor last puts it next in the final order.
      for (let i = successors.length - 1; i >= 0; i--) {
        const next = successors[i];
        if (next.loop !== loop || next === loop?.header) continue;
        if (index[next.id] === 0) visit(next);
        lowLink[id] = Math.min(lowLink[id], lowLink[next.id]);
      }
      if (lowLink[id] !== index[id]) return;
      const component = stack.splice(height);
      for (const member of component) lowLink[member.id] = FINISHED;
      found.push(component.sort((a, b) => a.id - b.id));
    };
    for (const block of members) {
      block.loop = loop;
      index[block.id] = 0;
    }
    for (const block of members) if (index[block.id] === 0) visit(block);
    return found.reverse();
  }

  function arrange(members: readonly Block[], outer: Loop | null): Item[] {
    return components(members, outer).map((component) => {
      const [header] = component;
      if (component.length === 1 && (header === outer?.header || !header.successors.includes(header))) return header;
      const loop = new Loop(header, outer);
      loop.items = arrange(component, loop);
      return loop;
    });
  }

  return arrange(blocks, null);
}

/** The blocks in the order in which they are emitted. */
export function flatten(items: readonly Item[], into: Block[] = []): Block[] {
  for (const item of items) {
    if (item instanceof Block) into.push(item);
    else flatten(item.items, into);
  }
  return into;
}

export function encloses(outer: Loop, inner: Loop | null): boolean {
  for (let loop = inner; loop !== null; loop = loop.loop) if (loop === outer) return true;
  return false;
}

/** Sets `isSimple` and `written` in every loop. Entries must be in place. */
export function classifyLoops(order: readonly Block[]): void {
  for (const block of order) {
    if (block.loop === null) continue;
    let written = 0;
    let leavesRegion = false;
    for (const node of block.nodes) {
      if (node.role === Role.Execute) written |= node.summary.writes;
      leavesRegion ||= node.role === Role.Call || node.callsInterpreter;
    }
    for (let loop: Loop | null = block.loop; loop !== null; loop = loop.loop) {
      loop.written |= written;
      if (leavesRegion || (block !== loop.header && isEnteredFromOutside(block, loop))) loop.isSimple = false;
    }
  }
}

function isEnteredFromOutside({ nodes, predecessors }: Block, loop: Loop): boolean {
  return nodes[0].isEntry || predecessors.some((from) => !encloses(loop, from.loop));
}

export function isSimpleHeader(block: Block): boolean {
  return block.loop?.header === block && block.loop.isSimple;
}

export function isHeader(block: Block): boolean {
  return block.loop?.header === block;
}
