// Finds the stacks that a guest uses, by watching its stack pointer, and tells when one runs into something else.
import { Flow, type Instruction } from "../../state/instruction.ts";
import { Nature } from "../../state/introspection.ts";
import { hex } from "../../state/layout.ts";
import { Word } from "../plan.ts";
import type { ToolParts } from "../tool.ts";
import type { HeapBlock, MemoryRecords, Reporter, Stack, StackUse } from "./records.ts";
import { type Shadow, Zone } from "./shadow.ts";
import type { Shapes } from "./shapes.ts";

const FORBIDDEN = Math.imul(Zone.Forbidden, 0x01010101);
/** Beyond this many, further stacks are checked, but are no limit to others and have no high-water mark. */
const MAX_STACKS = 4096;

export class Stacks {
  /** While the stack pointer has been given a value and has not been used, `setAfter` is the count of instructions then. */
  private readonly state: { current?: Stack; setAfter?: number } = { current: undefined, setAfter: undefined };

  constructor(
    private readonly tool: ToolParts,
    private readonly records: MemoryRecords,
    private readonly shadow: Shadow,
    private readonly shapes: Shapes,
    private readonly report: Reporter,
  ) {}

  get pointer(): number {
    return this.tool.parts.cpu.state[this.tool.introspection.stackPointer] >>> 0;
  }

  get current(): Stack {
    return this.state.current ?? this.switchTo(this.pointer, false);
  }

  /** Takes over the high-water mark that translated code has kept. */
  catchUp(): void {
    const { current } = this;
    const low = this.tool.tables.words[Word.StackLow] >>> 0;
    if (low < current.low) this.tool.tables.assign(current, { low });
  }

  /** Those that this core was the first to use. */
  uses(): StackUse[] {
    this.catchUp();
    return [...this.records.stacks.keys()]
      .filter(({ core }) => core === this.tool.parts.index)
      .map((stack) => ({ core: stack.core, top: stack.top, low: stack.low, limit: this.limitOf(stack) }));
  }

  /** An instruction has changed the stack pointer. */
  noteMove(insn: Instruction, from: number): void {
    const { current, pointer: to, shapes } = this;
    const { parts, introspection, tables } = this.tool;
    const { summary, nature } = shapes.of(insn);
    const isStep = summary.step?.from === introspection.stackPointer && summary.step.to === summary.step.from;
    const isComputed = nature === Nature.Computation;
    const isRelative =
      isStep ||
      (isComputed && (summary.reads >> introspection.stackPointer) & 1) ||
      (isComputed && to < from && to >= current.floor && this.mayBeAlloca(insn, to));
    // Start-up code may take several instructions to make the first value, and may pass through another core's stack.
    const { setAfter } = this.state;
    const goesOnSetting = setAfter !== undefined && isComputed && (!isStep || parts.cpu.instructions === setAfter + 1);
    if (!isRelative || goesOnSetting || !(current.isUsed || (isStep && to < from))) {
      this.switchTo(to, isComputed && insn.flow === Flow.None);
      return;
    }
    if (to < from && summary.access === undefined && !shapes.followsStoreBelowStack(insn))
      this.shadow.define(to, from - to, false);
    if (to > current.top) tables.assign(current, { top: to });
    this.reach(to);
  }

  /** The present stack has come down to an address. */
  reach(address: number): void {
    const { current, records } = this;
    const { tables, image } = this.tool;
    if (this.state.setAfter !== undefined) tables.assign(this.state, { setAfter: undefined });
    if (!current.isUsed) {
      tables.assign(current, { isUsed: true, ...this.surroundingsOf(current.top) });
      if (records.stacks.size < MAX_STACKS) tables.put(records.stacks, current, current);
    }
    if (address < current.low) tables.assign(current, { low: address });
    const limit = this.limitOf(current);
    if (address < limit && !current.hasOverflowed) {
      const victim = this.shadow.zoneAt(limit - 1) === 0 ? image.symbols.at(limit - 1)?.name : "the heap";
      const isStack = [...records.stacks.keys()].some(({ top }) => top === limit);
      const into = isStack ? " into another stack" : victim === undefined ? "" : ` into ${victim}`;
      tables.assign(current, { hasOverflowed: true });
      this.report(
        "stack-overflow",
        `the stack of ${current.top - limit} bytes below ${hex(current.top)} overflows${into}`,
        address,
      );
    }
    this.publish();
  }

