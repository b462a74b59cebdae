import { accessesMemory, type Instruction, keyOf, NO_KEY } from "../decode/instruction.ts";
import { recordTarget } from "../interpret/fetcher.ts";
import type { Machine } from "../machine.ts";
import type { CodeListener } from "../memory/code-cache.ts";
import { Slot } from "../memory/layout.ts";
import { Discovery } from "./analyse/discover.ts";
import { CYCLE, ExitReason, MAX_BUDGET, MISS } from "./convention.ts";
import { loadFlags, storeFlags } from "./flags.ts";
import { type Region, TranslationCache } from "./translation-cache.ts";

export interface TranslationStatistics {
  /** Instructions that were executed as translated code. */
  translatedInstructions: number;
  /** Regions that have been made, and of those, dropped because their code was written. */
  regions: number;
  invalidations: number;
  /** How often the whole cache was dropped. */
  flushes: number;
}

/** A guest function, or a piece of a large one, across its translations. */
interface Unit {
  readonly key: number;
  readonly entries: Set<number>;
  region: Region | undefined;
  translations: number;
  /** Requests since the last translation, and the keys that they were for. */
  requests: number;
  readonly hot: Set<number>;
  /** How often since then the interpreter has found each key hot that the region covers. */
  readonly revisits: Map<number, number>;
}

const MAX_BATCH = 32;
const MAX_BACKOFF = 6;
const TOLERATED_REVISITS = 50;
/** A region of this many instructions costs about as much to remake as one request has cost to interpret. */
const INSTRUCTIONS_PER_REQUEST = 50;

/** Decides what to translate and when, and moves the core's state into translated code and out again. */
export class Translator implements CodeListener {
  /** After `run`, the cycles that translated code wanted in order to go on, or 0 if it stopped for another cause. */
  wanted = 0;
  readonly statistics: TranslationStatistics = { translatedInstructions: 0, regions: 0, invalidations: 0, flushes: 0 };

  private cache: TranslationCache | undefined;
  private readonly units = new Map<number, Unit>();
  /** Units that are due. They wait for one more request, so that several can share a module. */
  private readonly due = new Set<Unit>();
  private readonly rewritten = new Set<number>();

  constructor(private readonly machine: Machine) {
    machine.code.listener = this;
  }

  /** Runs from an entry for at most `cycles`. Returns whether the next instruction is for the interpreter. */
  run(entry: Instruction, cycles: number): boolean {
    const { cpu, space, code } = this.machine;
    const { state } = cpu;
    const cache = this.cache as TranslationCache;
    const budget = Math.min(cycles, MAX_BUDGET);
    const end = cpu.cycles + budget;
    state[Slot.BudgetEnd] = end;
    state[Slot.TurnEnd] = Math.max(-1, Math.min(end - space.horizon, CYCLE));
    state[Slot.Exit] = 0;
    state[Slot.JumpTarget] = NO_KEY;
    storeFlags(cpu);
    cache.link(entry);
    cache.run(entry.key, budget);
    loadFlags(cpu);

    const exit = state[Slot.Exit] === MISS ? undefined : cache.exits[state[Slot.Exit]];
    const executed = state[Slot.Executed] + (exit?.instructions ?? 0);
    cpu.cycles = end - state[Slot.CyclesLeft] + (exit?.cycles ?? 0);
    cpu.instructions += executed;
    cpu.pc = exit === undefined || exit.key === NO_KEY ? keyOf(state[Slot.ExitKey]) : exit.key;
    cpu.interlock = exit?.interlock ?? 0;
    this.statistics.translatedInstructions += executed;

    this.wanted = exit?.reason === ExitReason.Budget ? exit.detail : 0;
    if (exit === undefined) this.missed(cpu.pc);
    else if (exit.reason === ExitReason.Uncovered) this.heat(code.fetch(cpu.pc, exit.owner), false, exit.owner);
    else if (exit.reason === ExitReason.Interpret) {
      const insn = code.get(cpu.pc);
      // A new translation would provide for the kinds of memory that this access, or one checked with it, touches.
      const isSurprise =
        insn !== undefined && accessesMemory(insn.op) && (insn.touched !== exit.detail || exit.detail === 0);
      if (isSurprise) this.heat(insn, false, exit.owner);
      return true;
    }
    return executed === 0;
  }

