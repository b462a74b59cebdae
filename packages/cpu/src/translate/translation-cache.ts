import type { CoreParts } from "../parts.ts";
import type { Instruction } from "../state/instruction.ts";
import { ENTRY_TABLE_BYTES, hex, PAGE_SHIFT } from "../state/layout.ts";
import { Assembler } from "../wasm/assembler.ts";
import { HELPER, ModuleBuilder, Signature } from "../wasm/module.ts";
import { Addressing } from "./addressing.ts";
import type { Graph } from "./analyse/graph.ts";
import { planRegion } from "./analyse/plan.ts";
import type { Boundary } from "./boundary.ts";
import { withCacheMisses } from "./cache-misses.ts";
import { type Exit, entryIndex, exitOf, Helper, type RegionExits, Request } from "./convention.ts";
import { ControlEmitter } from "./emit/control.ts";
import { type Emitter, Frame } from "./emit/frame.ts";
import { helpWithMemory } from "./helpers.ts";
import { installRuntime, type ResumeRegions, type RunRegions } from "./runtime.ts";
import { includes, type SortedSet, sortedSetOf } from "./sorted-set.ts";
import { withTransactions } from "./transactions/helper.ts";

/** V8 gives every module its own copy of the function table, so their number has a limit of its own. */
const MAX_MODULES = 1000;
const MAX_REGIONS = 8000;
/** A core that shares its code gives each region a module of its own, until it has this many. */
const MAX_SINGLE_REGIONS = 300;
/** The share of each limit that a full cache hands on to the next. */
const SURVIVING = 0.75;

export interface Region {
  readonly slot: number;
  readonly size: number;
  readonly covered: SortedSet;
  /** The keys at which it can start. */
  readonly entries: readonly number[];
  /** `CodeCache.identityAt` for each of those, when it was made. */
  readonly identities: readonly number[];
  /** The offsets of the words from which it was made. */
  readonly words: SortedSet;
}

/** A region in a module of its own, with relative addresses, which any core can give any slot. */
export interface Compiled {
  readonly module: WebAssembly.Module;
  readonly region: Region;
  readonly exits: RegionExits;
}

/** A module with the regions that it was made for, which have consecutive slots. Some may have been retired. */
interface Batch {
  readonly module: WebAssembly.Module;
  readonly regions: readonly Region[];
}

export interface CacheContents {
  readonly exits: RegionExits[];
  /** The oldest first. */
  readonly batches: readonly Batch[];
  readonly regions: ReadonlySet<Region>;
}

/**
 * Compiles regions and keeps them. V8 frees no function while its table lives, so space is not reclaimed piecemeal:
 * when the cache is full, the translator starts another with the younger modules, whose machine code is used again.
 */
export class TranslationCache {
  readonly run: RunRegions;
  readonly resume: ResumeRegions;
  /** By slot. */
  readonly exits: RegionExits[];

  private readonly table = new WebAssembly.Table({ element: "anyfunc", initial: 64 });
  private readonly entryTable: Uint16Array;
  private readonly addressing: Addressing;
  private readonly builder: ModuleBuilder;
  private readonly body = new Assembler();
  private readonly output = new Assembler();
  private readonly regions = new Set<Region>();
  private readonly byPage = new Map<number, Set<Region>>();
  private readonly batches: Batch[] = [];
  /** The regions that have yet to be compiled. */
  private pending: Region[] = [];
  private readonly isSlotTaken = new Uint8Array(MAX_REGIONS + 1);
  private nextSlot = 1;
  /** The region that was last added, if other cores can use it. */
  private portable: Compiled | undefined;
  private readonly used = { modules: 0, slots: 0, instructions: 0 };

