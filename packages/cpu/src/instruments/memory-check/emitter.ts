// The check of memory in translated code. It moves undefined bits between memory and registers, and leaves to the
// interpreter any instruction that computes with them, touches a forbidden zone or takes the stack beyond its bounds.
import { Flow, type Instruction, NO_BASE } from "../../state/instruction.ts";
import type { Reach } from "../../state/instrumentation.ts";
import { Nature, NO_LOCAL } from "../../state/introspection.ts";
import { type Block, type Node, Role } from "../../translate/analyse/graph.ts";
import type { AccessShape } from "../../translate/analyse/summary.ts";
import { Local } from "../../translate/convention.ts";
import type { Frame } from "../../translate/emit/frame.ts";
import { type Assembler, W } from "../../wasm/assembler.ts";
import { Word } from "../plan.ts";
import type { ToolParts } from "../tool.ts";
import { type Shadow, Zone } from "./shadow.ts";
import { maskOf, type Shape, type Shapes } from "./shapes.ts";

/** What a node has to do about undefined bits in registers. */
interface Duties {
  /** The locals that must have none, and those that are about to be replaced, for this node and some after it. */
  checks: number;
  clears: number;
  /** The locals that are known to have none as it starts. */
  readonly clean: number;
  /** For a load: whether code in its block computes with the value. It then stops in place of keeping any such bits. */
  isStrict: boolean;
}

const LOADS = { 1: W.Load8U, 2: W.Load16U, 4: W.Load } as const;
const STORES = { 1: W.Store8, 2: W.Store16, 4: W.Store } as const;
/** In bytes, the largest frame that is marked word by word, without and with a journal. */
const INLINE_FRAME = { plain: 128, journaled: 32 };

export class CheckEmitter {
  private readonly duties = new Map<Node, Duties>();
  private readonly frameHelper: number;

  constructor(
    private readonly tool: ToolParts,
    private readonly shadow: Shadow,
    private readonly shapes: Shapes,
    private readonly tracked: number,
  ) {
    const { tables } = tool;
    this.frameHelper = tables.addHelper((bytes) => shadow.define(tables.words[Word.Argument] >>> 0, bytes, false));
  }

  /** The stack pointer may only move by a constant, or take the value of another register. */
  canCheck(insn: Instruction): boolean {
    const { stackPointer } = this.tool.introspection;
    const { summary, nature } = this.shapes.of(insn);
    const { step, writes, tests } = summary;
    if (nature === Nature.Trap) return false;
    if (((writes >> stackPointer) & 1) === 0) return true;
    const isConditionalFrame = tests !== undefined && insn.flow === Flow.None;
    return step?.to === stackPointer && step.from !== NO_BASE && !isConditionalFrame;
  }

  plan(order: readonly Block[]): void {
    const cleanAfter = new Map<Block, number>();
    this.duties.clear();
    for (const block of order) {
      const [first] = block.nodes;
      const inherited = first.predecessors === 1 && !first.isEntry ? cleanAfter.get(block.predecessors[0]) : 0;
      cleanAfter.set(block, this.planBlock(block, (inherited ?? 0) | ~this.tracked));
    }
  }

  emitStart(frame: Frame, node: Node): void {
    const { code } = frame;
    const { tables, introspection } = this.tool;
    const { checks, clears } = this.duties.get(node) as Duties;
    const tainted = (mask: number): Assembler => tables.emitLoad(frame, Word.Tainted).with(W.And, mask);
    if ((checks | clears) !== 0) {
      tainted(checks | clears)
        .unlikely()
        .if();
      if (checks !== 0) frame.bailOutIf(node, () => tainted(checks));
      if (clears !== 0) tables.emitStore(frame, Word.Tainted, () => tainted(~clears));
      code.end();
    }
    if (node.role === Role.Execute && (node.summary.writes >> introspection.stackPointer) & 1)
      this.emitStackMove(frame, node);
  }

