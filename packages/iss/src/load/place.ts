import type { Machine } from "../machine.ts";
import { hex } from "../memory/address-space.ts";
import { ElfError, type ElfImage, type ElfSegment } from "./elf.ts";

const VECTOR_TABLE_BYTES = 32;

function describeRam({ ram, shared }: Machine): string {
  const ranges = [ram, ...shared].filter(({ size }) => size > 0);
  const list = ranges.map(({ base, size }) => `${hex(base)} to ${hex(base + size - 1)}`).join(", ");
  return list === "" ? "there is no RAM" : `RAM is at ${list}`;
}

/** Zeroes as much of a range as is RAM, and returns where that ends. Untouched pages stay free for the host. */
function zeroFill({ space }: Machine, start: number, end: number): number {
  let address = start;
  for (let piece = space.ramAt(address, end - address); piece?.length; piece = space.ramAt(address, end - address)) {
    const zeros = new Uint8Array(Math.min(piece.length, 1 << 16));
    for (let done = 0; done < piece.length; done += zeros.length) {
      const chunk = piece.subarray(done, done + zeros.length);
      if (Buffer.compare(chunk, zeros.subarray(0, chunk.length)) === 0) continue;
      space.noteHostWrite(address + done, chunk.length);
      chunk.fill(0);
    }
    address += piece.length;
  }
  return address;
}

export function expectCode({ code, ram }: Machine, segment: ElfSegment): void {
  const offset = segment.virtualAddress - ram.base;
  if (segment.executable && offset >= 0 && offset < ram.size) code.expectCodeBelow(offset + segment.data.length);
}

function noteStrayWords({ exceptions, space }: Machine, segment: ElfSegment): void {
  const headersEnd = Math.min(segment.address + segment.headerBytes, VECTOR_TABLE_BYTES);
  for (let address = segment.address; address + 4 <= headersEnd; address += 4) {
    exceptions.strayWords.set(address, new DataView(space.copyOut(address, 4).buffer).getInt32(0, true));
  }
}

/** Copies an image to its physical addresses, and returns warnings. */
export function placeImage(machine: Machine, image: ElfImage): string[] {
  const warnings: string[] = [];
  // Zeroes go first: the zero-filled tail of data that runs in RAM may overlap the next segment in ROM.
  for (const { address, data, memorySize } of image.segments) {
    const start = address + data.length;
    const end = address + memorySize;
    const reached = zeroFill(machine, start, end);
    if (reached === end || (machine.bus !== undefined && !machine.bus.guestOnly && reached === start)) continue;
    warnings.push(
      `${image.name}: the zero-filled segment at ${hex(start)} to ${hex(end - 1)} overhangs RAM ` +
        `by ${end - reached} bytes, which are left out`,
    );
  }
  for (const segment of image.segments) {
    const { address, data } = segment;
    try {
      machine.space.copyIn(address, data);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      const range = `${hex(address)} to ${hex(address + data.length - 1)}`;
      throw new ElfError(`${image.name}: the segment at ${range} does not fit in memory; ${describeRam(machine)}`);
    }
    expectCode(machine, segment);
    noteStrayWords(machine, segment);
  }
  return warnings;
}
