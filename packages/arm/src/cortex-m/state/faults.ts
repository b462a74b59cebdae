// What can go wrong, with the exception that it raises and the words for it.
import { DataAbort, type FaultKind, hex } from "@tandemsim/cpu";
import { Exception } from "./nvic.ts";

/** The bits of the CFSR. Its first byte is for MemManage, its second for BusFault, and the rest for UsageFault. */
export const enum Cfsr {
  FetchViolation = 1 << 0,
  DataViolation = 1 << 1,
  UnstackingViolation = 1 << 3,
  StackingViolation = 1 << 4,
  LazyStackingViolation = 1 << 5,
  HasMmfar = 1 << 7,
  FetchError = 1 << 8,
  DataError = 1 << 9,
  HasBfar = 1 << 15,
  Undefined = 1 << 16,
  InvalidState = 1 << 17,
  InvalidReturn = 1 << 18,
  NoCoprocessor = 1 << 19,
  Unaligned = 1 << 24,
  DivideByZero = 1 << 25,
  /** A bus error in a frame has the bit of the violation there, shifted by this. */
  BusShift = 8,
}

export const enum Hfsr {
  VectorTable = 1 << 1,
  Forced = 1 << 30,
  Debug = 1 << 31,
}

/** Thrown out of an instruction to abandon it. */
export class Fault extends DataAbort {
  /** `status` has the bits for the CFSR. With none, it is a HardFault, and `hardStatus` is for the HFSR. */
  constructor(
    readonly status: number,
    readonly description: string,
    override readonly kind: FaultKind = "instruction",
    address = 0,
    readonly hardStatus = 0,
  ) {
    super(address, false, "protected");
  }

  get exception(): Exception {
    const { status } = this;
    return status === 0
      ? Exception.HardFault
      : status & 0xff
        ? Exception.MemManage
        : status & 0xff00
          ? Exception.BusFault
          : Exception.UsageFault;
  }
}

const CAUSES = {
  unmapped: "unmapped address",
  unaligned: "unaligned address",
  "read-only": "read-only address",
  protected: "protected address",
};

/** `inFrame` is the violation for an access that an exception makes, and 0 for an instruction's own. */
export function faultOf(abort: DataAbort, inFrame = 0): Fault {
  if (abort instanceof Fault) return abort;
  const { address, write, cause } = abort;
  const what = inFrame === 0 ? "data abort: " : `${write ? "stacking" : "unstacking"} failed: `;
  const description = `${what}${write ? "write to" : "read from"} ${CAUSES[cause]} ${hex(address)}`;
  const [violation, error] = inFrame
    ? [inFrame, inFrame << Cfsr.BusShift]
    : [Cfsr.DataViolation | Cfsr.HasMmfar, Cfsr.DataError | Cfsr.HasBfar];
  return new Fault(
    cause === "unaligned" ? Cfsr.Unaligned : cause === "protected" ? violation : error,
    description,
    "memory",
    address,
  );
}

export function invalidReturn(value: number): Fault {
  return new Fault(
    Cfsr.InvalidReturn,
    `a handler has returned with ${hex(value)}, which does not fit the exceptions that are active`,
  );
}

const NAMES: Readonly<Record<number, string>> = {
  [Exception.Nmi]: "NMI",
  [Exception.HardFault]: "HardFault",
  [Exception.MemManage]: "MemManage",
  [Exception.BusFault]: "BusFault",
  [Exception.UsageFault]: "UsageFault",
  [Exception.Svc]: "SVCall",
  [Exception.DebugMonitor]: "DebugMonitor",
  [Exception.PendSv]: "PendSV",
  [Exception.SysTick]: "SysTick",
};

export function nameOf(exception: number): string {
  return NAMES[exception] ?? `interrupt ${exception - Exception.FirstInterrupt}`;
}
