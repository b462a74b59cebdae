import type { CoreParts } from "../../parts.ts";
import { type Instruction, NO_KEY } from "../../state/instruction.ts";
import { Slot } from "../../state/layout.ts";
import { type Assembler, type Scope, Type, W } from "../../wasm/assembler.ts";
import { Global, HELPER } from "../../wasm/module.ts";
import type { Addressing } from "../addressing.ts";
import { readBy } from "../analyse/dataflow.ts";
import { type Block, type Locals, type Node, Role } from "../analyse/graph.ts";
import type { Analyser } from "../analyse/summary.ts";
import {
  addExit,
  COUNTER_SHIFT,
  CYCLE,
  ExitReason,
  Helper,
  INDEX_BITS,
  Local,
  NO_ACCESS,
  type RegionExits,
} from "../convention.ts";

const SPARE_LOCALS = 3;

/** Exits that have the same locals to write back share the code that does it. */
interface ExitGroup extends Locals {
  readonly computedKey: boolean;
  readonly scope: Scope;
}

/** What a frame is made from. */
export interface FrameSetup {
  readonly code: Assembler;
  readonly parts: CoreParts;
  readonly addressing: Addressing;
  /** The key of the function that the region is made for, and its slot in the table. */
  readonly owner: number;
  readonly slot: number;
  /** Its index among the functions of its module. */
  readonly index: number;
  readonly locals: number;
}

/** The function being emitted: its locals as of the current node, and its ways out. A front end may extend it. */
export class Frame implements Locals {
  cached = 0;
  dirty = 0;
  known = 0;
  /** What has run since the counter was last brought up to date, in the counter's units. */
  owed = 0;
  /** The accesses to the data cache that are yet to be counted. */
  owedAccesses = 0;
  /** A front end sets this when it emits something that holds for this core alone, such as its number. */
  isPersonal = false;
  /** A front end sets this to have so many locals of type f32 from `firstFloat` up, and after them so many of type f64. */
  floats = 0;
  doubles = 0;

  readonly code: Assembler;
  readonly parts: CoreParts;
  readonly addressing: Addressing;
  readonly exits: RegionExits = { list: [], turns: [] };

  private readonly groups = new Map<number, ExitGroup>();

  constructor(readonly setup: FrameSetup) {
    this.code = setup.code;
    this.parts = setup.parts;
    this.addressing = setup.addressing;
  }

  /** The local that holds the value of a loop's counter up to which its streams have their rights. */
  get lapLimit(): number {
    return Local.Guest + this.setup.locals;
  }

  /** The local that holds the time up to which an instruction from shared RAM has the bus. */
  get sharedEnd(): number {
    return this.lapLimit + 1;
  }

  /** The first of the scratch locals for instruments. */
  get spare(): number {
    return this.sharedEnd + 1;
  }

  get firstFloat(): number {
    return this.spare + (this.parts.instruments === undefined ? 0 : SPARE_LOCALS);
  }

  get owedCycles(): number {
    return Math.floor(this.owed / CYCLE) | 0;
  }

  /** Pushes the cycles of the budget that are left when the current instruction starts. */
  cyclesLeft(): Assembler {
    return this.code.get(Local.Counter).long(COUNTER_SHIFT).op(W.I64ShrS).op(W.Wrap).with(W.Sub, this.owedCycles);
  }

  /** Pushes the low word of the time at which the current instruction starts. */
  time(): Assembler {
    this.loadSlot(Slot.BudgetEnd);
    return this.cyclesLeft().op(W.Sub);
  }

  /** Pushes one of the front end's locals. A subclass may derive it from others, by what is `known`. */
  get(local: number): Assembler {
    return this.code.get(Local.Guest + local);
  }

  /** For a subclass whose `get` depends on what is cached: the cached locals that it derives others from just now. */
  protected get sources(): number {
    return 0;
  }

  /** These four are for a subclass that keeps more of the state in locals. `from` is null on a way in from outside. */
  takeEdge(_from: Block | null, _to: Block): void {}

  beginBlock(_block: Block): void {}

  /** Writes what only those locals hold to the state. */
  save(): void {}

  /** Other code has run, and may have changed any of the state. */
  forget(): void {}

  /** Calls `Emitter.helper` with this number and the value that `pushArgument` gives, and pushes its result. */
  helper(index: number, pushArgument: () => void): Assembler {
    return this.callHelper(Helper.FrontEnd + index, pushArgument);
  }

  callHelper(kind: Helper, pushArgument: () => void): Assembler {
    this.code.int(kind);
    pushArgument();
    return this.code.op(W.Call).op(HELPER);
  }

