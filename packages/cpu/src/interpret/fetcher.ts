import { Caching } from "../memory/mmu.ts";
import { Right } from "../memory/protection.ts";
import type { Paging } from "../paging/paging.ts";
import type { CoreParts } from "../parts.ts";
import type { Cache } from "../state/cache.ts";
import { contextOf, Flow, type Instruction } from "../state/instruction.ts";
import type { Executor } from "./executor.ts";
import { WildCode } from "./wild-code.ts";

const MAX_SEEN_TARGETS = 4096;
const MAX_OUTSIDE_INSTRUCTIONS = 1 << 16;

/** Notes that an indirect jump or a switch call reached a key. */
export function recordTarget(site: Instruction, key: number): void {
  site.seenTargets ??= new Set();
  if (site.seenTargets.size < MAX_SEEN_TARGETS) site.seenTargets.add(key);
}

/** Whether an instruction that is not in the code cache is what a fetch has just found again. */
function isSame(
  insn: Instruction | undefined,
  word: number | undefined,
  context: number,
  displacement: number,
  isUncached: boolean,
): boolean {
  if (insn === undefined || insn.word !== word || insn.context !== context) return false;
  return insn.displacement === displacement && insn.isUncached === isUncached;
}

/** Finds the interpreter its instructions, and on the way learns the control flow that the translator follows. */
export class Fetcher {
  /** The switch call whose helper is running. */
  private switchCall: Instruction | null = null;
  private lastShared: Instruction | undefined;
  private readonly outside = new Map<number, Instruction>();
  private readonly wild: WildCode;

  constructor(
    private readonly parts: CoreParts,
    private readonly executor: Executor,
  ) {
    this.wild = new WildCode(parts, executor);
    parts.code.isWild = this.wild.includes;
  }

  /** The instruction in private RAM or ROM at a key, which belongs to `owner` if it is new. */
  cached(key: number, owner?: number): Instruction | null {
    const { code, cpu, decoder, paging } = this.parts;
    if (paging?.paged?.codeAt(key) === 0) return null;
    const insn = code.fetch(key, owner, contextOf(decoder, cpu.interlock)) ?? null;
    if (insn !== null && insn.sharedRam >= 0) return null;
    if (insn !== null && (key & ~1) === 0 && cpu.instructions > 0 && this.parts.hooks?.names(0) !== true)
      this.executor.checkJumpToZero?.(insn);
    return insn;
  }

  /** As `cached`, for the start of a function or of an exception's handler. */
  callee(key: number): Instruction | null {
    const insn = this.cached(key, key);
    if (insn !== null && !insn.called) {
      insn.called = true;
      insn.owner = key;
    }
    return insn;
  }

  /** Where a jump has led. This is the slow path, for a target that differs from the jump's last one. */
  afterJump(from: Instruction, key: number): Instruction | null {
    switch (from.flow) {
      case Flow.Call:
        from.target = this.callee(key);
        return from.target;
      case Flow.SwitchCall: {
        // Neither end of a switch helper is linked, so that every pass through it comes this way.
        this.switchCall = from;
        const helper = this.cached(key, key);
        if (helper !== null) helper.heat = 0;
        return helper;
      }
      case Flow.Return: {
        const site = this.switchCall;
        this.switchCall = null;
        if (site === null) from.target = this.cached(key);
        else recordTarget(site, key);
        return site === null ? from.target : this.cached(key, site.owner);
      }
      default:
        if (from.flow === Flow.IndirectJump) recordTarget(from, key);
        from.target = this.cached(key, from.owner);
        return from.target;
    }
  }

  /** Fetches from shared RAM or the bus, where the code can change unseen. Null means that the core must wait. */
  uncached(key: number): Instruction | null {
    const { space, timing, decoder, code, transaction, paging } = this.parts;
    const context = contextOf(decoder, this.parts.cpu.interlock);
    if (paging !== undefined) {
      const physical = this.translate(paging, key & ~1);
      if (paging.walker.isRefused) return null;
      if (paging.paged !== undefined || physical !== (key & ~1)) return this.mapped(key, physical, context);
    }
    const isInRam = space.isPrivate(key & ~1, 2) && code.isCacheable(code.offsetOf(key));
    const refused = isInRam && code.claim(key) ? code.decodeAt(key, context) : undefined;
    if (refused !== undefined && this.wild.includes(refused)) return this.checked(refused);
    // Code in main memory comes here if it could not be claimed, and then only its last halfword may go on.
    if (transaction !== undefined && (space.isPrivate(key & ~1, 4) || !code.claim(key))) return null;
    const address = key & ~1;
    const size = decoder.shortestAt(key);
    if (space.mustWait(address, decoder.isLong === undefined ? size : 4)) return null;
    let word = space.fetch(address, size);
    if (word !== undefined && size === 2 && decoder.isLong?.(key, word)) {
      const rest = space.fetch((address + 2) | 0, 2);
      word = rest === undefined ? undefined : word | (rest << 16);
    }
    if (space.mustRetry) return null;
    const zeros = word === 0 ? decoder.decode(key, word, context) : undefined;
    if (zeros !== undefined && this.wild.includes(zeros)) return this.checked(zeros);
    const ram = word === undefined ? -1 : this.translatableRamAt(address);
    if (ram >= 0) return this.shared(key, word as number, context, ram);
    let insn = this.outside.get(key);
    if (isSame(insn, word, context, 0, false) && timing.readsAhead !== true) return insn as Instruction;
    insn = decoder.decode(key, word, context);
    const following = timing.readsAhead === true && insn.nextKey & 2 ? space.ramAt(insn.nextKey & ~1, 2) : undefined;
    timing.annotate(insn, following && following[0] | (following[1] << 8));
    return word === undefined ? insn : this.keepOutside(insn);
  }

