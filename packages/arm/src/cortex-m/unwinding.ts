import type { Known, Unwinding, UnwindState, UnwindStep } from "@tandemsim/cpu";
import { writesPc } from "../decode/decode.ts";
import { Bit, Cond, Op, Reg } from "../decode/instruction.ts";
import { apply, CALLER_SAVED, forget, GENERAL_NAMES, operandOf, resultOf } from "../unwind/values.ts";
import { decode } from "./decode/decoder.ts";
import {
  accessesMemory,
  IT_STATE,
  isWide,
  Kind,
  type MInstruction,
  type Profile,
  Special,
  Trait,
} from "./decode/instruction.ts";
import { Frame, Return, STACKED, wordsInFrame } from "./state/frames.ts";

/** These follow the general registers. A search takes its first instruction to be outside any IT block. */
const PSP = 16;
const IT = 17;

function fetch(state: UnwindState, key: number, profile: Profile, itState = 0): MInstruction | undefined {
  const address = (key & ~1) >>> 0;
  const first = state.fetch(address, 2);
  const word = first === undefined || !isWide(first) ? first : state.fetch(address, 4);
  return word ? decode(key | 1, word | 0, profile, itState) : undefined;
}

function transfer(state: UnwindState, insn: MInstruction): void {
  const { registers } = state;
  const moved = apply(Op.Add, registers[insn.rn], operandOf(state, insn));
  const start = insn.has(Bit.PreIndex) ? moved : registers[insn.rn];
  const values = insn.registers.map((register) => registers[register]);
  forget(state, insn.writes);
  if (insn.has(Bit.Writeback)) registers[insn.rn] = moved;
  for (const [index, register] of insn.registers.entries()) {
    if (register > Reg.Pc || insn.size !== 4) continue;
    const address = apply(Op.Add, start, 4 * index);
    if (insn.kind === Kind.Load) registers[register] = state.load(address);
    else state.store(address, values[index]);
  }
}

function execute(state: UnwindState, insn: MInstruction): void {
  const { registers } = state;
  const { kind, rd, imm } = insn;
  if ((kind === Kind.Alu || kind === Kind.AluJump) && insn.writes !== 0 && !insn.has(Bit.Inverted))
    registers[rd] = resultOf(state, insn);
  else if (accessesMemory(kind)) transfer(state, insn);
  else if (kind === Kind.Movt) registers[rd] = apply(Op.Orr, apply(Op.And, registers[rd], 0xffff), imm << 16);
  else if (kind === Kind.Branch) registers[Reg.Pc] = imm >>> 0;
  else if (kind === Kind.Exchange) registers[Reg.Pc] = registers[insn.rm];
  else if (kind === Kind.Mrs && imm === Special.Psp) registers[rd] = registers[PSP];
  else if (kind === Kind.Msr && imm === Special.Psp) registers[PSP] = registers[insn.rm];
  else forget(state, insn.writes);
}

function step(state: UnwindState, key: number, profile: Profile): UnwindStep {
  const { registers } = state;
  const insn = fetch(state, key, profile, registers[IT]);
  if (insn === undefined || insn.kind >= Kind.Undefined) return { kind: "invalid" };
  const { kind } = insn;
  const next = insn.nextKey >>> 0;
  registers[IT] = insn.late & IT_STATE;
  if (insn.has(Bit.Link) && writesPc(insn)) return { kind: "call", next };
  if (insn.cond !== Cond.Always || kind === Kind.CompareBranch)
    return { kind: "next", next, target: insn.op === Op.B ? insn.imm >>> 0 : undefined };
  registers[Reg.Pc] = insn.pcValue >>> 0;
  execute(state, insn);
  if (!writesPc(insn)) return { kind: "next", next };
  const target = insn.is(Trait.Table) ? undefined : apply(Op.Orr, registers[Reg.Pc], 1);
  return {
    kind: "jump",
    next,
    target,
    isIndirect: kind !== Kind.Branch,
    isReturn: kind !== Kind.Branch && (insn.reads & ((1 << Reg.Lr) | (1 << Reg.Sp))) !== 0,
  };
}

/** Pops the frame that a value of EXC_RETURN names. */
function leaveThrough({ registers, load }: UnwindState, value: number): Known {
  // Bit 1 is set only in the value that LR has at reset.
  if ((value | 1 | ~Return.Fixed) !== -1 || value & 2) return undefined;
  const frame = registers[value & Return.ProcessStack ? PSP : Reg.Sp];
  const word = (index: number): Known => load(apply(Op.Add, frame, 4 * index));
  const [pc, xpsr] = [word(Frame.Pc), word(Frame.Xpsr)];
  if (pc === undefined || xpsr === undefined) return undefined;
  for (const [index, register] of STACKED.entries()) registers[register] = word(index);
  registers[Reg.Sp] = apply(Op.Add, frame, 4 * wordsInFrame(value, xpsr));
  return (pc | 1) >>> 0;
}

export function unwindingFor(profile: Profile): Unwinding {
  return {
    shown: [...GENERAL_NAMES, "xpsr", "msp", "psp", "primask", "control"],
    stackPointer: Reg.Sp,
    linkRegister: Reg.Lr,
    callerSaved: CALLER_SAVED,
    settings: [IT],
    start: (read) => ({
      key: (read("pc") | 1) >>> 0,
      registers: [...GENERAL_NAMES.map(read), read("psp"), 0],
    }),
    step: (state, key) => step(state, key, profile),
    followsCall: (state, key) =>
      (key & 1) === 1 &&
      [2, 4].some((length) => {
        const insn = fetch(state, key - length, profile);
        return insn !== undefined && writesPc(insn) && insn.has(Bit.Link) && insn.nextKey >>> 0 === key;
      }),
    leaveThrough,
  };
}