  /** Pushes what `storeSlot` needs under its value. */
  base(): Assembler {
    return this.addressing.base(this.code);
  }

  loadSlot(slot: number): Assembler {
    return this.addressing.loadSlot(this.code, slot);
  }

  /** Pops a distance in bytes, and pushes what lies so far after a slot. */
  loadSlotAt(slot: number, load = W.Load): Assembler {
    const { addressing, code } = this;
    return addressing.rebase(code).memory(load, addressing.offsetOf("state") + 4 * slot);
  }

  /** Pushes the word at an offset in the core's RAM, with no check. */
  loadRamWord(offset: number): Assembler {
    const { parts, addressing } = this;
    if (parts.transaction !== undefined) return this.code.int(0).memory(W.Load, parts.layout.ram + offset);
    return this.base().memory(W.Load, addressing.offsetOf("ram") + offset);
  }

  storeSlot(slot: number): Assembler {
    return this.addressing.storeSlot(this.code, slot);
  }

  addToSlot(slot: number, amount: number): void {
    this.base();
    this.loadSlot(slot).with(W.Add, amount);
    this.storeSlot(slot);
  }

  loadLocals(mask: number): void {
    for (let rest = mask; rest !== 0; rest &= rest - 1) {
      const local = 31 - Math.clz32(rest & -rest);
      this.loadSlot(local).set(Local.Guest + local);
    }
  }

  storeLocals(mask: number): void {
    for (let rest = mask; rest !== 0; rest &= rest - 1) {
      const local = 31 - Math.clz32(rest & -rest);
      this.base();
      this.get(local);
      this.storeSlot(local);
    }
  }

  charge(amount: number): void {
    if (amount !== 0) this.code.get(Local.Counter).long(amount).op(W.I64Sub).set(Local.Counter);
  }

  /** Brings the counts up to date on a way out of the present block. The other ways still owe as much. */
  settleCounts(): void {
    this.charge(this.owed);
    if (this.owedAccesses > 0) this.addToSlot(Slot.DataAccesses, this.owedAccesses);
  }

  /** Pops a number of cycles, and charges them. */
  chargeCycles(): void {
    const { code } = this;
    code.op(W.ExtendU).long(COUNTER_SHIFT).op(W.I64Shl).set(Local.Wide);
    code.get(Local.Counter).get(Local.Wide).op(W.I64Sub).set(Local.Counter);
  }

  private addExit(
    node: Pick<Node, "role" | "key" | "interlock">,
    reason: ExitReason,
    detail: number,
    lease = 0,
  ): number {
    const { owner, slot } = this.setup;
    const cycles = this.owedCycles;
    const instructions = (this.owed - cycles * CYCLE) | 0;
    const key = node.role >= Role.Expect ? NO_KEY : node.key;
    return addExit(this.exits, {
      reason,
      key,
      owner,
      interlock: node.interlock,
      cycles,
      instructions,
      cacheAccesses: this.owedAccesses,
      detail,
      slot,
      lease,
    });
  }

  /** Stops before a node, which must have changed nothing yet. */
  exit(node: Node, reason: ExitReason, detail = 0): void {
    this.code.int(this.addExit(node, reason, detail)).br(this.exitScope(node));
  }

  /** As `exit`, if the condition that `test` pushes is not zero. */
  exitIf(node: Node, reason: ExitReason, detail: number, test: () => void): void {
    this.code.int(this.addExit(node, reason, detail));
    test();
    this.code.unlikely().brIf(this.exitScope(node)).op(W.Drop);
  }

  /** Stops before a node unless it is the core's turn. */
  awaitTurn(node: Node): void {
    this.exitIf(node, ExitReason.Turn, node.token, () => {
      this.cyclesLeft();
      this.loadSlot(Slot.TurnEnd).op(W.LeS);
    });
  }

  /** Puts all state in memory as an exit before a node would, gives a helper that exit's code, and goes on. */
  noteState(node: Node, helper: Helper): void {
    const { code } = this;
    const exit = this.addExit(node, ExitReason.Uncovered, 0);
    this.storeLocals(this.dirty);
    this.addressing.storeCounter(code);
    this.callHelper(helper, () => this.withSlot(code.int(exit))).op(W.Drop);
  }

