import { type AccessSize, type AddressSpace, type CoreParts, DataAbort, Outcome, Right, Touch } from "@tandemsim/cpu";
import { Bit, Reg } from "../../decode/instruction.ts";
import { shift } from "../../interpret/alu.ts";
import { Kind, type MInstruction, PRIVILEGED, type Profile, Trait } from "../decode/instruction.ts";
import type { PrivateBus } from "../peripherals/private-bus.ts";
import type { Mpu } from "../state/mpu.ts";
import type { MProcessor } from "../state/processor.ts";
import { Ccr } from "../state/registers.ts";
import { MWord, SINGLES } from "../words.ts";

/** Whether an address is in one of the two aliases, at 0x22000000 and 0x42000000, that have a word for each bit. */
function isInBitBand(address: number): boolean {
  return address >>> 25 === 0x11 || address >>> 25 === 0x21;
}

/** Where the `size` bytes lie that hold the bit of an address in an alias. */
function underBitBand(address: number, size: AccessSize): number {
  return ((address & 0xf0000000) | ((address & 0x01ffffff) >> 5)) & -size;
}

/** Loads and stores. A fault leaves every register as it was. */
export class MemoryInstructions {
  /** The word that the last load to the PC has found. */
  target = 0;

  private readonly cpu: MProcessor;
  private readonly space: AddressSpace;
  private readonly words = new Int32Array(SINGLES);

  constructor(
    private readonly parts: CoreParts<MProcessor>,
    private readonly profile: Profile,
    private readonly mpu: Mpu,
    private readonly bus: PrivateBus,
    /** What each further part of an unaligned access costs. */
    private readonly unalignedCycles: number,
  ) {
    this.cpu = parts.cpu;
    this.space = parts.space;
  }

  addressOf(insn: MInstruction): number {
    const { cpu } = this;
    cpu.state[Reg.Pc] = insn.pcValue;
    return insn.bits & Bit.PreIndex ? (cpu.state[insn.rn] + shift(cpu, insn)) | 0 : cpu.state[insn.rn];
  }

  /** The address that an access reaches, which differs for one in an alias. */
  placeOf(insn: MInstruction, address: number): number {
    return this.isAlias(insn, address) ? underBitBand(address, insn.size) : address;
  }

  /** Returns `Outcome.Jump` if it has loaded a `target`. */
  execute(insn: MInstruction): Outcome {
    const { cpu, space, words, bus } = this;
    const r = cpu.state;
    const { registers, size } = insn;
    const count = registers.length;
    const isLoad = insn.kind === Kind.Load;
    const address = this.addressOf(insn);
    if (address & (size - 1) || insn.traits & Trait.Unprivileged || this.mpu.restricts()) this.check(insn, address);
    const isAlias = this.isAlias(insn, address);
    if (space.mustWait(isAlias ? underBitBand(address, size) : address, size * count)) return Outcome.Blocked;
    for (let index = 0; !isLoad && index < count; index++) words[index] = r[registers[index]];
    let status = 0;
    if (count > 1) this.moveBlock(address, count, !isLoad);
    else if (isAlias) this.moveBit(address, size, !isLoad);
    else if (address & (size - 1)) this.moveUnaligned(address, size, !isLoad);
    else if (insn.is(Trait.Exclusive)) status = this.moveExclusive(address, size, !isLoad);
    else if (isLoad) words[0] = space.read(address, size);
    else space.write(address, size, words[0]);
    if (space.mustRetry) return isLoad ? Outcome.Blocked : bus.waitsAs;
    if (insn.bits & Bit.Writeback) r[insn.rn] += shift(cpu, insn);
    if (!isLoad) {
      if (insn.is(Trait.Exclusive)) r[insn.rs] = status;
      if (!bus.hasChanged) return Outcome.Next;
      bus.hasChanged = false;
      return Outcome.NextAndCheck;
    }
    if (insn.is(Trait.Signed)) words[0] = (words[0] << (32 - 8 * size)) >> (32 - 8 * size);
    for (let index = 0; index < count; index++) r[registers[index]] = words[index];
    if (registers[count - 1] !== Reg.Pc) return Outcome.Next;
    this.target = insn.is(Trait.Table) ? (insn.pcValue + 2 * words[0]) | 1 : words[count - 1];
    return Outcome.Jump;
  }

