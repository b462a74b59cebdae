import { hex } from "../state/layout.ts";

export interface ElfSymbol {
  name: string;
  /** For a function, without bit 0, which may name its state. */
  address: number;
  /** 0 for an assembly label. */
  size: number;
}

interface Entry {
  symbol: ElfSymbol;
  /** The first address past what the symbol can describe: its own end, or for a label its section's. */
  end: number;
  /** Decides between symbols of one name or one address. Higher is better. */
  rank: number;
  isFunction: boolean;
  /** As in the file, with any bit 0. */
  value: number;
}

/** Instructions of one kind, with no data among them. */
export interface CodeStretch {
  address: number;
  bytes: Uint8Array;
  /** The letter of its mapping symbol. */
  kind: string;
}

interface Section {
  name: number;
  type: number;
  flags: number;
  address: number;
  offset: number;
  size: number;
  link: number;
}

export const SECTION_HEADER_SIZE = 40;
/** In the file's header, where it says which section has the names of all. */
const NAMES_INDEX_OFFSET = 50;
const SYMBOL_SIZE = 16;
const SHT_PROGBITS = 1;
const SHT_SYMTAB = 2;
const SHF_ALLOC = 2;
const SHF_EXECINSTR = 4;
const SHN_UNDEF = 0;
const STB_LOCAL = 0;
const STB_GLOBAL = 1;
const STT_FUNC = 2;
const STT_SECTION = 3;
const STT_FILE = 4;
const STT_TLS = 6;
/** Old toolchains give this type to a function in a second encoding. */
const STT_LOPROC = 13;

/** Bounds the work on a string table that has lost its terminators. */
const MAX_NAME_LENGTH = 4096;

/** These only mark where data and each kind of code begin. */
const MAPPING_SYMBOL = /^\$([atdx](\.|$)|xrv)/;

/** An ELF file's symbols. Most runs never ask for one, so they are read on first use. */
export class SymbolTable {
  private parsed: Entry[] | undefined;
  /** The addresses at which a symbol starts or ends, in order, and what `at` has found from each on. */
  private bounds: Float64Array | undefined;
  private named: Map<string, Entry> | undefined;
  private readonly holders = new Map<number, ElfSymbol | undefined>();
  private readonly others: readonly SymbolTable[] = [];

  /** The section headers must lie inside `file`; what they say may be anything. Without arguments, it is empty. */
  constructor(
    private readonly file: Uint8Array = new Uint8Array(0),
    private readonly sectionTable = 0,
    private readonly sectionCount = 0,
  ) {}

  /** The same with the symbols of other files too, for a core that has several images. Its own names win. */
  with(others: readonly SymbolTable[]): SymbolTable {
    return Object.assign(new SymbolTable(this.file, this.sectionTable, this.sectionCount), { others });
  }

  /** The symbol of this name. A global one wins over a file's local one. */
  find(name: string): ElfSymbol | undefined {
    return this.entryNamed(name)?.symbol;
  }

  /** What a pointer to it holds: for a Thumb function, its address with bit 0 set. */
  pointerTo(name: string): number | undefined {
    return this.entryNamed(name)?.value;
  }

  private entryNamed(name: string): Entry | undefined {
    if (this.named === undefined) {
      this.named = new Map();
      for (const entry of this.entries()) {
        if (entry.rank > (this.named.get(entry.symbol.name)?.rank ?? -1)) this.named.set(entry.symbol.name, entry);
      }
    }
    return this.named.get(name);
  }

  /** The function or object that holds `address`, or else the label that it follows. */
  at(address: number): ElfSymbol | undefined {
    const { base } = this.stretchAt(address);
    if (!this.holders.has(base)) this.holders.set(base, this.search(base));
    return this.holders.get(base);
  }

  /** The addresses around this one in which no symbol starts or ends. */
  stretchAt(address: number): { base: number; size: number } {
    this.bounds ??= Float64Array.from(
      new Set([0, 2 ** 32, ...this.entries().flatMap(({ symbol, end }) => [symbol.address, end])]),
    ).sort();
    const { bounds } = this;
    let [low, high] = [0, bounds.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (bounds[middle] <= address >>> 0) low = middle;
      else high = middle;
    }
    return { base: bounds[low], size: bounds[high] - bounds[low] };
  }