  /** Calls the hooks at a key, or with `NO_KEY` at `Local.Target`, and returns if they have taken the core over. */
  callHook(helper: Helper, key: number, interlock: number, detail: number): void {
    const { code } = this;
    const exit = this.addExit({ role: Role.Execute, key, interlock }, ExitReason.Uncovered, detail);
    this.storeLocals(this.dirty);
    this.addressing.storeCounter(code);
    this.withSlot(this.base().int(exit));
    this.storeSlot(Slot.HookExit);
    this.callHelper(helper, () => (key === NO_KEY ? code.get(Local.Target) : code.int(key)));
    code.unlikely().if().int(NO_KEY).get(Local.Counter).op(W.Return).end();
  }

  /** Leaves a node's instruction to the interpreter: always, or if the value that `test` pushes is not zero. */
  interpretIf(node: Node, test?: () => void): void {
    const detail = node.summary.access === undefined ? NO_ACCESS : (node.insn as Instruction).touched;
    if (test === undefined) this.exit(node, ExitReason.Interpret, detail);
    else this.exitIf(node, ExitReason.Interpret, detail, test);
  }

  /** The same for a cause that has nothing to do with the node's access, and so says nothing of its translation. */
  bailOutIf(node: Node, test: () => void): void {
    this.exitIf(node, ExitReason.Interpret, NO_ACCESS, test);
  }

  /** Has the interpreter run a node's access in place of its code, and goes on if that has left the core able to. */
  callInterpreter(node: Node, lease: number): void {
    const { code } = this;
    const exit = this.addExit(node, ExitReason.Interpret, (node.insn as Instruction).touched, lease);
    this.storeLocals(this.dirty);
    this.addressing.storeCounter(code);
    this.callHelper(Helper.Interpret, () => this.withSlot(code.int(exit))).tee(Local.A);
    code.with(W.LtS, 0).unlikely().if().int(NO_KEY).get(Local.Counter).op(W.Return).end().get(Local.A);
    this.chargeCycles();
    // A bus callback may have changed any register.
    this.loadLocals(this.cached | readBy(node) | node.summary.writes);
  }

  /** Adds the region's slot to the index of an exit, on top of the stack. */
  private withSlot(code: Assembler): Assembler {
    if (this.addressing.isRelative) return code.global(Global.Slot).with(W.Shl, INDEX_BITS).op(W.Or);
    return code.with(W.Or, this.setup.slot << INDEX_BITS);
  }

  /** Emits the groups' code after the body, and writes the complete function to `output`. */
  finish(output: Assembler): void {
    const { code } = this;
    code.op(W.Unreachable);
    for (const group of this.groups.values()) {
      code.end().set(Local.A);
      this.cached = group.cached;
      this.known = group.known;
      this.storeLocals(group.dirty);
      if (group.computedKey) {
        this.base().get(Local.Target);
        this.storeSlot(Slot.ExitKey);
      }
      this.withSlot(this.base().get(Local.A));
      this.storeSlot(Slot.Exit).int(NO_KEY).get(Local.Counter).op(W.Return);
    }
    output.append([4, 1, Type.I64, this.firstFloat - Local.Label, Type.I32]);
    output.append([this.floats, Type.F32, this.doubles, Type.F64]);
    for (let i = 0; i < this.groups.size; i++) output.block(Type.I32);
    output.include(code).end();
  }

  private exitScope(node: Node): Scope {
    const { dirty, known, groups, sources: cached } = this;
    const computedKey = node.role >= Role.Expect;
    const identity = dirty * 1024 + 4 * known + (cached === 0 ? 0 : 2) + (computedKey ? 1 : 0);
    let group = groups.get(identity);
    if (group === undefined) {
      group = { cached, dirty, known, computedKey, scope: -groups.size };
      groups.set(identity, group);
    }
    return group.scope;
  }
}

/** The half of a front end that writes WebAssembly for single instructions. Control flow and time are not its affair. */
export interface Emitter<I extends Instruction = Instruction, F extends Frame = Frame> extends Analyser<I> {
  /**
   * Stands for all of the core's state that its code depends on, unless that is in a frame that `isPersonal`. Cores use each
   * other's translations only if they have one, and it is equal.
   */
  readonly context?: number;
  /** For a front end that extends `Frame`. */
  createFrame?(setup: FrameSetup): F;
  /** Emits what an instruction does if it runs. It may use only the locals that its summary names. */
  emit(frame: F, node: Node, insn: I): void;
  /** Pushes a value that is not zero if the instruction's condition holds. */
  emitCondition(frame: F, insn: I): Assembler;
  /** May emit a conditional instruction whole and without a branch. Returns whether it has. */
  emitSelect?(frame: F, insn: I): boolean;
  /** Serves `Frame.helper`. The registers in the state may be stale meanwhile, and the guest's memory is not to be used. */
  helper?(index: number, argument: number): number;
}
