// Look-ups in the table of rights. A miss asks for the right, and leaves the instruction to the interpreter without it.
import { bankOf } from "../../memory/grants.ts";
import { BANK_BYTES, entryOffset, PAGE_BYTES, RIGHTS_ENTRIES, Rights } from "../../memory/rights-table.ts";
import type { Instruction } from "../../state/instruction.ts";
import { PAGE_SHIFT } from "../../state/layout.ts";
import { type Assembler, W } from "../../wasm/assembler.ts";
import type { Node } from "../analyse/graph.ts";
import type { AccessShape } from "../analyse/summary.ts";
import { ExitReason, Helper, Local, NO_ACCESS } from "../convention.ts";
import type { Frame } from "./frame.ts";

/** Leaves in `Local.Host` where the bytes at `Local.Address` lie. They must be aligned and in one page. */
export function emitDataCheck(frame: Frame, node: Node, { size, bytes, writes }: AccessShape): void {
  const { code, addressing } = frame;
  const bank = bankOf(frame.parts, node.key);
  const field = (word: Rights): Assembler =>
    code.get(Local.Host).memory(W.Load, addressing.offsetOf("rightsTable") + bank * BANK_BYTES + 4 * word);
  const misses = (): Assembler => {
    // The entry is that of the first access, and its tag is compared with the address of the last.
    code
      .get(Local.Address)
      .with(W.Add, bytes - size)
      .with(W.And, -PAGE_BYTES | (size - 1));
    return field(writes ? Rights.WriteTag : Rights.ReadTag)
      .op(W.Xor)
      .with(W.Ne, -1);
  };
  code
    .get(Local.Address)
    .with(W.ShrU, PAGE_SHIFT - Rights.EntryShift)
    .with(W.And, (RIGHTS_ENTRIES - 1) << Rights.EntryShift);
  addressing.rebase(code).set(Local.Host);
  misses().unlikely().if();
  const request = (): Assembler => code.get(Local.Address).with(W.And, ~1).with(W.Add, bank);
  frame.callHelper(writes ? Helper.GrantWrite : Helper.GrantRead, request).op(W.Drop);
  frame.interpretIf(node, misses);
  code.end();
  field(Rights.Addend).get(Local.Address).op(W.Add).set(Local.Host);
}

/** Checks that a node's instruction may be fetched, from each page that it lies in. */
export function emitExecuteCheck(frame: Frame, node: Node): void {
  const { code, addressing } = frame;
  const bank = bankOf(frame.parts, node.key);
  for (const page of new Set([node.key & -PAGE_BYTES, ((node.insn as Instruction).nextKey - 2) & -PAGE_BYTES])) {
    const tag = addressing.offsetOf("rightsTable") + entryOffset(bank, page) + 4 * Rights.ExecuteTag;
    const misses = (): Assembler => frame.base().memory(W.Load, tag).with(W.Ne, ~page);
    misses().unlikely().if();
    frame.callHelper(Helper.GrantExecution, () => code.int(page | bank)).op(W.Drop);
    frame.exitIf(node, ExitReason.Interpret, NO_ACCESS, misses);
    code.end();
  }
}
