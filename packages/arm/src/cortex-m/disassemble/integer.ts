// The instructions that work on core registers alone.
import { Bit, isComparison, Op, Operand } from "../../decode/instruction.ts";
import { multiplyStatement } from "../../disassemble/arm.ts";
import { isShifted, nameOf, register, type Statement, shiftedRegister, shiftOf } from "../../disassemble/syntax.ts";
import { Kind, type MInstruction, Trait } from "../decode/instruction.ts";

const REVERSALS = ["rev", "rev16", "rbit", "revsh"];
/** By the lanes that subtract. */
const LANES: Readonly<Record<number, string>> = { 0: "add", 1: "asx", 2: "sax", 3: "sub", 15: "sub" };

export function integerStatement(insn: MInstruction): Statement {
  const { kind, imm, width } = insn;
  const [rd, rn, rm, rs] = [insn.rd, insn.rn, insn.rm, insn.rs].map(register);
  const letter = (trait: Trait, text: string, otherwise = ""): string => (insn.is(trait) ? text : otherwise);
  const sign = letter(Trait.Signed, "s", "u");
  const addend = insn.has(Bit.Accumulate) ? [rn] : [];
  const [adds, exchanged] = [addend.length > 0, letter(Trait.Exchanged, "x")];
  switch (kind) {
    case Kind.Multiply:
      return multiplyStatement(insn);
    case Kind.Movt:
      return ["movt", rd, `#${imm}`];
    case Kind.Insert:
      return [adds ? "bfi" : "bfc", rd, ...addend, `#${imm}`, `#${width}`];
    case Kind.Extract:
      return [`${sign}bfx`, rd, rm, `#${imm}`, `#${width}`];
    case Kind.Extend:
    case Kind.ExtendPair: {
      const size = kind === Kind.ExtendPair ? "b16" : insn.size === 1 ? "b" : "h";
      return [`${sign}xt${adds ? "a" : ""}${size}`, rd, ...addend, imm === 0 ? rm : `${rm}, ror #${imm}`];
    }
    case Kind.Reverse:
      return [REVERSALS[imm], rd, rm];
    case Kind.Mls:
      return ["mls", rd, rm, rs, rn];
    case Kind.Divide:
      return [`${sign}div`, rd, rm, rs];
    case Kind.Saturate:
      return [`${sign}sat`, rd, `#${width}`, shiftedRegister(insn)];
    case Kind.SaturatePair:
      return [`${sign}sat16`, rd, `#${width}`, rm];
    case Kind.Pack:
      return [letter(Trait.Top, "pkhtb", "pkhbt"), rd, rn, shiftedRegister(insn)];
    case Kind.Parallel: {
      const prefix = insn.is(Trait.Saturating) ? letter(Trait.Signed, "q", "uq") : sign + letter(Trait.Halving, "h");
      return [prefix + LANES[imm] + letter(Trait.Exchanged, "", `${8 * insn.size}`), rd, rm, rs];
    }
    case Kind.Select:
      return ["sel", rd, rm, rs];
    case Kind.SumOfDifferences:
      return [adds ? "usada8" : "usad8", rd, rm, rs, ...addend];
    case Kind.Dual:
      return [`sm${adds ? "l" : "u"}${letter(Trait.Negated, "s", "a")}d${exchanged}`, rd, rm, rs, ...addend];
    case Kind.DualLong:
      return [`sml${letter(Trait.Negated, "s", "a")}ld${exchanged}`, rn, rd, rm, rs];
    case Kind.MostSignificant: {
      const stem = letter(Trait.Negated, "smmls", adds ? "smmla" : "smmul");
      return [stem + letter(Trait.Rounded, "r"), rd, rm, rs, ...addend];
    }
    case Kind.Umaal:
      return ["umaal", rn, rd, rm, rs];
    default:
      return dataProcessing(insn);
  }
}

function dataProcessing(insn: MInstruction): Statement {
  const { op } = insn;
  const [rd, rn] = [insn.rd, insn.rn].map(register);
  const last = insn.operand === Operand.Imm ? `#${insn.imm >>> 0}` : shiftedRegister(insn);
  if (isComparison(op)) return [nameOf(op), rn, last];
  const flags = insn.has(Bit.SetFlags) ? "s" : "";
  if (op === Op.Mov && isShifted(insn)) {
    const [shift, ...amount] = shiftOf(insn);
    return [shift + flags, rd, register(insn.rm), ...amount];
  }
  const name = (insn.has(Bit.Inverted) ? "orn" : nameOf(op)) + flags;
  return op === Op.Mov || op === Op.Mvn ? [name, rd, last] : [name, rd, rn, last];
}
