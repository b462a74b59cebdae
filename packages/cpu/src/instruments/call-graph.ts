// Charges every cycle and instruction to a node of the call tree. The books are brought up to date whenever the PC goes
// from one function to another, and a table of the transfers that have been seen lets translated code do that alone.
import { Outcome } from "../interpret/executor.ts";
import type { ElfSymbol } from "../load/symbols.ts";
import { Flow, type Instruction } from "../state/instruction.ts";
import { Nature } from "../state/introspection.ts";
import { type Node, Role } from "../translate/analyse/graph.ts";
import { CYCLE, Local, MAX_BUDGET } from "../translate/convention.ts";
import type { Frame } from "../translate/emit/frame.ts";
import { type Assembler, W } from "../wasm/assembler.ts";
import { type CallNode, CallTree, Transfer } from "./call-tree.ts";
import { NODE_BYTES, TRANSITION_BYTES, Word } from "./plan.ts";
import { addressOfKey, isDirect, type Tool, type ToolParts } from "./tool.ts";

/** The offsets of a node's counts. */
const enum Count {
  Cycles = 0,
  Instructions = 8,
  Calls = 16,
}

const COUNTS = [Count.Cycles, Count.Instructions, Count.Calls];

/** The words of a transition. Nodes are named by their offsets, and `From` has the `Transfer` in its low bits. */
const enum Transition {
  From,
  Target,
  To,
  Calls,
  Bytes = 16,
}

const enum Hash {
  Node = 41,
  Target = 8,
}

const HASH_MASK = TRANSITION_BYTES - Transition.Bytes;

/** An exception returns to where it was taken, or to the instruction after that. */
const RETURN_DISTANCES = [0, 2, 4];
const MAX_SUSPENDED = 1 << 16;

/** A node with its own counts, which leave out those of its callees. Its parent comes before it. */
export interface CallGraphNode {
  readonly parent: number | undefined;
  readonly symbol: ElfSymbol | undefined;
  readonly cycles: number;
  readonly instructions: number;
  readonly calls: number;
}

function transferOf({ flow }: Instruction): Transfer {
  return flow === Flow.Return ? Transfer.Return : flow >= Flow.Call ? Transfer.Call : Transfer.Jump;
}

function placeOf(key: number, stackPointer: number): number {
  return (stackPointer >>> 0) * 2 ** 21 + ((key >>> 1) & (2 ** 21 - 1));
}

export class CallGraph implements Tool {
  /** No cycle from this one on is charged. */
  end = Number.POSITIVE_INFINITY;

  private readonly tree = new CallTree();
  /** By a node's index, its counts before the part of the run that is of interest. */
  private baseline: number[][] = [];
  private readonly helpers: readonly number[];
  /** The contexts that exceptions have left, by the PC and the stack pointer that they had. So each task keeps its own. */
  private readonly suspended = new Map<number, CallNode>();
  private readonly interrupted = { key: 0, stackPointer: 0 };
  /** The stretch of code that was last looked up. */
  private known: { base: number; size: number; symbol?: ElfSymbol } = { base: 0, size: 0 };

  constructor(private readonly tool: ToolParts) {
    this.helpers = [Transfer.Jump, Transfer.Call, Transfer.Return].map((transfer) =>
      tool.tables.addHelper((target) => this.transitionFor(transfer, target)),
    );
  }

  /**
   * Leaves out all counts so far, but for the cycles from `cycle` up to the core's time, which go to the present node. They are
   * subtracted and not cleared, since the core may yet be rolled back to before now, and come the same way again.
   */
  open(cycle: number): void {
    const { parts } = this.tool;
    const { pc, cycles } = parts.cpu;
    this.arrive();
    this.settle();
    this.baseline = this.tree.nodes.map((node) => COUNTS.map((count) => this.countOf(node, count)));
    const own = this.baseline[this.context.index];
    own[Count.Cycles / 8] -= Math.min(cycles, this.end) - cycle;
    own[Count.Calls / 8] -= Number(this.symbolAt(pc)?.address === addressOfKey(pc));
  }

  /** Leaves out cycles that pass with no instruction. */
  omit(from: number, to: number): void {
    this.charge(from);
    this.tool.tables.words[Word.ChargedCycles] = Math.min(to, this.end);
  }

