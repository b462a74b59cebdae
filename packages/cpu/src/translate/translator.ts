import { recordTarget } from "../interpret/fetcher.ts";
import { Touch } from "../memory/address-space.ts";
import type { CodeListener } from "../memory/code-cache.ts";
import type { CoreParts } from "../parts.ts";
import { contextOf, Flow, type Instruction, NO_KEY } from "../state/instruction.ts";
import { Slot } from "../state/layout.ts";
import type { StopReason } from "../state/stop-reason.ts";
import { MAX_NODES } from "./analyse/blocks.ts";
import { Discovery, tileOf } from "./analyse/discover.ts";
import { Boundary, type InPlace } from "./boundary.ts";
import { codeOfTurn, type Exit, ExitReason, exitOf, NO_ACCESS, NO_RIGHT, TAKEN_OVER, TURN_EXIT } from "./convention.ts";
import type { Emitter } from "./emit/frame.ts";
import type { ResumeRegions } from "./runtime.ts";
import { type SharedTranslations, study, type Template, templateOf } from "./shared-translations.ts";
import { includes } from "./sorted-set.ts";
import { type CacheContents, type Region, TranslationCache } from "./translation-cache.ts";

export interface TranslationStatistics {
  /** Instructions that were not interpreted, and those of them that were skipped, in loops that only waited. */
  translatedInstructions: number;
  skippedInstructions: number;
  /** Regions that have been made, and of those, dropped because their code was written. */
  regions: number;
  invalidations: number;
  /** Those of the regions that another core had made. */
  adoptedRegions: number;
  /** How often the cache has been dropped, or has filled up and lost its oldest generation. */
  flushes: number;
}

/** A guest function, or a tile of a large one, across its translations. */
interface Unit {
  /** `CodeCache.identityAt` for its tile, or else for its owner. */
  readonly identity: number;
  readonly owner: number;
  readonly tile: number | undefined;
  readonly entries: Set<number>;
  region: Region | undefined;
  translations: number;
  /** Requests since the last translation, and the keys that they were for. */
  requests: number;
  readonly hot: Set<number>;
  /** How often since then the interpreter has found each key hot that the region covers. */
  readonly revisits: Map<number, number>;
}

export interface TranslatorState {
  readonly statistics: TranslationStatistics;
  readonly contents: CacheContents | undefined;
  readonly knowledge: object;
}

const MAX_BATCH = 32;
const MAX_BACKOFF = 6;
const TOLERATED_REVISITS = 50;
/** A region of this many instructions costs about as much to remake as one request has cost to interpret. */
const INSTRUCTIONS_PER_REQUEST = 50;

/** Decides what to translate and when, runs it, and learns from where it stops. */
export class Translator implements CodeListener {
  /** After `run`, the cycles that translated code wanted in order to go on, or 0 if it stopped for another cause. */
  wanted = 0;
  /** After `run`, whether the next instruction is for the interpreter. */
  needsStep = false;
  milliseconds = 0;
  readonly statistics: TranslationStatistics = {
    translatedInstructions: 0,
    skippedInstructions: 0,
    regions: 0,
    invalidations: 0,
    adoptedRegions: 0,
    flushes: 0,
  };

  private cache: TranslationCache | undefined;
  private readonly functions = new Map<number, Unit>();
  private readonly tiles = new Map<number, Unit>();
  /** The functions that have proved too large for one region. */
  private readonly tiled = new Set<number>();
  /** The requests that a first translation takes. It rises when the cache overflows, so that it cannot thrash. */
  private firstPrice = 0;
  /** Units that are due. They wait for one more request, so that several can share a module. */
  private readonly due = new Set<Unit>();
  private readonly rewritten = new Set<number>();
  /** The keys at which an address check has failed, though the access there has only ever been to private RAM. */
  private readonly cautious = new Set<number>();
  /** For each key, the slot of the first region in which its check has failed. */
  private readonly firstFailures = new Map<number, number>();
  /** Where translated code last stopped for its turn, while that region lives, and the instruction count then. */
  private turn: Exit | undefined;
  private turnAfter = 0;
  readonly boundary: Boundary;