  /** Hears that the interpreter keeps arriving at an instruction. */
  noteHot(insn: Instruction): void {
    const { region, revisits } = this.unitOf(insn.owner);
    if (insn.called || region === undefined || !this.cache?.has(region) || !region.covered.has(insn.key)) {
      this.request(insn, insn.called, insn.owner);
      return;
    }
    // From inside a region the interpreter soon reaches an entry, and each further entry makes the code worse.
    const count = (revisits.get(insn.key) ?? 0) + 1;
    revisits.set(insn.key, count);
    if (count > TOLERATED_REVISITS) this.request(insn, true, insn.owner);
    else insn.heat = this.machine.heat;
  }

  /** Translates the function around a hot instruction, once that is worth the cost. */
  private request(insn: Instruction, asEntry: boolean, owner: number): void {
    insn.heat = this.machine.heat;
    let unit = this.unitOf(owner);
    if (unit.region?.isFull && !unit.region.covered.has(insn.key)) {
      insn.owner = insn.key;
      unit = this.unitOf(insn.key);
    }
    (asEntry ? unit.entries : unit.hot).add(insn.key);
    // Each new translation of a function has to be earned more dearly, so code that keeps changing cannot thrash.
    const price = unit.region === undefined ? 0 : 1 + unit.region.size / INSTRUCTIONS_PER_REQUEST;
    if (++unit.requests < price * 2 ** Math.min(unit.translations - 1, MAX_BACKOFF)) return;
    const isDueAlready = this.due.has(unit);
    this.due.add(unit);
    if (isDueAlready || this.machine.heat === 1 || this.due.size >= MAX_BATCH) this.translateDue();
  }

  wordChanged(offset: number): void {
    const retired = this.cache?.invalidate(offset) ?? 0;
    this.statistics.invalidations += retired;
    if (retired > 0) this.rewritten.add(offset);
  }

  discardAll(): void {
    if (this.cache === undefined) return;
    this.cache.retireAll();
    this.cache = undefined;
    this.units.clear();
    this.due.clear();
    this.statistics.flushes++;
  }

  private missed(key: number): void {
    const { cpu, code } = this.machine;
    const site = cpu.state[Slot.JumpTarget] === key ? code.get(cpu.state[Slot.JumpSite]) : undefined;
    const insn = code.fetch(key, site?.owner);
    if (site !== undefined) recordTarget(site, key);
    if (insn?.slot !== 0) return;
    // A new case of a switch belongs inside the region of the switch.
    if (site === undefined || insn.called) this.heat(insn, true, insn.owner);
    else this.heat(insn, false, site.owner);
  }

  private heat(insn: Instruction | undefined, asEntry: boolean, owner: number): void {
    if (insn !== undefined && --insn.heat <= 0) this.request(insn, asEntry, owner);
  }

  private unitOf(key: number): Unit {
    let unit = this.units.get(key);
    if (unit === undefined) {
      unit = {
        key,
        entries: new Set([key]),
        region: undefined,
        translations: 0,
        requests: 0,
        hot: new Set(),
        revisits: new Map(),
      };
      this.units.set(key, unit);
    }
    return unit;
  }

  private translateDue(): void {
    const { machine } = this;
    if (this.cache?.isFull) {
      this.discardAll();
      return;
    }
    this.cache ??= new TranslationCache(machine);
    for (const unit of this.due) {
      const graph = new Discovery(machine, unit.key, this.rewritten).run(unit.entries, unit.hot);
      unit.requests = 0;
      unit.hot.clear();
      unit.revisits.clear();
      if (graph.entries.length === 0) continue;
      if (unit.region !== undefined) this.cache.retire(unit.region);
      unit.region = this.cache.add(graph);
      unit.translations++;
      this.statistics.regions++;
      for (const insn of graph.instructions) if (insn.heat > 0) insn.heat = machine.heat;
    }
    this.due.clear();
    this.cache.compile();
  }
}
