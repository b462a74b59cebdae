import { expand, isCompressed } from "./decode/compressed.ts";
import { decode } from "./decode/decoder.ts";
import { type Encoding, encodingOf, Format } from "./decode/encodings.ts";
import { Op, Reg, type RiscvInstruction } from "./decode/instruction.ts";
import { nameOfCsr } from "./state/csrs.ts";

/** By their numbers, as the calling convention names them. */
export const REGISTER_NAMES: readonly string[] =
  "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6".split(" ");

/** A mnemonic and its operands. */
type Parts = (string | number)[];

const FENCE_TSO = 0x8330000f | 0;
const PAUSE = 0x0100000f;

function fenceOf(word: number): Parts {
  if (word === FENCE_TSO || word === PAUSE) return [word === PAUSE ? "pause" : "fence.tso"];
  const [before, after] = [24, 20].map(
    (shift) => [..."iorw"].filter((_, bit) => (word >> (shift + 3 - bit)) & 1).join("") || "0",
  );
  return before === "iorw" && after === "iorw" ? ["fence"] : ["fence", before, after];
}

/** The assembler's short forms, where an operand is `zero` or the usual one. */
function aliasOf(name: string, { rd, rs1, rs2, imm }: RiscvInstruction, parts: Parts): Parts {
  const [, first, second, third] = parts;
  if (name === "addi" && rs1 === 0) return rd === 0 && imm === 0 ? ["nop"] : ["li", first, imm];
  if (name === "addi" && imm === 0) return ["mv", first, second];
  if (name === "xori" && imm === -1) return ["not", first, second];
  if (name === "sltiu" && imm === 1) return ["seqz", first, second];
  if (name === "sub" && rs1 === 0) return ["neg", first, third];
  if (name === "sltu" && rs1 === 0) return ["snez", first, third];
  if (/^b(eq|ne|lt|ge)$/.test(name) && rs2 === 0) return [`${name}z`, first, third];
  if (name === "jal" && rd <= Reg.Ra) return [rd === 0 ? "j" : "jal", second];
  if (name === "jalr" && rd <= Reg.Ra && imm === 0)
    return rd === 0 && rs1 === Reg.Ra ? ["ret"] : [rd === 0 ? "jr" : "jalr", REGISTER_NAMES[rs1]];
  if (name === "csrrs" && rs1 === 0) return ["csrr", first, second];
  return name.startsWith("csrr") && rd === 0 ? [`csr${name.slice(4)}`, second, third] : parts;
}

function partsOf({ name, format }: Encoding, insn: RiscvInstruction, word: number, target: () => string): Parts {
  const [rd, rs1, rs2] = [insn.rd, insn.rs1, insn.rs2].map((register) => REGISTER_NAMES[register]);
  const ordered = `${name}${["", ".rl", ".aq", ".aqrl"][(word >> 25) & 3]}`;
  const csr = nameOfCsr(insn.csr) ?? `0x${insn.csr.toString(16)}`;
  switch (format) {
    case Format.Register:
      return [name, rd, rs1, rs2];
    case Format.Immediate:
    case Format.Shift:
      return [name, rd, rs1, insn.imm];
    case Format.Unary:
      return [name, rd, rs1];
    case Format.Lui:
    case Format.Auipc:
      return [name, rd, `0x${(word >>> 12).toString(16)}`];
    case Format.Branch:
      return [name, rs1, rs2, target()];
    case Format.Jal:
      return [name, rd, target()];
    case Format.Offset:
    case Format.Store:
      return [name, format === Format.Store ? rs2 : rd, `${insn.imm}(${rs1})`];
    case Format.Lr:
      return [ordered, rd, `(${rs1})`];
    case Format.Atomic:
      return [ordered, rd, rs2, `(${rs1})`];
    case Format.Csr:
    case Format.CsrImmediate:
      return [name, rd, csr, format === Format.Csr ? rs1 : insn.imm];
    default:
      return insn.op === Op.Fence ? fenceOf(word) : [name];
  }
}

/**
 * The instruction that starts in the low bits of `word`, as an assembler takes it. A compressed one is shown as that
 * which it stands for. `names` adds the symbol of a jump's target.
 */
export function disassemble(
  address: number,
  word: number,
  names?: { describe(address: number): string | undefined },
): { text: string; size: 2 | 4 } {
  const size = isCompressed(word) ? 2 : 4;
  const fetched = size === 2 ? word & 0xffff : word | 0;
  const encoding = encodingOf(expand(fetched));
  if (encoding === undefined) return { text: `.${size}byte 0x${(fetched >>> 0).toString(16)}`, size };
  const insn = decode(address & ~1, fetched);
  const target = (): string => {
    const symbol = names?.describe(insn.imm >>> 0);
    return `0x${(insn.imm >>> 0).toString(16)}${symbol === undefined ? "" : ` <${symbol}>`}`;
  };
  const parts = partsOf(encoding, insn, expand(fetched), target);
  const isMove = size === 2 && encoding.name === "add" && insn.rs1 === 0;
  const [mnemonic, ...operands] = isMove ? ["mv", parts[1], parts[3]] : aliasOf(encoding.name, insn, parts);
  return { text: `${mnemonic} ${operands.join(", ")}`.trimEnd(), size };
}
