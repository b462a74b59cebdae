import { Touch } from "../../memory/address-space.ts";
import { FRAME_BYTES, FRAME_SHIFT } from "../../memory/mmu.ts";
import { type CoreParts, isCheckedAt, isPaged } from "../../parts.ts";
import type { Decoder, Instruction } from "../../state/instruction.ts";
import { contextOf, Flow, interlockAfter, NO_KEY, stallBefore, visibleInterlock } from "../../state/instruction.ts";
import { type Graph, type InlinedCall, Node, Role } from "./graph.ts";
import { type Analyser, Bailouts, type Summary } from "./summary.ts";

/** V8's optimising compiler takes more than linear time, so regions stay below this many instructions. */
const MAX_INSTRUCTIONS = 1200;
/** How many instructions that have never run a region may take in, so that rare paths do not leave it. */
const SPECULATION = 200;
const MAX_INLINED = 64;
/** Under an MMU each access makes several times as much code, and a kernel has much that seldom runs. */
const PAGED = { speculation: 30, maxInlined: 16 };
/** Calls are inlined only while the region is below this size. */
const INLINING_LIMIT = 700;
/** In bytes. */
const MAX_OVERRUN = 128;
/** A tile copies a detour through other tiles if it has at most this many instructions, up to a total. */
const MAX_DETOUR = 64;
const MAX_BORROWED = 700;
/** Jumps with this many targets share one dispatch, which gives a threaded interpreter's loop one header. */
const SHARED_DISPATCH = 3;

/** A function that is too large for one region is cut by address, into tiles of 512 instructions. */
export function tileOf(decoder: Decoder, key: number): number {
  return key & ~(512 * decoder.shortestAt(key) - 2);
}

/** Finds the instructions of one region and the edges between them. */
export class Discovery {
  private readonly nodes = new Map<number, Node>();
  private readonly queue: Node[] = [];
  /** Where the region goes on after a call, or after an instruction that it may leave to the interpreter. */
  private readonly resumptions: Node[] = [];
  private readonly turns: Node[] = [];
  private readonly covered = new Set<number>();
  private readonly onward = new Set<number>();
  private readonly instructions = new Set<Instruction>();
  private readonly literals = new Map<Instruction, number>();
  private readonly dispatches: Node[] = [];
  private readonly leafSizes = new Map<number, number>();
  /** The keys in other tiles that it takes as its own. */
  private readonly borrowed = new Set<number>();
  private size = 0;
  private speculation: number;
  private readonly maxInlined: number;

  /**
   * With a `tile`, the region keeps to it. Without, it takes the whole function or nothing. `rewritten` has the
   * offsets of words that have changed under a region, and so are trusted no more.
   */
  constructor(
    private readonly parts: CoreParts,
    private readonly analyser: Analyser,
    private readonly owner: number,
    private readonly tile: number | undefined,
    private readonly rewritten: ReadonlySet<number>,
  ) {
    this.speculation = isPaged(parts) ? PAGED.speculation : SPECULATION;
    this.maxInlined = isPaged(parts) ? PAGED.maxInlined : MAX_INLINED;
  }

  /**
   * Explores from the keys that must be entries. A hot key becomes one too, unless they lead to it.
   * Returns undefined if the function is too large.
   */
  run(entryKeys: Iterable<number>, hotKeys: Iterable<number>): Graph | undefined {
    const roots = [...entryKeys].map((key) => this.exploreFrom(key));
    for (const key of hotKeys) if (!this.covered.has(key)) roots.push(this.exploreFrom(key));
    if (this.isTooLarge && this.tile === undefined) return undefined;
    // Of two nodes with one key, the one after a call is the better entry, since it joins no other path.
    const entries = new Map([...roots, ...this.resumptions].map((node) => [node.key, node]));
    for (const [key, node] of entries) {
      const { role } = node.role === Role.Returned ? node.successors[0] : node;
      if (role === Role.Chain || role === Role.Uncovered) entries.delete(key);
      else node.isEntry = true;
    }
    const { owner, turns, covered, onward, instructions, literals, size } = this;
    return { owner, entries: [...entries.values()], turns, covered, onward, instructions, literals, size };
  }

  private get isTooLarge(): boolean {
    return this.size >= (this.tile === undefined ? MAX_INSTRUCTIONS : 2 * MAX_INSTRUCTIONS);
  }

  private canTranslate(insn: Instruction): boolean {
    const { instruments, hooks } = this.parts;
    return this.analyser.canTranslate(insn) && instruments?.declines(insn) !== true && hooks?.declines(insn) !== true;
  }

  private isInTile(key: number): boolean {
    return tileOf(this.parts.decoder, key) === this.tile;
  }

