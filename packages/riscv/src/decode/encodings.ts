// The one table of 32-bit encodings, which the decoder and the disassembler both read.
import { Op } from "./instruction.ts";

export const enum Opcode {
  Load = 0x03,
  MiscMem = 0x0f,
  OpImm = 0x13,
  Auipc = 0x17,
  Store = 0x23,
  Amo = 0x2f,
  Op = 0x33,
  Lui = 0x37,
  Branch = 0x63,
  Jalr = 0x67,
  Jal = 0x6f,
  System = 0x73,
}

/** Which operands an encoding has, and where. */
export const enum Format {
  Register,
  Immediate,
  Shift,
  Unary,
  Lui,
  Auipc,
  Branch,
  Jal,
  /** A load or JALR, whose immediate is written as an offset. */
  Offset,
  Store,
  Lr,
  Atomic,
  Csr,
  CsrImmediate,
  None,
}

export interface Encoding {
  readonly name: string;
  readonly op: Op;
  readonly format: Format;
  readonly mask: number;
  readonly match: number;
  readonly modifier: Op;
}

/** A name, its operation, `funct3`, and the bits above the operands. */
type Row = readonly [name: string, op: Op, funct3?: number, high?: number];

const REGISTER: readonly Row[] = [
  ["add", Op.Add, 0, 0x00],
  ["sub", Op.Sub, 0, 0x20],
  ["sll", Op.Sll, 1, 0x00],
  ["slt", Op.Slt, 2, 0x00],
  ["sltu", Op.Sltu, 3, 0x00],
  ["xor", Op.Xor, 4, 0x00],
  ["srl", Op.Srl, 5, 0x00],
  ["sra", Op.Sra, 5, 0x20],
  ["or", Op.Or, 6, 0x00],
  ["and", Op.And, 7, 0x00],
  ["mul", Op.Mul, 0, 0x01],
  ["mulh", Op.Mulh, 1, 0x01],
  ["mulhsu", Op.Mulhsu, 2, 0x01],
  ["mulhu", Op.Mulhu, 3, 0x01],
  ["div", Op.Div, 4, 0x01],
  ["divu", Op.Divu, 5, 0x01],
  ["rem", Op.Rem, 6, 0x01],
  ["remu", Op.Remu, 7, 0x01],
  ["sh1add", Op.Sh1add, 2, 0x10],
  ["sh2add", Op.Sh2add, 4, 0x10],
  ["sh3add", Op.Sh3add, 6, 0x10],
  ["xnor", Op.Xnor, 4, 0x20],
  ["orn", Op.Orn, 6, 0x20],
  ["andn", Op.Andn, 7, 0x20],
  ["min", Op.Min, 4, 0x05],
  ["minu", Op.Minu, 5, 0x05],
  ["max", Op.Max, 6, 0x05],
  ["maxu", Op.Maxu, 7, 0x05],
  ["rol", Op.Rol, 1, 0x30],
  ["ror", Op.Ror, 5, 0x30],
  ["bset", Op.Bset, 1, 0x14],
  ["bclr", Op.Bclr, 1, 0x24],
  ["bext", Op.Bext, 5, 0x24],
  ["binv", Op.Binv, 1, 0x34],
];
const IMMEDIATE: readonly Row[] = [
  ["addi", Op.Add, 0],
  ["slti", Op.Slt, 2],
  ["sltiu", Op.Sltu, 3],
  ["xori", Op.Xor, 4],
  ["ori", Op.Or, 6],
  ["andi", Op.And, 7],
];
const SHIFTS: readonly Row[] = [
  ["slli", Op.Sll, 1, 0x00],
  ["srli", Op.Srl, 5, 0x00],
  ["srai", Op.Sra, 5, 0x20],
  ["rori", Op.Ror, 5, 0x30],
  ["bseti", Op.Bset, 1, 0x14],
  ["bclri", Op.Bclr, 1, 0x24],
  ["bexti", Op.Bext, 5, 0x24],
  ["binvi", Op.Binv, 1, 0x34],
];
const UNARY: readonly Row[] = [
  ["clz", Op.Clz, 1, 0x600],
  ["ctz", Op.Ctz, 1, 0x601],
  ["cpop", Op.Cpop, 1, 0x602],
  ["sext.b", Op.SextB, 1, 0x604],
  ["sext.h", Op.SextH, 1, 0x605],
  ["orc.b", Op.OrcB, 5, 0x287],
  ["rev8", Op.Rev8, 5, 0x698],
];
const BRANCHES: readonly Row[] = [
  ["beq", Op.Beq, 0],
  ["bne", Op.Bne, 1],
  ["blt", Op.Blt, 4],
  ["bge", Op.Bge, 5],
  ["bltu", Op.Bltu, 6],
  ["bgeu", Op.Bgeu, 7],
];
const LOADS: readonly Row[] = [
  ["lb", Op.Lb, 0],
  ["lh", Op.Lh, 1],
  ["lw", Op.Lw, 2],
  ["lbu", Op.Lbu, 4],
  ["lhu", Op.Lhu, 5],
];
const STORES: readonly Row[] = [
  ["sb", Op.Sb, 0],
  ["sh", Op.Sh, 1],
  ["sw", Op.Sw, 2],
];
/** With the operation on the word. */
const AMOS: readonly Row[] = [
  ["amoadd.w", Op.Add, 2, 0x00],
  ["amoswap.w", Op.Amo, 2, 0x01],
  ["amoxor.w", Op.Xor, 2, 0x04],
  ["amoor.w", Op.Or, 2, 0x08],
  ["amoand.w", Op.And, 2, 0x0c],
  ["amomin.w", Op.Min, 2, 0x10],
  ["amomax.w", Op.Max, 2, 0x14],
  ["amominu.w", Op.Minu, 2, 0x18],
  ["amomaxu.w", Op.Maxu, 2, 0x1c],
];
const CSR: readonly Row[] = [
  ["csrrw", Op.Csrrw, 1],
  ["csrrs", Op.Csrrs, 2],
  ["csrrc", Op.Csrrc, 3],
];
const CSR_IMMEDIATE: readonly Row[] = [
  ["csrrwi", Op.Csrrw, 5],
  ["csrrsi", Op.Csrrs, 6],
  ["csrrci", Op.Csrrc, 7],
];
const SYSTEM: readonly Row[] = [
  ["ecall", Op.Ecall, 0, 0x000],
  ["ebreak", Op.Ebreak, 0, 0x001],
  ["wfi", Op.Wfi, 0, 0x105],
  ["mret", Op.Mret, 0, 0x302],
];

