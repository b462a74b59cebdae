import type { Known, Unwinding, UnwindState, UnwindStep } from "@tandemsim/cpu";
import { isCompressed } from "./decode/compressed.ts";
import { decode } from "./decode/decoder.ts";
import { isBranch, isCsrAccess, Op, Reg, type RiscvInstruction, writesCsr } from "./decode/instruction.ts";
import { REGISTER_NAMES } from "./disassemble.ts";
import { calculate } from "./interpret/arithmetic.ts";
import { nameOfCsr } from "./state/csrs.ts";

/** These follow the general registers. */
const CSRS = ["mepc", "mscratch", "mtvec", "mcause"];
const [MEPC, MTVEC, MCAUSE] = ["mepc", "mtvec", "mcause"].map((name) => Reg.Count + CSRS.indexOf(name));

function fetch(state: UnwindState, address: number): RiscvInstruction | undefined {
  const first = state.fetch(address, 2);
  const word = first === undefined || isCompressed(first) ? first : state.fetch(address, 4);
  return word === undefined ? undefined : decode(address | 0, word);
}

function apply(op: Op, left: Known, right: Known): Known {
  return left === undefined || right === undefined ? undefined : calculate(op, left | 0, right | 0) >>> 0;
}

function accessCsr({ registers }: UnwindState, insn: RiscvInstruction): Known {
  const index = CSRS.indexOf(nameOfCsr(insn.csr) ?? "");
  if (index < 0) return undefined;
  const old = registers[Reg.Count + index];
  const written = insn.op === Op.Csrrw ? apply(Op.Add, registers[insn.rs1], insn.imm) : undefined;
  if (writesCsr(insn)) registers[Reg.Count + index] = written;
  return old;
}

/** A nested trap must have saved `mepc`, so the next `mret` finds it only where that has put it. */
function leaveHandler({ registers }: UnwindState): Known {
  const target = registers[MEPC];
  registers[MEPC] = undefined;
  return target;
}

function step(state: UnwindState, key: number): UnwindStep {
  const { registers } = state;
  const insn = fetch(state, key);
  if (insn === undefined || insn.op >= Op.Illegal) return { kind: "invalid" };
  const { op, rd, rs1, rs2, imm } = insn;
  const next = insn.nextKey >>> 0;
  const address = apply(Op.Add, registers[rs1], imm);
  if (isBranch(op)) return { kind: "next", next, target: imm >>> 0 };
  if (op === Op.Mret) return { kind: "exceptionReturn", target: leaveHandler(state) };
  let result: Known;
  if (op < Op.Beq) result = apply(op, registers[rs1], apply(Op.Add, registers[rs2], imm));
  else if (op === Op.Jal || op === Op.Jalr) result = next;
  else if (op === Op.Lw) result = state.load(address);
  else if (op === Op.Sw) state.store(address, registers[rs2]);
  else if (isCsrAccess(op)) result = accessCsr(state, insn);
  if (rd !== Reg.Zero) registers[rd] = result;
  if (op !== Op.Jal && op !== Op.Jalr) return { kind: "next", next };
  // A routine that saves registers is linked through t0, and must be followed.
  return rd === Reg.Ra
    ? { kind: "call", next }
    : { kind: "jump", next, target: address, isIndirect: op === Op.Jalr, isReturn: rs1 === Reg.Ra };
}

export const RISCV_UNWINDING: Unwinding = {
  shown: ["pc", ...REGISTER_NAMES.slice(1), "mstatus", "mepc", "mcause", "mtval"],
  stackPointer: Reg.Sp,
  linkRegister: Reg.Ra,
  callerSaved: REGISTER_NAMES.flatMap((name, number) => (/^(ra|[at]\d)$/.test(name) ? number : [])),
  settings: [Reg.Zero, MTVEC, MCAUSE],
  start: (read) => ({ key: read("pc"), registers: [...REGISTER_NAMES, ...CSRS].map(read) }),
  step,
  followsCall: (state, key) =>
    [2, 4].some((length) => {
      const insn = fetch(state, key - length);
      return (insn?.op === Op.Jal || insn?.op === Op.Jalr) && insn.rd === Reg.Ra && insn.nextKey >>> 0 === key;
    }),
  handlers({ registers }) {
    const [vector = 0, cause = 0] = [registers[MTVEC], registers[MCAUSE]];
    const isVectored = (vector & 1) !== 0 && (cause | 0) < 0;
    return registers[MEPC] === 0 ? undefined : [((vector & ~3) + (isVectored ? 4 * (cause & 31) : 0)) >>> 0];
  },
  leaveHandler,
};