  private isInOtherTile(key: number, inlined: InlinedCall | null): boolean {
    return this.tile !== undefined && inlined === null && !this.isInTile(key) && !this.borrowed.has(key);
  }

  private exploreFrom(key: number): Node {
    const root = this.nodeAt(key, 0, null);
    for (const node of this.queue) this.expand(node);
    this.queue.length = 0;
    return root;
  }

  /** The instruction at a key, decoding ahead of the interpreter where that is allowed. */
  private obtain(key: number, owner: number, interlock = 0): Instruction | undefined {
    const { code, decoder } = this.parts;
    const context = contextOf(decoder, interlock);
    if (code.stops.has(key & ~1)) return undefined;
    const known = code.get(key);
    if (known !== undefined) return known.context === context ? known : undefined;
    const offset = code.offsetOf(key);
    if (code.mayBeForgotten(offset)) return code.fetch(key, owner, context);
    if (this.speculation <= 0) return undefined;
    const word = offset - (offset & 3);
    // An instruction that reached beyond the known code would have every translation discarded, this one's cache included.
    if (!code.isAmongCode(offset) || !code.isAmongCode(offset + 2)) return undefined;
    if (this.rewritten.has(word) || code.wordAt(word) === 0) return undefined;
    this.speculation--;
    return code.fetch(key, owner, context);
  }

  /** With `mayDiffer`, an exit there may meet another instruction than this one, which could see all of the interlock. */
  private nodeAt(key: number, before: number, inlined: InlinedCall | null, mayDiffer = false): Node {
    const insn = this.obtain(key, inlined?.callee ?? this.owner, before);
    const interlock = insn === undefined || mayDiffer ? before : visibleInterlock(this.parts.timing, insn, before);
    const nodes = inlined?.nodes ?? this.nodes;
    const identity = interlock * 2 ** 32 + key;
    let node = nodes.get(identity);
    if (node === undefined) {
      node = new Node(key, interlock, inlined);
      nodes.set(identity, node);
      if (insn !== undefined) {
        node.insn = insn;
        node.summary = this.analyser.summarise(insn);
        this.instructions.add(insn);
        this.queue.push(node);
      } else if (interlock === 0 && this.isInOtherTile(key, inlined)) {
        // Only that tile is translated again when the code there turns out to be hot.
        node.role = Role.Chain;
      }
    }
    return node;
  }

  private expand(node: Node): void {
    const insn = node.insn as Instruction;
    if (this.isTooLarge) return;
    if (this.isInOtherTile(node.key, node.inlined)) {
      // Only an empty pipeline can be handed on, so the region runs over the edge until it has one.
      if (node.interlock === 0) {
        node.role = Role.Chain;
        this.onward.add(node.key);
      }
      if (node.interlock === 0 || !this.isInTile(node.key - MAX_OVERRUN)) return;
    }
    this.size++;
    if (node.inlined === null) this.covered.add(node.key);
    const translatable = this.canTranslate(insn);
    const after = this.interlockAfter(insn, node.interlock);
    const next = (): Node => {
      const mayDiffer = insn.page !== 0 && (node.mayRemap || (insn.nextKey & (FRAME_BYTES - 2)) === 0);
      return this.nodeAt(insn.nextKey, after, node.inlined, mayDiffer);
    };
    if (insn.sharedRam >= 0) this.resumeAt(node);
    if (translatable && insn.flow === Flow.None) {
      node.role = Role.Execute;
      this.foldLiteral(insn, node.summary);
      node.callsInterpreter =
        (insn.touched & Touch.Other) !== 0 && node.summary.access !== undefined && !this.leavesAllElse(node.key);
      node.callsInterpreter &&= insn.sharedRam < 0;
      node.successors = [next()];
      if (this.takesTurn(insn) && node.token === 0) this.resumeAt(node);
      if (this.mayInterpret(insn) || node.summary.bailouts === Bailouts.Often) this.resumeAfter(node, after);
      return;
    }
    let passed = node;
    // An instrument must see an instruction that it has declined even when its condition fails.
    if (node.summary.tests !== undefined && (translatable || !this.parts.instruments?.declines(insn))) {
      passed = this.companion(node, Role.Execute, node.interlock);
      passed.isAfterTest = true;
      node.role = Role.Test;
      node.successors = [next(), passed];
    }
    passed.role = translatable ? Role.Execute : Role.Interpret;
    if (translatable) passed.successors = [this.afterJump(passed, insn)];
    else if (insn.flow === Flow.None || this.parts.hooks?.declines(insn)) {
      if (this.parts.code.get(insn.nextKey) !== undefined) this.resumeAfter(node, after);
    }
  }

  private companion(node: Node, role: Role, interlock = 0, key = node.key): Node {
    const companion = new Node(key, interlock, node.inlined);
    companion.role = role;
    companion.insn = node.insn;
    companion.summary = node.summary;
    return companion;
  }

