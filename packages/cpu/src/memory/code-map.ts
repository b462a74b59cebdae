// The record of which halfwords of RAM have been decoded. Each word has a mark, whose two low bits stand for its halves.
import { CODE_FILTER_BYTES, type CoreLayout } from "../state/layout.ts";

export interface CodeMap {
  get(word: number): number;
  set(word: number, mark: number): void;
  clear(first: number, end: number): void;
}

/** Has a byte for each word. Translated code reads it, except in main memory, where it starts empty and grows. */
export class DenseCodeMap implements CodeMap {
  constructor(
    private marks: Uint8Array,
    private readonly words: number,
  ) {}

  get(word: number): number {
    return word < this.marks.length ? this.marks[word] : 0;
  }

  set(word: number, mark: number): void {
    if (word >= this.marks.length && word < this.words && mark !== 0) {
      const smaller = this.marks;
      this.marks = new Uint8Array(Math.min(2 * word + 1024, this.words));
      this.marks.set(smaller);
    }
    this.marks[word] = mark;
  }

  clear(first: number, end: number): void {
    this.marks.fill(0, first, end);
  }
}

const CHUNK_SHIFT = 16;
const CHUNK_WORDS = 1 << CHUNK_SHIFT;

/**
 * For a RAM that leaves no room for a byte for each word. Translated code reads a filter instead, whose entries count the
 * marked words among those that are a multiple of its length apart.
 */
export class SparseCodeMap implements CodeMap {
  private readonly chunks: (Uint8Array | undefined)[] = new Array(2 ** (30 - CHUNK_SHIFT)).fill(undefined);
  private readonly filter: Uint8Array;

  constructor({ memory, codeMap }: CoreLayout) {
    this.filter = new Uint8Array(memory.buffer, codeMap, CODE_FILTER_BYTES);
  }

  get(word: number): number {
    return this.chunks[word >>> CHUNK_SHIFT]?.[word % CHUNK_WORDS] ?? 0;
  }

  set(word: number, mark: number): void {
    const old = this.get(word);
    if (mark === old) return;
    this.chunks[word >>> CHUNK_SHIFT] ??= new Uint8Array(CHUNK_WORDS);
    (this.chunks[word >>> CHUNK_SHIFT] as Uint8Array)[word % CHUNK_WORDS] = mark;
    this.filter[word % CODE_FILTER_BYTES] += Math.sign(mark) - Math.sign(old);
  }

  clear(first: number, end: number): void {
    for (let word = first; word < end; word++) {
      if (this.chunks[word >>> CHUNK_SHIFT] === undefined) word |= CHUNK_WORDS - 1;
      else this.set(word, 0);
    }
  }
}
