import { ElfError, type ElfImage, type ElfSegment, SymbolTable } from "./elf.ts";

const MAX_FILE_MIB = 256;
const MAX_PIECES = 65_536;
/** A length, two bytes of offset and a type come before the data, and a checksum after it. */
const FRAME_BYTES = 5;

const enum RecordType {
  Data,
  End,
  SegmentBase,
  SegmentStart,
  LinearBase,
  LinearStart,
}

/** By type, for all but data records. */
const DATA_LENGTHS = [undefined, 0, 2, 4, 2, 4];

/** Consecutive records whose addresses follow each other. `offset` is where their data is kept. */
interface Piece {
  address: number;
  offset: number;
  length: number;
  line: number;
}

/** The text is ASCII, so a zero among the first two bytes shows UTF-16 even without a byte-order mark. */
function decode(bytes: Uint8Array): string {
  const [a, b] = bytes;
  const encoding = a === 0xfe || a === 0 ? "utf-16be" : a === 0xff || b === 0 ? "utf-16le" : "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

function hex(value: number, digits: number): string {
  return `0x${value.toString(16).padStart(digits, "0")}`;
}

/** Looks at the start of the first record alone. */
export function isIntelHex(bytes: Uint8Array): boolean {
  return /^\s*:[0-9a-f]{10}/i.test(decode(bytes.subarray(0, 1024)));
}

/** Reads Intel HEX. The entry is its start address, or else its lowest address. `name` is for messages. */
export function parseIntelHex(bytes: Uint8Array, name: string): ElfImage {
  if (bytes.length === 0) throw new ElfError(`${name}: the file is empty`);
  if (bytes.length > MAX_FILE_MIB * 2 ** 20) {
    throw new ElfError(`${name}: the file is too large; Intel HEX may have at most ${MAX_FILE_MIB} MiB`);
  }
  const reader = new HexReader(name, bytes.length >> 1);
  for (const [, line] of decode(bytes).matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) reader.readLine(line);
  return reader.finish();
}

class HexReader {
  private readonly data: Uint8Array;
  private readonly pieces: Piece[] = [];
  private stored = 0;
  private line = 0;
  private lastRecordLine = 1;
  private base = 0;
  /** After a segment base, offsets wrap at 64 KiB. After a linear one they carry on. */
  private wraps = false;
  private start: number | undefined;
  private ended = false;

  constructor(
    private readonly name: string,
    capacity: number,
  ) {
    this.data = new Uint8Array(capacity);
  }

  readLine(line: string): void {
    this.line++;
    const text = line.trim();
    // DOS tools end a file with Ctrl-Z.
    if (text === "" || text === "\x1a") return;
    if (this.ended) this.fail(`there is more after the end-of-file record on line ${this.lastRecordLine}`);
    this.lastRecordLine = this.line;
    const record = this.checkedRecord(text);
    const type: RecordType = record[3];
    const data = record.subarray(4, -1);
    if (type > RecordType.LinearStart) this.fail(`unknown record type ${hex(type, 2)}`);
    if (data.length !== (DATA_LENGTHS[type] ?? data.length)) {
      this.fail(`a record of type ${hex(type, 2)} must have ${DATA_LENGTHS[type]} bytes of data, not ${data.length}`);
    }
    if (type === RecordType.Data) {
      const offset = record.readUInt16BE(1);
      const beforeWrap = this.wraps ? 0x10000 - offset : data.length;
      this.store(this.base + offset, data.subarray(0, beforeWrap));
      this.store(this.base, data.subarray(beforeWrap));
    } else if (type === RecordType.End) this.ended = true;
    else if (type === RecordType.SegmentStart) this.start = data.readUInt16BE(0) * 16 + data.readUInt16BE(2);
    else if (type === RecordType.LinearStart) this.start = data.readUInt32BE(0);
    else {
      this.wraps = type === RecordType.SegmentBase;
      this.base = data.readUInt16BE(0) * (this.wraps ? 16 : 0x10000);
    }
  }

  finish(): ElfImage {
    if (!this.ended) this.fail("the file is truncated: no end-of-file record follows", this.lastRecordLine);
    if (this.pieces.length === 0) this.fail("nothing to load: there is no data record", this.lastRecordLine);
    const segments: ElfSegment[] = [];
    let previous: Piece | undefined;
    for (const piece of this.pieces.sort((a, b) => a.address - b.address)) {
      const { address, offset, length, line } = piece;
      if (previous && address < previous.address + previous.length) {
        this.fail(`the data at ${hex(address, 8)} overlaps the records that start on line ${previous.line}`, line);
      }
      const data = this.data.subarray(offset, offset + length);
      segments.push({ address, virtualAddress: address, data, memorySize: length, executable: true, headerBytes: 0 });
      previous = piece;
    }
    return { name: this.name, entry: this.start ?? segments[0].address, segments, symbols: new SymbolTable() };
  }

  private checkedRecord(text: string): Buffer {
    if (text[0] !== ":") this.fail('not Intel HEX: a record starts with ":"');
    const digits = text.slice(1);
    const stray = /[^0-9a-f]/i.exec(digits);
    if (stray) this.fail(`${JSON.stringify(stray[0])} is not a hexadecimal digit`);
    const record = Buffer.from(digits, "hex");
    const expected = 2 * (FRAME_BYTES + (record[0] ?? 0));
    if (digits.length !== expected) {
      this.fail(`the record has ${digits.length} digits, and its length calls for ${expected}`);
    }
    const sum = record.reduce((total, byte) => total + byte, 0) & 0xff;
    const checksum = record[record.length - 1];
    if (sum !== 0) this.fail(`the checksum is ${hex(checksum, 2)}, and should be ${hex((checksum - sum) & 0xff, 2)}`);
    return record;
  }

  private store(address: number, data: Uint8Array): void {
    if (data.length === 0) return;
    if (address + data.length > 2 ** 32) this.fail(`the data at ${hex(address, 8)} runs past 4 GiB`);
    const last = this.pieces.at(-1);
    if (last && last.address + last.length === address) last.length += data.length;
    else if (this.pieces.length === MAX_PIECES) this.fail(`the data is in more than ${MAX_PIECES} separate pieces`);
    else this.pieces.push({ address, offset: this.stored, length: data.length, line: this.line });
    this.data.set(data, this.stored);
    this.stored += data.length;
  }

  private fail(cause: string, line = this.line): never {
    throw new ElfError(`${this.name}:${line}: ${cause}`);
  }
}