  /** Whether a STREX would succeed now. The comparison of values catches what no monitor sees. */
  holdsReservation(address: number): boolean {
    const { state } = this.cpu;
    const { monitor, index } = this.parts;
    const word = address & ~3;
    if (state[MWord.Reservation] !== (word | 1)) return false;
    if (monitor !== undefined && this.space.isShared(word, 4) && !monitor.holds(index, word)) return false;
    return this.wordAt(word) === state[MWord.ReservedValue];
  }

  private isAlias({ registers }: MInstruction, address: number): boolean {
    return (
      isInBitBand(address) &&
      this.profile.isMainline &&
      registers.length === 1 &&
      this.space.ramAt(address, 1) === undefined
    );
  }

  /** Throws if the core itself refuses the access. */
  private check(insn: MInstruction, address: number): void {
    const { cpu, mpu } = this;
    const { size } = insn;
    const isWrite = insn.kind === Kind.Store;
    const isStrict = insn.is(Trait.Aligned) || (cpu.state[MWord.Ccr] & Ccr.TrapsUnaligned) !== 0;
    const refuse = (at: number, cause: DataAbort["cause"]): never => {
      this.space.touched |= Touch.Other;
      throw new DataAbort(at | 0, isWrite, cause);
    };
    if (address & (size - 1) && isStrict) refuse(address, "unaligned");
    if (insn.is(Trait.Unprivileged) && this.bus.refusesUnprivileged(address)) refuse(address, "unmapped");
    const privilege = insn.is(Trait.Unprivileged) ? 0 : cpu.pc & PRIVILEGED;
    for (let index = 0; mpu.restricts() && index < insn.registers.length; index++)
      if ((mpu.rightsTo(privilege, (address + 4 * index) | 0, size) & (isWrite ? Right.Write : Right.Read)) === 0)
        refuse(address + 4 * index, "protected");
  }

  private moveBlock(address: number, count: number, isWrite: boolean): void {
    const { space, words } = this;
    if (!space.isPlain(address, 4 * count, isWrite)) space.transfer(address, words, count, isWrite);
    else if (isWrite)
      for (let index = 0; index < count; index++) space.write((address + 4 * index) | 0, 4, words[index]);
    else for (let index = 0; index < count; index++) words[index] = space.read((address + 4 * index) | 0, 4);
  }

  private moveBit(address: number, size: AccessSize, isWrite: boolean): void {
    const { space, words } = this;
    const place = underBitBand(address, size);
    const bit = (address >> 2) & (8 * size - 1);
    space.touched |= Touch.Other;
    const value = space.read(place, size);
    if (isWrite) space.write(place, size, (value & ~(1 << bit)) | ((words[0] & 1) << bit));
    else words[0] = (value >> bit) & 1;
  }

  /** In the largest parts that are aligned. */
  private moveUnaligned(address: number, size: AccessSize, isWrite: boolean): void {
    const { space, words } = this;
    space.touched |= Touch.Other;
    if (!isWrite) words[0] = 0;
    for (let done = 0; done < size; ) {
      const at = (address + done) | 0;
      const part = at & 1 || size - done === 1 ? 1 : 2;
      if (isWrite) space.write(at, part, words[0] >> (8 * done));
      else words[0] |= space.read(at, part) << (8 * done);
      if (done > 0) space.waited += this.unalignedCycles;
      done += part;
    }
    // A lease is for one whole read.
    space.leasedUntil = 0;
  }

  /** Returns a store's status. */
  private moveExclusive(address: number, size: AccessSize, isWrite: boolean): number {
    const { space, words } = this;
    const { state } = this.cpu;
    const word = address & ~3;
    const succeeds = isWrite && this.holdsReservation(address);
    // A store that fails has been to the memory all the same, and is accounted for as a read.
    if (succeeds) space.write(address, size, words[0]);
    else if (!isWrite || space.ramAt(address, 1) !== undefined) words[0] = space.read(address, size);
    if (space.mustRetry) return 0;
    space.leasedUntil = 0;
    state[MWord.Reservation] = isWrite ? 0 : word | 1;
    if (isWrite) return Number(!succeeds);
    state[MWord.ReservedValue] = this.wordAt(word);
    if (space.isShared(word, 4)) this.parts.monitor?.reserve(this.parts.index, word);
    return 0;
  }

  /** 0 for a device. */
  private wordAt(address: number): number {
    return this.space.ramAt(address, 4)?.reduceRight((word, byte) => (word << 8) | byte, 0) ?? 0;
  }
}