  private interlockAfter(insn: Instruction, interlock: number): number {
    const { timing } = this.parts;
    return interlockAfter(timing, insn, interlock, stallBefore(timing, insn, interlock));
  }

  /** Whether the next instruction in memory can follow it. */
  private fallsThrough(insn: Instruction): boolean {
    return insn.flow === Flow.None || this.analyser.summarise(insn).tests !== undefined;
  }

  /** Whether code at a key stops for the interpreter at any access that is not to its RAM. */
  private leavesAllElse(key: number): boolean {
    return (isCheckedAt(this.parts, key) && !isPaged(this.parts)) || this.parts.transaction !== undefined;
  }

  /** Whether it has accessed shared RAM, or an ordered word of main memory. ROM needs no turn. */
  private takesTurn({ touched }: Instruction): boolean {
    if (this.parts.transaction !== undefined) return (touched & Touch.Guarded) !== 0;
    if (isPaged(this.parts)) return false;
    return (
      touched >= Touch.Shared && this.parts.shared.some((ram, i) => touched & (Touch.Shared << i) && !ram.readOnly)
    );
  }

  /** Whether it has made an access that the interpreter may have to make in its place. */
  private mayInterpret(insn: Instruction): boolean {
    if (this.leavesAllElse(insn.key) || insn.page !== 0) return insn.touched !== 0;
    return (insn.touched & Touch.Other) !== 0 || (this.interpretsShared && this.takesTurn(insn));
  }

  /** A caller with a bus may `step` through shared accesses, and some RAM is out of translated code's reach. */
  private get interpretsShared(): boolean {
    const { bus, shared, layout } = this.parts;
    return bus !== undefined || shared.some(({ memory, onWrite }) => memory !== layout.memory || onWrite !== undefined);
  }

  private resumeAt(node: Node): void {
    node.isEntry = true;
    node.token = this.turns.push(node);
  }

  private foldLiteral(insn: Instruction, { literal, access }: Summary): void {
    const { code, ram, space } = this.parts;
    if (literal === undefined || !this.mayFold(insn, access?.displacement as number)) return;
    const offset = ((access?.displacement as number) + insn.displacement - ram.base) >>> 0;
    if (offset & 3 || !code.mayHoldCode(offset) || this.rewritten.has(offset)) return;
    // The budget allows for wait states only where they have been seen.
    const address = ram.base + offset;
    const isKnown = space.isSlow(address, 4) ? (insn.touched & Touch.Slow) !== 0 : space.isPlain(address, 4, false);
    if (isKnown && code.isCacheable(offset) && code.watchLiteral(offset)) this.literals.set(insn, offset);
  }

  /** The table of rights must see a load, unless that is from the very page which an MMU has let the core run. */
  private mayFold({ key, page }: Instruction, address: number): boolean {
    const { parts } = this;
    if (page === 0) return !isCheckedAt(parts, key);
    return !parts.isChecked && parts.dcache === undefined && (key ^ address) >>> FRAME_SHIFT === 0;
  }

  /** Makes an entry of the first instruction after this one at which the pipeline is empty. */
  private resumeAfter(node: Node, after: number): void {
    if (node.inlined !== null) return;
    let interlock = after;
    let insn = this.obtain((node.insn as Instruction).nextKey, this.owner, interlock);
    while (insn !== undefined && visibleInterlock(this.parts.timing, insn, interlock) !== 0) {
      if (!this.fallsThrough(insn)) return;
      interlock = this.interlockAfter(insn, interlock);
      insn = this.obtain(insn.nextKey, this.owner, interlock);
    }
    if (insn !== undefined) this.resumptions.push(this.nodeAt(insn.key, 0, null));
  }

  private afterJump(node: Node, insn: Instruction): Node {
    const { inlined } = node;
    switch (insn.flow) {
      case Flow.Jump:
        this.borrowDetour(insn.likelyTarget, inlined);
        return this.jumpTarget(node, insn.likelyTarget);
      case Flow.IndirectJump:
        return this.dispatch(node, insn, inlined);
      case Flow.Return:
        if (inlined === null) return this.companion(node, Role.Return);
        if (inlined.call.flow === Flow.SwitchCall) return this.dispatch(node, inlined.call, null);
        return this.expect(node, this.nodeAt(inlined.call.nextKey, 0, null));
      default:
        return this.call(node, insn);
    }
  }

  /** A jump to the start of another function is a tail call, and leaves the region. */
  private jumpTarget(from: Node, key: number, inlined = from.inlined): Node {
    const isTailCall = inlined === null && key !== this.owner && this.parts.code.get(key)?.called;
    if (isTailCall) return this.companion(from, Role.Chain, 0, key);
    return this.nodeAt(key, 0, inlined);
  }

