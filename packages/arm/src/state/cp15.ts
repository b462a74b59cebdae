/** Bits of the control register, c1. */
export const enum Control {
  Mmu = 1 << 0,
  AlignmentFaults = 1 << 1,
  BigEndian = 1 << 7,
  HighVectors = 1 << 13,
  /** L4: loads into the PC do not change state, as on ARMv4T. */
  NoLoadInterworking = 1 << 15,
  /** The bits that translated code takes as constants. */
  Translated = HighVectors | NoLoadInterworking,
  Writable = 0xf387,
  AlwaysSet = 0x50078,
}

/** Registers, as the hexadecimal digits CRn, CRm and opc2. */
export const enum Cp15Register {
  CacheType = 0x001,
  TcmStatus = 0x002,
  CoreIndex = 0x005,
  Control = 0x100,
  DataFaultStatus = 0x500,
  FaultAddress = 0x600,
  WaitForInterrupt = 0x704,
  InvalidateInstructionCache = 0x750,
  InvalidateDataCache = 0x760,
  InvalidateBothCaches = 0x770,
  TestAndClean = 0x7a3,
  DrainWriteBuffer = 0x7a4,
  /** That of ARMv6, which code for several generations uses. */
  MemoryBarrier = 0x7a5,
  TestCleanAndInvalidate = 0x7e3,
  LegacyWaitForInterrupt = 0xf82,
}

const MAIN_ID = 0x41069265;
/** Separate write-back caches of 16 KiB, four ways and eight-word lines. */
const CACHE_TYPE = 0x1d152152;
/** The Z flag, which ends a test-and-clean loop. */
const NOTHING_DIRTY = 1 << 30;
const ALIGNMENT_FAULT = 0x1;
const EXTERNAL_ABORT = 0x8;

/** The identification registers. */
export function isConstant(register: number): boolean {
  return register >> 8 === 0;
}

/** Cache, write-buffer and TLB operations. */
export function isInert(register: number): boolean {
  return (register >> 8 === 7 && register !== Cp15Register.WaitForInterrupt) || register >> 8 === 8;
}

export function invalidatesCache(register: number): boolean {
  return (
    register >= Cp15Register.InvalidateInstructionCache &&
    register <= Cp15Register.InvalidateBothCaches &&
    (register & 15) === 0
  );
}

/**
 * The system control coprocessor of an ARM926EJ-S whose MMU is off. Memory is always coherent, so cache and TLB
 * operations have nothing to do. The other registers keep what is written to them.
 */
export class Cp15 {
  control: number = Control.AlwaysSet;
  private readonly plain = new Map<number, number>();

  constructor(private readonly coreIndex: number) {}

  read(register: number): number {
    switch (register) {
      case Cp15Register.CacheType:
        return CACHE_TYPE;
      case Cp15Register.TcmStatus:
        return 0;
      case Cp15Register.CoreIndex:
        return this.coreIndex;
      case Cp15Register.Control:
        return this.control;
      case Cp15Register.TestAndClean:
      case Cp15Register.TestCleanAndInvalidate:
        return NOTHING_DIRTY;
      default:
        return isConstant(register) ? MAIN_ID : (this.plain.get(register) ?? 0);
    }
  }

  write(register: number, value: number): void {
    if (register === Cp15Register.Control) this.control = (value & Control.Writable) | Control.AlwaysSet;
    else if (!isInert(register)) this.plain.set(register, value);
  }

  /** The registers that hold anything, with their values. */
  save(): [number, number][] {
    return [[Cp15Register.Control, this.control], ...this.plain];
  }

  restore(registers: readonly [number, number][]): void {
    this.plain.clear();
    for (const [register, value] of registers) this.write(register, value);
  }

  recordDataAbort(address: number, misaligned: boolean): void {
    this.plain.set(Cp15Register.DataFaultStatus, misaligned ? ALIGNMENT_FAULT : EXTERNAL_ABORT);
    this.plain.set(Cp15Register.FaultAddress, address);
  }
}
