import { isPaged } from "../../parts.ts";
import { type Instruction, NO_KEY, stallBefore } from "../../state/instruction.ts";
import { Slot } from "../../state/layout.ts";
import { type Assembler, type Scope, W } from "../../wasm/assembler.ts";
import { advance, readBy } from "../analyse/dataflow.ts";
import { Block, type Item, type Loop, type Node, Role } from "../analyse/graph.ts";
import { encloses, isHeader, isSimpleHeader } from "../analyse/loops.ts";
import type { Plan } from "../analyse/plan.ts";
import { CYCLE, ExitReason, Local, MISS } from "../convention.ts";
import { emitGuard } from "./access.ts";
import { emitFetch, emitLiteralAccess } from "./caches.ts";
import type { Emitter, Frame } from "./frame.ts";
import { emitBlockHook, emitBlockTrace, emitCodeHook } from "./hooks.ts";
import { emitCheckpoint } from "./main-memory.ts";
import { emitCodeCheck } from "./paging.ts";
import { emitExecuteCheck } from "./rights.ts";
import { emitSharedFetch, retireSharedFetch } from "./shared-code.ts";
import { emitIsAtLapLimit, emitStreams } from "./streams.ts";
import { emitSwitch } from "./switch.ts";

/** A way into a block: from inside the region, or from its start, when the locals are still to be loaded. */
interface Route {
  readonly block: Block;
  readonly entering: boolean;
}

/**
 * Emits a region's control flow. Each item is preceded by the end of a `block` scope, to which forward edges
 * branch. An edge into the middle of a loop sets `Local.Label` and goes to the loop's top, which sends it on.
 */
export class ControlEmitter {
  private readonly code: Assembler;
  private readonly before = new Map<Item, Scope>();
  private readonly tops = new Map<Loop, Scope>();
  /** For a loop with streams: where it takes the rights for its next laps. */
  private readonly refills = new Map<Loop, Scope>();
  private readonly routes = new Map<Loop, Map<number, Route>>();
  /** What a block with one predecessor takes over, to be subtracted from the counter further on. */
  private readonly inherited = new Map<Block, Pick<Frame, "owed" | "owedAccesses">>();

  constructor(
    private readonly frame: Frame,
    private readonly plan: Plan,
    private readonly emitter: Emitter,
  ) {
    this.code = frame.code;
  }

  emit(): void {
    const { items } = this.plan;
    this.openScopes(items, 0);
    this.emitPrologue();
    this.emitItems(items, 0);
  }

  private openScopes(items: readonly Item[], first: number): void {
    for (let i = items.length - 1; i >= first; i--) this.before.set(items[i], this.code.block());
  }

  private emitItems(items: readonly Item[], first: number): void {
    for (const item of items.slice(first)) {
      this.code.end();
      if (item instanceof Block) this.emitBlock(item);
      else this.emitLoop(item);
    }
  }

  private emitPrologue(): void {
    const { code, frame } = this;
    const { entries, turns } = this.plan;
    const keys = [...entries.keys()];
    const blocks = [...entries.values()];
    code.get(Local.Depth).with(W.LtS, 0).unlikely().if().get(Local.Key).get(Local.Counter).op(W.Return).end();
    code.get(Local.Key).with(W.Ne, keys[0]).unlikely().if();
    if (turns.length > 0) {
      frame.loadSlot(Slot.Token).set(Local.A);
      frame.base().int(0);
      frame.storeSlot(Slot.Token);
      const tokens = turns.map(({ token }) => token);
      emitSwitch(code, Local.A, tokens, (i) => this.enter(turns[i].block as Block));
    }
    emitSwitch(code, Local.Key, keys.slice(1), (i) => this.enter(blocks[i + 1]));
    frame.base().get(Local.Key);
    frame.storeSlot(Slot.ExitKey);
    frame.base().int(MISS);
    frame.storeSlot(Slot.Exit).int(NO_KEY).get(Local.Counter).op(W.Return).end();
    this.enter(blocks[0]);
  }

  private enter(block: Block): void {
    if (block.checksCodeOnEntry) emitCodeCheck(this.frame, block.nodes[0]);
    this.route(null, { block, entering: true });
  }

