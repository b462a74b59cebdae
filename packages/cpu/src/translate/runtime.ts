import { NO_KEY } from "../state/instruction.ts";
import { Slot } from "../state/layout.ts";
import { Assembler, Type, W } from "../wasm/assembler.ts";
import { type ModuleBuilder, Signature } from "../wasm/module.ts";
import type { Addressing } from "./addressing.ts";
import { COUNTER_SHIFT, INDEX_BITS, INDEX_MASK, Local, MAX_BUDGET, MAX_DEPTH, MISS, TURN_EXIT } from "./convention.ts";

/**
 * Runs regions until one stops, starting with a key in the one in `Slot.FirstRegion`. It leaves the counter in
 * `Slot.CyclesLeft` and `Slot.Executed`.
 */
export type RunRegions = (key: number, budget: number) => void;

/**
 * For a convoy: goes on from the turn in `Slot.Exit`, with the counter that was left. Times count from `Slot.Origin`.
 * Returns the time of its next turn, or if it has stopped for anything else, the complement of a time not after that.
 */
export type ResumeRegions = (unused: number, horizon: number) => number;

/** Both functions have their second parameter here, and then use it for the slot of the next region. */
const REGION = 1;

/** Emits the runtime's functions, one at a time. */
class RuntimeEmitter {
  private readonly code = new Assembler();

  constructor(private readonly addressing: Addressing) {}

  miss(): Uint8Array {
    const code = this.code.reset().op(0);
    this.store(Slot.ExitKey, () => code.get(Local.Key));
    this.store(Slot.Exit, () => code.int(MISS));
    return code.int(NO_KEY).get(Local.Counter).end().contents();
  }

  run(): Uint8Array {
    const code = this.code.reset().append([1, 1, Type.I64]);
    code.get(REGION).op(W.ExtendU).long(COUNTER_SHIFT).op(W.I64Shl).long(MAX_BUDGET).op(W.I64Or);
    this.load(Slot.FirstRegion).set(REGION);
    this.dispatch();
    return code.end().contents();
  }

  resume(): Uint8Array {
    const code = this.code.reset().append([1, 1, Type.I64]);
    this.store(Slot.TurnEnd, () => this.budgetEnd().get(REGION).op(W.Sub));
    this.store(Slot.Token, () => this.load(Slot.Exit).tee(REGION).with(W.And, INDEX_MASK));
    this.store(Slot.Exit, () => code.int(0));
    code.get(REGION).with(W.Sub, TURN_EXIT).with(W.ShrU, INDEX_BITS).set(REGION).int(NO_KEY).set(Local.Key);
    this.load(Slot.CyclesLeft).op(W.ExtendS).long(COUNTER_SHIFT).op(W.I64Shl);
    this.load(Slot.Executed).with(W.Xor, MAX_BUDGET).op(W.ExtendU).op(W.I64Or);
    this.dispatch();
    this.budgetEnd();
    this.load(Slot.CyclesLeft).op(W.Sub);
    return this.load(Slot.Exit).with(W.GeS, TURN_EXIT).with(W.Sub, 1).op(W.Xor).end().contents();
  }

  /** Takes the counter from the stack. */
  private dispatch(): void {
    const { code } = this;
    code.set(Local.Counter);
    const dispatch = code.loop();
    code.get(Local.Key).int(MAX_DEPTH).get(Local.Counter).get(REGION);
    code.op(W.CallIndirect).op(Signature.Region).op(0).set(Local.Counter).set(Local.Key);
    this.load(Slot.Exit).op(W.Eqz).if();
    this.addressing.lookUpRegion(code, Local.Key).set(REGION).br(dispatch).end().end();
    this.addressing.storeCounter(code);
  }

  /** Pushes it as a convoy's time. */
  private budgetEnd(): Assembler {
    this.load(Slot.BudgetEnd);
    return this.load(Slot.Origin).op(W.Sub);
  }

  private load(slot: Slot): Assembler {
    return this.addressing.loadSlot(this.code, slot);
  }

  private store(slot: Slot, pushValue: () => void): void {
    this.addressing.base(this.code);
    pushValue();
    this.addressing.storeSlot(this.code, slot);
  }
}

/** Builds the dispatch loops, and puts the function that reports a miss in slot 0 of the table. */
export function installRuntime(
  builder: ModuleBuilder,
  addressing: Addressing,
  table: WebAssembly.Table,
): [RunRegions, ResumeRegions] {
  const emitter = new RuntimeEmitter(addressing);
  builder.add(Signature.Region, "miss", emitter.miss());
  builder.add(Signature.Run, "run", emitter.run());
  builder.add(Signature.Pair, "resume", emitter.resume());
  const [miss, run, resume] = builder.instantiate(builder.compile(), table);
  table.set(0, miss);
  return [run as RunRegions, resume as ResumeRegions];
}
