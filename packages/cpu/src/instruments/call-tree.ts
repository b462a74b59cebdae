import type { ElfSymbol } from "../load/symbols.ts";
import { MAX_NODES } from "./plan.ts";

export const enum Transfer {
  Jump,
  Call,
  Return,
}

/** A function as it has been reached through one chain of calls and jumps. */
export interface CallNode {
  readonly index: number;
  readonly parent: CallNode | undefined;
  /** Undefined for code with no symbol, and for the root. */
  readonly symbol: ElfSymbol | undefined;
  readonly isJumpedTo: boolean;
  /** Those that it has called, and those that it has jumped to. */
  readonly children: readonly [Map<ElfSymbol | undefined, CallNode>, Map<ElfSymbol | undefined, CallNode>];
}

/**
 * The tree of calling contexts. A function that calls itself stays in one node, and a return goes to the nearest caller that
 * holds its target. So the present node is all that a core need keep: there is no stack to go wrong.
 */
export class CallTree {
  readonly nodes: CallNode[] = [];
  readonly root = this.add(undefined, undefined, false);

  /** Where a transfer to a function leads. `isStart` says whether it is to the first instruction. */
  follow(from: CallNode, transfer: Transfer, symbol: ElfSymbol | undefined, isStart: boolean): CallNode {
    if (from === this.root) return this.childOf(from, symbol, false);
    if (from.symbol === symbol) return from;
    if (transfer === Transfer.Call) return this.childOf(from, symbol, false);
    // Functions that jump to each other, as the states of a machine do, come round to the same nodes.
    for (let node = from; node.parent?.parent !== undefined && (node.isJumpedTo || !isStart); node = node.parent)
      if (node.parent.symbol === symbol) return node.parent;
    return transfer === Transfer.Return && !isStart
      ? this.childOf(this.root, symbol, false)
      : this.childOf(from, symbol, true);
  }

  /** Once the tree is full, further contexts lose their callers. */
  private childOf(parent: CallNode, symbol: ElfSymbol | undefined, isJumpedTo: boolean): CallNode {
    const known = parent.children[Number(isJumpedTo)].get(symbol);
    if (known !== undefined) return known;
    if (this.nodes.length < MAX_NODES / 2) return this.add(parent, symbol, isJumpedTo);
    if (parent !== this.root) return this.childOf(this.root, symbol, false);
    const hasRoom = this.nodes.length < MAX_NODES - 1 || symbol === undefined;
    return hasRoom ? this.add(parent, symbol, false) : this.childOf(parent, undefined, false);
  }

  private add(parent: CallNode | undefined, symbol: ElfSymbol | undefined, isJumpedTo: boolean): CallNode {
    const node: CallNode = { index: this.nodes.length, parent, symbol, isJumpedTo, children: [new Map(), new Map()] };
    parent?.children[Number(isJumpedTo)].set(symbol, node);
    this.nodes.push(node);
    return node;
  }
}
