import { MIN_LINE } from "./cache.ts";

/**
 * Where a core keeps things inside a `WebAssembly.Memory`. Translated code has these offsets as constants, and
 * can address one memory only, so cores and shared RAM that lie in the same memory reach each other fastest.
 */

export interface AddressRange {
  readonly base: number;
  readonly size: number;
}

/** A stretch of a shared `WebAssembly.Memory`. */
export interface Placement {
  readonly memory: WebAssembly.Memory;
  readonly offset: number;
  /** Says that the rest of the memory belongs to it too. */
  readonly isLast?: boolean;
}

/** Memory that other cores can see. */
export interface SharedRam extends AddressRange, Placement {
  /** The extra cycles for an instruction's first access to it. */
  readonly latency: number;
  /** The extra cycles for each further word of the same instruction. The default is `latency`. */
  readonly burst?: number;
  /** The guest cannot write it. So its accesses need no turn, stay out of the digest, and its code is translated. */
  readonly readOnly?: boolean;
  /** Hears of all that the core and its loader write, so that copies can be kept. Such stores are interpreted. */
  readonly onWrite?: (offset: number, length: number) => void;
}

/** The extra cycles for an instruction that makes this many accesses. */
export function burstCycles({ latency, burst = latency }: SharedRam, accesses: number): number {
  return latency + burst * (accesses - 1);
}

/**
 * The 32-bit words through which the two engines pass the core's state. The words below the first are the front end's.
 * Translated code can cache the first 32 of those in locals, so that a set of them is one integer.
 */
export const enum Slot {
  /** The asserted interrupt lines, each as the bit that the instruction set gives it. */
  Lines = 128,
  DigestLow,
  DigestHigh,
  /** The slot of the region in which translated code starts, and the access at which that resumes, or 0. */
  FirstRegion,
  Token,
  /** Why translated code stopped, and where if that is not implied. */
  Exit,
  ExitKey,
  /** The last indirect jump that left its region, and where it went. */
  JumpSite,
  JumpTarget,
  CyclesLeft,
  Executed,
  /** The low word of the time at which the cycle budget runs out. */
  BudgetEnd,
  /** Shared RAM is open while more than this many cycles of the budget are left. */
  TurnEnd,
  /**
   * Since they were last taken: instructions that accessed shared RAM, their extra cycles, and when those last ended.
   */
  SharedCount,
  SharedCycles,
  SharedEnd,
  /** Accesses to the data cache by translated code, and the misses in each cache that it has served itself. */
  DataAccesses,
  DataMisses,
  FetchMisses,
  /** For `Helper.WriteMiss`. */
  WordsWritten,
  /** In a convoy, the low word of the time from which its times count. */
  Origin,
  /** What translations have assumed of the front end's `Protection`: see `memory/protection-policy.ts`. */
  Protection,
  /** In main memory: how many rights its transaction has, how many of them are from earlier ones, and how many bytes it has saved. */
  Rights,
  KeptRights,
  SavedBytes,
  /** The address at which a `Request` with a period ends. */
  LastWord,
  /** What the next turn counts for in a `Streak`, beyond 1. */
  TurnCost,
  /** A `TurnState`, and after a checkpoint by translated code, its `Exit`, `CyclesLeft` and `Executed` then. */
  TurnState,
  CheckpointExit,
  CheckpointCyclesLeft,
  CheckpointExecuted,
  /** Under an MMU, where the entries for the present privilege lie, and those for none: see `paging/soft-tlb.ts`. */
  View,
  UserView,
  /** The values that translated code may take in place of a read from the bus. See `translate/leases.ts`. */
  Leases,
  /** While translated code calls a hook: the exit that describes where it stands. */
  HookExit = Leases + 28,
  /** The length of an emulator's list of blocks. */
  TracedBytes,
  Count,
}

