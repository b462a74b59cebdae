import type { Core } from "../core.ts";
import type { FrontEnd } from "../instruction-set.ts";
import type { ElfImage } from "../load/image.ts";
import { zeroFill } from "../load/place.ts";
import { bankAt } from "../memory/private-memories.ts";
import type { CoreParts } from "../parts.ts";
import type { AddressRange } from "../state/layout.ts";

/** The writable region in which an image has its variables, or else the largest. */
function regionForStack({ banks }: CoreParts, { segments }: ElfImage): AddressRange {
  const writable = banks.filter(({ readOnly }) => !readOnly).sort((one, other) => other.size - one.size);
  const data = segments.filter(({ executable, memorySize }) => !executable && memorySize > 0);
  const holder = writable.find(({ base, size }) =>
    data.some(({ virtualAddress }) => (virtualAddress - base) >>> 0 < size),
  );
  return holder ?? writable[0];
}

/**
 * Loads an image, and returns warnings. Variables that start-up code would copy from ROM are also put in their places, so that
 * functions can be called without it.
 */
export function loadImage(core: Core<FrontEnd, object>, parts: CoreParts, image: ElfImage): string[] {
  parts.heap = regionForStack(parts, image);
  const warnings = core.load(image);
  for (const { address, virtualAddress: start, data, memorySize } of image.segments) {
    const end = start + memorySize;
    if (start === address || bankAt(parts.banks, start, memorySize)?.readOnly !== false) continue;
    if (image.segments.some((other) => other.address < end && start < other.address + other.data.length)) continue;
    zeroFill(parts, start + data.length, end);
    core.writeMemory(start, data);
  }
  return warnings;
}
