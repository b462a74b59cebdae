// Loads and stores, with those of the floating-point unit.
import { Bit, Op, Operand, Reg } from "../../decode/instruction.ts";
import { register, type Statement, shiftedRegister } from "../../disassemble/syntax.ts";
import { isWide, Kind, type MInstruction, Trait } from "../decode/instruction.ts";
import { floatRegister, isDouble } from "./float.ts";

const SUFFIXES = { 1: "b", 2: "h", 4: "" };

export function transferStatement(insn: MInstruction): Statement {
  const { registers } = insn;
  const name = insn.kind === Kind.Load ? "ldr" : "str";
  const size = SUFFIXES[insn.size];
  if (insn.op === Op.Ldm || insn.op === Op.Stm) return block(insn);
  if (insn.is(Trait.Float)) return [`v${name}`, floatRegister(insn, registers[0]), address(insn)];
  if (insn.is(Trait.Table)) return [`tb${size}`, address(insn)];
  const operands = [...registers.map(register), address(insn)];
  if (insn.is(Trait.Exclusive))
    return [`${name}ex${size}`, ...(insn.kind === Kind.Store ? [register(insn.rs)] : []), ...operands];
  if (registers.length === 2) return [`${name}d`, ...operands];
  return [name + (insn.is(Trait.Signed) ? "s" : "") + size + (insn.is(Trait.Unprivileged) ? "t" : ""), ...operands];
}

function address(insn: MInstruction): string {
  const base = register(insn.rn);
  const offset = insn.operand === Operand.Imm ? `#${insn.imm}` : shiftedRegister(insn);
  if (!insn.has(Bit.PreIndex)) return `[${base}], ${offset}`;
  if (insn.has(Bit.Writeback)) return `[${base}, ${offset}]!`;
  return offset === "#0" ? `[${base}]` : `[${base}, ${offset}]`;
}

function block(insn: MInstruction): Statement {
  const { registers, rn } = insn;
  const [isLoad, isDown, isFloat] = [insn.kind === Kind.Load, insn.has(Bit.PreIndex), insn.is(Trait.Float)];
  const prefix = isFloat ? "v" : "";
  const list = `{${isFloat ? rangeOf(insn) : registers.map(register).join(", ")}}`;
  // The short LDM has no bit for this: it writes its base back unless it loads it.
  const writesBack = insn.has(Bit.Writeback) && (isWide(insn.word & 0xffff) || !isLoad || !registers.includes(rn));
  if (rn === Reg.Sp && writesBack && isLoad !== isDown) return [prefix + (isLoad ? "pop" : "push"), list];
  return [prefix + (isLoad ? "ldm" : "stm") + (isDown ? "db" : "ia"), register(rn) + (writesBack ? "!" : ""), list];
}

function rangeOf(insn: MInstruction): string {
  const { registers } = insn;
  const first = floatRegister(insn, registers[0]);
  const isOne = registers.length === (isDouble(insn) ? 2 : 1);
  return isOne ? first : `${first}-${floatRegister(insn, registers[registers.length - 1])}`;
}
