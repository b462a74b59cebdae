// Timing as data: an in-order pipeline is a table of cycles for each class of instruction, with some penalties.
import type { TimingField, TimingModel } from "@tandemsim/cpu";
import { isCompressed } from "./decode/compressed.ts";
import {
  accessesMemory,
  isBranch,
  isCsrAccess,
  isLoad,
  Op,
  type RiscvInstruction,
  readsOf,
} from "./decode/instruction.ts";

const MOST_CYCLES = 1000;

function cycles(description: string): TimingField {
  return { description, least: 1, most: MOST_CYCLES };
}

function penalty(description: string): TimingField {
  return { description, least: 0, most: MOST_CYCLES };
}

export const TIMING_FIELDS = {
  alu: cycles("Arithmetic, logic, bit manipulation, LUI, AUIPC and FENCE."),
  shift: cycles("Shifts and rotations."),
  multiply: cycles("MUL."),
  multiplyHigh: cycles("MULH, MULHSU and MULHU."),
  divide: cycles("Divisions and remainders."),
  load: cycles("Loads and LR."),
  store: cycles("Stores and SC."),
  atomic: cycles("AMOs."),
  branch: cycles("A branch that is not taken."),
  jump: cycles("JAL."),
  indirectJump: cycles("JALR."),
  csr: cycles("CSR instructions."),
  system: cycles("ECALL, EBREAK, MRET, WFI, FENCE.I and illegal instructions, with the way to the handler."),
  takenBranch: penalty("Added to a branch that is taken."),
  loadUse: penalty("The wait of an instruction that reads what the one before has loaded."),
  multiplyUse: penalty("The same for a product."),
  trap: penalty("The way to the handler of an interrupt or an access fault."),
  fetchWait: penalty("Wait states for each instruction."),
  dataWait: penalty("Wait states for each access to data. An AMO makes two."),
  splitFetch: penalty("Added to an instruction that lies in two words."),
  splitPrefetch: penalty("Added to a taken branch if the instruction after it lies in two words."),
  counterLead: penalty("How many cycles after its fetch an instruction reads the cycle counter."),
} satisfies Record<string, TimingField>;

export type TimingData = Readonly<Record<keyof typeof TIMING_FIELDS, number>>;
export type TimingName = keyof typeof TIMING_MODELS;

/** An interlock is the register whose value is late, with this added if it is a product. */
const PRODUCT = 32;

function classOf(op: Op): keyof TimingData {
  if (op < Op.Sll || op === Op.Fence) return "alu";
  if (op < Op.Mul) return "shift";
  if (op <= Op.Mulhu) return op === Op.Mul ? "multiply" : "multiplyHigh";
  if (op <= Op.Remu) return "divide";
  if (isBranch(op)) return "branch";
  if (op <= Op.Jalr) return op === Op.Jal ? "jump" : "indirectJump";
  if (accessesMemory(op)) return op === Op.Amo ? "atomic" : isLoad(op) ? "load" : "store";
  return isCsrAccess(op) ? "csr" : "system";
}

export class RiscvTiming implements TimingModel<RiscvInstruction> {
  readonly exceptionCycles: number;
  readonly readsAhead: boolean;

  constructor(private readonly data: TimingData) {
    this.exceptionCycles = data.trap;
    this.readsAhead = data.splitPrefetch > 0;
  }

  with(data: Partial<TimingData>): RiscvTiming {
    return new RiscvTiming({ ...this.data, ...data });
  }

  annotate(insn: RiscvInstruction, following?: number): void {
    const { data } = this;
    const { op, rd } = insn;
    const accesses = op === Op.Amo ? 2 : accessesMemory(op) ? 1 : 0;
    insn.cycles = insn.skippedCycles = this.fetchCycles(insn) + data[classOf(op)] + accesses * data.dataWait;
    if (isBranch(op))
      insn.cycles += data.takenBranch + (following === undefined || isCompressed(following) ? 0 : data.splitPrefetch);
    else if (accesses > 0) insn.late = data.loadUse > 0 ? rd : 0;
    else if (op >= Op.Mul && op <= Op.Mulhu) insn.late = data.multiplyUse > 0 && rd !== 0 ? PRODUCT + rd : 0;
  }

  stallBefore(insn: RiscvInstruction, interlock: number): number {
    if (((readsOf(insn) >>> (interlock % PRODUCT)) & 1) === 0) return 0;
    return interlock >= PRODUCT ? this.data.multiplyUse : this.data.loadUse;
  }

  /** How many cycles after its start an instruction reads `mcycle`. */
  counterLead(insn: RiscvInstruction): number {
    return this.fetchCycles(insn) + this.data.counterLead;
  }

  private fetchCycles({ key, word }: RiscvInstruction): number {
    return this.data.fetchWait + (key & 2 && !isCompressed(word) ? this.data.splitFetch : 0);
  }
}

const SIMPLE = new RiscvTiming(
  Object.fromEntries(Object.entries(TIMING_FIELDS).map(([name, { least }]) => [name, least])) as TimingData,
);

/** The first is the default. */
export const TIMING_MODELS = {
  "five-stage": SIMPLE.with({
    divide: 34,
    atomic: 3,
    jump: 2,
    indirectJump: 3,
    system: 3,
    takenBranch: 2,
    loadUse: 1,
    multiplyUse: 1,
    trap: 3,
  }),
  simple: SIMPLE,
  // PicoRV32 has no AMOs, CSRs other than the counters, or traps of this kind, so those three figures are only plausible.
  picorv32: SIMPLE.with({
    alu: 3,
    shift: 3,
    multiply: 40,
    multiplyHigh: 72,
    divide: 40,
    load: 5,
    store: 5,
    atomic: 7,
    branch: 3,
    jump: 3,
    indirectJump: 6,
    csr: 4,
    system: 6,
    takenBranch: 2,
    trap: 6,
    splitFetch: 1,
    splitPrefetch: 1,
    counterLead: 4,
  }),
};
