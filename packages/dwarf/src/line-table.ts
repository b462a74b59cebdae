import { posix } from "node:path";
import { At } from "./constants.ts";
import { readForm } from "./forms.ts";
import { Reader, unlessDamaged } from "./reader.ts";
import type { Unit } from "./unit.ts";

/** The instructions from `address` up to `end` come from one line. Optimised code has rows with none, where the two are equal. */
export interface LineRow {
  readonly address: number;
  readonly end: number;
  readonly file: string;
  /** 0 for code that comes from no line. */
  readonly line: number;
  /** Whether a statement begins here. */
  readonly isStatement: boolean;
}

export interface LineTable {
  /** By the number that entries use for each. */
  readonly files: (string | undefined)[];
  /** Each has the rows of one stretch of code, in order, and is not empty. */
  readonly sequences: LineRow[][];
}

const enum Standard {
  Extended,
  Copy,
  AdvancePc,
  AdvanceLine,
  SetFile,
  NegateStmt = 6,
  ConstAddPc = 8,
  FixedAdvancePc,
}

const enum Extended {
  EndSequence = 1,
  SetAddress,
  DefineFile,
}

const LNCT_PATH = 1;
const LNCT_DIRECTORY_INDEX = 2;

/** Joins paths, of which a later absolute one wins. Those from a compiler on Windows get forward slashes. */
export function joinPaths(...paths: readonly (string | undefined)[]): string {
  const parts = paths.map((path = "") => path.replaceAll("\\", "/"));
  const root = parts.findLastIndex((part) => /^([a-z]:)?\//i.test(part));
  return posix.join(...parts.slice(Math.max(root, 0)));
}

/** Runs a unit's line number program, up to any damage. */
export function readLineTable(unit: Unit): LineTable {
  const table: LineTable = { files: [], sequences: [] };
  const offset = unit.root?.number(At.StmtList);
  if (offset === undefined) return table;
  unlessDamaged(
    () => new LineProgram(unit, new Reader(unit.units.elf.section(".debug_line"), offset).part(), table).run(),
    undefined,
  );
  return table;
}

class LineProgram {
  private readonly instructionLength: number;
  private readonly startsAsStatement: boolean;
  private readonly lineBase: number;
  private readonly lineRange: number;
  private readonly opcodeBase: number;
  private readonly operandCounts: Buffer;
  private readonly directories: string[] = [];

  constructor(
    private readonly unit: Unit,
    private readonly reader: Reader,
    private readonly table: LineTable,
  ) {
    const version = reader.u16();
    if (version < 2 || version > 5) throw new RangeError(`version ${version} is unknown`);
    if (version === 5) reader.skip(2);
    const programStart = reader.offset() + reader.at;
    this.instructionLength = reader.u8();
    if (version >= 4) reader.skip(1);
    this.startsAsStatement = reader.u8() !== 0;
    this.lineBase = reader.signed(1);
    this.lineRange = reader.u8();
    if (this.lineRange === 0) throw new RangeError("the range of lines is empty");
    this.opcodeBase = reader.u8();
    this.operandCounts = reader.block(this.opcodeBase - 1);
    if (version === 5) {
      for (const { path } of this.readDescribedPaths()) this.directories.push(path);
      for (const { path, directory } of this.readDescribedPaths()) this.addFile(path, directory);
    } else {
      this.directories.push("");
      table.files.push(undefined);
      for (let path = reader.string(); path !== ""; path = reader.string()) this.directories.push(path);
      for (let path = reader.string(); path !== ""; path = reader.string()) this.readOldFile(path, reader);
    }
    reader.skip(programStart - reader.at);
  }

  run(): void {
    while (!this.reader.isDone) {
      const rows = this.readSequence();
      if (rows.length > 0) this.table.sequences.push(rows);
    }
  }

  private readSequence(): LineRow[] {
    const { reader, instructionLength, lineBase, lineRange, opcodeBase } = this;
    const rows: { -readonly [Key in keyof LineRow]: LineRow[Key] }[] = [];
    let [address, file, line, isStatement] = [0, 1, 1, this.startsAsStatement];
    const endRow = (): void => {
      const last = rows.at(-1);
      if (last !== undefined) last.end = Math.max(address, last.address);
    };
    const addRow = (): void => {
      endRow();
      rows.push({ address, end: address, file: this.table.files[file] ?? "", line: Math.max(line, 0), isStatement });
    };
    for (;;) {
      const opcode = reader.u8();
      if (opcode >= opcodeBase) {
        address += Math.floor((opcode - opcodeBase) / lineRange) * instructionLength;
        line += lineBase + ((opcode - opcodeBase) % lineRange);
        addRow();
      } else if (opcode === Standard.Extended) {
        const operands = new Reader(reader.block(reader.uleb()));
        const extended = operands.isDone ? 0 : operands.u8();
        if (extended === Extended.EndSequence) break;
        if (extended === Extended.SetAddress) address = operands.u32();
        else if (extended === Extended.DefineFile) this.readOldFile(operands.string(), operands);
      } else if (opcode === Standard.Copy) addRow();
      else if (opcode === Standard.AdvancePc) address += reader.uleb() * instructionLength;
      else if (opcode === Standard.AdvanceLine) line += reader.sleb();
      else if (opcode === Standard.SetFile) file = reader.uleb();
      else if (opcode === Standard.NegateStmt) isStatement = !isStatement;
      else if (opcode === Standard.ConstAddPc)
        address += Math.floor((255 - opcodeBase) / lineRange) * instructionLength;
      else if (opcode === Standard.FixedAdvancePc) address += reader.u16();
      else for (let count = this.operandCounts[opcode - 1]; count > 0; count--) reader.uleb();
    }
    endRow();
    return rows;
  }

  private addFile(path: string, directory: number): void {
    this.table.files.push(joinPaths(this.unit.root?.string(At.CompDir), this.directories[directory], path));
  }

  /** The path is followed by the number of its directory, a time and a size. */
  private readOldFile(path: string, reader: Reader): void {
    this.addFile(path, reader.uleb());
    reader.uleb();
    reader.uleb();
  }

  /** A list of DWARF 5, which first says what fields its items have. */
  private readDescribedPaths(): { path: string; directory: number }[] {
    const { reader, unit } = this;
    const fields = Array.from({ length: reader.u8() }, () => ({ content: reader.uleb(), form: reader.uleb() }));
    const count = reader.uleb();
    if (count > reader.end - reader.at) throw new RangeError("there are too many paths");
    return Array.from({ length: count }, () => {
      const item = { path: "", directory: 0 };
      for (const { content, form } of fields) {
        const value = readForm(reader, form, unit);
        if (typeof value !== "number") continue;
        if (content === LNCT_PATH) item.path = unit.string(form, value, reader.bytes) ?? "";
        else if (content === LNCT_DIRECTORY_INDEX) item.directory = value;
      }
      return item;
    });
  }
}
