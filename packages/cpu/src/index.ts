// For those who run cores.
export type {
  CoreInstance,
  MainMemoryCore,
  ObservableCore,
  Processor,
  RollbackCore,
  SavableCore,
  SharedUse,
} from "./contract.ts";
export { Convoy, type Gate } from "./convoy.ts";
export { Core, type SavedCore, type SuspendedCore } from "./core.ts";
export {
  CORE_API,
  type CoreType,
  type Debugging,
  type DebugRegister,
  defineCoreType,
  type Tracing,
} from "./core-type.ts";
// For those who write a front end.
export type { FrontEnd, HostCall, HostPrint, InstructionSet } from "./instruction-set.ts";
export { Outcome } from "./interpret/executor.ts";
export type { Observer } from "./interpret/interpreter.ts";
export { type AttributeForm, readAttributes } from "./load/attributes.ts";
export { parseBinary } from "./load/binary.ts";
export { isElf, parseElf, peekElfHeader } from "./load/elf.ts";
export { ElfError, type ElfImage, type ElfSegment, type FirmwareTarget, type Mismatch } from "./load/image.ts";
export { isIntelHex, parseIntelHex } from "./load/intel-hex.ts";
export { isSRecords, parseSRecords } from "./load/s-records.ts";
export type { CodeStretch, ElfSymbol, SymbolTable } from "./load/symbols.ts";
export { describeKey } from "./load/symbols.ts";
export { crc32, isLinuxUImage, isUImage, parseUImage } from "./load/uimage.ts";
export {
  type AccessSize,
  type AddressSpace,
  type Bus,
  DataAbort,
  RETRY,
  type SharedAccessObserver,
  Touch,
} from "./memory/address-space.ts";
export { DirtyMap } from "./memory/dirty-map.ts";
export { type MainMemoryPlacement, type MainMemoryShape, mainMemoryFootprint } from "./memory/main-layout.ts";
export { MainMemory } from "./memory/main-memory.ts";
export { Caching, type Mapping, type Mmu, type ReadDescriptor } from "./memory/mmu.ts";
export { extentOf, MAX_PRIVATE_MEMORIES, type PrivateMemory } from "./memory/private-memories.ts";
export { type Protection, Right } from "./memory/protection.ts";
export { type MonitorPlacement, monitorFootprint, ReservationMonitor } from "./memory/reservations.ts";
export { type CoreOptions, checkCache, type Engine, type InstrumentationOptions, type Prediction } from "./options.ts";
export { Paging } from "./paging/paging.ts";
export { selectPrivilege } from "./paging/soft-tlb.ts";
export { physicalRanges, wholePhysicalRanges } from "./paging/virtual-range.ts";
export { type CoreParts, isPaged } from "./parts.ts";
export { checkShape } from "./saved-state.ts";
export type { HeapInfo } from "./semihost/heap.ts";
export { type FileRecord, type FileReply, type FileRequest, FileServer } from "./semihost/remote-files.ts";
export { Semihost, type SemihostConsole, type SemihostOptions } from "./semihost/semihost.ts";
export type { CacheCounts, CacheOptions } from "./state/cache.ts";
export { CoreState, wordsOf } from "./state/core-state.ts";
export { type FaultKind, GuestFault } from "./state/guest-fault.ts";
export type { TrapKind } from "./state/hooks.ts";
export {
  type Decoder,
  Flow,
  Instruction,
  NO_BASE,
  NO_KEY,
  type ObservedInstruction,
  type Peek,
  type TimingField,
  type TimingModel,
} from "./state/instruction.ts";
export { type Introspection, Nature, NO_LOCAL } from "./state/introspection.ts";
export {
  type AddressRange,
  allocate,
  type CoreLayout,
  coreFootprint,
  hex,
  offsetOfRam,
  type Placement,
  type SharedRam,
  Slot,
} from "./state/layout.ts";
export type { StopReason } from "./state/stop-reason.ts";
export { type SavedRegister, storedFrom, type TaskContext, type TaskStack } from "./task-context.ts";
export type { Block, Node } from "./translate/analyse/graph.ts";
export { type AccessShape, Bailouts, type Summary } from "./translate/analyse/summary.ts";
export { Local } from "./translate/convention.ts";
export { emitAccess } from "./translate/emit/access.ts";
export { type Emitter, Frame, type FrameSetup } from "./translate/emit/frame.ts";
export { emitPrivilege } from "./translate/emit/paging.ts";
export type { Port } from "./translate/emit/port.ts";
export { SharedTranslations } from "./translate/shared-translations.ts";
export type { TranslationStatistics } from "./translate/translator.ts";
export type { Known, Unwinding, UnwindState, UnwindStep } from "./unwinding.ts";
export { type Assembler, type Scope, Type, W } from "./wasm/assembler.ts";
