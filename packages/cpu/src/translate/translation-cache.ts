import type { CoreParts } from "../parts.ts";
import type { Cache } from "../state/cache.ts";
import type { Instruction } from "../state/instruction.ts";
import { ENTRY_TABLE_BYTES, hex, PAGE_SHIFT } from "../state/layout.ts";
import { Assembler } from "../wasm/assembler.ts";
import { HELPER, ModuleBuilder, Signature } from "../wasm/module.ts";
import { Addressing } from "./addressing.ts";
import { forecastFrom } from "./analyse/forecast.ts";
import type { Graph } from "./analyse/graph.ts";
import { planRegion } from "./analyse/plan.ts";
import { entryIndex, Helper, type RegionExits } from "./convention.ts";
import { ControlEmitter } from "./emit/control.ts";
import { type Emitter, Frame } from "./emit/frame.ts";
import { installRuntime, type ResumeRegions, type RunRegions } from "./runtime.ts";

/** V8 gives every module its own copy of the function table, so their number has a limit of its own. */
const MAX_MODULES = 1000;
const MAX_REGIONS = 8000;

export interface Region {
  readonly slot: number;
  readonly size: number;
  readonly covered: ReadonlySet<number>;
  /** The keys at which it can start. */
  readonly entries: readonly number[];
  /** The offsets of the words from which it was made. */
  readonly words: ReadonlySet<number>;
}

export interface CacheContents {
  readonly exits: RegionExits[];
  /** Each holds the functions of consecutive slots. */
  readonly modules: readonly { module: WebAssembly.Module; firstSlot: number }[];
  readonly regions: ReadonlySet<Region>;
  readonly instructions: number;
}

/**
 * Compiles regions and keeps them. V8 frees no function while its table lives, so space is not reclaimed piecemeal:
 * when the cache is full, the translator drops it and starts another.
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
  private batch: Region[] = [];
  private slots = 1;
  private readonly modules: CacheContents["modules"][number][] = [];
  private instructions = 0;

  /** With `contents`, it takes over from a cache of the same core, whose entry table is still as that left it. */
  constructor(
    private readonly parts: CoreParts,
    private readonly emitter: Emitter,
    private readonly interpret: (exitCode: number) => number,
    contents?: CacheContents,
  ) {
    const { layout } = parts;
    this.entryTable = new Uint16Array(layout.memory.buffer, layout.entryTable, ENTRY_TABLE_BYTES / 2);
    this.addressing = new Addressing(layout, parts.sharesCode);
    this.builder = new ModuleBuilder(layout.memory, (kind, argument) => this.help(kind, argument), layout.state);
    [this.run, this.resume] = installRuntime(this.builder, this.addressing, this.table);
    this.exits = contents?.exits ?? [{ list: [], turns: [] }];
    this.instructions = contents?.instructions ?? 0;
    for (const { module, firstSlot } of contents?.modules ?? []) this.install(module, firstSlot);
    for (const region of contents?.regions ?? []) this.register(region);
  }

  get isFull(): boolean {
    return (
      this.instructions >= this.parts.cacheCapacity || this.slots >= MAX_REGIONS || this.modules.length >= MAX_MODULES
    );
  }

  /** Emits a region, which can run after the next `compile` at the latest. */
  add(graph: Graph, cautious: ReadonlySet<number>): Region {
    const { parts, emitter, addressing } = this;
    const { code } = parts;
    const plan = planRegion(graph, parts, emitter, cautious);
    const slot = this.slots++;
    const setup = {
      code: this.body.reset(),
      parts,
      addressing,
      owner: graph.owner,
      slot,
      index: HELPER + 1 + this.batch.length,
      locals: emitter.locals,
    };
    const frame = emitter.createFrame?.(setup) ?? new Frame(setup);
    new ControlEmitter(frame, plan, emitter).emit();
    frame.finish(this.output.reset());
    this.exits[slot] = frame.exits;

    this.builder.add(Signature.Region, hex(graph.entries[0].key), this.output.contents(), this.output.unlikelyBranches);
    this.instructions += graph.size;

    const words = new Set(graph.literals.values());
    for (const insn of graph.instructions) {
      words.add(code.offsetOf(insn.key & ~3)).add(code.offsetOf((insn.nextKey - 2) & ~3));
      code.pin(insn);
    }
    const entries = [...plan.entries.keys()];
    if (parts.prediction !== "off") {
      for (const [key, block] of plan.entries) {
        (code.get(key) as Instruction).forecast = forecastFrom(block.nodes[0], graph.literals, code);
      }
    }
    const region = { slot, size: graph.size, covered: graph.covered, entries, words };
    this.batch.push(region);
    // Another core is likelier to make the same region than the same batch.
    if (this.addressing.isRelative) this.compile();
    return region;
  }

  /** Compiles the regions added since the last call as one module, and links them in. */
  compile(): void {
    const { batch } = this;
    if (batch.length === 0) return;
    this.batch = [];
    this.install(this.builder.compile(), batch[0].slot);
    for (const region of batch) {
      this.register(region);
      for (const key of region.entries) {
        const insn = this.parts.code.get(key) as Instruction;
        insn.slot = region.slot;
        this.link(insn);
      }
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
    const { exits, modules, regions, instructions } = this;
    return { exits, modules, regions, instructions };
  }

  /** Makes a region unreachable. None of its frames can be live, since JavaScript is running. */
  retire(region: Region): void {
    if (!this.regions.delete(region)) return;
    for (const word of region.words) this.byPage.get(word >>> PAGE_SHIFT)?.delete(region);
    for (const key of region.entries) {
      const insn = this.parts.code.get(key);
      if (insn?.slot === region.slot) insn.slot = 0;
      if (this.entryTable[entryIndex(key)] === region.slot) this.entryTable[entryIndex(key)] = 0;
    }
  }

  /** Retires the regions that were made from a word, and returns their number. */
  invalidate(offset: number): number {
    const stale = [...(this.byPage.get(offset >>> PAGE_SHIFT) ?? [])].filter(({ words }) => words.has(offset));
    for (const region of stale) this.retire(region);
    return stale.length;
  }

  retireAll(): void {
    for (const region of this.regions) this.retire(region);
  }

  private help(kind: Helper, argument: number): number {
    const { instructionCache, dataCache, space } = this.parts;
    if (kind <= Helper.WriteMiss) {
      const cache = kind === Helper.FetchMiss ? instructionCache : dataCache;
      return (cache as Cache).access(argument >>> 0, kind === Helper.WriteMiss);
    }
    if (kind === Helper.Interpret) return this.interpret(argument);
    if (kind >= Helper.FrontEnd) return this.emitter.helper?.(kind - Helper.FrontEnd, argument) ?? 0;
    space.grant(argument, kind === Helper.GrantWrite);
    return 0;
  }

  private install(module: WebAssembly.Module, firstSlot: number): void {
    const { table } = this;
    const functions = this.builder.instantiate(module, table, firstSlot);
    this.modules.push({ module, firstSlot });
    this.slots = firstSlot + functions.length;
    while (table.length < this.slots) table.grow(table.length);
    for (const [index, compiled] of functions.entries()) table.set(firstSlot + index, compiled);
  }

  private register(region: Region): void {
    this.regions.add(region);
    for (const word of region.words) {
      const page = word >>> PAGE_SHIFT;
      this.byPage.set(page, (this.byPage.get(page) ?? new Set()).add(region));
    }
  }
}
