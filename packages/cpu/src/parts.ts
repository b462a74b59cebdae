import type { ElfSegment } from "./load/image.ts";
import type { SymbolTable } from "./load/symbols.ts";
import { AddressSpace, type Bus } from "./memory/address-space.ts";
import { CodeCache } from "./memory/code-cache.ts";
import { DirtyMap } from "./memory/dirty-map.ts";
import type { MainMemoryPlacement, OwnTables } from "./memory/main-layout.ts";
import { MainMemory } from "./memory/main-memory.ts";
import type { Bank } from "./memory/private-memories.ts";
import { ProtectionPolicy } from "./memory/protection-policy.ts";
import type { ReservationMonitor } from "./memory/reservations.ts";
import { RightsTable } from "./memory/rights-table.ts";
import { Transaction } from "./memory/transaction.ts";
import type { Paging } from "./paging/paging.ts";
import { Cache, type CacheOptions } from "./state/cache.ts";
import type { CoreState } from "./state/core-state.ts";
import type { CoreHooks } from "./state/hooks.ts";
import type { Decoder, TimingModel } from "./state/instruction.ts";
import type { Instrumentation } from "./state/instrumentation.ts";
import type { AddressRange, CoreLayout, SharedRam } from "./state/layout.ts";
import { CACHE_TABLE_BYTES, dirtyMapBytes, lineMapBytes, PAGE_SHIFT } from "./state/layout.ts";

/** A core's options, checked and complete. */
export interface CoreConfig {
  readonly index: number;
  /** With `banks`, it reaches from the first of them to the last, and the addresses between them are not RAM. */
  readonly ram: AddressRange;
  readonly banks: readonly Bank[];
  /** The RAM in which a program that asks for them gets its heap and its stack. */
  heap: AddressRange;
  readonly configuration: Readonly<Record<string, number>>;
  readonly eventAddress: number | undefined;
  readonly onWarning: ((message: string) => void) | undefined;
  /** If its RAM is a main memory: where it lies, and the core's own tables for it. */
  readonly main: { readonly memory: MainMemoryPlacement; readonly tables: OwnTables } | undefined;
  /** The wait states of each access to data there. */
  readonly dataLatency: number;
  readonly shared: readonly SharedRam[];
  readonly monitor: ReservationMonitor | undefined;
  readonly bus: Bus | undefined;
  readonly clockHz: number;
  readonly timeAddress: number | undefined;
  readonly layout: CoreLayout;
  readonly timing: TimingModel;
  /** Arrivals at an instruction between two requests to translate it; 0 for never. */
  readonly heat: number;
  readonly cacheCapacity: number;
  readonly canRollBack: boolean;
  readonly sharesCode: boolean;
  /** Whether the regions that are translated from now on look addresses up in the table of rights. */
  isChecked: boolean;
  readonly icache: Required<CacheOptions> | undefined;
  readonly dcache: Required<CacheOptions> | undefined;
}

/** The parts of one core that both engines and the front end work on. */
export interface CoreParts<State extends CoreState = CoreState> extends CoreConfig {
  readonly cpu: State;
  readonly decoder: Decoder;
  readonly code: CodeCache;
  readonly space: AddressSpace;
  readonly rights: RightsTable;
  readonly policy: ProtectionPolicy;
  readonly instructionCache: Cache | undefined;
  readonly dataCache: Cache | undefined;
  /** The pages of private RAM that have been written, if the core can roll back. */
  dirty: DirtyMap | undefined;
  readonly transaction: Transaction | undefined;
  symbols: SymbolTable | undefined;
  /** Those of the image that it runs. */
  segments: readonly ElfSegment[] | undefined;
  instruments: Instrumentation | undefined;
  /** Those of an `Emulator`. A front end needs only their `intercepts`. */
  hooks: CoreHooks | undefined;
  /** From the time at which an MMU is first turned on. */
  paging: Paging | undefined;
  /** Ends the interpreter's run after the present instruction, and with `unwinds` that of translated code too. */
  onRemap: (unwinds: boolean) => void;
}

export function buildParts<State extends CoreState>(
  config: CoreConfig,
  decoder: Decoder,
  cpu: State,
): CoreParts<State> {
  const { ram, layout, shared, main, index, monitor, dataLatency } = config;
  const bytesAt = (offset: number, length: number): Buffer => Buffer.from(layout.memory.buffer, offset, length);
  const linesAt = (offset: number): Uint8Array => new Uint8Array(layout.memory.buffer, offset, lineMapBytes(ram.size));
  const tablesOf = (cache: number): Int32Array =>
    new Int32Array(layout.memory.buffer, layout.cacheTables + cache * CACHE_TABLE_BYTES, CACHE_TABLE_BYTES / 4);
  const rights = new RightsTable(layout);
  const transaction = main && new Transaction(new MainMemory(main.memory), main.tables, cpu, index, monitor);
  const fetchLatency = config.icache ? 0 : (main?.memory.latency ?? 0);
  const code = new CodeCache(
    ram,
    layout,
    shared,
    decoder,
    config.timing,
    rights,
    config.heat,
    transaction,
    fetchLatency,
    config.banks,
  );
  const instructionCache = config.icache && new Cache(config.icache, linesAt(layout.instructionLines), tablesOf(0));
  const dataCache = config.dcache && new Cache(config.dcache, linesAt(layout.dataLines), tablesOf(1));
  if (dataCache) transaction?.main.watchCache(index, dataCache);
  const dirty = config.canRollBack
    ? new DirtyMap(ram.size, PAGE_SHIFT, bytesAt(layout.dirtyMap, dirtyMapBytes(ram.size)))
    : undefined;
  const space = new AddressSpace(
    cpu,
    code,
    ram,
    layout,
    shared,
    config.bus,
    dataCache,
    dirty,
    monitor,
    transaction,
    dataLatency,
    config.banks,
  );
  const policy = new ProtectionPolicy(cpu.state, rights, code);
  // Each field is named, since V8 gives the result of a spread a hidden class of its own, and makes a dictionary of that of
  // `Object.assign`. Either would slow down every use.
  return {
    cpu,
    decoder,
    code,
    space,
    rights,
    policy,
    instructionCache,
    dataCache,
    dirty,
    transaction,
    symbols: undefined,
    segments: undefined,
    instruments: undefined,
    hooks: undefined,
    paging: undefined,
    onRemap: () => {},
    index,
    ram,
    layout,
    shared,
    main,
    monitor,
    dataLatency,
    banks: config.banks,
    heap: config.heap,
    configuration: config.configuration,
    eventAddress: config.eventAddress,
    onWarning: config.onWarning,
    bus: config.bus,
    clockHz: config.clockHz,
    timeAddress: config.timeAddress,
    timing: config.timing,
    heat: config.heat,
    cacheCapacity: config.cacheCapacity,
    canRollBack: config.canRollBack,
    sharesCode: config.sharesCode,
    isChecked: config.isChecked,
    icache: config.icache,
    dcache: config.dcache,
  };
}

/** Whether the translation of the code at a key looks its addresses up in the table of rights. */
export function isCheckedAt(parts: CoreParts, key: number): boolean {
  return parts.policy.checks(key) || parts.isChecked || isPaged(parts);
}

/** Whether translated code finds all its addresses through an MMU. */
export function isPaged({ paging }: CoreParts): boolean {
  return paging?.paged !== undefined;
}

/** The physical address of bytes that an instruction is about to access, or undefined if an MMU gives them none. */
export function locate({ paging }: CoreParts, address: number, length: number): number | undefined {
  return paging === undefined ? address : paging.locate(address, length);
}
