// The special registers that an RTOS uses all the time. The rest are left to the interpreter.
import { type Node, W } from "@tandemsim/cpu";
import type { Configuration } from "../configuration.ts";
import { Change, Kind, type MInstruction, PRIVILEGED, type Profile, Special } from "../decode/instruction.ts";
import { SPECIAL_WORDS } from "../interpret/system.ts";
import { Control } from "../state/registers.ts";
import { MWord } from "../words.ts";
import type { MFrame } from "./frame.ts";

export function canTranslateSystem({ kind, imm, nextKey }: MInstruction, { isMainline }: Profile): boolean {
  if (kind === Kind.Clrex) return true;
  if ((nextKey & PRIVILEGED) === 0) return false;
  if (kind === Kind.Mrs) return imm in SPECIAL_WORDS || imm === Special.Psp;
  if (kind === Kind.Cps) return (imm & ~Change.Disable) === Change.Primask;
  return (
    kind === Kind.Msr && (imm === Special.Psp || imm === Special.Primask || (isMainline && imm === Special.Basepri))
  );
}

export function mayUnmask({ kind, imm }: MInstruction): boolean {
  return kind === Kind.Cps ? imm < Change.Disable : kind === Kind.Msr && imm !== Special.Psp;
}

export function emitSystem(frame: MFrame, node: Node, insn: MInstruction, { priorityBits }: Configuration): void {
  const { code } = frame;
  const { kind, imm } = insn;
  const isStack = kind !== Kind.Cps && kind !== Kind.Clrex && imm === Special.Psp;
  const word = isStack ? MWord.OtherSp : kind === Kind.Cps ? MWord.Primask : SPECIAL_WORDS[imm];
  if (isStack) frame.bailOutIf(node, () => frame.loadSlot(MWord.Control).with(W.And, Control.ProcessStack));
  // The interpreter finds out whether the change lets a waiting exception in.
  if (mayUnmask(insn)) {
    frame.bailOutIf(node, () => {
      frame.loadSlot(MWord.PendingPriority);
      frame.loadSlot(MWord.ActivePriority).op(W.LtS);
    });
  }
  if (kind === Kind.Clrex) frame.setSlot(MWord.Reservation, () => code.int(0));
  else if (kind === Kind.Cps) frame.setSlot(word, () => code.int(Number(imm >= Change.Disable)));
  else if (kind === Kind.Msr) {
    const mask = isStack ? ~3 : imm === Special.Primask ? 1 : 0xff & (0xff00 >> priorityBits);
    frame.setSlot(word, () => frame.get(insn.rm).with(W.And, mask));
  } else {
    frame.loadSlot(word);
    frame.write(insn.rd);
  }
}
