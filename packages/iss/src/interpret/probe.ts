import {
  accessesMemory,
  Bit,
  blockOffset,
  countAccesses,
  type Instruction,
  isLoad,
  isStore,
  Op,
  Reg,
  sizeOfAccess,
} from "../decode/instruction.ts";
import type { Machine } from "../machine.ts";
import { shift } from "./alu.ts";

/** An instruction that is about to run. One object serves for all of them, so copy what is to be kept. */
export interface ObservedInstruction {
  address: number;
  word: number;
  isThumb: boolean;
  /** Whether its condition holds. */
  passes: boolean;
  /** The data that it will access. The length is 0 if there is none. */
  dataAddress: number;
  dataLength: number;
  reads: boolean;
  writes: boolean;
}

/**
 * Returns true to stop the core as `halted` before the instruction. It is called again for one that did not complete,
 * having been halted, met `RETRY` or waited for the host; `Core.instructions` is then the same.
 */
export type Observer = (instruction: Readonly<ObservedInstruction>) => boolean;

/** Shows an observer the interpreter's instructions: those at the code cache's `stops`, or all. */
export class Probe {
  private readonly seen: ObservedInstruction = {
    address: 0,
    word: 0,
    isThumb: false,
    passes: false,
    dataAddress: 0,
    dataLength: 0,
    reads: false,
    writes: false,
  };

  constructor(
    private readonly machine: Machine,
    private readonly observer: Observer,
    readonly seesAll: boolean,
  ) {}

  halts(insn: Instruction): boolean {
    const { seen } = this;
    const { cpu, code, space } = this.machine;
    if (!this.seesAll && !code.stops.has(insn.key & ~1)) return false;
    seen.address = (insn.key & ~1) >>> 0;
    seen.word = insn.word >>> 0;
    seen.isThumb = (insn.key & 1) !== 0;
    seen.passes = ((insn.passes >> cpu.flags) & 1) !== 0;
    seen.dataAddress = seen.dataLength = 0;
    seen.reads = seen.writes = false;
    if (seen.passes && accessesMemory(insn.op)) {
      this.findData(insn);
      // It is seen when its turn comes, which may be at a later time.
      if (space.mustWait(seen.dataAddress, seen.dataLength)) return false;
    }
    return this.observer(seen);
  }

  private findData(insn: Instruction): void {
    const { seen } = this;
    const { cpu } = this.machine;
    const { op } = insn;
    const size = sizeOfAccess(op);
    cpu.state[Reg.Pc] = insn.pcValue;
    let address = cpu.state[insn.rn];
    seen.dataLength = op === Op.Swp || op === Op.Swpb ? size : size * countAccesses(insn);
    if (op === Op.Ldm || op === Op.Stm) address += blockOffset(insn, seen.dataLength);
    else if (op <= Op.Strd && insn.has(Bit.PreIndex)) address += (insn.has(Bit.Up) ? 1 : -1) * shift(cpu, insn);
    seen.dataAddress = (address & -size) >>> 0;
    seen.reads = !isStore(op) && op !== Op.Stm;
    seen.writes = !isLoad(op) && op !== Op.Ldm;
  }
}