  /** Without an emitter nothing gets hot, so nothing is translated. */
  constructor(
    private readonly parts: CoreParts,
    private readonly emitter: Emitter | undefined,
    inPlace: InPlace,
    private readonly translations: SharedTranslations | undefined,
  ) {
    this.boundary = new Boundary(parts, inPlace);
    parts.code.listener = this;
  }

  get hasTranslations(): boolean {
    return this.cache !== undefined;
  }

  /** Whether the core still stands where translated code stopped for its turn, which can then go on from there. */
  get canResume(): boolean {
    const { turn } = this;
    const { cpu } = this.parts;
    return (
      turn !== undefined &&
      cpu.instructions === this.turnAfter &&
      cpu.pc === turn.key &&
      cpu.interlock === turn.interlock
    );
  }

  /** Runs from an entry for at most `cycles`. Returns undefined if the core can go on. */
  run(entry: Instruction, cycles: number): StopReason | undefined {
    (this.cache as TranslationCache).link(entry);
    return this.enter(entry.slot, entry.key, cycles);
  }

  resume(cycles: number): StopReason | undefined {
    const { slot, detail } = this.turn as Exit;
    this.parts.cpu.state[Slot.Token] = detail;
    return this.enter(slot, NO_KEY, cycles);
  }

  /** Returns its compiled modules and its records of what to translate. They are not copied, so it must not run again. */
  save(): TranslatorState {
    const { statistics, functions, tiles, tiled, firstPrice, due, rewritten, cautious } = this;
    return {
      statistics,
      contents: this.cache?.save(),
      knowledge: { functions, tiles, tiled, firstPrice, due, rewritten, cautious },
    };
  }

  restore({ statistics, contents, knowledge }: TranslatorState): void {
    Object.assign(this.statistics, statistics);
    Object.assign(this, knowledge);
    this.cache = contents && new TranslationCache(this.parts, this.emitter as Emitter, this.boundary, contents);
  }

  /** Gets ready to go on from its turn, up to the time `until`. `leave` must follow. */
  joinConvoy(origin: number, until: number): ResumeRegions {
    const { cpu } = this.parts;
    const { state } = cpu;
    state[Slot.CyclesLeft] = this.boundary.enter(Math.max(Math.min(until, cpu.nextEvent) - cpu.cycles, 0), true);
    state[Slot.Executed] = 0;
    state[Slot.Origin] = origin;
    state[Slot.Exit] = codeOfTurn(this.turn as Exit);
    return (this.cache as TranslationCache).resume;
  }

  private enter(slot: number, key: number, cycles: number): StopReason | undefined {
    const { state } = this.parts.cpu;
    const budget = this.boundary.enter(cycles, false);
    state[Slot.FirstRegion] = slot;
    state[Slot.Exit] = 0;
    (this.cache as TranslationCache).run(key, budget);
    return this.leave();
  }

  /** Takes the core's state back from translated code. */
  leave(): StopReason | undefined {
    const { cpu } = this.parts;
    const code = cpu.state[Slot.Exit];
    const exit = code === TAKEN_OVER ? undefined : exitOf((this.cache as TranslationCache).exits, code);
    if (code !== TAKEN_OVER) this.boundary.takeState(exit);
    if (cpu.state[Slot.TurnState] !== 0) this.boundary.noteTurn((this.cache as TranslationCache).exits);
    const executed = cpu.instructions - this.boundary.startedAfter;
    this.statistics.translatedInstructions += executed;
    if (code === TAKEN_OVER) {
      this.turn = undefined;
      this.wanted = 0;
      this.needsStep = false;
      return this.boundary.reasonInPlace;
    }
    if (exit?.reason !== ExitReason.Turn) {
      this.needsStep = this.learnFrom(exit) || executed === 0;
      return undefined;
    }
    this.turn = code >= TURN_EXIT ? exit : undefined;
    this.turnAfter = cpu.instructions;
    return "blocked";
  }

