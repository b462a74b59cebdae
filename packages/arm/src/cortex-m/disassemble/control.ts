// Branches, hints and the instructions of the system.
import { Bit } from "../../decode/instruction.ts";
import { CONDITIONS, hex, register, type Statement, type TargetWriter } from "../../disassemble/syntax.ts";
import { Change, isWide, Kind, type MInstruction, Special, Trait } from "../decode/instruction.ts";

const STATUS_REGISTERS = ["APSR", "IAPSR", "EAPSR", "xPSR", undefined, "IPSR", "EPSR", "IEPSR", "MSP", "PSP"];
/** From `Special.Primask` on. */
const MASKS = ["PRIMASK", "BASEPRI", "BASEPRI_MAX", "FAULTMASK", "CONTROL"];
const PARTS = ["", "_g", "_nzcvq", "_nzcvqg"];
const BARRIERS = ["dsb", "dmb", "isb"];
const BARE: Partial<Record<Kind, string>> = {
  [Kind.Clrex]: "clrex",
  [Kind.Wfi]: "wfi",
  [Kind.Wfe]: "wfe",
  [Kind.Sev]: "sev",
};

export function controlStatement(insn: MInstruction, target: TargetWriter): Statement {
  const { imm } = insn;
  switch (insn.kind) {
    case Kind.Branch:
      return [insn.has(Bit.Link) ? "bl" : "b", target(imm)];
    case Kind.CompareBranch:
      return [insn.is(Trait.Negated) ? "cbnz" : "cbz", register(insn.rn), target(imm)];
    case Kind.Exchange:
      return [insn.has(Bit.Link) ? "blx" : "bx", register(insn.rm)];
    case Kind.Mrs:
      return ["mrs", register(insn.rd), specialName(imm)];
    case Kind.Msr:
      return ["msr", specialName(imm) + (imm < 4 ? PARTS[insn.width] : ""), register(insn.rm)];
    case Kind.Cps: {
      const masks = (imm & Change.Primask ? "i" : "") + (imm & Change.Faultmask ? "f" : "");
      return [imm & Change.Disable ? "cpsid" : "cpsie", masks || "none"];
    }
    case Kind.Svc:
      return ["svc", `${imm}`];
    case Kind.Bkpt:
      return ["bkpt", hex(imm, 4)];
    case Kind.Nop:
      return withoutEffect(insn.word);
    default:
      return [BARE[insn.kind] as string];
  }
}

function specialName(number: number): string {
  return STATUS_REGISTERS[number] ?? MASKS[number - Special.Primask] ?? `${number}`;
}

/** The decoder makes one kind of all these, so they are told apart by their encodings. */
function withoutEffect(word: number): Statement {
  const [first, second] = [word & 0xffff, word >>> 16];
  if (!isWide(first)) return word & 15 ? ifThen(word) : [word === 0xbf10 ? "yield" : "nop"];
  if (first >= 0xf800) return [first & 0x100 ? "pli" : "pld"];
  if ((first & 0xfff0) !== 0xf3b0) return [(second & 0xff) === 1 ? "yield" : "nop"];
  return [BARRIERS[(second >> 4) & 3], (second & 15) === 15 ? "sy" : `#${second & 15}`];
}

function ifThen(word: number): Statement {
  const cond = (word >> 4) & 15;
  let name = "it";
  for (let mask = word & 15; mask & 7; mask = (mask << 1) & 15) name += mask >> 3 === (cond & 1) ? "t" : "e";
  return [name, CONDITIONS[cond] || "al"];
}
