import { type CoreLayout, ENTRY_TABLE_BYTES, Slot } from "../state/layout.ts";
import { type Assembler, W } from "../wasm/assembler.ts";
import { Global, Signature } from "../wasm/module.ts";
import { COUNTER_SHIFT, Local, MAX_BUDGET } from "./convention.ts";

/**
 * How translated code reaches its core's part of the memory. Constant addresses are the fastest. Relative ones count
 * from `Global.Core`, so that cores which run the same code make the same module, and V8 compiles that only once.
 */
export class Addressing {
  private readonly origin: number;

  constructor(
    private readonly layout: CoreLayout,
    readonly isRelative: boolean,
  ) {
    this.origin = isRelative ? layout.state : 0;
  }

  /** Pushes what `offsetOf` counts from. */
  base(code: Assembler): Assembler {
    return this.isRelative ? code.global(Global.Core) : code.int(0);
  }

  /** Adds that to the index on top of the stack. */
  rebase(code: Assembler): Assembler {
    return this.isRelative ? this.base(code).op(W.Add) : code;
  }

  offsetOf(part: Exclude<keyof CoreLayout, "memory">): number {
    return this.fromBase(this.layout[part]);
  }

  fromBase(offset: number): number {
    return offset - this.origin;
  }

  loadSlot(code: Assembler, slot: number, load = W.Load): Assembler {
    return this.base(code).memory(load, this.layout.state - this.origin + 4 * slot);
  }

  /** Stores the value on top of the stack, under which there must be the `base`. */
  storeSlot(code: Assembler, slot: number, store = W.Store): Assembler {
    return code.memory(store, this.layout.state - this.origin + 4 * slot);
  }

  /** Leaves the counter in `Slot.CyclesLeft` and `Slot.Executed`. */
  storeCounter(code: Assembler): void {
    this.base(code).get(Local.Counter).long(COUNTER_SHIFT).op(W.I64ShrS).op(W.Wrap);
    this.storeSlot(code, Slot.CyclesLeft);
    this.base(code).get(Local.Counter).op(W.Wrap).with(W.Xor, -1).with(W.And, MAX_BUDGET);
    this.storeSlot(code, Slot.Executed);
  }

  /** Pushes the slot that the entry table has for the key in `local`. */
  lookUpRegion(code: Assembler, local: Local): Assembler {
    code.get(local).with(W.And, ENTRY_TABLE_BYTES - 2);
    return this.rebase(code).memory(W.Load16U, this.offsetOf("entryTable"));
  }

  /**
   * Calls whichever region the entry table names for the key in `local`, with its arguments on the stack. The table
   * has no tags: a region checks that it knows the key, and reports a miss if not.
   */
  callRegion(code: Assembler, local: Local, call: W): Assembler {
    return this.lookUpRegion(code, local).op(call).op(Signature.Region).op(0);
  }
}
