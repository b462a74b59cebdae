import { type Decoder, Flow, NO_KEY } from "@tandemsim/cpu";
import { decode, writesPc } from "./decode.ts";
import {
  ArmInstruction,
  Bit,
  Cond,
  isDataProcessing,
  isLoad,
  isSemihostingSvc,
  keyOf,
  Op,
  Operand,
  Reg,
  returnsFromException,
} from "./instruction.ts";
import { suffixTarget } from "./thumb.ts";

type Peek = (key: number) => ArmInstruction | undefined;

const LONGEST_SWITCH_HELPER = 12;
const LONGEST_SEARCH_FOR_LR = 48;

export const ARM_DECODER: Decoder<ArmInstruction> = {
  keyOf,
  shortestAt: (key) => (key & 1 ? 2 : 4),
  decode: (key, word) =>
    word === undefined ? Object.assign(new ArmInstruction(key, 0), { op: Op.FetchAbort }) : decode(key, word),
  classify(insn, peek) {
    if (insn.op === Op.Svc && !isSemihostingSvc(insn)) insn.flow = Flow.Call;
    if (!writesPc(insn)) return;
    insn.likelyTarget = directTarget(insn, peek) ?? NO_KEY;
    insn.flow = classifyFlow(insn, peek);
  },
};

/** Tells calls, returns and jumps apart, by the idioms of ARMv4T and ARMv5 compilers. */
function classifyFlow(insn: ArmInstruction, peek: Peek): Flow {
  if (insn.has(Bit.Link)) {
    return insn.op === Op.BlSuffix && insn.likelyTarget !== NO_KEY
      ? flowOfThumbCall(insn.likelyTarget, peek)
      : Flow.Call;
  }
  if (insn.op === Op.B) return Flow.Jump;
  if (returnsFromException(insn)) return Flow.Return;
  const previous = before(insn, peek);
  if (previous !== undefined && isMove(previous, Reg.Lr, Reg.Pc)) return Flow.Call;
  return flowOfComputedJump(insn, previous, peek);
}

export function flowOfThumbCall(callee: number, peek: Peek): Flow {
  if (isSwitchHelper(callee, peek)) return Flow.SwitchCall;
  return dropsLr(callee, peek) ? Flow.IndirectJump : Flow.Call;
}

export function flowOfComputedJump(insn: ArmInstruction, previous: ArmInstruction | undefined, peek: Peek): Flow {
  if (insn.op === Op.Ldm || isPop(insn) || jumpsToLr(insn)) return Flow.Return;
  return insn.op === Op.Bx && wasJustPopped(insn.rm, previous, peek) ? Flow.Return : Flow.IndirectJump;
}

/** Where a branch goes, if the code says. For the second half of a Thumb BL it assumes that the first has run. */
function directTarget(insn: ArmInstruction, peek: Peek): number | undefined {
  if (insn.op === Op.B) return insn.imm;
  if (insn.op !== Op.BlSuffix) return undefined;
  const prefix = before(insn, peek);
  const isPrefix = prefix?.op === Op.Mov && prefix.rd === Reg.Lr && prefix.operand === Operand.Imm;
  return isPrefix ? suffixTarget(insn, prefix.imm) : undefined;
}

function before(insn: ArmInstruction, peek: Peek): ArmInstruction | undefined {
  return peek((insn.key - (insn.key & 1 ? 2 : 4)) | 0);
}

function isMove(insn: ArmInstruction, rd: number, rm: number): boolean {
  return insn.op === Op.Mov && insn.operand === Operand.Reg && insn.rd === rd && insn.rm === rm;
}

function isPop(insn: ArmInstruction): boolean {
  return (insn.op === Op.Ldm || isLoad(insn.op)) && insn.rn === Reg.Sp && insn.has(Bit.Writeback);
}

function jumpsToLr(insn: ArmInstruction): boolean {
  return (insn.op === Op.Bx && insn.rm === Reg.Lr) || isMove(insn, Reg.Pc, Reg.Lr);
}

/** ARMv4T returns with `pop {r1}; bx r1`, and a variadic function frees its arguments in between. */
function wasJustPopped(register: number, previous: ArmInstruction | undefined, peek: Peek): boolean {
  const pop = previous?.op === Op.Add && previous.rd === Reg.Sp ? before(previous, peek) : previous;
  return pop !== undefined && isPop(pop) && (pop.writes & (1 << register)) !== 0;
}

/** A large Thumb function jumps far with BL. The code there then overwrites LR, or returns, without having read it. */
function dropsLr(start: number, peek: Peek): boolean {
  let insn = peek(start);
  for (let count = 0; insn !== undefined && count < LONGEST_SEARCH_FOR_LR; count++) {
    if (insn.reads & (1 << Reg.Lr)) return false;
    if (insn.writes & (1 << Reg.Lr)) return true;
    const isTaken = writesPc(insn) && insn.cond === Cond.Always;
    if (isTaken && insn.op !== Op.B) return isPop(insn);
    insn = peek(isTaken ? insn.imm : insn.nextKey);
  }
  return false;
}

/** A short straight run that computes a new LR and jumps to it, as GCC's Thumb switch helpers do. */
function isSwitchHelper(start: number, peek: Peek): boolean {
  let changesLr = false;
  let insn = peek(start);
  for (let count = 0; insn !== undefined && count < LONGEST_SWITCH_HELPER; count++) {
    if (writesPc(insn)) return changesLr && jumpsToLr(insn);
    if (isDataProcessing(insn.op) && insn.rd === Reg.Lr) changesLr = true;
    insn = peek(insn.nextKey);
  }
  return false;
}
