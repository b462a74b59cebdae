import type { Core } from "../core.ts";
import type { FrontEnd } from "../instruction-set.ts";
import type { DirtyMap } from "../memory/dirty-map.ts";
import type { CoreParts } from "../parts.ts";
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
    readonly core: object;
    readonly isAtHandler: boolean;
    readonly progress: Progress;
    readonly regions: readonly Region[];
    readonly pages: Tree;
  };
}

const PAGE_BYTES = 1 << PAGE_SHIFT;
const PAGE_WORDS = PAGE_BYTES / 4;
const LEVEL_BITS = 6;
const FAN_OUT = 1 << LEVEL_BITS;
/** The shift that gives a page's place in the root. */
const ROOT_SHIFT = LEVEL_BITS * (Math.ceil((32 - PAGE_SHIFT) / LEVEL_BITS) - 1);
const ZEROS = new Int32Array(PAGE_WORDS);

function pageIn(root: Tree, page: number): Int32Array | undefined {
  let tree = root;
  for (let shift = ROOT_SHIFT; shift >= 0; shift -= LEVEL_BITS) tree = tree?.[(page >>> shift) % FAN_OUT] as Tree;
  return tree as Int32Array | undefined;
}

/** `fresh` has the nodes that no snapshot holds yet, which may still be changed. */
function withPage(tree: Tree, shift: number, page: number, words: Int32Array, fresh: Set<Tree>): Tree {
  const node = (fresh.has(tree) ? tree : (tree?.slice() ?? new Array(FAN_OUT).fill(undefined))) as (
    | Tree
    | Int32Array
  )[];
  const index = (page >>> shift) % FAN_OUT;
  fresh.add(node);
  node[index] = shift === 0 ? words : withPage(node[index] as Tree, shift - LEVEL_BITS, page, words, fresh);
  return node;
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
  /** Memory is as these have it, but for the pages that are marked or `written`. */
  private pages: Tree = undefined;
  private readonly written = new Set<number>();
  /** For each region of RAM: its first page, and the marks from there to its last. */
  private stretches: { readonly first: number; readonly marks: Buffer }[] | undefined = undefined;
  private readonly dirty: DirtyMap;
  private readonly words: Int32Array;

  constructor(
    private readonly core: Core<FrontEnd, object>,
    private readonly parts: CoreParts,
    private readonly control: Control,
    private readonly memory: MemoryMap,
    private readonly retranslation: Retranslation,
  ) {
    // Translated code marks what it writes only once there is a snapshot.
    this.dirty = parts.dirty as DirtyMap;
    parts.dirty = undefined;
    this.words = new Int32Array(parts.layout.memory.buffer, parts.layout.ram, parts.ram.size / 4);
    memory.beforeChange = () => {
      this.collect();
      this.stretches = undefined;
    };
  }

  save(): EmulatorSnapshot {
    const { core, parts, written } = this;
    if (parts.dirty === undefined) this.startMarking();
    const saved = core.save();
    this.collect();
    const fresh = new Set<Tree>();
    const copies = new Int32Array(written.size * PAGE_WORDS);
    let used = 0;
    for (const page of written) {
      const copy = copies.subarray(used, used + PAGE_WORDS);
      copy.set(this.wordsOf(page));
      used += PAGE_WORDS;
      this.pages = withPage(this.pages, ROOT_SHIFT, page, copy, fresh);
    }
    written.clear();
    const { pages } = this;
    const { regions } = this.memory;
    const { isAtHandler, cycles } = parts.cpu;
    return { cycles, inside: { owner: this, core: saved, isAtHandler, progress: this.control.save(), regions, pages } };
  }

  restore(snapshot: EmulatorSnapshot): void {
    if (snapshot?.inside?.owner !== this)
      throw new TypeError("a snapshot can be restored only in the emulator that has saved it");
    const { core, isAtHandler, progress, regions, pages } = snapshot.inside;
    const { written } = this;
    this.memory.replace(regions);
    this.collect();
    forEachDifference(this.pages, pages, ROOT_SHIFT, 0, (page) => written.add(page));
    this.pages = pages;
    for (const page of written) this.restorePage(page, pageIn(pages, page) ?? ZEROS);
    written.clear();
    this.core.restore(core);
    this.parts.cpu.isAtHandler = isAtHandler;
    this.control.restore(progress);
  }

  private wordsOf(page: number): Int32Array {
    return this.words.subarray(page * PAGE_WORDS, (page + 1) * PAGE_WORDS);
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
        this.written.add(first + page);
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
    for (const { first, marks } of this.core.statistics.regions > 0 ? this.mappedStretches() : []) {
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
