import { type Decoder, Flow, type Peek } from "@tandemsim/cpu";
import { accumulatorsOf, operandsOf, PASSES, resultsOf, writesPc } from "../../decode/decode.ts";
import { flowOfComputedJump, flowOfThumbCall } from "../../decode/flow.ts";
import { Bit, Cond, Op, Operand, Reg } from "../../decode/instruction.ts";
import { IT_STATE, isWide, Kind, MInstruction, type Profile, Trait } from "./instruction.ts";
import { decodeNarrow } from "./narrow.ts";
import { decodeWide } from "./wide.ts";

const SP = 1 << Reg.Sp;

/** By the default map. An MPU may allow code in all but the last eighth of the address space. */
export function isNeverExecuted(address: number): boolean {
  return address >>> 29 === 2 || address >>> 29 >= 5;
}

/** The IT state after an instruction that has run in this one. */
function advance(itState: number): number {
  return (itState & 7) === 0 ? 0 : (itState & 0xe0) | ((itState << 1) & 0x1f);
}

function findRegisters(insn: MInstruction): void {
  const { kind, rn } = insn;
  if (kind === Kind.Load || kind === Kind.Store) {
    const moved = insn.registers.reduce((mask, word) => (word <= Reg.Pc ? mask | (1 << word) : mask), 0);
    insn.reads = (1 << rn) | (insn.operand === Operand.Imm ? 0 : 1 << insn.rm) | (kind === Kind.Store ? moved : 0);
    const status = insn.is(Trait.Exclusive) ? 1 << insn.rs : 0;
    insn.writes = (insn.has(Bit.Writeback) ? 1 << rn : 0) | (kind === Kind.Load ? moved : status);
  } else if (kind <= Kind.Multiply || (kind >= Kind.Branch && kind <= Kind.AluJump)) {
    insn.reads = operandsOf(insn) | accumulatorsOf(insn) | (kind === Kind.CompareBranch ? 1 << rn : 0);
    insn.writes = resultsOf(insn);
  }
}

/** Whether all that it does to SP is to move it by whole words. */
function keepsSpAligned({ kind, op, rn, operand, imm, registers }: MInstruction): boolean {
  const isStep =
    kind === Kind.Alu
      ? op === Op.Add || op === Op.Sub
      : kind === Kind.Store || (kind === Kind.Load && !registers.includes(Reg.Sp));
  return isStep && rn === Reg.Sp && operand === Operand.Imm && imm % 4 === 0;
}

/** `word` has the first halfword in its low half. */
export function decode(key: number, word: number, profile: Profile, itState = 0): MInstruction {
  const insn = new MInstruction(key, word, itState);
  insn.late = advance(itState);
  insn.kind = isWide(word & 0xffff) ? decodeWide(insn, profile) : decodeNarrow(insn, profile);
  findRegisters(insn);
  // The architecture leaves the PC as a destination of these unpredictable.
  if (insn.kind < Kind.Load && writesPc(insn)) insn.kind = Kind.Undefined;
  if (insn.kind >= Kind.Undefined)
    Object.assign(insn, { op: Op.Undefined, reads: 0, writes: 0, cond: Cond.Always, bits: 0 });
  if (itState !== 0 && insn.kind !== Kind.Bkpt) insn.cond = Math.min(itState >> 4, Cond.Always);
  insn.passes = PASSES[insn.cond];
  if (insn.writes & SP && (insn.is(Trait.Exclusive) || !keepsSpAligned(insn))) insn.traits |= Trait.AlignsSp;
  if (isNeverExecuted(key)) insn.traits |= Trait.NeverExecuted;
  return insn;
}

function flowOf(insn: MInstruction, { isMainline }: Profile, peek: Peek<MInstruction>): Flow {
  if (insn.op !== Op.B)
    return insn.has(Bit.Link) ? Flow.Call : flowOfComputedJump(insn, peek((insn.key - 2) | 0), peek);
  insn.likelyTarget = insn.imm;
  if (!insn.has(Bit.Link)) return Flow.Jump;
  // Only code with no wide branch and no table branch uses a call in their place.
  return isMainline ? Flow.Call : flowOfThumbCall(insn.imm, peek);
}

export function decoderFor(profile: Profile): Decoder<MInstruction> {
  return {
    contextMask: IT_STATE,
    keyOf: (target) => target | 0,
    shortestAt: () => 2,
    isLong: (_, halfword) => isWide(halfword),
    decode: (key, word, itState = 0) =>
      word === undefined
        ? Object.assign(new MInstruction(key, 0, itState), {
            kind: Kind.FetchAbort,
            traits: isNeverExecuted(key) ? Trait.NeverExecuted : 0,
          })
        : decode(key, word, profile, itState),
    classify(insn, peek) {
      if (writesPc(insn)) insn.flow = flowOf(insn, profile, peek);
    },
  };
}
