// Look-ups in the table of rights. A miss asks for the right, and leaves the instruction to the interpreter without it.

import { BANK_BYTES, entryOffset, FOR_BLOCKS, RIGHTS_ENTRIES, Rights, shiftOf } from "../../memory/rights-table.ts";
import type { Instruction } from "../../state/instruction.ts";
import { type Assembler, W } from "../../wasm/assembler.ts";
import type { Node } from "../analyse/graph.ts";
import type { AccessShape } from "../analyse/summary.ts";
import { ExitReason, Helper, Local, NO_ACCESS } from "../convention.ts";
import { bankOf, unitsOfCode } from "../grants.ts";
import type { Frame } from "./frame.ts";

/** Pushes a word of the entry that `Local.Host` points at. */
function emitField({ code, addressing }: Frame, word: Rights): Assembler {
  return code.get(Local.Host).memory(W.Load, addressing.offsetOf("rightsTable") + 4 * word);
}

/** Points `Local.Host` at the entry for `Local.Address`, and pushes a value that is not zero if that gives no right. */
function emitLookUp(frame: Frame, bank: number, { size, bytes, writes }: AccessShape): Assembler {
  const { code, addressing } = frame;
  const shift = shiftOf(bank);
  code.get(Local.Address).with(W.ShrU, shift - Rights.EntryShift);
  code.with(W.And, (RIGHTS_ENTRIES - 1) << Rights.EntryShift).with(W.Add, bank * BANK_BYTES);
  addressing.rebase(code).set(Local.Host);
  // The entry is that of the first access, and its tag is compared with the address of the last.
  code.get(Local.Address).with(W.Add, bytes - size);
  code.with(W.And, (-1 << shift) | (size - 1));
  emitField(frame, writes ? Rights.WriteTag : Rights.ReadTag).op(W.Xor);
  return code.with(W.Ne, -1);
}

/** Leaves in `Local.Host` where the bytes at `Local.Address` lie. They must be aligned and under one entry. */
export function emitDataCheck(frame: Frame, node: Node, shape: AccessShape): void {
  const { code, parts } = frame;
  const bank = bankOf(parts, node.key);
  const banks = parts.policy.hasDividedData ? [bank, bank + FOR_BLOCKS] : [bank];
  for (const each of banks) emitLookUp(frame, each, shape).unlikely().if();
  const request = (): Assembler => code.get(Local.Address).with(W.And, ~1).with(W.Add, bank);
  frame.callHelper(shape.writes ? Helper.GrantWrite : Helper.GrantRead, request).op(W.Drop);
  if (banks.length > 1) emitLookUp(frame, bank + FOR_BLOCKS, shape).if();
  frame.interpretIf(node, () => emitLookUp(frame, bank, shape));
  for (let open = 2 * banks.length - 1; open > 0; open--) code.end();
  emitField(frame, Rights.Addend).get(Local.Address).op(W.Add).set(Local.Host);
}

/** Checks that a node's instruction may be fetched. */
export function emitExecuteCheck(frame: Frame, node: Node): void {
  const { code, addressing } = frame;
  for (const [start, bank] of unitsOfCode(frame.parts, node.insn as Instruction)) {
    const tag = addressing.offsetOf("rightsTable") + entryOffset(bank, start) + 4 * Rights.ExecuteTag;
    const misses = (): Assembler => frame.base().memory(W.Load, tag).with(W.Ne, ~start);
    misses().unlikely().if();
    const request = Math.max(start >>> 0, (node.key & ~1) >>> 0) | (bank & 1);
    frame.callHelper(Helper.GrantExecution, () => code.int(request)).op(W.Drop);
    frame.exitIf(node, ExitReason.Interpret, NO_ACCESS, misses);
    code.end();
  }
}
