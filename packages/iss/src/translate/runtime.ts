import { NO_KEY } from "../decode/instruction.ts";
import { type CoreLayout, Slot } from "../memory/layout.ts";
import {
  COUNTER_SHIFT,
  Local,
  loadSlot,
  lookUpRegion,
  MAX_BUDGET,
  MAX_DEPTH,
  MISS,
  storeSlot,
  TOKEN_BITS,
  TOKEN_MASK,
  TURN_EXIT,
} from "./convention.ts";
import { Assembler, Type, W } from "./wasm/assembler.ts";
import { type ModuleBuilder, Signature } from "./wasm/module.ts";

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

/** Takes the counter from the stack. */
function emitDispatch(code: Assembler, layout: CoreLayout): void {
  code.set(Local.Counter);
  const dispatch = code.loop();
  code.get(Local.Key).int(MAX_DEPTH).get(Local.Counter).get(REGION);
  code.op(W.CallIndirect).op(Signature.Region).op(0).set(Local.Counter).set(Local.Key);
  loadSlot(code, layout, Slot.Exit).op(W.Eqz).if();
  lookUpRegion(code, layout, Local.Key).set(REGION).br(dispatch).end().end();
  code.int(0).get(Local.Counter).long(COUNTER_SHIFT).op(W.I64ShrS).op(W.Wrap);
  storeSlot(code, layout, Slot.CyclesLeft);
  code.int(0).get(Local.Counter).op(W.Wrap).with(W.Xor, -1).with(W.And, MAX_BUDGET);
  storeSlot(code, layout, Slot.Executed);
}

function emitResume(code: Assembler, layout: CoreLayout): void {
  const load = (slot: Slot): Assembler => loadSlot(code, layout, slot);
  const end = (): Assembler => loadSlot(load(Slot.BudgetEnd), layout, Slot.Origin).op(W.Sub);
  code.int(0);
  storeSlot(end().get(REGION).op(W.Sub), layout, Slot.TurnEnd).int(0);
  storeSlot(load(Slot.Exit).tee(REGION).with(W.And, TOKEN_MASK), layout, Slot.Token);
  storeSlot(code.int(0).int(0), layout, Slot.Exit);
  code.get(REGION).with(W.Sub, TURN_EXIT).with(W.ShrU, TOKEN_BITS).set(REGION).int(NO_KEY).set(Local.Key);
  load(Slot.CyclesLeft).op(W.ExtendS).long(COUNTER_SHIFT).op(W.I64Shl);
  load(Slot.Executed).with(W.Xor, MAX_BUDGET).op(W.ExtendU).op(W.I64Or);
  emitDispatch(code, layout);
  end();
  load(Slot.CyclesLeft).op(W.Sub);
  load(Slot.Exit).with(W.GeS, TURN_EXIT).with(W.Sub, 1).op(W.Xor).end();
}

/** Builds the dispatch loops, and puts the function that reports a miss in slot 0 of the table. */
export function installRuntime(
  builder: ModuleBuilder,
  layout: CoreLayout,
  table: WebAssembly.Table,
): [RunRegions, ResumeRegions] {
  const code = new Assembler();
  code.op(0).int(0).get(Local.Key);
  storeSlot(code, layout, Slot.ExitKey).int(0).int(MISS);
  storeSlot(code, layout, Slot.Exit).int(NO_KEY).get(Local.Counter).end();
  builder.add(Signature.Region, "miss", code.contents());

  code.reset().append([1, 1, Type.I64]);
  code.get(REGION).op(W.ExtendU).long(COUNTER_SHIFT).op(W.I64Shl).long(MAX_BUDGET).op(W.I64Or);
  loadSlot(code, layout, Slot.FirstRegion).set(REGION);
  emitDispatch(code, layout);
  builder.add(Signature.Run, "run", code.end().contents());

  emitResume(code.reset().append([1, 1, Type.I64]), layout);
  builder.add(Signature.Pair, "resume", code.contents());

  const [miss, run, resume] = builder.instantiate(builder.compile(), table);
  table.set(0, miss);
  return [run as RunRegions, resume as ResumeRegions];
}
