// Serves misses in the table of rights. Where no right can be given, the interpreter runs the instruction.
import type { CoreParts } from "../parts.ts";
import { Right } from "./protection.ts";
import { PAGE_BYTES } from "./rights-table.ts";

/** The bank of the table that the code at a key uses. */
export function bankOf({ policy }: CoreParts, key: number): number {
  return policy.protection === undefined ? 0 : key & 1;
}

/** `request` is an address in the page, with the bank in its bit 0. */
export function grant(parts: CoreParts, request: number, wanted: Right): void {
  const { space, code, rights, ram, layout, dirty, policy } = parts;
  const [page, bank] = [request & -PAGE_BYTES, request & 1];
  const permitted = policy.protection?.rightsTo(bank, page >>> 0, PAGE_BYTES) ?? Right.All;
  if ((permitted & wanted) === 0) return;
  if (wanted === Right.Execute) {
    rights.grantExecution(bank, page);
    return;
  }
  const offset = (page - ram.base) >>> 0;
  if (!space.isPrivate(page, PAGE_BYTES) || space.isWatched(page, PAGE_BYTES)) return;
  // An instruction that writes may read as well.
  if (wanted === Right.Write && (code.holdsCode(offset, PAGE_BYTES) || (permitted & Right.Read) === 0)) return;
  if (wanted === Right.Write) dirty?.mark(offset, PAGE_BYTES);
  rights.grantData(bank, page, layout.ram + offset, wanted | Right.Read);
}
