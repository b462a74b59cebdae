import { type Cache, Line } from "../../state/cache.ts";
import { Slot } from "../../state/layout.ts";
import { W } from "../../wasm/assembler.ts";
import { COUNTER_SHIFT, Helper, Local } from "../convention.ts";
import type { Frame } from "./frame.ts";

/** Looks up the line of the offset in RAM that `pushOffset` gives. On anything but a plain hit, it calls the model. */
function emitLookUp(frame: Frame, cache: Cache, access: Helper, pushOffset: () => unknown): void {
  const { code, addressing } = frame;
  pushOffset();
  addressing.rebase(code.with(W.ShrU, cache.lineShift));
  code.memory(W.Load8U, addressing.offsetOf(access === Helper.FetchMiss ? "instructionLines" : "dataLines"));
  if (access === Helper.WriteMiss) code.with(W.Ne, Line.Dirty);
  else code.op(W.Eqz);
  code.unlikely().if().get(Local.Counter);
  frame.callHelper(access, pushOffset).op(W.ExtendU).long(COUNTER_SHIFT).op(W.I64Shl);
  code.op(W.I64Sub).set(Local.Counter).end();
}

export function emitFetch(frame: Frame, key: number): void {
  const { instructionCache, code } = frame.parts;
  const offset = code.offsetOf(key);
  emitLookUp(frame, instructionCache as Cache, Helper.FetchMiss, () => frame.code.int(offset));
}

/** For an access to private RAM, this far from `Local.Address`. It emits nothing if there is no data cache. */
export function emitDataAccess(frame: Frame, displacement: number, write: boolean): void {
  const { dataCache, ram } = frame.parts;
  if (dataCache === undefined) return;
  const pushOffset = (): unknown => frame.code.get(Local.Address).with(W.Add, displacement - ram.base);
  frame.addToSlot(Slot.DataAccesses, 1);
  emitLookUp(frame, dataCache, write ? Helper.WriteMiss : Helper.ReadMiss, pushOffset);
}
