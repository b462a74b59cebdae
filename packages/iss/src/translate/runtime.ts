import { NO_KEY } from "../decode/instruction.ts";
import { type CoreLayout, Slot } from "../memory/layout.ts";
import { COUNTER_SHIFT, Local, loadSlot, lookUpRegion, MAX_BUDGET, MAX_DEPTH, MISS, storeSlot } from "./convention.ts";
import { Assembler, Type, W } from "./wasm/assembler.ts";
import { type ModuleBuilder, Signature } from "./wasm/module.ts";

/**
 * Runs regions until one stops, starting with a key in the one in `Slot.FirstRegion`. It leaves the counter in
 * `Slot.CyclesLeft` and `Slot.Executed`.
 */
export type RunRegions = (key: number, budget: number) => void;

/** Builds the dispatch loop, and puts the function that reports a miss in slot 0 of the table. */
export function installRuntime(builder: ModuleBuilder, layout: CoreLayout, table: WebAssembly.Table): RunRegions {
  const code = new Assembler();
  code.op(0).int(0).get(Local.Key);
  storeSlot(code, layout, Slot.ExitKey).int(0).int(MISS);
  storeSlot(code, layout, Slot.Exit).int(NO_KEY).get(Local.Counter).end();
  builder.add(Signature.Region, "miss", code.contents());

  const budget = 1;
  code.reset().append([1, 1, Type.I64]);
  code.get(budget).op(W.ExtendU).long(COUNTER_SHIFT).op(W.I64Shl).long(MAX_BUDGET).op(W.I64Or).set(Local.Counter);
  const region = budget;
  loadSlot(code, layout, Slot.FirstRegion).set(region);
  const dispatch = code.loop();
  code.get(Local.Key).int(MAX_DEPTH).get(Local.Counter).get(region);
  code.op(W.CallIndirect).op(Signature.Region).op(0).set(Local.Counter).set(Local.Key);
  lookUpRegion(code, layout, Local.Key).set(region);
  loadSlot(code, layout, Slot.Exit).op(W.Eqz).brIf(dispatch).end();
  code.int(0).get(Local.Counter).long(COUNTER_SHIFT).op(W.I64ShrS).op(W.Wrap);
  storeSlot(code, layout, Slot.CyclesLeft);
  code.int(0).get(Local.Counter).op(W.Wrap).with(W.Xor, -1).with(W.And, MAX_BUDGET);
  storeSlot(code, layout, Slot.Executed).end();
  builder.add(Signature.Run, "run", code.contents());

  const [miss, run] = builder.instantiate(builder.compile(), table);
  table.set(0, miss);
  return run as RunRegions;
}