  /** All that lie in the program's memory. */
  all(): ElfSymbol[] {
    return this.entries().flatMap(({ symbol, end }) => (end > symbol.address ? symbol : []));
  }

  private search(target: number): ElfSymbol | undefined {
    let sized: Entry | undefined;
    let label: Entry | undefined;
    let lastSizedStart = 0;
    for (const entry of this.entries()) {
      const { symbol } = entry;
      if (symbol.address > target) continue;
      if (symbol.size > 0) lastSizedStart = Math.max(lastSizedStart, symbol.address);
      if (target >= entry.end) continue;
      if (symbol.size > 0) sized = nearer(sized, entry);
      else label = nearer(label, entry);
    }
    if (sized) return sized.symbol;
    // A label's reach stops at the next function or object.
    return label && label.symbol.address >= lastSizedStart ? label.symbol : undefined;
  }

  /** Whether an address is among the bytes of a function whose symbol gives its size. */
  isInFunction(address: number): boolean {
    return this.entries().some(
      ({ symbol, isFunction }) => isFunction && address >= symbol.address && address < symbol.address + symbol.size,
    );
  }

  /** An address as a debugger shows it: `main` or `main+0x1c`. */
  describe(address: number): string | undefined {
    const symbol = this.at(address);
    if (!symbol) return undefined;
    const offset = (address >>> 0) - symbol.address;
    return offset === 0 ? symbol.name : `${symbol.name}+0x${offset.toString(16)}`;
  }

  /** The contents of the file's sections of one type. */
  sectionsOfType(wanted: number): Uint8Array[] {
    const sections = readSections(this.file, this.sectionTable, this.sectionCount);
    return sections.flatMap(({ type, offset, size }) =>
      type === wanted ? [this.file.subarray(offset, offset + size)] : [],
    );
  }

  /** The contents of the sections with a name, in all its files. */
  sectionsNamed(name: string): Uint8Array[] {
    const sections = readSections(this.file, this.sectionTable, this.sectionCount);
    const names = sections.length > 0 ? sections[viewOf(this.file).getUint16(NAMES_INDEX_OFFSET, true)] : undefined;
    const wanted = Buffer.from(`${name}\0`);
    const isNamed = ({ name: at }: Section): boolean =>
      names !== undefined && wanted.equals(this.file.subarray(names.offset + at, names.offset + at + wanted.length));
    return sections
      .filter(isNamed)
      .map(({ offset, size }) => this.file.subarray(offset, offset + size))
      .concat(...this.others.map((other) => other.sectionsNamed(name)));
  }

  /** The lowest address, from this one up, at which a section of the program's code or data starts. */
  firstSectionFrom(start: number): number {
    return readSections(this.file, this.sectionTable, this.sectionCount)
      .filter(({ type, flags, address }) => type === SHT_PROGBITS && flags & SHF_ALLOC && address >= start)
      .reduce((least, { address }) => Math.min(least, address), Number.POSITIVE_INFINITY);
  }

  /** The sections that hold code, in all its files. */
  codeSections(): { address: number; bytes: Uint8Array }[] {
    const wanted = SHF_ALLOC | SHF_EXECINSTR;
    return readSections(this.file, this.sectionTable, this.sectionCount)
      .filter(({ type, flags, size }) => type === SHT_PROGBITS && (flags & wanted) === wanted && size > 0)
      .map(({ address, offset, size }) => ({ address, bytes: this.file.subarray(offset, offset + size) }))
      .concat(...this.others.map((other) => other.codeSections()));
  }

  /** The code, as the mapping symbols mark it. A stripped file has none. */
  code(): CodeStretch[] {
    const sections = readSections(this.file, this.sectionTable, this.sectionCount);
    const marks = [...readSymbols(this.file, sections)]
      .filter(({ name, sectionIndex }) => MAPPING_SYMBOL.test(name) && sectionIndex < sections.length)
      .map(({ name, sectionIndex, value }) => {
        const { offset, address, size } = sections[sectionIndex];
        return { kind: name[1], value, start: offset + Math.max(value - address, 0), sectionEnd: offset + size };
      })
      .sort((a, b) => a.start - b.start);
    return marks.flatMap(({ kind, value, start, sectionEnd }, index) => {
      const bytes = this.file.subarray(start, Math.min(marks[index + 1]?.start ?? sectionEnd, sectionEnd));
      return kind === "d" ? [] : { address: value, bytes, kind };
    });
  }