  emitAccess(frame: Frame, node: Node, reach: Reach): void {
    const { code, spare: index } = frame;
    const { tables } = this.tool;
    const shape = this.shapes.of(node.insn as Instruction);
    const { size, bytes, writes } = node.summary.access as AccessShape;
    if (reach !== "own" || shape.isLiteral) return;
    const { moved, isLenient } = shape;
    const duties = this.duties.get(node) as Duties;
    const isStrict = !isLenient && (moved.length === 0 || (!writes && duties.isStrict));
    const joined = (op: W, push: (displacement: number) => void): void => {
      for (let displacement = 0; displacement < bytes; displacement += size) {
        push(displacement);
        if (displacement > 0) code.op(op);
      }
    };
    const defined = (displacement: number): Assembler => this.emitLoad(frame, "defined", size, displacement);
    this.emitIndex(frame, () => code.get(Local.Address)).set(index);
    frame.bailOutIf(node, () => {
      joined(W.Or, (displacement) => this.emitLoad(frame, "zones", size, displacement));
      tables.emitLoad(frame, Word.Forbidden).op(W.And);
      if (isLenient) code.with(W.And, ~Math.imul(Zone.Red, 0x01010101));
      if (!isStrict && !isLenient) return;
      joined(isLenient ? W.Or : W.And, defined);
      (isLenient ? code.op(W.Eqz) : code.with(W.Xor, allBits(size))).op(W.Or);
    });
    if (isStrict || isLenient) return;
    if (writes) for (const [word, local] of moved.entries()) this.emitStore(frame, size, word * size, duties, local);
    else {
      joined(W.And, defined);
      code.with(W.Ne, allBits(size)).unlikely().if();
      this.emitTaintedLoad(frame, node, shape);
      code.end();
    }
  }

  /** Returns the locals that are clean at its end. Whatever can be is done at the start of the block, in one test. */
  private planBlock(block: Block, cleanBefore: number): number {
    const { stackPointer } = this.tool.introspection;
    let clean = cleanBefore;
    let head: Duties | undefined;
    /** The locals that have been stored or loaded since the head, and the load of each that has been. */
    let touched = 0;
    let loads: [locals: number, duties: Duties][] = [];
    for (const node of block.nodes) {
      if (node.role === Role.Call) clean = ~this.tracked;
      if (node.role !== Role.Execute && node.role !== Role.Test) continue;
      const { uses, moved, summary, isLiteral, isLenient } = this.shapes.of(node.insn as Instruction);
      const writes = node.role === Role.Test ? 0 : summary.writes;
      const duties: Duties = { checks: 0, clears: 0, clean, isStrict: false };
      node.mayExit = head === undefined || summary.access !== undefined || ((writes >> stackPointer) & 1) !== 0;
      head ??= duties;
      for (const [locals, load] of loads) {
        if ((locals & uses & ~clean) === 0) continue;
        load.isStrict = true;
        clean |= locals;
      }
      head.checks |= uses & ~clean;
      clean |= uses;
      const stored = summary.access?.writes ? maskOf(moved) : 0;
      touched |= stored;
      head.clears |= writes & ~clean & ~touched;
      duties.clears |= writes & ~clean & touched;
      const loaded =
        stored !== 0 || isLiteral || isLenient || summary.access?.writes ? 0 : maskOf(moved) & writes & this.tracked;
      loads = loads.map(([locals, load]) => [locals & ~writes, load]);
      if (loaded !== 0) loads.push([loaded, duties]);
      clean = (clean | writes) & ~loaded;
      touched |= loaded;
      this.duties.set(node, duties);
      // The interpreter may have left undefined bits in what it has loaded.
      if (node.callsInterpreter) [head, touched, loads, clean] = [undefined, 0, [], clean & ~(writes & this.tracked)];
    }
    return clean;
  }

  private emitTaintedLoad(frame: Frame, node: Node, { moved, isSigned }: Shape): void {
    const { code } = frame;
    const { tables } = this.tool;
    const { size } = node.summary.access as AccessShape;
    const bits = frame.spare + 1;
    const undefinedAt = (word: number): Assembler =>
      this.emitLoad(frame, "defined", size, word * size).with(W.Xor, allBits(size));
    if ((node.insn as Instruction).flow !== Flow.None) frame.bailOutIf(node, () => undefinedAt(moved.length - 1));
    for (const [word, local] of moved.entries()) {
      if (local === NO_LOCAL || ((this.tracked >> local) & 1) === 0) continue;
      tables.emitStore(frame, Word.Shadows + local, () => {
        undefinedAt(word);
        if (isSigned) code.op(size === 1 ? W.Extend8S : W.Extend16S);
        code.tee(bits);
      });
      tables.emitStore(frame, Word.Tainted, () => {
        tables.emitLoad(frame, Word.Tainted);
        code.get(bits).with(W.Ne, 0).with(W.Shl, local).op(W.Or);
      });
    }
  }