  /** Notes what kept translated code from going on. Returns whether that is an instruction for the interpreter. */
  private learnFrom(exit: Exit | undefined): boolean {
    const { cpu, code, policy, decoder, banks } = this.parts;
    this.turn = undefined;
    if (policy.isOutdated) this.discardAll();
    policy.isOutdated = false;
    this.wanted = exit?.reason === ExitReason.Budget ? exit.detail : 0;
    if (exit === undefined) this.missed(cpu.pc);
    else if (exit.reason === ExitReason.Uncovered)
      this.heat(code.fetch(cpu.pc, exit.owner, contextOf(decoder, cpu.interlock)), false, exit.owner);
    else if (exit.reason === ExitReason.Remapped) this.noteRemapped(exit);
    else if (exit.reason === ExitReason.Interpret && exit.detail === NO_RIGHT) {
      this.heat(this.findNewTurn(exit), false, exit.owner);
      return true;
    } else if (exit.reason === ExitReason.Interpret) {
      const insn = code.get(cpu.pc);
      // A new translation would provide for the kinds of memory that this access, or one checked with it, touches.
      const isSurprise =
        insn !== undefined &&
        exit.detail !== NO_ACCESS &&
        (insn.touched !== exit.detail || ((exit.detail & ~Touch.Slow) === 0 && insn.page === 0));
      if (exit.detail === 0 && (banks.length === 0 || this.hasFailedBefore(exit))) this.cautious.add(cpu.pc);
      if (isSurprise) this.heat(insn, false, exit.owner);
      return true;
    }
    return false;
  }

  /** A fault says nothing of a translation. Other code at the key may need one, or a place in the region. */
  private noteRemapped({ key, owner }: Exit): void {
    const { code, paging } = this.parts;
    const insn = paging?.paged?.codeAt(key) === 0 ? undefined : code.fetch(key);
    if (insn?.slot === 0) this.heat(insn, false, insn.called ? key : owner);
  }

  /** Among several memories, a check mostly fails for one that it has yet to hear of, which the next translation mends. */
  private hasFailedBefore({ key, slot }: Exit): boolean {
    if (!this.firstFailures.has(key)) this.firstFailures.set(key, slot);
    return this.firstFailures.get(key) !== slot;
  }

  /** An instruction from an exit on that has come to need its turn since the region was made. */
  private findNewTurn({ key, slot }: Exit): Instruction | undefined {
    const { code } = this.parts;
    const { turns } = (this.cache as TranslationCache).exits[slot];
    let insn = code.get(key);
    for (let count = 0; insn !== undefined && count < MAX_NODES; count++, insn = code.get(insn.nextKey)) {
      const at = insn.key;
      if (insn.touched & Touch.Guarded && !turns.some((turn) => turn.key === at)) return insn;
      if (insn.flow !== Flow.None) break;
    }
    return undefined;
  }

  /** Hears that the interpreter keeps arriving at an instruction. */
  noteHot(insn: Instruction): void {
    // The rights to main memory are taken by virtual addresses.
    if (insn.page !== 0 && this.parts.transaction !== undefined) return;
    const { region, revisits } = this.unitOf(insn.owner, insn.key);
    if (insn.called || region === undefined || !this.cache?.has(region) || !includes(region.covered, insn.key)) {
      this.request(insn, insn.called, insn.owner);
      return;
    }
    // From inside a region the interpreter soon reaches an entry, and each further entry makes the code worse.
    const count = (revisits.get(insn.key) ?? 0) + 1;
    revisits.set(insn.key, count);
    if (count > TOLERATED_REVISITS) this.request(insn, true, insn.owner);
    else insn.heat = this.parts.heat;
  }