  private emitLoop(loop: Loop): void {
    const { code } = this;
    if (loop.tripCount !== undefined) this.refills.set(loop, code.loop());
    if (loop.isSimple) {
      this.begin(loop.header);
      this.emitLapChecks(loop, true);
    }
    if (loop.tripCount !== undefined) emitStreams(this.frame, loop);
    this.tops.set(loop, code.loop());
    this.openScopes(loop.items, 1);
    const routes = this.routes.get(loop);
    if (routes !== undefined) {
      const ways = [...routes.values()];
      code.get(Local.Label).unlikely().if();
      emitSwitch(code, Local.Label, [...routes.keys()], (i) => this.route(loop, ways[i], true));
      // The label is zero here already. Saying so spares V8 from keeping it in a register round the loop.
      code.op(W.Unreachable).end().int(0).set(Local.Label);
    }
    this.emitBlock(loop.header);
    this.emitItems(loop.items, 1);
    code.end();
    if (loop.tripCount !== undefined) code.end();
  }

  /** Branches towards a block from code that lies directly in the loop `from`. */
  private route(from: Loop | null, route: Route, labelIsSet = false): void {
    const { code } = this;
    const { block } = route;
    let item: Item = block;
    while (item.loop !== null && !encloses(item.loop, from)) item = item.loop;
    if (item instanceof Block || item.header === block) {
      if (route.entering) {
        this.frame.loadLocals(block.start.cached);
        this.frame.takeEdge(null, block);
      }
      if (labelIsSet) code.int(0).set(Local.Label);
    } else {
      const label = 2 * block.id + (route.entering ? 2 : 1);
      this.routes.set(item, (this.routes.get(item) ?? new Map()).set(label, route));
      code.int(label).set(Local.Label);
    }
    const isBackEdge = item === block && isHeader(block);
    code.br((isBackEdge ? this.tops.get(block.loop as Loop) : this.before.get(item)) as Scope);
  }

  private jump(from: Block, to: Block): void {
    const { frame } = this;
    const { owed, owedAccesses } = frame;
    const [first] = to.nodes;
    const isSimple = isSimpleHeader(to);
    const isNextLap = isSimple && encloses(to.loop as Loop, from.loop);
    const unwanted = frame.dirty & ~to.start.dirty;
    if (!isNextLap) frame.storeLocals(isSimple ? unwanted : unwanted & to.visible);
    frame.loadLocals(to.start.cached & ~frame.cached);
    frame.takeEdge(from, to);
    if (first.predecessors === 1 && !first.isEntry) this.inherited.set(to, { owed, owedAccesses });
    else frame.settleCounts();
    if (isNextLap) {
      frame.owed = frame.owedAccesses = 0;
      const loop = to.loop as Loop;
      if (loop.tripCount !== undefined) {
        emitIsAtLapLimit(frame, loop.tripCount).unlikely().if();
        frame.storeLocals(unwanted);
        this.code.br(this.refills.get(loop) as Scope).end();
      }
      this.emitLapChecks(loop, false);
      frame.owed = owed;
      frame.owedAccesses = owedAccesses;
      frame.storeLocals(unwanted & to.visible);
    }
    this.route(from.loop, { block: to, entering: false });
  }

  private emitLapChecks({ header, guards }: Loop, isFirstLap: boolean): void {
    this.emitBudgetCheck(header);
    for (const guard of guards) if (isFirstLap || !guard.isInvariant) emitGuard(this.frame, header.nodes[0], guard);
  }

  private emitBudgetCheck(block: Block): void {
    const { code, frame } = this;
    const needed = (block.need + frame.owedCycles) * CYCLE;
    const test = (): Assembler => code.get(Local.Counter).long(needed).op(W.I64LtS);
    frame.exitIf(block.nodes[0], ExitReason.Budget, block.need, test);
  }

  private begin(block: Block): void {
    const { frame } = this;
    frame.cached = block.start.cached;
    frame.dirty = block.start.dirty;
    frame.known = block.start.known;
    const inherited = this.inherited.get(block);
    frame.owed = inherited?.owed ?? 0;
    frame.owedAccesses = inherited?.owedAccesses ?? 0;
    frame.beginBlock(block);
  }

  private emitBlock(block: Block): void {
    const { frame } = this;
    this.begin(block);
    if (block.checksBudget && !isSimpleHeader(block)) this.emitBudgetCheck(block);
    for (const node of block.nodes) {
      if (node.token !== 0 && (node.insn as Instruction).sharedRam >= 0)
        emitSharedFetch(frame, node, node.insn as Instruction);
      if (node.startsPage) (isPaged(frame.parts) ? emitCodeCheck : emitExecuteCheck)(frame, node);
      if (node.startsLine) emitFetch(frame, node.insn as Instruction);
      frame.loadLocals(readBy(node) & ~frame.cached);
      if (node.role !== Role.Execute || node.isPredicated || node.callsInterpreter) frame.save();
      if (node.hasCodeHook) emitCodeHook(frame, node);
      this.emitNode(block, node);
      advance(frame, node, this.emitter);
      if (node.hasBlockHook) emitBlockHook(frame, node);
      else if (node.tracesBlock) emitBlockTrace(frame, node);
      if (node.probe === undefined || node.token === 0) continue;
      frame.save();
      emitCheckpoint(frame, node.successors[0]);
    }
    frame.save();
    const last = block.nodes[block.nodes.length - 1];
    if (last.role !== Role.Dispatch && block.successors.length > 0) this.jump(block, block.successors[0]);
  }