  /** With `contents`, it takes over from a cache of the same core, whose entry table is still as that left it. */
  constructor(
    private readonly parts: CoreParts,
    private readonly emitter: Emitter,
    private readonly boundary: Boundary,
    contents?: CacheContents,
  ) {
    const { layout } = parts;
    this.entryTable = new Uint16Array(layout.memory.buffer, layout.entryTable, ENTRY_TABLE_BYTES / 2);
    this.addressing = new Addressing(layout, parts.sharesCode);
    const inScript = (kind: number, argument: number): number => this.help(kind, argument);
    const helper = withTransactions(withCacheMisses(inScript, parts, this.table), parts, this.table);
    this.builder = new ModuleBuilder(layout.memory, helper, layout.state);
    [this.run, this.resume] = installRuntime(this.builder, this.addressing, this.table);
    this.exits = contents?.exits ?? [{ list: [], turns: [] }];
    for (const batch of contents?.batches ?? []) {
      for (const region of batch.regions) this.reserve(region);
      this.install(batch);
    }
    for (const region of contents?.regions ?? []) this.register(region);
  }

  get isFull(): boolean {
    return this.exceeds(1);
  }

  /** Emits a region, which can run after the next `compile` at the latest. */
  add(graph: Graph, cautious: ReadonlySet<number>): Region {
    const { parts, emitter, addressing } = this;
    const { code } = parts;
    const plan = planRegion(graph, parts, emitter, cautious);
    const slot = this.takeSlot();
    const setup = {
      code: this.body.reset(),
      parts,
      addressing,
      owner: graph.owner,
      slot,
      index: HELPER + 1 + this.pending.length,
      locals: emitter.locals,
    };
    const frame = emitter.createFrame?.(setup) ?? new Frame(setup);
    new ControlEmitter(frame, plan, emitter).emit();
    frame.finish(this.output.reset());
    this.exits[slot] = frame.exits;

    this.builder.add(Signature.Region, hex(graph.entries[0].key), this.output.contents(), this.output.unlikelyBranches);

    const words = new Set(graph.literals.values());
    for (const insn of graph.instructions) {
      const first = code.placeOf(insn);
      words.add((first & ~3) >>> 0).add(((first + insn.nextKey - insn.key - 2) & ~3) >>> 0);
    }
    const entries = [...plan.entries.keys()];
    for (const key of entries) (code.get(key) as Instruction).slot = slot;
    const identities = entries.map((key) => code.identityAt(key));
    const covered = sortedSetOf(graph.covered);
    const region = { slot, size: graph.size, covered, entries, identities, words: sortedSetOf(words) };
    this.reserve(region);
    this.pending.push(region);
    this.portable = undefined;
    if (!this.addressing.isRelative || this.used.modules >= MAX_SINGLE_REGIONS || this.pending.length > 1)
      return region;
    this.compile();
    const { module } = this.batches[this.batches.length - 1];
    if (!frame.isPersonal) this.portable = { module, region, exits: frame.exits };
    return region;
  }

  takePortable(): Compiled | undefined {
    const { portable } = this;
    this.portable = undefined;
    return portable;
  }

  /** Links in another core's region. This one must have decoded the same instructions. */
  adopt({ module, region: original, exits }: Compiled): Region {
    this.compile();
    const slot = this.takeSlot();
    const region = { ...original, slot };
    const moved = (list: readonly Exit[]): Exit[] => list.map((exit) => ({ ...exit, slot }));
    this.exits[slot] = { list: moved(exits.list), turns: moved(exits.turns) };
    this.reserve(region);
    this.install({ module, regions: [region] });
    this.register(region);
    for (const key of region.entries) {
      const insn = this.parts.code.get(key) as Instruction;
      insn.slot = slot;
      this.link(insn);
    }
    return region;
  }

  /** Compiles the regions added since the last call as one module, and links them in. */
  compile(): void {
    const regions = this.pending;
    if (regions.length === 0) return;
    this.pending = [];
    this.install({ module: this.builder.compile(), regions });
    for (const region of regions) {
      this.register(region);
      for (const key of region.entries) this.link(this.parts.code.get(key) as Instruction);
    }
  }

  has(region: Region): boolean {
    return this.regions.has(region);
  }

  /** Points the entry table at an instruction's region, in place of any other key with the same index. */
  link(insn: Instruction): void {
    this.entryTable[entryIndex(insn.key)] = insn.slot;
  }

  /** A module's machine code is shared between threads, so nothing is compiled again. */
  save(): CacheContents {
    const { exits, batches, regions } = this;
    return { exits, batches, regions };
  }

