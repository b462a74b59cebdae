import type { AddressSpace, Bus } from "../memory/address-space.ts";
import type { CodeCache } from "../memory/code-cache.ts";
import { type AddressRange, hex } from "../state/layout.ts";
import { ElfError, type ElfImage, type ElfSegment } from "./image.ts";
import { type Claim, withoutOverlaps } from "./overlaps.ts";

const MOST_WARNINGS = 8;
const ZEROS = new Uint8Array(1 << 16);

/** The parts of a core into which an image is loaded. */
interface Memories {
  readonly ram: AddressRange;
  readonly banks: readonly AddressRange[];
  readonly shared: readonly AddressRange[];
  readonly bus: Bus | undefined;
  readonly space: AddressSpace;
  readonly code: CodeCache;
}

function describeRam({ ram, banks, shared }: Memories): string {
  const ranges = [...(banks.length > 0 ? banks : [ram]), ...shared].filter(({ size }) => size > 0);
  const list = ranges.map(({ base, size }) => `${hex(base)} to ${hex(base + size - 1)}`).join(", ");
  return list === "" ? "there is no RAM" : `RAM is at ${list}`;
}

/** Zeroes as much of a range as is RAM, and returns where that ends. Untouched pages stay free for the host. */
export function zeroFill({ space }: Pick<Memories, "space">, start: number, end: number): number {
  let address = start;
  for (let piece = space.ramAt(address, end - address); piece?.length; piece = space.ramAt(address, end - address)) {
    for (let done = 0; done < piece.length; done += ZEROS.length) {
      const chunk = piece.subarray(done, done + ZEROS.length);
      if (Buffer.compare(chunk, ZEROS.subarray(0, chunk.length)) === 0) continue;
      space.noteHostWrite(address + done, chunk.length);
      chunk.fill(0);
    }
    address += piece.length;
  }
  return address;
}

export function expectCode({ code, ram }: Memories, segment: ElfSegment): void {
  const offset = (segment.virtualAddress - ram.base) >>> 0;
  if (segment.executable && offset < ram.size) code.expectCodeBelow(offset + segment.data.length);
}

/** The contents of an image's segments, less what a later segment overwrites. */
export function contentsOf({ segments }: ElfImage): (Claim<ElfSegment> & { bytes: Uint8Array })[] {
  const claims = segments.map((owner) => ({ start: owner.address, end: owner.address + owner.data.length, owner }));
  return withoutOverlaps(claims).map(({ start, end, owner }) => {
    return { start, end, owner, bytes: owner.data.subarray(start - owner.address, end - owner.address) };
  });
}

/** Throws `ElfError` for an image that was built for something else and cannot run. Otherwise returns warnings. */
function checkImage({ name, mismatch }: ElfImage): string[] {
  if (mismatch?.isFatal) throw new ElfError(`${name}: ${mismatch.cause}`);
  return mismatch ? [`${name}: ${mismatch.cause}`] : [];
}

/** Copies an image to its physical addresses, and returns warnings. */
export function placeImage(memories: Memories, image: ElfImage): string[] {
  const warnings = checkImage(image);
  const tails = image.segments.map((owner) => {
    return { start: owner.address + owner.data.length, end: owner.address + owner.memorySize, owner };
  });
  // Zeroes go first: the zero-filled tail of data that runs in RAM may overlap the next segment in ROM.
  for (const { start, end } of withoutOverlaps(tails)) {
    const reached = zeroFill(memories, start, end);
    if (reached === end || (memories.bus !== undefined && !memories.bus.guestOnly && reached === start)) continue;
    warnings.push(
      `${image.name}: the zero-filled segment at ${hex(start)} to ${hex(end - 1)} overhangs RAM ` +
        `by ${end - reached} bytes, which are left out`,
    );
  }
  for (const { start, bytes, owner } of contentsOf(image)) {
    try {
      memories.space.copyIn(start, bytes);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      const range = `${hex(owner.address)} to ${hex(owner.address + owner.data.length - 1)}`;
      throw new ElfError(
        `${owner.file ?? image.name}: the segment at ${range} does not fit in memory; ${describeRam(memories)}`,
      );
    }
  }
  for (const segment of image.segments) expectCode(memories, segment);
  return warnings.slice(0, MOST_WARNINGS);
}
