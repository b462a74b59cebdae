// The memories of a run, each of which knows where it has been written.
import {
  type AddressRange,
  DirtyMap,
  extentOf,
  MainMemory,
  type MainMemoryPlacement,
  type SharedRam,
} from "@tandemsim/cpu";
import type { CapableCore, FirmwareCore } from "../components/firmware-core.ts";
import { partsIn } from "../platform/memory.ts";

const PAGE_SHIFT = 12;
export const PAGE = 1 << PAGE_SHIFT;

export interface Ram extends AddressRange {
  /** The parts of its range that are memory, if not all is. The rest reads as 0. */
  readonly parts?: readonly AddressRange[];
  /** Returns a copy. */
  read(address: number, length: number): Uint8Array;
  /** For a debugger: translations of the bytes are dropped. */
  write(address: number, bytes: Uint8Array): void;
  /** The pages that have been written since the last call, counted from its base. */
  takeWritten(): Set<number>;
}

export interface TrackedRam extends Ram {
  /** All the pages that `takeWritten` has ever given. */
  readonly everWritten: ReadonlySet<number>;
}

export function readPage(ram: Ram, page: number): Uint8Array {
  return ram.read(ram.base + page * PAGE, Math.min(PAGE, ram.size - page * PAGE));
}

/** `takeStretches` gives the offsets of the start and end of each stretch that has been written. */
function tracked(ram: Omit<Ram, "takeWritten">, takeStretches: () => [number, number][]): TrackedRam {
  const everWritten = new Set<number>();
  const takeWritten = (): Set<number> => {
    const pages = new Set<number>();
    for (const [start, end] of takeStretches()) {
      for (let page = Math.floor(start / PAGE); page * PAGE < end; page++) pages.add(page);
    }
    for (const page of pages) everWritten.add(page);
    return pages;
  };
  return { ...ram, everWritten, takeWritten };
}

export function privateRam(owner: FirmwareCore): TrackedRam {
  const { processor: core, memories: parts } = owner;
  const { base, size } = extentOf(parts);
  const read = (address: number, length: number): Uint8Array => {
    const bytes = new Uint8Array(length);
    for (const part of partsIn(parts, address, length))
      bytes.set(core.readMemory(part.base, part.size), part.base - address);
    return bytes;
  };
  return tracked({ base, size, parts, read, write: (address, bytes) => owner.writeOwn(address, bytes) }, () =>
    (size === 0 ? [] : core.takeWritten()).map((range) => [range.base - base, range.base - base + range.size]),
  );
}

export function mainRam(placement: MainMemoryPlacement): TrackedRam {
  const { base, size } = placement;
  const memory = new MainMemory(placement);
  const read = (address: number, length: number): Uint8Array =>
    memory.bytes.slice(address - base, address - base + length);
  const write = (address: number, bytes: Uint8Array): void => {
    memory.noteChange(address - base, bytes.length);
    memory.bytes.set(bytes, address - base);
  };
  return tracked({ base, size, read, write }, () => memory.takeWrittenPages().map((page) => [page, page + 1]));
}

/**
 * Gives a shared region as a `Ram`, and what the run is to use in place of the original. The first `filled` bytes count
 * as written. `cores` may be filled in later.
 */
export function sharedRam(region: SharedRam, filled: number, cores: readonly CapableCore[]): [TrackedRam, SharedRam] {
  const { base, size, memory, offset, readOnly } = region;
  const dirty = new DirtyMap(size, PAGE_SHIFT);
  dirty.mark(0, filled);
  const read = (address: number, length: number): Uint8Array =>
    new Uint8Array(memory.buffer, offset + address - base, length).slice();
  const write = (address: number, bytes: Uint8Array): void => {
    // Each core has translations of ROM, and none of other shared memory.
    for (const core of readOnly ? cores : cores.slice(0, 1)) core.writeMemory(address, bytes);
  };
  return [tracked({ base, size, read, write }, () => dirty.takeAll()), { ...region, onWrite: dirty.mark.bind(dirty) }];
}