const WASM_PAGE = 0x10000;
const STATE_BYTES = 0x1000;
/** From `state`, two kibibytes that the core itself does not use. */
export const SCRATCH_OFFSET = 0x800;
/** Cores lie at different distances into their place, or they would compete for a few sets of the host's caches and TLB. */
const SKEW = { step: 0x1000 + 25 * 64, range: WASM_PAGE };

/** The entry table has 16 bits for each halfword of this much code; addresses wrap around it. */
export const ENTRY_TABLE_BYTES = 0x80000;
export const RIGHTS_TABLE_BYTES = 0x20000;
/** For the tags and victims of one cache. */
export const CACHE_TABLE_BYTES = 0x10000;

export interface CoreLayout {
  readonly memory: WebAssembly.Memory;
  readonly state: number;
  readonly rightsTable: number;
  readonly entryTable: number;
  /** Those of the instruction cache, and then those of the data cache. */
  readonly cacheTables: number;
  /** One byte for each word of RAM, whose two low bits say which halves have been decoded. */
  readonly codeMap: number;
  /** One byte for each line that a cache could hold. */
  readonly instructionLines: number;
  readonly dataLines: number;
  /** One byte for each page of RAM, which a store sets if the core can roll back. */
  readonly dirtyMap: number;
  /** The tables of any instruments. */
  readonly instruments: number;
  readonly ram: number;
}

function wholePages(bytes: number): number {
  return Math.ceil(bytes / WASM_PAGE) * WASM_PAGE;
}

export const MAX_RAM = 3 * 2 ** 30;
/** With more RAM than this, the maps for the smallest cache lines would not fit in one memory beside it. */
export const MAX_RAM_FOR_MIN_LINE = 2976 * 2 ** 20;

export function lineMapBytes(ramSize: number): number {
  return Math.ceil(ramSize / (ramSize > MAX_RAM_FOR_MIN_LINE ? 2 * MIN_LINE : MIN_LINE));
}

/** Pages of 1 KiB, in which writes are tracked and rights are given. */
export const PAGE_SHIFT = 10;

export function dirtyMapBytes(ramSize: number): number {
  return Math.ceil(ramSize / (1 << PAGE_SHIFT));
}

function bytesBeforeRam(ramSize: number): number {
  const tables = STATE_BYTES + RIGHTS_TABLE_BYTES + ENTRY_TABLE_BYTES + 2 * CACHE_TABLE_BYTES;
  return wholePages(tables + ramSize / 4 + 2 * lineMapBytes(ramSize) + dirtyMapBytes(ramSize));
}

/** The bytes that a core with this much private RAM takes up. Pages cost the host nothing until touched. */
export function coreFootprint(ramSize: number): number {
  return bytesBeforeRam(ramSize) + wholePages(ramSize + SKEW.range);
}

/**
 * The bytes that a memory needs so that a RAM can lie a page above its guest address. Translated code then uses guest
 * addresses as they are, which is about a tenth faster than subtracting the base from each.
 */
function reachOf({ base, size }: AddressRange): number {
  return base === 0 ? 0 : base + WASM_PAGE + size;
}

/** Where a RAM is best put, given the lowest place that it may have. */
export function offsetOfRam(ram: AddressRange, { memory, offset, isLast }: Placement): number {
  const mayLieHigh = isLast === true && reachOf(ram) <= memory.buffer.byteLength;
  return mayLieHigh ? Math.max(ram.base + WASM_PAGE, offset) : offset;
}