  /** Whether an instruction that another leads to, in another page of code, is the one that is mapped there. */
  isMapped({ key, page }: Instruction): boolean {
    return this.parts.paging?.paged?.codeAt(key) === page;
  }

  /** Whether a jump has led to this instruction from shared RAM. */
  isJumpedTo(insn: Instruction): boolean {
    const isJump = this.lastShared?.nextKey !== insn.key && this.lastShared !== insn;
    if (isJump && this.lastShared?.flow === Flow.Call) insn.called = true;
    this.lastShared = insn;
    return isJump;
  }

  private translate(paging: Paging, address: number): number | undefined {
    paging.walker.isRefused = false;
    if (!paging.mmu.isOn) return address;
    return paging.translate(address, Right.Execute) ? paging.physical : undefined;
  }

  /** Fetches through an MMU what the code cache does not keep. It takes the cycles that it would take from there. */
  private mapped(key: number, physical: number | undefined, context: number): Instruction | null {
    const { space, timing, decoder, code, transaction, ram, instructionCache } = this.parts;
    const size = decoder.shortestAt(key);
    const offset = ((physical ?? 0) - ram.base) >>> 0;
    const isInMemory = physical !== undefined && code.isCacheable(offset);
    let word: number | undefined;
    if (physical !== undefined) {
      if (transaction?.claimCode(offset, size) === false || space.mustWait(physical, size)) return null;
      word = isInMemory ? code.wordAt(offset - (offset & 3)) : space.fetch(physical, size);
      if (space.mustRetry) return null;
      if (isInMemory && size === 2) word = ((word as number) >>> (8 * (offset & 2))) & 0xffff;
    }
    const displacement = ((physical ?? 0) - (key & ~1)) | 0;
    const isUncached = word === undefined || (instructionCache !== undefined && space.caching >= Caching.Buffered);
    const known = this.outside.get(key);
    if (isSame(known, word, context, displacement, isUncached)) return known as Instruction;
    const insn = decoder.decode(key, word, context);
    insn.displacement = displacement;
    insn.isUncached = isUncached;
    if (word !== undefined && this.wild.includes(insn)) return this.checked(insn);
    timing.annotate(insn, undefined);
    if (word === undefined) return insn;
    if (isInMemory) {
      decoder.classify(insn, () => undefined);
      code.addWaitStates(insn);
    }
    if (isUncached && space.isPrivate(physical as number, size)) {
      insn.cycles += (instructionCache as Cache).bypassCycles;
      insn.skippedCycles += (instructionCache as Cache).bypassCycles;
    }
    return this.keepOutside(insn);
  }

  private keepOutside(insn: Instruction): Instruction {
    if (this.outside.size >= MAX_OUTSIDE_INSTRUCTIONS) this.outside.clear();
    this.outside.set(insn.key, insn);
    return insn;
  }

  /** An instruction that was never meant to run ends the run, unless it traps. */
  private checked(insn: Instruction): Instruction {
    this.wild.check(insn);
    this.parts.timing.annotate(insn, undefined);
    return insn;
  }

  /** Translated code reads the word itself, so that must be within its reach, and alone decide the instruction's cycles. */
  private translatableRamAt(address: number): number {
    const { shared, layout, heat, timing, transaction } = this.parts;
    if (heat === 0 || timing.readsAhead === true || transaction !== undefined) return -1;
    return shared.findIndex(({ base, size, memory, readOnly, onWrite }) => {
      return ((address - base) >>> 0) + 4 <= size && memory === layout.memory && !readOnly && onWrite === undefined;
    });
  }

  private shared(key: number, word: number, context: number, ram: number): Instruction {
    const { code, decoder, timing, space } = this.parts;
    const known = code.get(key);
    if (known !== undefined && known.word >>> 0 === word >>> 0 && known.context === context) return known;
    const insn = decoder.decode(key, word, context);
    timing.annotate(insn, undefined);
    insn.sharedRam = ram;
    insn.fetchCycles = space.waited;
    const { flow, owner } = this.lastShared ?? {};
    code.keepShared(insn, flow === Flow.Call ? key : flow === Flow.Return ? undefined : owner);
    return insn;
  }
}
