import { ElfError, type ElfImage, type ElfSegment, type FirmwareTarget } from "./image.ts";
import { SECTION_HEADER_SIZE, SymbolTable } from "./symbols.ts";

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const FILE_HEADER_SIZE = 52;
const PROGRAM_HEADER_SIZE = 32;
const ELFCLASS32 = 1;
const ELFCLASS64 = 2;
const ELFDATA2LSB = 1;
const ELFDATA2MSB = 2;
const ET_EXEC = 2;
const ET_DYN = 3;
const PT_LOAD = 1;
const PT_DYNAMIC = 2;
const PT_INTERP = 3;
const PF_X = 1;

const MACHINES: Record<number, string> = {
  2: "SPARC",
  3: "x86",
  4: "68000",
  8: "MIPS",
  20: "PowerPC",
  21: "PowerPC",
  22: "S/390",
  40: "ARM",
  42: "SuperH",
  43: "SPARC",
  62: "x86-64",
  83: "AVR",
  94: "Xtensa",
  105: "MSP430",
  183: "AArch64",
  243: "RISC-V",
  258: "LoongArch",
};

const SHT_NOTE = 7;
/** The header and name of `NT_GNU_ABI_TAG`, and the first word of its contents, which is 0 for Linux. */
const LINUX_NOTE = Buffer.from("04000000 10000000 01000000 474e5500 00000000".replaceAll(" ", ""), "hex");

function refusalOfLinux(kind: string, { compiler, libraryFlags }: FirmwareTarget): string {
  return `this is ${kind}, and the core runs no operating system; build bare-metal firmware with ${compiler} ${libraryFlags}`;
}

const OTHER_TYPES: Record<number, string> = {
  1: "a relocatable object, not an executable; link it first",
  3: "dynamically linked (a shared library or position-independent executable); link with -static -no-pie",
  4: "a core dump, not an executable",
};

/** What people pass by mistake, known by how it starts. */
const OTHER_FORMATS: readonly [RegExp, string][] = [
  [/^:[0-9a-f]{10}/i, "Intel HEX"],
  [/^S[0-3][0-9a-f]{8}/i, "Motorola S-records"],
  [/^!<arch>/, "a static library"],
  [/^MZ/, "a Windows program"],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer"],
];

export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

/** What tells the type of core that a file is for. Undefined unless it starts as a little-endian ELF file. */
export function peekElfHeader(bytes: Uint8Array): { machine: number; entry: number } | undefined {
  if (!isElf(bytes) || bytes.length < FILE_HEADER_SIZE || bytes[5] !== ELFDATA2LSB) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, FILE_HEADER_SIZE);
  return { machine: view.getUint16(18, true), entry: view.getUint32(24, true) };
}

/** Reads a statically linked, little-endian, 32-bit executable. `name` is for messages. */
export function parseElf(bytes: Uint8Array, name: string, target: FirmwareTarget): ElfImage {
  const file = new ElfFile(bytes, name, target);
  file.checkMagic();
  file.checkTarget();
  const mapped = file.segments();
  const symbols = file.symbols();
  const segments = target.dropsHeaders ? mapped.flatMap((segment) => withoutHeaders(segment, symbols)) : mapped;
  const isForLinux = symbols
    .sectionsOfType(SHT_NOTE)
    .some((note) => LINUX_NOTE.equals(note.subarray(0, LINUX_NOTE.length)));
  const mismatch = isForLinux
    ? { cause: `ABI note: ${refusalOfLinux("a Linux program", target)}`, isFatal: true }
    : target.mismatchOf?.(symbols, file.word(36));
  return { name, entry: loadedEntry(file.word(24), segments), segments, symbols, ...(mismatch && { mismatch }) };
}

function withoutHeaders(segment: ElfSegment, sections: SymbolTable): ElfSegment[] {
  const { address, virtualAddress, data, memorySize, headerBytes } = segment;
  const skipped = headerBytes === 0 ? 0 : sections.firstSectionFrom(virtualAddress) - virtualAddress;
  if (skipped === 0 || skipped === Number.POSITIVE_INFINITY) return [segment];
  if (skipped >= memorySize) return memorySize > data.length ? [segment] : [];
  const rest = { data: data.subarray(skipped), memorySize: memorySize - skipped, headerBytes: 0 };
  return [{ ...segment, ...rest, address: address + skipped, virtualAddress: virtualAddress + skipped }];
}

/** The header gives a run-time address. Code that is stored elsewhere, and moves itself, starts where it is stored. */
function loadedEntry(entry: number, segments: readonly ElfSegment[]): number {
  const holders = segments.filter(
    ({ virtualAddress, data }) => entry >= virtualAddress && entry < virtualAddress + data.length,
  );
  if (holders.some(({ address, virtualAddress }) => address === virtualAddress)) return entry;
  const holder = holders.findLast(({ executable }) => executable);
  return holder === undefined ? entry : entry - holder.virtualAddress + holder.address;
}

function hex(value: number): string {
  return `0x${value.toString(16)}`;
}