  private emitStore(frame: Frame, size: 1 | 2 | 4, displacement: number, { clean }: Duties, local: number): void {
    const { code } = frame;
    const { tables } = this.tool;
    const bits = frame.spare + 1;
    if (local === NO_LOCAL || (clean >> local) & 1) {
      this.emitDefine(frame, size, displacement, () => code.int(allBits(size)));
      return;
    }
    tables.emitLoad(frame, Word.Shadows + local).int(0);
    tables.emitLoad(frame, Word.Tainted).with(W.And, 1 << local);
    code.op(W.Select).with(W.Xor, -1).with(W.And, allBits(size)).set(bits);
    this.emitDefine(frame, size, displacement, () => code.get(bits));
  }

  /** Sets the defined bits at the index in the first spare local. */
  private emitDefine(frame: Frame, size: 1 | 2 | 4, displacement: number, pushBits: () => Assembler): void {
    const { code, spare: index } = frame;
    const { tables } = this.tool;
    const offset = this.offsetOf(frame, "defined") + displacement;
    if (tables.isJournaled) {
      const word = (): Assembler => code.get(index).with(W.Add, offset).with(W.And, ~3);
      this.emitLoad(frame, "defined", size, displacement);
      pushBits().op(W.Ne).if();
      tables.emitRecord(frame, word, () => word().memory(W.Load, 0));
    }
    code.get(index);
    pushBits().memory(STORES[size], offset);
    if (tables.isJournaled) code.end();
  }

  private emitStackMove(frame: Frame, node: Node): void {
    const { tables, introspection } = this.tool;
    const { stackPointer } = introspection;
    const { from, distance } = node.summary.step as { from: number; distance: number };
    const old = (): Assembler =>
      (frame.cached >> stackPointer) & 1 ? frame.get(stackPointer) : frame.loadSlot(stackPointer);
    const next = (): Assembler => frame.get(from).with(W.Add, distance);
    const isDown = from === stackPointer && distance < 0;
    frame.bailOutIf(node, () => {
      next();
      tables.emitLoad(frame, isDown ? Word.StackLimit : Word.StackHigh).op(isDown ? W.LtU : W.GtU);
      if (from === stackPointer) return;
      next();
      old().op(W.LtU).op(W.Or);
    });
    if (isDown) {
      next();
      tables.emitLoad(frame, Word.StackLow).op(W.LtU).unlikely().if();
      tables.emitStore(frame, Word.StackLow, next);
      frame.code.end();
    }
    const isFrame = isDown && node.summary.access === undefined;
    if (isFrame && !this.shapes.followsStoreBelowStack(node.insn as Instruction))
      this.emitFrame(frame, next, -distance);
  }

  /** Marks a new frame as undefined, if it is in the core's own RAM. */
  private emitFrame(frame: Frame, pushAddress: () => Assembler, bytes: number): void {
    const { code, spare: index } = frame;
    const { tables, parts } = this.tool;
    const offset = this.offsetOf(frame, "defined");
    if (bytes % 4 !== 0 || bytes > parts.ram.size || (tables.isJournaled && bytes > INLINE_FRAME.journaled)) {
      tables.emitStore(frame, Word.Argument, pushAddress);
      tables.emitHelp(frame, this.frameHelper, () => code.int(bytes));
      return;
    }
    pushAddress()
      .with(W.Sub, parts.ram.base)
      .with(W.LeU, parts.ram.size - bytes)
      .if();
    this.emitIndex(frame, pushAddress).set(index);
    if (bytes > INLINE_FRAME.plain) code.get(index).with(W.Add, offset).int(0).int(bytes).fill();
    for (let done = 0; bytes <= INLINE_FRAME.plain && done < bytes; ) {
      const isPair = !tables.isJournaled && bytes - done >= 8;
      if (isPair)
        code
          .get(index)
          .long(0)
          .memory(W.I64Store, offset + done);
      else this.emitDefine(frame, 4, done, () => code.int(0));
      done += isPair ? 8 : 4;
    }
    code.end();
  }

  /** Pushes what the offsets of the two tables are added to, for a guest address. */
  private emitIndex(frame: Frame, pushAddress: () => Assembler): Assembler {
    pushAddress().with(W.Sub, this.shadow.base);
    return this.shadow.isShared ? frame.code : frame.addressing.rebase(frame.code);
  }

  private offsetOf({ addressing }: Frame, table: "defined" | "zones"): number {
    const { byteOffset } = this.shadow[table];
    return this.shadow.isShared ? byteOffset : addressing.fromBase(byteOffset);
  }

  private emitLoad(frame: Frame, table: "defined" | "zones", size: 1 | 2 | 4, displacement: number): Assembler {
    return frame.code.get(frame.spare).memory(LOADS[size], this.offsetOf(frame, table) + displacement);
  }
}

function allBits(size: number): number {
  return size === 4 ? -1 : (1 << (8 * size)) - 1;
}