  /** The nodes that have counts, with their callers, in an order that does not depend on how the core was run. */
  read(): CallGraphNode[] {
    this.settle();
    const countOf = (group: readonly CallNode[], count: Count): number =>
      group.reduce((sum, node) => sum + this.countOf(node, count) - (this.baseline[node.index]?.[count / 8] ?? 0), 0);
    // A call alone does not count: the PC may have passed from an exit into the function after it.
    const hasRun = (node: CallNode): boolean => countOf([node], Count.Cycles) + countOf([node], Count.Instructions) > 0;
    const used = new Set<CallNode | undefined>();
    for (const node of this.tree.nodes.toReversed())
      if (used.has(node) || hasRun(node)) used.add(node).add(node.parent);
    const nodes: CallGraphNode[] = [];
    // A function that has been both called and jumped to is shown once.
    const stack: [group: CallNode[], parent: number | undefined][] = [[[this.tree.root], undefined]];
    for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
      const [group, parent] = next;
      const [cycles, instructions, calls] = COUNTS.map((count) => countOf(group, count));
      const index = group[0].parent && nodes.push({ parent, symbol: group[0].symbol, cycles, instructions, calls }) - 1;
      const groups = new Map<number, CallNode[]>();
      for (const child of group.flatMap(({ children }) => children.flatMap((each) => [...each.values()]))) {
        const address = child.symbol?.address ?? -1;
        if (used.has(child)) groups.set(address, [...(groups.get(address) ?? []), child]);
      }
      for (const [, children] of [...groups].sort(([a], [b]) => b - a)) stack.push([children, index]);
    }
    return nodes;
  }

  settle(): void {
    this.charge(this.tool.parts.cpu.cycles);
  }

  skip(cycles: number, instructions: number): void {
    const { words } = this.tool.tables;
    words[Word.ChargedCycles] += cycles;
    words[Word.ChargedInstructions] += instructions;
  }

  /** The interpreter sees the stack pointer, which tells one task from another. */
  declines(insn: Instruction): boolean {
    return this.tool.introspection.natureOf(insn) === Nature.Trap;
  }

  arrive(): void {
    const { cpu } = this.tool.parts;
    const { context } = this;
    if (context.parent === undefined || context.symbol !== this.symbolAt(cpu.pc)) this.follow(Transfer.Jump);
    // Only the low word of the time is kept.
    else if ((cpu.cycles - this.tool.tables.words[Word.ChargedCycles]) >>> 30 !== 0) this.settle();
  }

  enter(startedAfter: number): void {
    this.tool.tables.words[Word.StartedAfter] = startedAfter;
  }

  before(): void {
    const { parts, introspection } = this.tool;
    this.interrupted.key = parts.cpu.pc;
    this.interrupted.stackPointer = parts.cpu.state[introspection.stackPointer];
  }

  after(insn: Instruction, outcome: Outcome): void {
    if (outcome === Outcome.JumpAndCheck && (insn.flow === Flow.None || this.declines(insn))) this.afterException();
    else if (outcome === Outcome.Jump || outcome === Outcome.JumpAndCheck) this.follow(transferOf(insn));
    else this.arrive();
  }

  beforeException(): void {
    this.arrive();
    this.before();
  }

  /** A handler, and a task that has not run before, start at the root. */
  afterException(): void {
    const { suspended, interrupted, tree } = this;
    const { parts, introspection, tables } = this.tool;
    const { pc, state } = parts.cpu;
    const stackPointer = state[introspection.stackPointer];
    if (pc === interrupted.key && stackPointer === interrupted.stackPointer) return;
    const symbol = this.symbolAt(pc);
    const place = RETURN_DISTANCES.map((back) => placeOf(pc - back, stackPointer)).find((each) => suspended.has(each));
    const resumed = place === undefined ? undefined : suspended.get(place);
    if (place !== undefined) tables.put(suspended, place, undefined);
    if (suspended.size >= MAX_SUSPENDED) suspended.clear();
    tables.put(suspended, placeOf(interrupted.key, interrupted.stackPointer), this.context);
    const isStart = symbol?.address === addressOfKey(pc);
    const next = tree.follow(resumed ?? tree.root, Transfer.Jump, symbol, isStart);
    this.moveTo(next.index * NODE_BYTES, isStart && next !== resumed ? 1 : 0);
  }

  emitEnd(frame: Frame, node: Node): void {
    const { code } = frame;
    const insn = node.insn as Instruction;
    const symbol = this.symbolAt(insn.key);
    const transfer = transferOf(insn);
    const computed = (): Assembler => code.get(Local.Target);
    if (node.role === Role.Test || insn.flow === Flow.None) {
      if (this.symbolAt(insn.nextKey) !== symbol) this.emitTransfer(frame, Transfer.Jump, () => code.int(insn.nextKey));
    } else if (isDirect(node)) {
      const staysPut = transfer === Transfer.Jump && this.symbolAt(insn.likelyTarget) === symbol;
      if (!staysPut) this.emitTransfer(frame, transfer, () => code.int(insn.likelyTarget));
    } else if (transfer === Transfer.Call) this.emitTransfer(frame, transfer, computed);
    else {
      const { base, size } = this.known;
      computed()
        .with(W.Sub, base)
        .with(W.GtU, size - 1)
        .if();
      this.emitTransfer(frame, transfer, computed);
      code.end();
    }
  }

  private emitTransfer(frame: Frame, transfer: Transfer, pushTarget: () => Assembler): void {
    const { code, addressing, spare } = frame;
    const { tables } = this.tool;
    const [entry, amount] = [spare, spare + 1];
    const context = (): Assembler => tables.emitLoad(frame, Word.Context);
    const field = (word: Transition): Assembler =>
      code.get(entry).memory(W.Load, addressing.fromBase(tables.at.transitions) + 4 * word);
    const charge = (count: Count, charged: Word, pushNow: () => Assembler): void => {
      tables.emitStore(frame, charged, () => {
        pushNow().tee(amount).get(amount);
        tables.emitLoad(frame, charged).op(W.Sub).set(amount);
      });
      tables.emitAdd(frame, tables.at.nodes + count, () => code.get(amount), context);
    };
    context().with(W.Mul, Hash.Node);
    pushTarget().with(W.Mul, Hash.Target).op(W.Add).with(W.And, HASH_MASK);
    addressing.rebase(code).set(entry);
    field(Transition.From);
    context().with(W.Add, transfer).op(W.Xor);
    field(Transition.Target);
    pushTarget().op(W.Xor).op(W.Or).unlikely().if();
    tables.emitHelp(frame, this.helpers[transfer], pushTarget);
    code.end();
    charge(Count.Cycles, Word.ChargedCycles, () => frame.time());
    charge(Count.Instructions, Word.ChargedInstructions, () => {
      tables.emitLoad(frame, Word.StartedAfter).with(W.Add, MAX_BUDGET + frame.owed - frame.owedCycles * CYCLE);
      return code.get(Local.Counter).op(W.Wrap).with(W.And, MAX_BUDGET).op(W.Sub);
    });
    tables.emitStore(frame, Word.Context, () => field(Transition.To).tee(amount));
    if (transfer === Transfer.Return) return;
    tables.emitAdd(
      frame,
      tables.at.nodes + Count.Calls,
      () => field(Transition.Calls),
      () => code.get(amount),
    );
  }

  private countOf({ index }: CallNode, count: Count): number {
    const { memory, at } = this.tool.tables;
    const word = (at.nodes + index * NODE_BYTES + count) >>> 2;
    return (memory[word] >>> 0) + 2 ** 32 * memory[word + 1];
  }

  private get context(): CallNode {
    return this.tree.nodes[this.tool.tables.words[Word.Context] / NODE_BYTES];
  }

  private symbolAt(key: number): ElfSymbol | undefined {
    const address = addressOfKey(key);
    if (address < this.known.base || address >= this.known.base + this.known.size) {
      const { symbols } = this.tool.image;
      const { base, size } = symbols.stretchAt(address);
      this.known = { base, size, symbol: symbols.at(address) };
    }
    return this.known.symbol;
  }

  /** Makes sure that the table has the transition from the present node, and returns the index of its first word. */
  private transitionFor(transfer: Transfer, target: number): number {
    const { memory, words, at } = this.tool.tables;
    const from = words[Word.Context];
    const entry = (at.transitions + ((from * Hash.Node + Math.imul(target, Hash.Target)) & HASH_MASK)) >>> 2;
    if (memory[entry] === from + transfer && memory[entry + Transition.Target] === target && from !== 0) return entry;
    const { context } = this;
    const symbol = this.symbolAt(target);
    const isStart = symbol?.address === addressOfKey(target);
    // A jump to where there is no memory is a fault, or the way in which a handler ends.
    const isCode = from === 0 || this.tool.parts.space.ramAt(addressOfKey(target), 1) !== undefined;
    const next = isCode ? this.tree.follow(context, transfer, symbol, isStart) : context;
    const isCall = isStart && (transfer === Transfer.Call || (transfer === Transfer.Jump && next !== context));
    memory.set([from + transfer, target, next.index * NODE_BYTES, Number(isCall)], entry);
    return entry;
  }

  private follow(transfer: Transfer): void {
    const { memory } = this.tool.tables;
    const entry = this.transitionFor(transfer, this.tool.parts.cpu.pc);
    this.moveTo(memory[entry + Transition.To], memory[entry + Transition.Calls]);
  }

  private moveTo(node: number, calls: number): void {
    const { tables } = this.tool;
    if (node !== tables.words[Word.Context]) this.settle();
    tables.words[Word.Context] = node;
    if (calls > 0) tables.add(tables.at.nodes + node + Count.Calls, calls);
  }

  private charge(cycle: number): void {
    const { tables, parts } = this.tool;
    const { words } = tables;
    const node = tables.at.nodes + words[Word.Context];
    const now = Math.min(cycle, this.end);
    tables.add(node + Count.Cycles, (now - words[Word.ChargedCycles]) >>> 0);
    tables.add(node + Count.Instructions, (parts.cpu.instructions - words[Word.ChargedInstructions]) >>> 0);
    words[Word.ChargedCycles] = now;
    words[Word.ChargedInstructions] = parts.cpu.instructions;
  }
}