  /** Translates the function around a hot instruction, once that is worth the cost. */
  private request(insn: Instruction, asEntry: boolean, owner: number): void {
    const unit = this.unitOf(owner, insn.key);
    insn.heat = unit.region === undefined ? this.parts.code.initialHeat : this.parts.heat;
    // A tile may hold only part of a loop, so nothing else is sure to lead to its hot code.
    (asEntry || unit.tile !== undefined ? unit.entries : unit.hot).add(insn.key);
    // Each new translation of a function has to be earned more dearly, so code that keeps changing cannot thrash.
    const cost = 1 + (unit.region?.size ?? 0) / INSTRUCTIONS_PER_REQUEST;
    const price =
      unit.region === undefined ? this.firstPrice : cost * 2 ** Math.min(unit.translations - 1, MAX_BACKOFF);
    if (++unit.requests < price) return;
    const isDueAlready = this.due.has(unit);
    this.due.add(unit);
    if (isDueAlready || this.parts.heat === 1 || this.due.size >= MAX_BATCH) {
      const start = performance.now();
      this.translateDue();
      this.milliseconds += performance.now() - start;
    }
  }

  /** The handler will return to the instruction at this key, which is no reason to make an entry of that. */
  noteInterrupt(key: number): void {
    const insn = this.parts.code.get(key);
    if (insn !== undefined && insn.slot === 0 && insn.heat > 0) insn.heat++;
  }

  /** The core has gone back in time, so where translated code has stopped means nothing. */
  forgetTurn(): void {
    this.boundary.mustUnwind = true;
    this.turn = undefined;
  }

  wordChanged(offset: number): void {
    this.turn = undefined;
    const retired = this.cache?.invalidate(offset) ?? 0;
    this.statistics.invalidations += retired;
    if (retired > 0) this.rewritten.add(offset);
    this.boundary.mustUnwind = true;
  }

  discardAll(): void {
    if (this.cache === undefined) return;
    this.turn = undefined;
    this.boundary.mustUnwind = true;
    this.cache.retireAll();
    this.cache = undefined;
    this.functions.clear();
    this.tiles.clear();
    this.due.clear();
    this.statistics.flushes++;
  }

  private missed(key: number): void {
    const { cpu, code } = this.parts;
    const site = cpu.state[Slot.JumpTarget] === key ? code.get(cpu.state[Slot.JumpSite]) : undefined;
    const insn = code.fetch(key, site?.owner);
    if (site !== undefined) recordTarget(site, key);
    if (insn?.slot !== 0) return;
    // A new case of a switch belongs inside the region of the switch.
    if (site === undefined || insn.called || this.tiled.has(code.identityAt(site.owner)))
      this.heat(insn, true, insn.owner);
    else this.heat(insn, false, site.owner);
  }

  private heat(insn: Instruction | undefined, asEntry: boolean, owner: number): void {
    if (insn !== undefined && --insn.heat <= 0) this.request(insn, asEntry, owner);
  }

  private unitOf(owner: number, key: number): Unit {
    const { code, decoder } = this.parts;
    const tile = this.tiled.has(code.identityAt(owner)) ? tileOf(decoder, key) : undefined;
    const units = tile === undefined ? this.functions : this.tiles;
    const identity = code.identityAt(tile ?? owner);
    let unit = units.get(identity);
    if (unit === undefined) {
      unit = {
        identity,
        owner,
        tile,
        entries: new Set(tile === undefined ? [owner] : []),
        region: undefined,
        translations: 0,
        requests: 0,
        hot: new Set(),
        revisits: new Map(),
      };
      units.set(identity, unit);
    }
    return unit;
  }

  /** Hands a function's work to its tiles. Those with hot code are due at once. */
  private divide({ identity, owner, entries, hot, region }: Unit): void {
    if (region !== undefined) this.cache?.retire(region);
    this.functions.delete(identity);
    this.tiled.add(identity);
    for (const key of entries) this.unitOf(owner, key).entries.add(key);
    for (const key of hot) {
      const tile = this.unitOf(owner, key);
      tile.entries.add(key);
      if (tile.region === undefined) this.due.add(tile);
    }
  }

