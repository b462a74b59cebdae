// Recognises a Cortex-M's vector table in firmware.
import { ElfError, type ElfImage, hex } from "@tandemsim/cpu";

/** The VTOR has no lower bits. */
export const TABLE_ALIGNMENT = 128;
/** Chips have their SRAM here. As ARM instructions these words are conditional, so no ARM program starts with one. */
const STACKS = { lowest: 0x10000000, highest: 0x3fffffff };
/** The stack pointer, and the vectors of reset, NMI and HardFault. */
const FIRST_WORDS = 4;

/** The reset vector, if the bytes at `offset` look like the start of a vector table. */
export function resetVectorIn(data: Uint8Array, offset = 0): number | undefined {
  if (offset < 0 || offset + 4 * FIRST_WORDS > data.length) return undefined;
  const view = new DataView(data.buffer, data.byteOffset + offset);
  const [sp, reset, ...others] = Array.from({ length: FIRST_WORDS }, (_, word) => view.getUint32(4 * word, true));
  const isStack = sp % 4 === 0 && sp >= STACKS.lowest && sp <= STACKS.highest;
  return isStack && reset % 2 === 1 && others.every((vector) => vector === 0 || vector % 2 === 1) ? reset : undefined;
}

/** The first table whose reset vector is the image's entry. A boot stage or an image header may come before it. */
export function tableOfEntry({ segments, entry }: ElfImage): number | undefined {
  for (const { address, data } of segments)
    for (let offset = -address & (TABLE_ALIGNMENT - 1); offset < data.length; offset += TABLE_ALIGNMENT)
      if (resetVectorIn(data, offset) === (entry | 1) >>> 0) return address + offset;
  return undefined;
}

/** For an image in which no usable table was found. A raw binary at the wrong address would run its table as code. */
export function refuseStrayTable({ name, segments, entry }: ElfImage): void {
  for (const { address, data } of segments) {
    const reset = resetVectorIn(data, entry - address);
    if (reset === undefined) continue;
    throw new ElfError(
      `${name}: it starts with a vector table at ${hex(entry)}, whose reset handler at ${hex(reset - 1)} is not in the firmware; ` +
        "load it at the address that it was linked for, with loadAddress or --load-address",
    );
  }
}
