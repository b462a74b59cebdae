import { type AddressNames, type Disassembly, targetWriter, written } from "../../disassemble/disassemble.ts";
import { condition, hex, type Statement, type TargetWriter } from "../../disassemble/syntax.ts";
import { decode } from "../decode/decoder.ts";
import { accessesMemory, isWide, Kind, type MInstruction, type Profile, Trait } from "../decode/instruction.ts";
import { controlStatement } from "./control.ts";
import { floatStatement } from "./float.ts";
import { integerStatement } from "./integer.ts";
import { transferStatement } from "./transfers.ts";

/** An instruction in the unified syntax, with no suffix for its width. In an IT block it shows its condition. */
export function disassembleCortexM(
  { address, word, context = 0 }: { address: number; word: number; context?: number },
  profile: Profile,
  symbols?: AddressNames,
): Disassembly {
  const size = isWide(word & 0xffff) ? 4 : 2;
  const insn = decode(address | 1, size === 4 ? word | 0 : word & 0xffff, profile, context);
  if (insn.kind >= Kind.Undefined) return written(undefinedStatement(insn.word), size);
  const [mnemonic, ...operands] = statementOf(insn, targetWriter(symbols));
  // A condition stands before the types of the operands.
  return written([mnemonic.replace(/(?=\.|$)/, condition(insn)), ...operands], size);
}

function statementOf(insn: MInstruction, target: TargetWriter): Statement {
  if (accessesMemory(insn.kind)) return transferStatement(insn);
  if (insn.is(Trait.Float)) return floatStatement(insn);
  return insn.kind < Kind.Load || insn.kind === Kind.AluJump ? integerStatement(insn) : controlStatement(insn, target);
}

function undefinedStatement(word: number): Statement {
  if (isWide(word & 0xffff)) return [".inst.w", hex((word << 16) | (word >>> 16), 8)];
  return word >>> 8 === 0xde ? ["udf", `#${word & 0xff}`] : [".inst.n", hex(word, 4)];
}
