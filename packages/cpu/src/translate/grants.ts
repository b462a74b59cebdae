// Serves misses in the table of rights. Where no right can be given, the interpreter runs the instruction.

import { Right } from "../memory/protection.ts";
import { FOR_BLOCKS, PAGE_BYTES, shiftOf } from "../memory/rights-table.ts";
import type { CoreParts } from "../parts.ts";
import type { Instruction } from "../state/instruction.ts";

/** The bank of the table that the code at a key uses. */
export function bankOf({ policy }: CoreParts, key: number): number {
  return policy.protection === undefined ? 0 : key & 1;
}

/** The starts of the pages or blocks that an instruction lies in, each with the bank that has the right to execute it. */
export function unitsOfCode(parts: CoreParts, { key, nextKey }: Instruction): Map<number, number> {
  const units = new Map<number, number>();
  for (const half of [key, nextKey - 2]) {
    const bank = bankOf(parts, key) + (parts.policy.dividedCode.has(half & -PAGE_BYTES) ? FOR_BLOCKS : 0);
    units.set(half & (-1 << shiftOf(bank)), bank);
  }
  return units;
}

/** Tries the page and then the block of `request`, which is an address with the privilege in its bit 0. */
export function grant(parts: CoreParts, request: number, wanted: Right): void {
  const { policy } = parts;
  const privilege = request & 1;
  const isDivided = wanted === Right.Execute && policy.dividedCode.has(request & -PAGE_BYTES);
  if (!isDivided && grantIn(parts, privilege, request, wanted)) return;
  if (grantIn(parts, privilege + FOR_BLOCKS, request, wanted)) policy.noteDivided(request & -PAGE_BYTES, wanted);
}

/** Returns false if the `Protection` is against it, or if only a block of the page can have the right. */
function grantIn(parts: CoreParts, bank: number, address: number, wanted: Right): boolean {
  const { space, code, rights, ram, layout, dirty, policy } = parts;
  const length = 1 << shiftOf(bank);
  const start = address & -length;
  const permitted = policy.protection?.rightsTo(bank & 1, start >>> 0, length) ?? Right.All;
  if ((permitted & wanted) === 0) return false;
  if (wanted === Right.Execute) {
    rights.grantExecution(bank, start);
    return true;
  }
  const offset = (start - ram.base) >>> 0;
  if (!space.isPlain(start, length, wanted === Right.Write)) {
    // An emulator's hooks and regions may take up only a part of a page.
    const blockBytes = 1 << shiftOf(FOR_BLOCKS);
    return space.hooks === undefined || !space.isPlain(address & -blockBytes, blockBytes, wanted === Right.Write);
  }
  if (space.isWatched(start, length)) return true;
  // An instruction that writes may read as well.
  if (wanted === Right.Write && (code.holdsCode(offset, length) || (permitted & Right.Read) === 0)) return true;
  if (wanted === Right.Write && parts.paging?.holdsTables(offset, length)) return true;
  if (wanted === Right.Write) dirty?.mark(offset, length);
  rights.grantData(bank, start, layout.ram + offset, wanted | Right.Read);
  return true;
}
