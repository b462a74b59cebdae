import { type Instruction, NO_KEY, Reg } from "../../decode/instruction.ts";
import type { Machine } from "../../machine.ts";
import { Slot } from "../../memory/layout.ts";
import type { Addressing } from "../addressing.ts";
import { type Locals, type Node, Role } from "../analyse/graph.ts";
import { addExit, CYCLE, type ExitReason, INDEX_BITS, Local, type RegionExits } from "../convention.ts";
import { CarryTag, FlagMask, Known } from "../flags.ts";
import { type Assembler, type Scope, Type, W } from "../wasm/assembler.ts";
import { Global } from "../wasm/module.ts";

/** Exits that have the same locals to write back share the code that does it. */
interface ExitGroup extends Locals {
  readonly computedKey: boolean;
  readonly scope: Scope;
}

/** The function being emitted: its locals as of the current node, and its ways out. */
export class Frame implements Locals {
  cached = 0;
  dirty = 0;
  known: Known = Known.Nothing;
  /** What has run since the counter was last brought up to date, in the counter's units. */
  owed = 0;

  readonly exits: RegionExits = { list: [], turns: [] };

  private readonly groups = new Map<number, ExitGroup>();

  constructor(
    readonly code: Assembler,
    readonly machine: Machine,
    readonly addressing: Addressing,
    private readonly owner: number,
    private readonly slot: number,
  ) {}

  get owedCycles(): number {
    return Math.floor(this.owed / CYCLE) | 0;
  }

  /** Pushes a guest register as an instruction reads it. */
  read(insn: Instruction, register: number): Assembler {
    return register === Reg.Pc ? this.code.int(insn.pcValue) : this.code.get(Local.Guest + register);
  }

  /** Pops into a guest register or a flag word. A new PC goes to `Local.Target`. */
  write(slot: number): Assembler {
    return this.code.set(slot === Reg.Pc ? Local.Target : Local.Guest + slot);
  }

  /** Pushes a flag word. Deriving it where possible leaves V8 fewer values to carry round loops. */
  flagWord(slot: Slot): Assembler {
    const { code, known } = this;
    if (slot === Slot.Result && this.hasSubtraction) {
      return this.subtractionOperands().op(W.Sub);
    }
    if (slot === Slot.Carry && known >= Known.NoBorrow) {
      return code.int(known === Known.Borrow ? CarryTag.Borrow : CarryTag.NoBorrow);
    }
    return code.get(Local.Guest + slot);
  }

  /** Whether all the flags follow from two locals, as those of their difference. */
  get hasSubtraction(): boolean {
    return this.known === Known.Subtraction && (~this.cached & FlagMask.Overflow) === 0;
  }

  subtractionOperands(): Assembler {
    return this.code.get(Local.Guest + Slot.Minuend).get(Local.Guest + Slot.Subtrahend);
  }

  /** Pushes what `storeSlot` needs under its value. */
  base(): Assembler {
    return this.addressing.base(this.code);
  }

  loadSlot(slot: Slot): Assembler {
    return this.addressing.loadSlot(this.code, slot);
  }

  storeSlot(slot: Slot): Assembler {
    return this.addressing.storeSlot(this.code, slot);
  }

  addToSlot(slot: Slot, amount: number): void {
    this.base();
    this.loadSlot(slot).with(W.Add, amount);
    this.storeSlot(slot);
  }

  loadLocals(mask: number): void {
    for (let slot = 0; mask >> slot !== 0; slot++) {
      if ((mask >> slot) & 1) this.loadSlot(slot).set(Local.Guest + slot);
    }
  }

  storeLocals(mask: number): void {
    for (let slot = 0; mask >> slot !== 0; slot++) {
      if (((mask >> slot) & 1) === 0) continue;
      this.base();
      this.flagWord(slot);
      this.storeSlot(slot);
    }
  }

  charge(amount: number): void {
    if (amount !== 0) this.code.get(Local.Counter).long(amount).op(W.I64Sub).set(Local.Counter);
  }

  private addExit(node: Node, reason: ExitReason, detail: number): number {
    const { owner, slot, owedCycles: cycles } = this;
    const instructions = (this.owed - cycles * CYCLE) | 0;
    const key = node.role >= Role.Expect ? NO_KEY : node.key;
    return addExit(this.exits, { reason, key, owner, interlock: node.interlock, cycles, instructions, detail, slot });
  }

  /** Stops before a node, which must have changed nothing yet. */
  exit(node: Node, reason: ExitReason, detail = 0): void {
    this.code.int(this.addExit(node, reason, detail)).br(this.exitScope(node));
  }

  /** As `exit`, if the condition that `test` pushes is not zero. */
  exitIf(node: Node, reason: ExitReason, detail: number, test: () => void): void {
    this.code.int(this.addExit(node, reason, detail));
    test();
    this.code.brIf(this.exitScope(node)).op(W.Drop);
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
      this.base().get(Local.A);
      if (this.addressing.isRelative) code.global(Global.Slot).with(W.Shl, INDEX_BITS).op(W.Or);
      else code.with(W.Or, this.slot << INDEX_BITS);
      this.storeSlot(Slot.Exit).int(NO_KEY).get(Local.Counter).op(W.Return);
    }
    output.append([2, Local.Wide - Local.Label, Type.I32, 1, Type.I64]);
    for (let i = 0; i < this.groups.size; i++) output.block(Type.I32);
    output.append(code.contents()).end();
  }

  private exitScope(node: Node): Scope {
    const { dirty, known, groups } = this;
    const cached = this.hasSubtraction ? FlagMask.Overflow : 0;
    const computedKey = node.role >= Role.Expect;
    const identity = (dirty << 5) | (cached === 0 ? 0 : 16) | (known << 1) | (computedKey ? 1 : 0);
    let group = groups.get(identity);
    if (group === undefined) {
      group = { cached, dirty, known, computedKey, scope: -groups.size };
      groups.set(identity, group);
    }
    return group.scope;
  }
}
