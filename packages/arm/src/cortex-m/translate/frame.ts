import { type Assembler, type Block, type Node, W } from "@tandemsim/cpu";
import { ArmFrame } from "../../translate/frame.ts";
import { registersIn } from "../decode/common.ts";
import { singlesReadBy } from "../decode/float.ts";
import { Kind, type MInstruction, Trait } from "../decode/instruction.ts";
import { MWord, SINGLES } from "../words.ts";

/**
 * A frame that also keeps single registers in locals, from one instruction to the next. They go to the
 * state at the end of a block, or on the way to an exit.
 */
export class MFrame extends ArmFrame {
  /** The single registers whose locals hold them, and whether the FPU is known to be ready. */
  singles = 0;
  isFloatReady = false;
  /** Those that the state lacks before the present instruction, and those that it has added. */
  private unsaved = 0;
  private written = 0;
  private writesThrough = false;
  /** What a block with one way in takes over. */
  private readonly inherited = new Map<Block, Pick<MFrame, "singles" | "isFloatReady">>();

  /** A local of type f32 for a result that is yet to be checked, and one of type f64. */
  get scratch(): number {
    return this.firstFloat + SINGLES;
  }

  get double(): number {
    return this.scratch + 1;
  }

  override takeEdge(from: Block | null, to: Block): void {
    const { singles, isFloatReady } = this;
    const [first] = to.nodes;
    if (first.predecessors === 1 && !first.isEntry) {
      if (from !== null && (singles !== 0 || isFloatReady)) this.inherited.set(to, { singles, isFloatReady });
    } else this.fetch(carriedInto(to) & (from === null ? -1 : ~singles));
  }

  override beginBlock(block: Block): void {
    const [first] = block.nodes;
    const inherited = this.inherited.get(block);
    this.singles = first.predecessors === 1 && !first.isEntry ? (inherited?.singles ?? 0) : carriedInto(block);
    this.isFloatReady = inherited?.isFloatReady ?? false;
  }

  override save(): void {
    this.store(this.unsaved);
    this.unsaved = 0;
  }

  override exit(...parameters: Parameters<ArmFrame["exit"]>): void {
    this.store(this.unsaved);
    super.exit(...parameters);
  }

  override exitIf(...[node, reason, detail, test]: Parameters<ArmFrame["exitIf"]>): void {
    if (this.unsaved === 0) {
      super.exitIf(node, reason, detail, test);
      return;
    }
    test();
    this.code.unlikely().if();
    this.exit(node, reason, detail);
    this.code.end();
  }

  /** Emits an instruction. What it finds out holds afterwards only if its code is sure to run. */
  around(node: Node, insn: MInstruction, emit: () => void): void {
    const { singles, isFloatReady } = this;
    this.writesThrough = node.isPredicated || node.callsInterpreter;
    this.written = 0;
    emit();
    this.unsaved |= this.written;
    if (node.isPredicated) Object.assign(this, { isFloatReady, singles: singles & ~singlesWrittenBy(insn) });
    if (node.callsInterpreter) this.forget();
  }

  /** Stores those of these single registers that the state lacks, on a way that the usual one does not take. */
  show(mask: number): void {
    this.store(mask & this.unsaved);
  }

  override forget(): void {
    this.singles = 0;
    this.isFloatReady = false;
  }

  /** Makes sure that the locals hold these single registers. */
  loadSingles(mask: number): void {
    this.declare();
    this.fetch(mask & ~this.singles);
    this.singles |= mask;
  }

  single(single: number): Assembler {
    return this.code.get(this.firstFloat + single);
  }

  /** Pops an f32. */
  writeSingle(single: number): void {
    this.code.set(this.firstFloat + single);
    if (this.writesThrough) this.store(1 << single);
    else this.written |= 1 << single;
    this.singles |= 1 << single;
  }

  /** These two are for the bits of a general or a single register, by its word of the state. */
  readWord(word: number): Assembler {
    return word >= MWord.Singles ? this.single(word - MWord.Singles).toBits() : this.get(word);
  }

  writeWord(word: number): void {
    if (word < MWord.Singles) this.write(word);
    else {
      this.code.toFloat();
      this.writeSingle(word - MWord.Singles);
    }
  }

  setSlot(slot: number, pushValue: () => void): void {
    this.base();
    pushValue();
    this.storeSlot(slot);
  }

  private declare(): void {
    this.floats = SINGLES + 1;
    this.doubles = 1;
  }

  private store(mask: number): void {
    for (const single of registersIn(mask)) {
      this.base();
      this.addressing.storeSlot(this.single(single), MWord.Singles + single, W.F32Store);
    }
  }

  private fetch(mask: number): void {
    for (const single of registersIn(mask)) {
      this.declare();
      this.addressing.loadSlot(this.code, MWord.Singles + single, W.F32Load).set(this.firstFloat + single);
    }
  }
}

export function singlesAmong(words: readonly number[]): number {
  return words.reduce((mask, word) => (word >= MWord.Singles ? mask | (1 << (word - MWord.Singles)) : mask), 0);
}

/** It may name more than it writes. */
function singlesWrittenBy({ kind, rd, registers }: MInstruction): number {
  return kind === Kind.Float ? 1 << rd : singlesAmong(registers);
}

/**
 * The single registers that every way into a block brings in locals: those that it computes with and then replaces. A sum
 * that goes round a loop through memory would wait for each store.
 */
function carriedInto({ nodes }: Block): number {
  let read = 0;
  let written = 0;
  for (const node of nodes) {
    const insn = node.insn as MInstruction | null;
    if (!insn?.is(Trait.Float)) continue;
    if (insn.kind === Kind.Float) read |= singlesReadBy(insn) & ~written;
    written |= singlesWrittenBy(insn);
  }
  return read & written;
}