  private emitNode(block: Block, node: Node): void {
    const { code, frame } = this;
    const { instruments } = frame.parts;
    const insn = node.insn as Instruction;
    switch (node.role) {
      case Role.Execute:
        instruments?.emitStart(frame, node);
        this.emitExecute(node, insn);
        instruments?.emitEnd(frame, node);
        break;
      case Role.Test:
        instruments?.emitStart(frame, node);
        this.emitter.emitCondition(frame, insn).if();
        this.jump(block, block.successors[1]);
        code.end();
        if (insn.sharedRam >= 0) retireSharedFetch(frame, insn);
        frame.owed += this.costOf(node, insn.skippedCycles);
        instruments?.emitEnd(frame, node);
        break;
      case Role.Interpret:
        frame.interpretIf(node);
        break;
      case Role.Uncovered:
        frame.exit(node, ExitReason.Uncovered);
        break;
      case Role.Chain:
        code.int(node.key).set(Local.Target);
        this.chain();
        break;
      case Role.Expect:
        code.get(Local.Target).with(W.Ne, node.cases[0]).unlikely().if();
        this.return().end();
        break;
      case Role.Dispatch:
        emitSwitch(code, Local.Target, node.cases, (i) => this.jump(block, block.successors[i]));
        frame.base().int(insn.key);
        frame.storeSlot(Slot.JumpSite);
        frame.base().get(Local.Target);
        frame.storeSlot(Slot.JumpTarget);
        this.chain();
        break;
      case Role.Call:
        this.call(node.cases[0], node.summary.isDirect === true && this.plan.entries.has(insn.likelyTarget));
        break;
      case Role.Return:
        this.return();
    }
  }

  /** In the counter's units, what a node's instruction costs if it takes this many cycles once it starts. */
  private costOf(node: Node, cycles: number): number {
    return (stallBefore(this.frame.parts.timing, node.insn as Instruction, node.interlock) + cycles) * CYCLE + 1;
  }

  private emitExecute(node: Node, insn: Instruction): void {
    const { frame, emitter } = this;
    const { cycles, skippedCycles } = insn;
    if (!node.isPredicated) this.emitOperation(node, insn);
    else if (cycles !== skippedCycles || emitter.emitSelect?.(frame, insn) !== true) {
      emitter.emitCondition(frame, insn).if();
      this.emitOperation(node, insn);
      frame.charge((cycles - skippedCycles) * CYCLE);
      frame.code.end();
    }
    if (insn.sharedRam >= 0) retireSharedFetch(frame, insn);
    frame.owed += this.costOf(node, node.isPredicated ? skippedCycles : cycles);
  }

  private emitOperation(node: Node, insn: Instruction): void {
    const { frame } = this;
    const literal = this.plan.literals.get(insn);
    if (literal === undefined) this.emitter.emit(frame, node, insn);
    else {
      frame.parts.instruments?.emitAccess(frame, node, "other");
      emitLiteralAccess(frame, node, literal);
      frame.code.int(frame.parts.code.wordAt(literal)).set(Local.Guest + (node.summary.literal as number));
    }
  }

  /** Puts all state where another region expects it. */
  private settle(): void {
    const { frame } = this;
    frame.storeLocals(frame.dirty);
    frame.settleCounts();
  }

  private return(): Assembler {
    this.settle();
    return this.code.get(Local.Target).get(Local.Counter).op(W.Return);
  }

  private chain(): void {
    this.settle();
    this.code.get(Local.Target).get(Local.Depth).get(Local.Counter);
    this.frame.addressing.callRegion(this.code, Local.Target, W.ReturnCallIndirect);
  }

  private call(returnKey: number, isRecursive: boolean): void {
    const { code } = this;
    this.settle();
    this.frame.owed = this.frame.owedAccesses = 0;
    code.get(Local.Target).get(Local.Depth).with(W.Sub, 1).get(Local.Counter);
    if (isRecursive) code.op(W.Call).unsigned(this.frame.setup.index);
    else this.frame.addressing.callRegion(code, Local.Target, W.CallIndirect);
    this.frame.forget();
    code.set(Local.Counter).tee(Local.Target);
    code.with(W.Ne, returnKey).unlikely().if().get(Local.Target).get(Local.Counter).op(W.Return).end();
  }
}
