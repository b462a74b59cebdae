import { type Decoder, Flow, NO_KEY, type Peek } from "@tandemsim/cpu";
import { expand, isCompressed } from "./compressed.ts";
import { encodingOf, Format, Opcode } from "./encodings.ts";
import { isBranch, Op, Reg, RiscvInstruction, USER } from "./instruction.ts";

function branchOffset(word: number): number {
  return ((word >> 19) & ~0xfff) | ((word << 4) & 0x800) | ((word >> 20) & 0x7e0) | ((word >> 7) & 0x1e);
}

function jumpOffset(word: number): number {
  return ((word >> 11) & ~0xfffff) | (word & 0xff000) | ((word >> 9) & 0x800) | ((word >> 20) & 0x7fe);
}

/** Decodes the word, or the zero-extended halfword, that has been found at a key. */
export function decode(key: number, fetched: number): RiscvInstruction {
  const insn = new RiscvInstruction(key, fetched, isCompressed(fetched) ? 2 : 4);
  const word = expand(fetched);
  const encoding = encodingOf(word);
  if (encoding === undefined) return insn;
  const { format } = encoding;
  insn.op = encoding.op;
  if (format === Format.None) return insn;
  const rd = (word >> 7) & 31;
  const rs1 = (word >> 15) & 31;
  const rs2 = (word >> 20) & 31;
  insn.rd = rd;
  insn.rs1 = rs1;
  switch (format) {
    case Format.Register:
    case Format.Atomic:
      insn.rs2 = rs2;
      insn.modifier = encoding.modifier;
      break;
    case Format.Immediate:
    case Format.Offset:
      insn.imm = word >> 20;
      break;
    case Format.Shift:
      insn.imm = rs2;
      break;
    case Format.Lui:
    case Format.Auipc:
      insn.rs1 = 0;
      insn.imm = ((word & ~0xfff) + (format === Format.Auipc ? key & ~USER : 0)) | 0;
      break;
    case Format.Jal:
      insn.rs1 = 0;
      insn.imm = (key + jumpOffset(word)) | 0;
      break;
    case Format.Branch:
    case Format.Store:
      insn.rd = 0;
      insn.rs2 = rs2;
      insn.imm = format === Format.Store ? ((word >> 20) & ~31) | rd : (key + branchOffset(word)) | 0;
      break;
    case Format.CsrImmediate:
      insn.rs1 = 0;
      insn.imm = rs1;
      insn.csr = word >>> 20;
      break;
    case Format.Csr:
      insn.csr = word >>> 20;
  }
  return insn;
}

function isLink(register: number): boolean {
  return register === Reg.Ra || register === Reg.T0;
}

/** A call or a jump that is too far for JAL is an AUIPC and a JALR. */
function farTarget({ key, rs1, imm }: RiscvInstruction, peek: Peek<RiscvInstruction>): number {
  const before = peek((key - 4) | 0);
  const isPair = before !== undefined && (before.word & 0x7f) === Opcode.Auipc && before.rd === rs1 && rs1 !== Reg.Zero;
  return isPair ? ((before.imm + imm) & ~1) | (key & USER) : NO_KEY;
}

/** Calls and returns are told by their link registers, as the specification's hints for a return-address stack have it. */
function classify(insn: RiscvInstruction, peek: Peek<RiscvInstruction>): void {
  const { op, rd } = insn;
  if (isBranch(op) || op === Op.Jal) {
    insn.flow = isLink(rd) ? Flow.Call : Flow.Jump;
    insn.likelyTarget = insn.imm;
  } else if (op === Op.Jalr) {
    insn.likelyTarget = farTarget(insn, peek);
    if (isLink(rd)) insn.flow = Flow.Call;
    else insn.flow = isLink(insn.rs1) && insn.likelyTarget === NO_KEY ? Flow.Return : Flow.IndirectJump;
  } else if (op === Op.Ecall) insn.flow = Flow.Call;
  else if (op === Op.Mret) insn.flow = Flow.Return;
}

export const DECODER: Decoder<RiscvInstruction> = {
  keyOf: (target) => target | 0,
  shortestAt: () => 2,
  isLong: (_, halfword) => !isCompressed(halfword),
  decode: (key, word) =>
    word === undefined ? Object.assign(new RiscvInstruction(key, 0, 2), { op: Op.FetchFault }) : decode(key, word),
  classify,
};
