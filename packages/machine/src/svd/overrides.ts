// Looks up the registers and fields that a platform's `overrides` name.
import { hex } from "@tandemsim/cpu";
import { Mistake, type Path, suggest } from "@tandemsim/model-file";
import { type BitRange, bitsOf, type Chip, nameOf, type Override, type RegisterBlock } from "./chip.ts";

type Fail = (cause: string) => never;

function isSame(first: string, second: string): boolean {
  return first.toUpperCase() === second.toUpperCase();
}

function isWithin(name: string, holder: string): boolean {
  return isSame(name.slice(0, holder.length + 1), `${holder}.`);
}

/** Finds a register or a field by its full name, in any letter case. */
function find({ peripherals }: Chip, name: string, fail: Fail): BitRange {
  const owners = peripherals.filter((each) => isWithin(name, each.name) || isSame(name, each.name));
  if (owners.length === 0) {
    const [first] = name.split(".");
    const names = peripherals.map((each) => each.name);
    fail(`there is no peripheral "${first}"; ${suggest(first, names)}`);
  }
  const registers = owners.flatMap((owner) => owner.registers);
  const holders = registers.filter((register) => isWithin(name, register.name));
  const fields = holders.flatMap((each) =>
    each.fields.map((field) => [nameOf(each, field), bitsOf(each, field)] as const),
  );
  const named = [...registers.map((register) => [register.name, bitsOf(register)] as const), ...fields];
  const exact = named.filter(([each]) => each === name);
  const [found, ...others] = exact.length > 0 ? exact : named.filter(([each]) => isSame(each, name));
  if (found === undefined) {
    const names = (holders.length > 0 ? fields : named).map(([each]) => each);
    fail(`there is no ${holders.length > 0 ? "field" : "register"} "${name}"; ${suggest(name, names)}`);
  }
  const [, bits] = found;
  if (others.some(([, { first, width }]) => first !== bits.first || width !== bits.width))
    fail(`the file gives the name ${name} to several different bits`);
  return bits;
}

/** `path` leads to the overrides. Of two that set one bit, the later wins. Throws Mistake. */
export function withOverrides(
  blocks: readonly RegisterBlock[],
  chip: Chip,
  given: Readonly<Record<string, number | string>>,
  path: Path,
): RegisterBlock[] {
  const overrides = blocks.map((): Override[] => []);
  const blockOf = ({ first }: BitRange): number =>
    blocks.findIndex(({ base, size }) => first >= 8 * base && first < 8 * (base + size));
  for (const [name, value] of Object.entries(given)) {
    const fail: Fail = (cause) => {
      throw new Mistake([...path, name], `${name} cannot be overridden: ${cause}`, "key");
    };
    const bits = find(chip, name, fail);
    const block = blockOf(bits);
    if (block < 0) fail(`${hex(Math.floor(bits.first / 8))} belongs to a device, a memory or the core itself`);
    const size = `it has ${bits.width} bit${bits.width === 1 ? "" : "s"}`;
    if (typeof value === "number") {
      if (!Number.isInteger(value) || value < 0 || value >= 2 ** bits.width)
        fail(`${size}, which cannot hold ${value}`);
      overrides[block].push({ ...bits, value });
      continue;
    }
    const source = find(chip, value, fail);
    if (source.width !== bits.width) fail(`${size}, and ${value} has ${source.width}`);
    if (blockOf(source) !== block) fail(`it can follow only a field of its own peripheral, and ${value} is none`);
    overrides[block].push({ ...bits, source: source.first });
  }
  return blocks.map((block, index) => ({ ...block, overrides: overrides[index] }));
}