  /**
   * Returns what the next cache is to start with: without the modules whose regions have all been retired, and without
   * the oldest generation of the others if that leaves too little room. `onRetire` hears of each region of those.
   */
  survivors(onRetire: (region: Region) => void): CacheContents {
    const { regions, used } = this;
    const exits = this.exits.slice(0, 1);
    const batches: Batch[] = [];
    const leaveOut = (batch: Batch): void => {
      used.modules--;
      for (const region of batch.regions) {
        used.slots--;
        used.instructions -= region.size;
        if (regions.has(region)) onRetire(region);
        this.retire(region);
      }
    };
    for (const batch of this.batches) {
      if (batch.regions.some((region) => regions.has(region))) batches.push(batch);
      else leaveOut(batch);
    }
    while (this.exceeds(SURVIVING)) leaveOut(batches.shift() as Batch);
    for (const { slot } of batches.flatMap((batch) => batch.regions)) exits[slot] = this.exits[slot];
    return { exits, batches, regions };
  }

  /** Makes a region unreachable. None of its frames can be live, since JavaScript is running. */
  retire(region: Region): void {
    if (!this.regions.delete(region)) return;
    for (const page of pagesOf(region)) this.byPage.get(page)?.delete(region);
    for (const [index, key] of region.entries.entries()) {
      const insn = this.parts.code.withIdentity(region.identities[index]);
      if (insn?.slot === region.slot) insn.slot = 0;
      if (this.entryTable[entryIndex(key)] === region.slot) this.entryTable[entryIndex(key)] = 0;
    }
  }

  /** Retires the regions that were made from a word, and returns their number. */
  invalidate(offset: number): number {
    const stale = [...(this.byPage.get(offset >>> PAGE_SHIFT) ?? [])].filter(({ words }) => includes(words, offset));
    for (const region of stale) this.retire(region);
    return stale.length;
  }

  retireAll(): void {
    for (const region of this.regions) this.retire(region);
  }

  private help(kind: Helper, argument: number): number {
    if (kind >= Helper.CodeHook && kind <= Helper.BlockTrace) return this.boundary.callHook(kind, argument, this.exits);
    if (kind === Helper.Interpret) return this.boundary.interpret(argument, exitOf(this.exits, argument) as Exit);
    if ((kind & Request.Kind) === Helper.Instrument)
      return this.parts.instruments?.help(kind >> Request.WordsShift, argument) ?? 0;
    if ((kind & Request.Kind) >= Helper.FrontEnd) return this.emitter.helper?.(kind - Helper.FrontEnd, argument) ?? 0;
    return helpWithMemory(this.parts, kind, argument);
  }

  private takeSlot(): number {
    const slot = this.isSlotTaken.indexOf(0, this.nextSlot);
    if (slot !== this.nextSlot) this.compile();
    this.nextSlot = slot + 1;
    return slot;
  }

  private exceeds(share: number): boolean {
    const { modules, slots, instructions } = this.used;
    return (
      instructions >= share * this.parts.cacheCapacity || slots >= share * MAX_REGIONS || modules >= share * MAX_MODULES
    );
  }

  private reserve({ slot, size }: Region): void {
    this.isSlotTaken[slot] = 1;
    this.used.slots++;
    this.used.instructions += size;
  }

  private install(batch: Batch): void {
    const { table } = this;
    const firstSlot = batch.regions[0].slot;
    const functions = this.builder.instantiate(batch.module, table, firstSlot);
    this.batches.push(batch);
    this.used.modules++;
    while (table.length < firstSlot + functions.length) table.grow(table.length);
    for (const [index, compiled] of functions.entries()) table.set(firstSlot + index, compiled);
  }

  private register(region: Region): void {
    this.regions.add(region);
    for (const page of pagesOf(region)) this.byPage.set(page, (this.byPage.get(page) ?? new Set()).add(region));
  }
}

function pagesOf({ words }: Region): number[] {
  const pages: number[] = [];
  for (const word of words) if (word >>> PAGE_SHIFT !== pages[pages.length - 1]) pages.push(word >>> PAGE_SHIFT);
  return pages;
}