const OPCODE = 0x7f;
const WITH_FUNCT3 = 0x707f;

function bucketOf(word: number): number {
  return ((word >> 2) & 0x1f) | ((word >> 7) & 0xe0);
}

function sortIntoBuckets(): Encoding[][] {
  const buckets: Encoding[][] = Array.from({ length: 256 }, () => []);
  /** `shift` is the place of a row's high bits. */
  const add = (opcode: Opcode, format: Format, rows: readonly Row[], mask = WITH_FUNCT3, shift = 0): void => {
    for (const [name, operation, funct3 = 0, high = 0] of rows) {
      const match = (high << shift) | (funct3 << 12) | opcode;
      const op = rows === AMOS ? Op.Amo : operation;
      const encoding = { name, op, format, mask: mask | (shift === 0 ? 0 : -1 << shift), match, modifier: operation };
      for (let free = 0; free < (mask === OPCODE ? 8 : 1); free++)
        buckets[bucketOf(match | (free << 12))].push(encoding);
    }
  };
  add(Opcode.Op, Format.Register, REGISTER, WITH_FUNCT3, 25);
  add(Opcode.Op, Format.Unary, [["zext.h", Op.ZextH, 4, 0x080]], WITH_FUNCT3, 20);
  add(Opcode.OpImm, Format.Immediate, IMMEDIATE);
  add(Opcode.OpImm, Format.Shift, SHIFTS, WITH_FUNCT3, 25);
  add(Opcode.OpImm, Format.Unary, UNARY, WITH_FUNCT3, 20);
  add(Opcode.Lui, Format.Lui, [["lui", Op.Add]], OPCODE);
  add(Opcode.Auipc, Format.Auipc, [["auipc", Op.Add]], OPCODE);
  add(Opcode.Branch, Format.Branch, BRANCHES);
  add(Opcode.Jal, Format.Jal, [["jal", Op.Jal]], OPCODE);
  add(Opcode.Jalr, Format.Offset, [["jalr", Op.Jalr]]);
  add(Opcode.Load, Format.Offset, LOADS);
  add(Opcode.Store, Format.Store, STORES);
  add(Opcode.Amo, Format.Lr, [["lr.w", Op.Lr, 2, 0x02]], WITH_FUNCT3 | (0x1f << 20), 27);
  add(Opcode.Amo, Format.Atomic, [["sc.w", Op.Sc, 2, 0x03]], WITH_FUNCT3, 27);
  add(Opcode.Amo, Format.Atomic, AMOS, WITH_FUNCT3, 27);
  add(Opcode.MiscMem, Format.None, [
    ["fence", Op.Fence, 0],
    ["fence.i", Op.FenceI, 1],
  ]);
  add(Opcode.System, Format.Csr, CSR);
  add(Opcode.System, Format.CsrImmediate, CSR_IMMEDIATE);
  add(Opcode.System, Format.None, SYSTEM, -1, 20);
  return buckets;
}

/** By the opcode and `funct3`. */
const BUCKETS: readonly (readonly Encoding[])[] = sortIntoBuckets();

export function encodingOf(word: number): Encoding | undefined {
  const bucket = BUCKETS[bucketOf(word)];
  for (let index = 0; index < bucket.length; index++)
    if ((word & bucket[index].mask) === bucket[index].match) return bucket[index];
  return undefined;
}
