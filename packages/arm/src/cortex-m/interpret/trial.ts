import type { CoreParts, Peek } from "@tandemsim/cpu";
import { Bit, Reg } from "../../decode/instruction.ts";
import { calculate, shift } from "../../interpret/alu.ts";
import { Kind, type MInstruction, Trait } from "../decode/instruction.ts";
import type { MProcessor } from "../state/processor.ts";
import { executeInteger } from "./integer.ts";
import type { MemoryInstructions } from "./memory.ts";

/** In instructions. It is enough to return from a small function that fetches a flag, and to test its result. */
const REACH = 48;

/** One run of the code after a load from a device, as if that had given some value. The core is left as it was. */
export class Trial {
  /** By address, the bytes that it has stored. Memory itself is never written. */
  private readonly stored = new Map<number, number>();

  constructor(
    private readonly parts: CoreParts<MProcessor>,
    private readonly memory: MemoryInstructions,
    private readonly passes: (insn: MInstruction) => boolean,
  ) {}

  /** See `CoreInstance.pathAfterRead`. */
  pathAfterRead(value: number): number[] | undefined {
    const { cpu, code, decoder } = this.parts;
    const peek: Peek<MInstruction> = (key, interlock = 0) =>
      code.peek(key, interlock & (decoder.contextMask ?? 0)) as MInstruction | undefined;
    const load = peek(cpu.pc, cpu.interlock);
    if (load?.kind !== Kind.Load || load.registers.length !== 1) return undefined;
    const [registers, { apsr }] = [cpu.state.slice(0, Reg.Pc + 1), cpu];
    const path: number[] = [];
    try {
      let insn: MInstruction | undefined = load;
      do {
        cpu.state[Reg.Pc] = insn.pcValue;
        const next: number | undefined = this.passes(insn)
          ? this.execute(insn, insn === load ? value : 0)
          : insn.nextKey;
        if (next !== undefined) path.push(next);
        insn = next === undefined || next === load.key ? undefined : peek(next, insn.late);
      } while (insn !== undefined && path.length < REACH);
      return path;
    } finally {
      cpu.state.set(registers);
      cpu.apsr = apsr;
    }
  }

  /** Returns the key of the next instruction, or undefined if this one could fault or does more than compute. */
  private execute(insn: MInstruction, fromDevice: number): number | undefined {
    const { cpu } = this.parts;
    const r = cpu.state;
    const { kind } = insn;
    if (kind === Kind.Multiply || kind === Kind.Divide || kind === Kind.AluJump || kind > Kind.Nop) return undefined;
    if (kind === Kind.Load || kind === Kind.Store) return this.move(insn, fromDevice);
    if (kind === Kind.Alu) {
      const result = calculate(cpu, insn, (insn.bits & Bit.SetFlags) !== 0);
      if (insn.writes !== 0) r[insn.rd] = result;
    } else if (kind < Kind.Load) executeInteger(cpu, insn);
    else if (kind !== Kind.Nop) {
      const target = kind === Kind.Exchange ? r[insn.rm] : insn.imm;
      if (insn.bits & Bit.Link) r[Reg.Lr] = insn.nextKey | 1;
      return insn.keyAt(target);
    }
    return insn.nextKey;
  }

  private move(insn: MInstruction, fromDevice: number): number | undefined {
    if (insn.is(Trait.Float | Trait.Exclusive | Trait.Table)) return undefined;
    const { cpu } = this.parts;
    const r = cpu.state;
    const { registers, size } = insn;
    const address = this.memory.addressOf(insn);
    const isAlias = this.memory.placeOf(insn, address) !== address;
    const given = isAlias ? (fromDevice >> ((address >> 2) & (8 * size - 1))) & 1 : fromDevice;
    const values = registers.map((register) => r[register]);
    if (insn.bits & Bit.Writeback) r[insn.rn] += shift(cpu, insn);
    for (const [index, register] of registers.entries()) {
      const at = (address + 4 * index) >>> 0;
      if (insn.kind === Kind.Store) this.store(at, size, values[index]);
      else {
        const unused = insn.is(Trait.Signed) ? 32 - 8 * size : 0;
        r[register] = ((this.load(at, size) ?? given) << unused) >> unused;
      }
    }
    return insn.kind === Kind.Load && registers.includes(Reg.Pc) ? insn.keyAt(r[Reg.Pc]) : insn.nextKey;
  }

  /** Undefined for anything but the core's own memories. */
  private load(address: number, size: number): number | undefined {
    const { space } = this.parts;
    const bytes = space.isPrivate(address, size) ? space.ramAt(address, size) : undefined;
    return bytes?.reduceRight((word, byte, index) => (word << 8) | (this.stored.get(address + index) ?? byte), 0);
  }

  private store(address: number, size: number, value: number): void {
    for (let index = 0; index < size; index++) this.stored.set(address + index, (value >>> (8 * index)) & 0xff);
  }
}
