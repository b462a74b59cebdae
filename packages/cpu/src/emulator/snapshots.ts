import type { SavedRegisters } from "../checkpoints.ts";
import type { DirtyMap } from "../memory/dirty-map.ts";
import type { CoreInside } from "../options.ts";
import type { CoreParts } from "../parts.ts";
import type { RunLoop } from "../run-loop.ts";
import type { SavedSemihost, Semihost } from "../semihost/semihost.ts";
import { PAGE_SHIFT } from "../state/layout.ts";
import type { Control, Progress } from "./control.ts";
import type { MemoryMap, Region } from "./memory-map.ts";
import type { Retranslation } from "./retranslation.ts";

/**
 * A tree of pages by their numbers, in which undefined stands for zeros. It is never changed, so snapshots share all that has not
 * been written between them, and two of them are compared without a look at that.
 */
type Tree = readonly (Tree | Int32Array)[] | undefined;

/** What `Emulator.save` gives. It serves the emulator that has made it, any number of times. */
export interface EmulatorSnapshot {
  readonly cycles: number;
  /** @internal */
  readonly inside: {
    readonly owner: Snapshots;
    readonly registers: SavedRegisters;
    readonly exitCode: number | undefined;
    readonly semihost: SavedSemihost | undefined;
    readonly isAtHandler: boolean;
    readonly progress: Progress;
    readonly regions: readonly Region[];
    readonly pages: Tree;
  };
}

const PAGE_BYTES = 1 << PAGE_SHIFT;
const PAGE_WORDS = PAGE_BYTES / 4;
const LEVEL_BITS = 4;
const FAN_OUT = 1 << LEVEL_BITS;
/** The shift that gives a page's place in the root. */
const ROOT_SHIFT = LEVEL_BITS * (Math.ceil((32 - PAGE_SHIFT) / LEVEL_BITS) - 1);
const ZEROS = new Int32Array(PAGE_WORDS);
const EMPTY_NODE: NonNullable<Tree> = Array.from({ length: FAN_OUT }, () => undefined);
/** A snapshot that is kept holds on to at most this many pages for each that it has copied. */
const SPARE_PAGES = 16;

function pageIn(root: Tree, page: number): Int32Array | undefined {
  let tree = root;
  for (let shift = ROOT_SHIFT; shift >= 0; shift -= LEVEL_BITS) tree = tree?.[(page >>> shift) % FAN_OUT] as Tree;
  return tree as Int32Array | undefined;
}

function forEachDifference(one: Tree, other: Tree, shift: number, first: number, visit: (page: number) => void): void {
  for (let index = 0; one !== other && index < FAN_OUT; index++) {
    const page = first + (index << shift);
    if (shift > 0) forEachDifference(one?.[index] as Tree, other?.[index] as Tree, shift - LEVEL_BITS, page, visit);
    else if (one?.[index] !== other?.[index]) visit(page);
  }
}

/** Saves and restores an emulator, in a time that depends only on the pages that have been written. */
export class Snapshots {
  /** Memory is as this tree has it, but for the pages that are marked or `written`. */
  private pages: Tree = undefined;
  /** It may hold a page twice. */
  private written: number[] = [];
  /** Its length when it last had none twice. */
  private distinct = 0;
  /** For each region of RAM: its first page, and the marks from there to its last. */
  private stretches: { readonly first: number; readonly marks: Buffer }[] | undefined = undefined;
  /** Copies of pages are cut from this, since an array of its own for each takes microseconds to make. */
  private spare = new Int32Array(0);
  private spareUsed = 0;
  private readonly parts: CoreParts;
  private readonly loop: RunLoop;
  private readonly dirty: DirtyMap;
  private readonly words: Int32Array;

  constructor(
    { parts, loop }: CoreInside,
    private readonly semihost: Semihost | undefined,
    private readonly control: Control,
    private readonly memory: MemoryMap,
    private readonly retranslation: Retranslation,
  ) {
    this.parts = parts;
    this.loop = loop;
    // Translated code marks what it writes only once there is a snapshot.
    this.dirty = parts.dirty as DirtyMap;
    parts.dirty = undefined;
    this.words = new Int32Array(parts.layout.memory.buffer, parts.layout.ram, parts.ram.size / 4);
    memory.beforeChange = () => {
      this.collect();
      if (this.written.length > 2 * this.distinct) this.deduplicate();
      this.stretches = undefined;
    };
  }

  save(): EmulatorSnapshot {
    const { parts, loop } = this;
    const semihost = this.semihost?.save();
    if (parts.dirty === undefined) this.startMarking();
    loop.runTimers();
    this.collect();
    if (this.written.length > 1) this.deduplicate();
    if (this.written.length > 0) this.pages = this.withPages(this.pages, ROOT_SHIFT, 0, this.written.length);
    this.written.length = this.distinct = 0;
    const inside = {
      owner: this,
      registers: loop.checkpoints.saveRegisters(),
      exitCode: loop.exitCode,
      semihost,
      isAtHandler: parts.cpu.isAtHandler,
      progress: this.control.save(),
      regions: this.memory.regions,
      pages: this.pages,
    };
    return { cycles: parts.cpu.cycles, inside };
  }