  private retireGeneration(full: TranslationCache): void {
    const retired = new Set<Region | undefined>();
    this.cache = new TranslationCache(
      this.parts,
      this.emitter as Emitter,
      this.boundary,
      full.survivors((region) => retired.add(region)),
    );
    for (const units of [this.functions, this.tiles]) {
      for (const [key, unit] of units) if (retired.has(unit.region) && !this.due.has(unit)) units.delete(key);
    }
    this.firstPrice = retired.size === 0 ? this.firstPrice >> 1 : Math.min(2 * this.firstPrice + 1, 2 ** MAX_BACKOFF);
    this.statistics.flushes++;
  }

  private translateDue(): void {
    const { parts } = this;
    const emitter = this.emitter as Emitter;
    this.turn = undefined;
    if (this.cache?.isFull) this.retireGeneration(this.cache);
    this.cache ??= new TranslationCache(parts, emitter, this.boundary);
    for (const unit of this.due) {
      if (this.cache.isFull) break;
      // Another address space has run there since, so the unit has to ask again.
      if (parts.code.identityAt(unit.tile ?? unit.owner) !== unit.identity) continue;
      const onward = this.translate(unit, this.cache);
      if (onward === undefined) {
        this.divide(unit);
        continue;
      }
      for (const key of onward) {
        const tile = this.unitOf(unit.owner, key);
        tile.entries.add(key);
        // If the interpreter has run there, waiting for each tile to heat up in turn would take far too long.
        if (tile.region === undefined && parts.code.get(key)?.next) this.due.add(tile);
      }
      unit.requests = 0;
      unit.hot.clear();
      unit.revisits.clear();
      if (parts.code.isFull) parts.code.dropOverflow();
    }
    this.due.clear();
    this.cache.compile();
  }

  /** Returns the keys in other tiles at which the unit goes on, or undefined if it is too large. */
  private translate(unit: Unit, cache: TranslationCache): ReadonlySet<number> | undefined {
    const { parts, cautious, translations } = this;
    const emitter = this.emitter as Emitter;
    const name = translations?.nameOf(parts, emitter, unit.owner, unit.tile);
    const template = name === undefined ? undefined : translations?.get(name);
    if (template !== undefined && this.canAdopt(unit, template)) {
      this.replace(unit, template.instructions, () => cache.adopt(template.compiled));
      this.statistics.adoptedRegions++;
      return template.onward;
    }
    const graph = new Discovery(parts, emitter, unit.owner, unit.tile, this.rewritten).run(unit.entries, unit.hot);
    if (graph === undefined || graph.entries.length === 0) return graph?.onward;
    this.replace(unit, graph.instructions, () => cache.add(graph, cautious));
    const compiled = cache.takePortable();
    const made = compiled && templateOf(parts, graph, { compiled, wanted: [...unit.entries], cautious });
    if (name !== undefined && made !== undefined) translations?.add(name, made);
    return graph.onward;
  }

  /** It learns from the template in any case, so that a translation of its own will serve the other cores too. */
  private canAdopt({ region, entries, hot }: Unit, template: Template): boolean {
    const offered = template.compiled.region;
    if (region?.covered === offered.covered || !study(this.parts, template, this.rewritten)) return false;
    const hasEntries = [...entries].every((key) => template.wanted.includes(key) || offered.entries.includes(key));
    for (const key of template.wanted) entries.add(key);
    for (const key of template.cautious) this.cautious.add(key);
    return hasEntries && [...hot].every((key) => includes(offered.covered, key));
  }

  private replace(unit: Unit, instructions: Iterable<Instruction>, make: () => Region): void {
    const { code, heat } = this.parts;
    if (unit.region !== undefined) this.cache?.retire(unit.region);
    unit.region = make();
    unit.translations++;
    this.statistics.regions++;
    for (const { key } of instructions) {
      const insn = code.get(key);
      if (insn !== undefined && insn.heat > 0) insn.heat = heat;
    }
  }
}