  private entries(): Entry[] {
    this.parsed ??= readEntries(this.file, readSections(this.file, this.sectionTable, this.sectionCount)).concat(
      ...this.others.map((other) => other.entries()),
    );
    return this.parsed;
  }
}

function nearer(best: Entry | undefined, entry: Entry): Entry {
  if (!best) return entry;
  return (entry.symbol.address - best.symbol.address || entry.rank - best.rank) > 0 ? entry : best;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

function readSections(file: Uint8Array, table: number, count: number): Section[] {
  const view = viewOf(file);
  return Array.from({ length: count }, (_, index) => {
    const word = (offset: number): number => view.getUint32(table + index * SECTION_HEADER_SIZE + offset, true);
    return {
      name: word(0),
      type: word(4),
      flags: word(8),
      address: word(12),
      offset: word(16),
      size: word(20),
      link: word(24),
    };
  });
}

interface RawSymbol {
  name: string;
  value: number;
  size: number;
  type: number;
  binding: number;
  sectionIndex: number;
}

function* readSymbols(file: Uint8Array, sections: Section[]): Generator<RawSymbol> {
  const table = sections.find(({ type }) => type === SHT_SYMTAB);
  const stringTable = table && sections[table.link];
  if (!table || !stringTable) return;
  // `subarray` clamps to the file, so a damaged offset or size only loses symbols.
  const view = viewOf(file.subarray(table.offset, table.offset + table.size));
  const strings = file.subarray(stringTable.offset, stringTable.offset + stringTable.size);
  const decoder = new TextDecoder();

  for (let at = 0; at + SYMBOL_SIZE <= view.byteLength; at += SYMBOL_SIZE) {
    const type = view.getUint8(at + 12) & 0xf;
    const binding = view.getUint8(at + 12) >> 4;
    const sectionIndex = view.getUint16(at + 14, true);
    if (sectionIndex === SHN_UNDEF || type === STT_SECTION || type === STT_FILE || type === STT_TLS) continue;

    const nameStart = view.getUint32(at, true);
    const nameBytes = strings.subarray(nameStart, nameStart + MAX_NAME_LENGTH);
    const name = decoder.decode(nameBytes.subarray(0, Math.max(0, nameBytes.indexOf(0))));
    yield {
      name,
      value: view.getUint32(at + 4, true),
      size: view.getUint32(at + 8, true),
      type,
      binding,
      sectionIndex,
    };
  }
}

function readEntries(file: Uint8Array, sections: Section[]): Entry[] {
  const entries: Entry[] = [];
  for (const { name, value, size, type, binding, sectionIndex } of readSymbols(file, sections)) {
    if (name === "" || MAPPING_SYMBOL.test(name)) continue;
    const isFunction = type === STT_FUNC || type === STT_LOPROC;
    const address = isFunction ? (value & ~1) >>> 0 : value;
    // A symbol outside the program's memory, such as an assembler constant, can be found but describes nothing.
    const section: Section | undefined = sections[sectionIndex];
    const inMemory = section !== undefined && (section.flags & SHF_ALLOC) !== 0 && address >= section.address;
    const labelEnd = inMemory ? section.address + section.size : address;
    const visibility = binding === STB_GLOBAL ? 2 : binding === STB_LOCAL ? 0 : 1;
    entries.push({
      symbol: { name, address, size },
      end: size > 0 ? address + size : labelEnd,
      rank: visibility * 2 + (isFunction ? 1 : 0),
      isFunction,
      value,
    });
  }
  return entries;
}

/** The address of a key with the symbol that it falls in, such as `0x00008130 (main+0x1c)`. */
export function describeKey({ symbols }: { readonly symbols: SymbolTable | undefined }, key: number): string {
  const address = (key & ~1) >>> 0;
  const symbol = symbols?.describe(address);
  return symbol === undefined ? hex(address) : `${hex(address)} (${symbol})`;
}