class ElfFile {
  private readonly view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly name: string,
    private readonly target: FirmwareTarget,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  checkMagic(): void {
    const { bytes } = this;
    if (bytes.length === 0) throw new ElfError(`${this.name}: the file is empty`);
    const start = [...bytes.subarray(0, MAGIC.length)];
    if (start.some((byte, index) => byte !== MAGIC[index])) {
      const text = String.fromCharCode(...bytes.subarray(0, 32));
      const format = OTHER_FORMATS.find(([pattern]) => pattern.test(text))?.[1];
      const found = start.map((byte) => byte.toString(16).padStart(2, "0")).join(" ");
      const hint = format ? ` (it looks like ${format})` : "";
      throw new ElfError(`${this.name}: not an ELF file: it starts with ${found}, not 7f 45 4c 46${hint}`);
    }
    this.require("ELF header", 0, FILE_HEADER_SIZE);
  }

  checkTarget(): void {
    const fail: (cause: string) => never = (cause) => this.fail("ELF header", cause);
    const elfClass = this.bytes[4];
    const encoding = this.bytes[5];
    if (elfClass !== ELFCLASS32 && elfClass !== ELFCLASS64) fail(`unknown class ${elfClass}`);
    if (encoding !== ELFDATA2LSB && encoding !== ELFDATA2MSB) fail(`unknown byte order ${encoding}`);

    // The machine comes first: "built for x86-64" says more than "64-bit" does.
    const machine = this.view.getUint16(18, encoding === ELFDATA2LSB);
    const { name, wideName, elfMachine, compiler } = this.target;
    if (machine !== elfMachine || elfClass === ELFCLASS64) {
      const target = (machine === elfMachine ? wideName : undefined) ?? MACHINES[machine] ?? `machine ${machine}`;
      const traits = `${elfClass === ELFCLASS64 ? 64 : 32}-bit${encoding === ELFDATA2MSB ? ", big-endian" : ""}`;
      fail(`built for ${target} (${traits}), not 32-bit ${name}; build with ${compiler}`);
    }
    if (encoding === ELFDATA2MSB) fail(`big-endian ${name} is not supported; build with -mlittle-endian`);

    const type = this.half(16);
    if (type === ET_DYN && this.asksForInterpreter())
      fail(refusalOfLinux("a dynamically linked Linux program", this.target));
    if (type !== ET_EXEC) fail(OTHER_TYPES[type] ?? `file type ${type} is not an executable`);
  }

  segments(): ElfSegment[] {
    const table = this.word(28);
    const stride = this.half(42);
    const count = this.half(44);
    if (count > 0 && stride < PROGRAM_HEADER_SIZE) {
      this.fail("ELF header", `program headers of ${stride} bytes are too small; they take ${PROGRAM_HEADER_SIZE}`);
    }
    this.require("program headers", table, count * stride);
    const headersEnd = table <= FILE_HEADER_SIZE ? table + count * stride : FILE_HEADER_SIZE;

    const segments: ElfSegment[] = [];
    for (let index = 0; index < count; index++) {
      const header = table + index * stride;
      const type = this.word(header);
      if (type === PT_INTERP || type === PT_DYNAMIC) {
        const cause = this.asksForInterpreter()
          ? refusalOfLinux("a dynamically linked Linux program", this.target)
          : "the program is dynamically linked; link with -static";
        this.fail(`segment ${index}`, cause);
      }
      if (type !== PT_LOAD) continue;
      const segment = this.segment(`segment ${index}`, header, headersEnd);
      if (segment.memorySize > 0) segments.push(segment);
    }
    if (segments.every(({ data }) => data.length === 0)) {
      this.fail("program headers", "nothing to load: no loadable segment has contents");
    }
    return segments;
  }

  symbols(): SymbolTable {
    const table = this.word(32);
    const count = this.half(48);
    if (table === 0 || this.half(46) !== SECTION_HEADER_SIZE) return new SymbolTable();
    // Linkers write this table last, so it is what shows that a copy or a download stopped early.
    this.require("section headers", table, count * SECTION_HEADER_SIZE);
    return new SymbolTable(this.bytes, table, count);
  }

  word(offset: number): number {
    return this.view.getUint32(offset, true);
  }

  /** Whether it names Linux's dynamic linker, which linkers put near the start of the file. */
  private asksForInterpreter(): boolean {
    return /\/ld-(linux|musl|uClibc)/.test(Buffer.from(this.bytes.subarray(0, 4096)).toString("latin1"));
  }

  private half(offset: number): number {
    return this.view.getUint16(offset, true);
  }

  private segment(place: string, header: number, headersEnd: number): ElfSegment {
    const offset = this.word(header + 4);
    const virtualAddress = this.word(header + 8);
    const address = this.word(header + 12);
    const fileSize = this.word(header + 16);
    const memorySize = this.word(header + 20);
    if (fileSize > memorySize) {
      this.fail(place, `its file size ${hex(fileSize)} is above its memory size ${hex(memorySize)}`);
    }
    const highest = Math.max(address, virtualAddress);
    if (highest + memorySize > 2 ** 32) this.fail(place, `${hex(memorySize)} bytes at ${hex(highest)} run past 4 GiB`);
    this.require(place, offset, fileSize);
    return {
      address,
      virtualAddress,
      data: this.bytes.subarray(offset, offset + fileSize),
      memorySize,
      executable: (this.word(header + 24) & PF_X) !== 0,
      headerBytes: Math.min(fileSize, Math.max(0, headersEnd - offset)),
    };
  }

  private require(place: string, offset: number, size: number): void {
    if (size === 0 || offset + size <= this.bytes.length) return;
    this.fail(place, `the file is truncated: it has ${this.bytes.length} bytes and needs ${offset + size}`);
  }

  private fail(place: string, cause: string): never {
    throw new ElfError(`${this.name}: ${place}: ${cause}`);
  }
}