  /**
   * Going to another region costs about as much as twenty instructions. So a tile takes in short stretches of others
   * that lead back to it or to a computed jump: branches that the compiler has moved away, and the head of a switch.
   */
  private borrowDetour(start: number, inlined: InlinedCall | null): void {
    const { code } = this.parts;
    if (!this.isInOtherTile(start, inlined) || this.borrowed.size >= MAX_BORROWED || this.onward.has(start)) return;
    const keys = new Set([start]);
    const follow = (key: number): void => {
      if (this.isInOtherTile(key, null) && code.get(key) !== undefined) keys.add(key);
    };
    for (const key of keys) {
      const insn = code.get(key);
      if (insn === undefined || keys.size > MAX_DETOUR || (insn.called && key !== this.owner)) return;
      // Each of these would need an entry, which is for the tile that it belongs to.
      if (insn.flow === Flow.Call || !this.canTranslate(insn) || (insn.touched & ~Touch.Slow) >= Touch.Other) return;
      if (insn.flow === Flow.None && code.get(insn.nextKey) === undefined) return;
      if (this.fallsThrough(insn)) follow(insn.nextKey);
      if (insn.flow === Flow.Jump || insn.flow === Flow.IndirectJump) follow(insn.likelyTarget);
    }
    for (const key of keys) this.borrowed.add(key);
  }

  private expect(from: Node, target: Node): Node {
    const guard = this.companion(from, Role.Expect);
    guard.cases = [target.key];
    guard.successors = [target];
    return guard;
  }

  private dispatch(from: Node, site: Instruction, inlined: InlinedCall | null): Node {
    const farTarget = site.flow === Flow.IndirectJump && site.likelyTarget !== NO_KEY ? site.likelyTarget : undefined;
    if (farTarget !== undefined) this.borrowDetour(farTarget, inlined);
    const targets = farTarget === undefined ? [...(site.seenTargets ?? [])] : [farTarget];
    const shareable = targets.length >= SHARED_DISPATCH && inlined === null;
    let node = shareable ? this.dispatches.find(({ cases }) => targets.some((key) => cases.includes(key))) : undefined;
    if (node === undefined) {
      node = this.companion(from, Role.Dispatch);
      node.insn = site;
      if (shareable) this.dispatches.push(node);
    }
    for (const key of targets) {
      if (node.cases.includes(key)) continue;
      if (this.isInOtherTile(key, inlined)) {
        this.onward.add(key);
        continue;
      }
      node.cases.push(key);
      node.successors.push(this.jumpTarget(from, key, inlined));
    }
    return node;
  }

  private call(from: Node, insn: Instruction): Node {
    const key = insn.likelyTarget;
    const callee = key === NO_KEY ? undefined : this.obtain(key, key);
    const mayInline = from.inlined === null && (this.size < INLINING_LIMIT || insn.flow === Flow.SwitchCall);
    if (
      callee !== undefined &&
      mayInline &&
      this.leafSize(callee) <= (insn.flow === Flow.SwitchCall ? MAX_INLINED : this.maxInlined)
    ) {
      const body = this.nodeAt(callee.key, 0, { call: insn, callee: callee.key, nodes: new Map() });
      return from.summary.isDirect ? body : this.expect(from, body);
    }
    if (callee !== undefined) callee.called = true;
    const returned = this.companion(from, Role.Returned, 0, insn.nextKey);
    returned.successors = [this.nodeAt(insn.nextKey, 0, from.inlined)];
    if (from.inlined === null) this.resumptions.push(returned);
    const call = this.companion(from, Role.Call);
    call.cases = [insn.nextKey];
    call.successors = [returned];
    return call;
  }

  /** The size of a function that calls nothing and never needs the interpreter, or infinity. */
  private leafSize(start: Instruction): number {
    let size = this.leafSizes.get(start.key);
    if (size !== undefined) return size;
    // Each key with the interlock before it.
    const keys = new Map([[start.key, 0]]);
    size = 0;
    for (const [key, interlock] of keys) {
      const insn = this.obtain(key, start.key, interlock);
      const isPlain =
        insn !== undefined && this.canTranslate(insn) && !this.mayInterpret(insn) && insn.flow !== Flow.Call;
      if (!isPlain || insn.flow === Flow.SwitchCall || ++size > MAX_INLINED) {
        size = Number.POSITIVE_INFINITY;
        break;
      }
      if (this.fallsThrough(insn)) keys.set(insn.nextKey, insn.late);
      if (insn.flow === Flow.Jump) keys.set(insn.likelyTarget, 0);
      if (insn.flow === Flow.IndirectJump) for (const target of insn.seenTargets ?? []) keys.set(target, 0);
    }
    this.leafSizes.set(start.key, size);
    return size;
  }
}
