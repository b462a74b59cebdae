import { inflateSync } from "node:zlib";
import { Reader, stringAt, unlessDamaged } from "./reader.ts";

/** From `start` up to `end`, which is not part of it. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export interface ElfSymbol {
  readonly name: string;
  /** For a function, without bit 0. */
  readonly address: number;
  readonly size: number;
  readonly isFunction: boolean;
}

interface Section {
  readonly nameOffset: number;
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly size: number;
  readonly link: number;
  readonly bytes: Buffer;
}

const EMPTY = Buffer.alloc(0);
const ELF32_LITTLE_ENDIAN = Buffer.from("\x7fELF\x01\x01", "latin1");
const SHT_SYMTAB = 2;
const SHT_NOBITS = 8;
const SHF_ALLOC = 2;
const SHF_EXECINSTR = 4;
const SHF_COMPRESSED = 0x800;
const ELFCOMPRESS_ZLIB = 1;
const STT_FUNC = 2;
const SYMBOL_SIZE = 16;
const MAX_INFLATED_BYTES = 1 << 30;

export function holds({ start, end }: Range, address: number): boolean {
  return address >= start && address < end;
}

/** The index of the last item that starts at or before an address, in a sorted list, or else -1. */
export function lastAtOrBefore<T>(items: readonly T[], address: number, startOf: (item: T) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (startOf(items[middle]) <= address) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

function inflate(bytes: Buffer): Buffer {
  try {
    return inflateSync(bytes, { maxOutputLength: MAX_INFLATED_BYTES });
  } catch {
    return EMPTY;
  }
}

/** The sections and symbols of a little-endian, 32-bit ELF file. Any other file has none. */
export class ElfFile {
  private readonly sections: Section[] = [];
  private readonly byName = new Map<string, Section>();
  private readonly contents = new Map<string, Buffer>();
  private sortedSymbols: ElfSymbol[] | undefined;

  constructor(bytes: Uint8Array) {
    const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    if (ELF32_LITTLE_ENDIAN.equals(file.subarray(0, 6))) unlessDamaged(() => this.readSections(file), undefined);
  }

  /** A section's bytes, inflated if they are compressed. One that is missing is empty. */
  section(name: string): Buffer {
    let bytes = this.contents.get(name);
    if (bytes === undefined) {
      bytes = this.unpack(name);
      this.contents.set(name, bytes);
    }
    return bytes;
  }

  get hasSections(): boolean {
    return this.sections.length > 0;
  }

  addressOf(name: string): number {
    return this.byName.get(name)?.address ?? 0;
  }

  isCode(address: number): boolean {
    return this.isIn(SHF_ALLOC | SHF_EXECINSTR, address);
  }

  isAllocated(address: number): boolean {
    return this.isIn(SHF_ALLOC, address);
  }

  /** Functions, objects and labels, by address. */
  get symbols(): readonly ElfSymbol[] {
    this.sortedSymbols ??= this.readSymbols().sort((a, b) => a.address - b.address);
    return this.sortedSymbols;
  }

  /** The function or object that holds an address. */
  symbolAt(address: number): ElfSymbol | undefined {
    const { symbols } = this;
    let index = lastAtOrBefore(symbols, address, (symbol) => symbol.address);
    while (index >= 0 && symbols[index].size === 0) index--;
    return index >= 0 && address < symbols[index].address + symbols[index].size ? symbols[index] : undefined;
  }

  /** A linker leaves what it discards at address 0 in the debug data, and takes its symbols away. These are what is really there. */
  get symbolsAtZero(): readonly ElfSymbol[] {
    return this.symbols.slice(0, lastAtOrBefore(this.symbols, 0, (symbol) => symbol.address) + 1);
  }

  private isIn(wanted: number, at: number): boolean {
    return this.sections.some(
      ({ flags, address, size }) => (flags & wanted) === wanted && at >= address && at < address + size,
    );
  }

  private readSections(file: Buffer): void {
    const [table, stride, count] = [file.readUInt32LE(32), file.readUInt16LE(46), file.readUInt16LE(48)];
    for (let index = 0; index < count; index++) {
      const header = new Reader(file, table + index * stride);
      const [nameOffset, type, flags, address, offset, size, link] = Array.from({ length: 7 }, () => header.u32());
      const bytes = type === SHT_NOBITS ? EMPTY : file.subarray(offset, offset + size);
      this.sections.push({ nameOffset, type, flags, address, size, link, bytes });
    }
    const names = this.sections[file.readUInt16LE(50)]?.bytes ?? EMPTY;
    for (const section of this.sections) this.byName.set(stringAt(names, section.nameOffset) ?? "", section);
  }

  /** Both forms of compression have a header of 12 bytes. The older one renames the section. */
  private unpack(name: string): Buffer {
    const section = this.byName.get(name);
    if (section === undefined) {
      const renamed = this.byName.get(name.replace(/^\.debug/, ".zdebug"));
      return renamed === undefined ? EMPTY : inflate(renamed.bytes.subarray(12));
    }
    if ((section.flags & SHF_COMPRESSED) === 0) return section.bytes;
    return section.bytes[0] === ELFCOMPRESS_ZLIB ? inflate(section.bytes.subarray(12)) : EMPTY;
  }

  private readSymbols(): ElfSymbol[] {
    const { bytes = EMPTY, link = 0 } = this.sections.find(({ type }) => type === SHT_SYMTAB) ?? {};
    const names = this.sections[link]?.bytes ?? EMPTY;
    const symbols: ElfSymbol[] = [];
    for (let at = 0; at + SYMBOL_SIZE <= bytes.length; at += SYMBOL_SIZE) {
      const type = bytes[at + 12] & 15;
      if (type > STT_FUNC || !((this.sections[bytes.readUInt16LE(at + 14)]?.flags ?? 0) & SHF_ALLOC)) continue;
      const name = stringAt(names, bytes.readUInt32LE(at));
      if (!name || name.startsWith("$")) continue;
      const [value, isFunction] = [bytes.readUInt32LE(at + 4), type === STT_FUNC];
      symbols.push({
        name,
        address: isFunction ? (value & ~1) >>> 0 : value,
        size: bytes.readUInt32LE(at + 8),
        isFunction,
      });
    }
    return symbols;
  }
}
