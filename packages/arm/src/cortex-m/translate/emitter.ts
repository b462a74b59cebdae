import type { Assembler, CoreParts, Emitter, FrameSetup, Node, Summary } from "@tandemsim/cpu";
import { Bailouts, Local, W } from "@tandemsim/cpu";
import { Bit, Cond, Operand, Reg } from "../../decode/instruction.ts";
import { Word } from "../../state/registers.ts";
import { emitConditionalMove, emitDataProcessing, emitResult } from "../../translate/alu.ts";
import { emitCondition } from "../../translate/conditions.ts";
import { flagsRead, flagsTested, flagsWritten, knownAfter, meet } from "../../translate/flags.ts";
import { emitMultiply } from "../../translate/multiply.ts";
import { aluStepOf, comparandOf, stepBy, sumOf } from "../../translate/steps.ts";
import type { Configuration } from "../configuration.ts";
import { accessesMemory, Kind, type MInstruction, mayEndHandler, type Profile, Trait } from "../decode/instruction.ts";
import type { FloatInstructions } from "../interpret/float.ts";
import type { MProcessor } from "../state/processor.ts";
import { Ccr } from "../state/registers.ts";
import type { MTiming } from "../timing.ts";
import { MWord } from "../words.ts";
import { emitFloat } from "./float.ts";
import { MFrame } from "./frame.ts";
import { emitInteger } from "./integer.ts";
import { accessOf, emitTarget, emitTransfer } from "./memory.ts";
import { canTranslateSystem, emitSystem, mayUnmask } from "./system.ts";

const REGISTERS = (1 << Reg.Pc) - 1;
const LEAST_EXC_RETURN = 0xf << 28;

function bailoutsOf(insn: MInstruction): Bailouts {
  const { kind } = insn;
  if (kind >= Kind.Mrs) return mayUnmask(insn) ? Bailouts.Often : Bailouts.Rarely;
  const isComputedJump = kind === Kind.Exchange || kind === Kind.AluJump;
  return kind === Kind.Divide || isComputedJump || insn.is(Trait.Float) ? Bailouts.Rarely : Bailouts.Never;
}

function stepOf(insn: MInstruction): Summary["step"] {
  const { kind, rn, registers } = insn;
  if (kind === Kind.Alu) return aluStepOf(insn);
  const movesBase = accessesMemory(kind) && insn.has(Bit.Writeback) && !(kind === Kind.Load && registers.includes(rn));
  return movesBase ? stepBy(rn, rn, insn.imm) : undefined;
}

function emitJump(frame: MFrame, node: Node, insn: MInstruction): void {
  const { code } = frame;
  if (insn.kind === Kind.Exchange) frame.bailOutIf(node, () => frame.read(insn, insn.rm).with(W.And, 1).op(W.Eqz));
  if (insn.kind <= Kind.CompareBranch) code.int(insn.imm).set(Local.Target);
  else {
    const pushTarget = (): Assembler =>
      insn.kind === Kind.Exchange ? frame.read(insn, insn.rm) : emitResult(frame, insn).with(W.Or, 1);
    if (!mayEndHandler(insn)) frame.bailOutIf(node, () => pushTarget().with(W.GeU, LEAST_EXC_RETURN));
    pushTarget();
    emitTarget(frame, insn);
  }
  if (insn.has(Bit.Link)) code.int(insn.nextKey | 1).set(Local.Guest + Reg.Lr);
}

export class MEmitter implements Emitter<MInstruction, MFrame> {
  readonly locals = Word.Control;
  readonly knownAfter = knownAfter;
  readonly meet = meet;

  /** The floating-point instructions that translated code has asked for help with, by their encodings. */
  private readonly helped = new Map<number, MInstruction>();

  constructor(
    private readonly parts: CoreParts<MProcessor>,
    private readonly profile: Profile,
    private readonly configuration: Configuration,
    private readonly float: FloatInstructions,
  ) {}

  get context(): number {
    return this.parts.cpu.state[MWord.Ccr] & Ccr.TrapsUnaligned;
  }

  canTranslate(insn: MInstruction): boolean {
    if (insn.is(Trait.NeverExecuted | Trait.Unprivileged) || (insn.is(Trait.Exclusive) && insn.size < 4)) return false;
    return insn.kind < Kind.WriteFpscr || canTranslateSystem(insn, this.profile);
  }

  summarise(insn: MInstruction): Summary {
    const { kind, cond, rd } = insn;
    const isPlain = !insn.is(Trait.AlignsSp);
    const isLiteral = kind === Kind.Load && insn.rn === Reg.Pc && insn.operand === Operand.Imm && insn.size === 4;
    return {
      reads: (insn.reads & REGISTERS) | flagsRead(insn),
      writes: (insn.writes & REGISTERS) | flagsWritten(insn),
      tests: kind === Kind.CompareBranch ? 1 << insn.rn : cond === Cond.Always ? undefined : flagsTested(cond),
      isDirect: kind === Kind.Branch,
      bailouts: bailoutsOf(insn),
      access: accessesMemory(kind) ? accessOf(insn, this.context === 0) : undefined,
      step: isPlain ? stepOf(insn) : undefined,
      sum: isPlain && kind === Kind.Alu ? sumOf(insn) : undefined,
      comparand: kind === Kind.Alu ? comparandOf(insn) : undefined,
      literal: isLiteral && isPlain && insn.registers.length === 1 && insn.registers[0] < Reg.Pc ? rd : undefined,
    };
  }

  createFrame(setup: FrameSetup): MFrame {
    return new MFrame(setup);
  }

  emit(frame: MFrame, node: Node, insn: MInstruction): void {
    frame.around(node, insn, () => {
      if (insn.is(Trait.Float) && !frame.isFloatReady) {
        frame.bailOutIf(node, () => frame.loadSlot(MWord.IsFloatReady).op(W.Eqz));
        frame.isFloatReady = true;
      }
      this.emitOperation(frame, node, insn);
      if (insn.is(Trait.AlignsSp))
        frame
          .get(Reg.Sp)
          .with(W.And, ~3)
          .set(Local.Guest + Reg.Sp);
    });
  }

  emitCondition(frame: MFrame, insn: MInstruction): Assembler {
    if (insn.kind !== Kind.CompareBranch) return emitCondition(frame, insn.cond);
    return insn.is(Trait.Negated) ? frame.get(insn.rn) : frame.get(insn.rn).op(W.Eqz);
  }

  emitSelect(frame: MFrame, insn: MInstruction): boolean {
    const isMove = insn.kind === Kind.Alu && !insn.has(Bit.SetFlags) && !insn.is(Trait.AlignsSp);
    if (isMove) emitConditionalMove(frame, insn);
    return isMove;
  }

  helper(_: number, word: number): number {
    const insn = this.helped.get(word) ?? (this.parts.decoder.decode(0, word) as MInstruction);
    this.helped.set(word, insn);
    this.float.execute(insn);
    return 0;
  }

  private emitOperation(frame: MFrame, node: Node, insn: MInstruction): void {
    const { kind } = insn;
    if (kind === Kind.Alu) emitDataProcessing(frame, insn);
    else if (kind === Kind.Multiply) emitMultiply(frame, insn);
    else if (kind < Kind.Load) emitInteger(frame, node, insn);
    else if (kind <= Kind.Store) emitTransfer(frame, node, insn, (this.parts.timing as MTiming).table.unaligned);
    else if (kind < Kind.Nop) emitJump(frame, node, insn);
    else if (kind >= Kind.Mrs) emitSystem(frame, node, insn, this.configuration);
    else if (kind !== Kind.Nop) emitFloat(frame, node, insn);
  }
}