  /** The stack pointer has been given a value that need have nothing to do with the last. */
  switchTo(address: number, isComputed: boolean): Stack {
    const { state } = this;
    const { tables, parts } = this.tool;
    const { current: old } = state;
    const holds = ({ low, top }: Stack): boolean => address >= low && address <= top;
    if (old?.isUsed && holds(old) && state.setAfter === undefined) return old;
    // Cores may all come out of reset with one stack pointer, and another may be far ahead.
    const [known] =
      old === undefined ? [] : [...this.records.stacks.keys()].filter(holds).sort((a, b) => b.low - a.low);
    const current: Stack = known ?? {
      ...{ core: parts.index, top: address, low: address, floor: 0, block: undefined, call: undefined },
      ...{ isEnclosed: false, isUsed: false, isResumed: false, isAbandoned: false, hasOverflowed: false },
    };
    if (known !== undefined && known !== old && (known.isAbandoned || !known.isResumed))
      tables.assign(known, { isResumed: true, isAbandoned: false });
    if (isComputed && old !== current && old?.isResumed === false && state.setAfter === undefined)
      tables.assign(old, { isAbandoned: true });
    tables.assign(state, { current, setAfter: isComputed || !current.isUsed ? parts.cpu.instructions : undefined });
    this.publish();
    return current;
  }

  noteAllocation(block: HeapBlock): void {
    const { current, pointer } = this;
    if (!current.isEnclosed && block.address < current.top && block.address + block.size > pointer)
      this.report(
        "stack-overflow",
        `the heap has grown into the stack below ${hex(current.top)}`,
        block.address,
        block,
      );
  }

  noteFree(block: HeapBlock): void {
    for (const stack of this.records.stacks.keys())
      if (stack.block === block) this.tool.tables.assign(stack, { isAbandoned: true });
  }

  /** Tells translated code of the present stack. The allocator may touch what lies around its blocks. */
  publish(): void {
    const { current } = this;
    const { words } = this.tool.tables;
    words[Word.StackLow] = current.low;
    const isSettled = this.state.setAfter === undefined;
    words[Word.StackLimit] = !isSettled ? -1 : current.hasOverflowed ? 0 : this.limitOf(current);
    words[Word.StackHigh] = isSettled ? current.top : 0;
    words[Word.Forbidden] = current.call === undefined ? FORBIDDEN : 0;
  }

  /** A switch of tasks saves the stack pointer too, but takes the new one from a variable or a block of its own. */
  private mayBeAlloca(insn: Instruction, to: number): boolean {
    if (!this.shapes.followsCopyOfStackPointer(insn)) return false;
    const holder = this.holderOf(to);
    return holder === undefined || holder.floor === this.current.floor;
  }

  private limitOf(stack: Stack): number {
    const { stacks, heapEnds } = this.records;
    let limit = stack.floor;
    for (const end of stack.isEnclosed ? [] : heapEnds.values()) if (end < stack.top && end > limit) limit = end;
    for (const { top, isAbandoned } of stacks.keys()) if (top < stack.top && top > limit && !isAbandoned) limit = top;
    return limit;
  }

  /** A stack ends with the block or the variable that it is in, or else at the data or the edge of the memory below it. */
  private surroundingsOf(top: number): Pick<Stack, "floor" | "block" | "isEnclosed"> {
    const { image, parts } = this.tool;
    const holder = this.holderOf(top);
    if (holder !== undefined) return { ...holder, isEnclosed: true };
    const memories = [...(parts.banks.length > 0 ? parts.banks : [parts.ram]), ...parts.shared];
    let floor = memories.find(({ base, size }) => base < top && top <= base + size)?.base ?? 0;
    const contents = image.segments.map(({ virtualAddress, data }) => ({ address: virtualAddress, size: data.length }));
    for (const { address, size } of [...image.symbols.all(), ...contents])
      if (size > 0 && address + size < top) floor = Math.max(floor, address + size);
    return { floor, block: undefined, isEnclosed: false };
  }

  private holderOf(top: number): Pick<Stack, "floor" | "block"> | undefined {
    const blocks = this.shadow.zoneAt(top - 1) === Zone.Live ? [...this.records.live.values()] : [];
    const block = blocks.find(({ address, size }) => address < top && top <= address + size);
    const holder = block ?? this.tool.image.symbols.at(top - 1);
    return holder?.size ? { floor: holder.address, block } : undefined;
  }
}