export function layOutCore(ram: AddressRange, placement: Placement, index: number, forInstruments = 0): CoreLayout {
  const { memory } = placement;
  const ramSize = ram.size;
  const offset = placement.offset + ((index * SKEW.step) % SKEW.range);
  const rightsTable = offset + STATE_BYTES;
  const entryTable = rightsTable + RIGHTS_TABLE_BYTES;
  const cacheTables = entryTable + ENTRY_TABLE_BYTES;
  const codeMap = cacheTables + 2 * CACHE_TABLE_BYTES;
  const instructionLines = codeMap + ramSize / 4;
  const dataLines = instructionLines + lineMapBytes(ramSize);
  return {
    memory,
    state: offset,
    rightsTable,
    entryTable,
    cacheTables,
    codeMap,
    instructionLines,
    dataLines,
    dirtyMap: dataLines + lineMapBytes(ramSize),
    instruments: offset + bytesBeforeRam(ramSize),
    ram: offsetOfRam(ram, { ...placement, offset: offset + bytesBeforeRam(ramSize) + forInstruments }),
  };
}

/**
 * The RAM of a core whose memory is mapped at run time is all of the address space but these 16 MiB, where a Cortex-M has its
 * own registers. That leaves room for the core's tables in a WebAssembly memory of 4 GiB.
 */
export const RESERVED_RANGE: AddressRange = { base: 0xe000_0000, size: 1 << 24 };
/** Its base is negative, so that the addresses above the reserved range come first, and all others lie at a constant distance. */
export const SPARSE_RAM: AddressRange = {
  base: RESERVED_RANGE.base + RESERVED_RANGE.size - 2 ** 32,
  size: 2 ** 32 - RESERVED_RANGE.size,
};
/** In place of its map of code, such a core has a filter with this many entries. */
export const CODE_FILTER_BYTES = 1 << 23;
/** In place of tables for instruments, it has a list of the blocks that it has come to. */
export const BLOCK_TRACE_ENTRIES = 1 << 18;

/** Such a core has a memory of its own, and no caches. */
export function layOutSparseCore(): CoreLayout {
  const instruments = wholePages(bytesBeforeRam(0) + CODE_FILTER_BYTES + dirtyMapBytes(SPARSE_RAM.size));
  const ram = instruments + 4 * BLOCK_TRACE_ENTRIES;
  const layout = layOutCore({ base: 0, size: 0 }, allocate([ram + SPARSE_RAM.size])[0], 0);
  return { ...layout, dirtyMap: layout.codeMap + CODE_FILTER_BYTES, instruments, ram };
}

/** Node 20 cannot view a whole 4 GiB memory as one typed array, so stay a page short. */
const MEMORY_LIMIT = 2 ** 32 - WASM_PAGE;

function memoryOf(bytes: number): WebAssembly.Memory {
  const pages = wholePages(bytes) / WASM_PAGE;
  return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
}

/** Pages that are never touched cost nothing, except on Windows, and on a host that refuses to promise them. */
function memoryReaching(reach: number, needed: number): WebAssembly.Memory {
  if (reach <= needed || reach > MEMORY_LIMIT || process.platform === "win32") return memoryOf(needed);
  try {
    return memoryOf(reach);
  } catch {
    return memoryOf(needed);
  }
}

/**
 * Gives each size a zeroed stretch, in order and in as few memories as that allows. If the last is for a core with
 * the RAM `last`, it is given room to run faster, where the host allows.
 */
export function allocate(sizes: readonly number[], last?: AddressRange): Placement[] {
  const placements: Placement[] = [];
  let offsets: number[] = [];
  let used = 0;
  const closeMemory = (reach = 0): void => {
    const memory = memoryReaching(reach, used);
    for (const offset of offsets) placements.push({ memory, offset });
    offsets = [];
    used = 0;
  };
  for (const size of sizes.map(wholePages)) {
    if (size > MEMORY_LIMIT) throw new RangeError("a single RAM can be at most 3 GiB");
    if (used + size > MEMORY_LIMIT) closeMemory();
    offsets.push(used);
    used += size;
  }
  closeMemory(last && reachOf(last));
  return placements.map((placement, index) =>
    last && index === sizes.length - 1 ? { ...placement, isLast: true } : placement,
  );
}

export function hex(value: number, digits = 8): string {
  return `0x${(value >>> 0).toString(16).padStart(digits, "0")}`;
}