  restore(snapshot: EmulatorSnapshot): void {
    if (snapshot?.inside?.owner !== this)
      throw new TypeError("a snapshot can be restored only in the emulator that has saved it");
    const { registers, exitCode, semihost, isAtHandler, progress, regions, pages } = snapshot.inside;
    const { loop } = this;
    this.memory.replace(regions);
    this.collect();
    const { written } = this;
    if (this.pages !== pages) forEachDifference(this.pages, pages, ROOT_SHIFT, 0, (page) => written.push(page));
    this.pages = pages;
    while (written.length > 0) {
      const page = written.pop() as number;
      this.restorePage(page, pageIn(pages, page) ?? ZEROS);
    }
    this.distinct = 0;
    loop.checkpoints.restoreRegisters(registers);
    loop.translator.forgetTurn();
    loop.exitCode = exitCode;
    if (semihost !== undefined) this.semihost?.restore(semihost);
    this.parts.cpu.isAtHandler = isAtHandler;
    this.control.restore(progress);
  }

  /** It leaves `written` in order. */
  private deduplicate(): void {
    this.written = this.written.sort((one, other) => one - other).filter((page, index, all) => page !== all[index + 1]);
    this.distinct = this.written.length;
  }

  /** A tree like this one, with new copies of the pages in a stretch of `written`, which all belong under it. */
  private withPages(tree: Tree, shift: number, start: number, end: number): Tree {
    const node = (tree ?? EMPTY_NODE).slice();
    const indexAt = (at: number): number => (this.written[at] >>> shift) % FAN_OUT;
    for (let first = start, next = start; first < end; first = next) {
      const index = indexAt(first);
      while (next < end && indexAt(next) === index) next++;
      node[index] =
        shift === 0
          ? this.copyOf(this.written[first])
          : this.withPages(node[index] as Tree, shift - LEVEL_BITS, first, next);
    }
    return node;
  }

  private copyOf(page: number): Int32Array {
    if (this.spareUsed === this.spare.length) {
      this.spare = new Int32Array(Buffer.allocUnsafeSlow(SPARE_PAGES * PAGE_BYTES).buffer);
      this.spareUsed = 0;
    }
    const copy = this.spare.subarray(this.spareUsed, this.spareUsed + PAGE_WORDS);
    this.spareUsed += PAGE_WORDS;
    copy.set(this.words.subarray(page * PAGE_WORDS, (page + 1) * PAGE_WORDS));
    return copy;
  }

  private restorePage(page: number, old: Int32Array): void {
    const { words } = this;
    const { code, paging } = this.parts;
    const offset = page * PAGE_BYTES;
    const first = page * PAGE_WORDS;
    const codeWords = (code.limitIn(offset, offset + PAGE_BYTES) - offset) / 4;
    for (let word = 0; word < codeWords; word++) {
      const at = offset + 4 * word;
      if (words[first + word] !== old[word] && code.holdsCode(at, 4)) code.invalidate(at, 4);
    }
    paging?.noteWrite(offset, PAGE_BYTES);
    words.set(old, first);
  }

  /** Moves the marks of all mapped pages to `written`. */
  private collect(): void {
    // Checked code marks a page only when it is given the right to write there.
    this.parts.rights.revokeAll();
    for (const { first, marks } of this.mappedStretches()) {
      for (let page = marks.indexOf(1); page >= 0; page = marks.indexOf(1, page + 1)) {
        marks[page] = 0;
        this.written.push(first + page);
      }
    }
  }

  private mappedStretches(): NonNullable<Snapshots["stretches"]> {
    const { banks, ram } = this.parts;
    this.stretches ??= banks.slice(1).map(({ base, size }) => {
      const offset = (base - ram.base) >>> 0;
      const first = offset >>> PAGE_SHIFT;
      return { first, marks: this.dirty.marks.subarray(first, ((offset + size - 1) >>> PAGE_SHIFT) + 1) };
    });
    return this.stretches;
  }

  private startMarking(): void {
    const { parts } = this;
    const zeros = new Uint8Array(ZEROS.buffer);
    for (const { first, marks } of this.loop.translator.statistics.regions > 0 ? this.mappedStretches() : []) {
      for (let page = 0; page < marks.length; page++) {
        const bytes = new Uint8Array(
          this.words.buffer,
          this.words.byteOffset + (first + page) * PAGE_BYTES,
          PAGE_BYTES,
        );
        if (Buffer.compare(bytes, zeros) !== 0) marks[page] = 1;
      }
    }
    parts.dirty = this.dirty;
    this.retranslation.all();
  }
}
