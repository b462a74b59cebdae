import { restoreCheckpoint, takeCheckpoint } from "./checkpoint.ts";
import { Psr } from "./cpu/cpu.ts";
import type { ExceptionState } from "./cpu/exceptions.ts";
import { Op, Reg } from "./decode/instruction.ts";
import type { Machine } from "./machine.ts";
import type { DataAbort } from "./memory/address-space.ts";
import { Slot } from "./memory/layout.ts";
import type { CacheState } from "./timing/cache.ts";

const TRAPS = { svc: Op.Svc, breakpoint: Op.Bkpt, fetch: Op.FetchAbort, undefined: Op.Undefined };
type Trap = keyof typeof TRAPS;

/** An exception that has been entered, and whose vector has yet to be fetched. */
interface SavedException {
  readonly vector: number;
  /** Where it came from, with bit 0 set for Thumb, and the LR there. */
  readonly from: number;
  readonly lr: number;
  /** An interrupt has neither. */
  readonly abort?: DataAbort;
  readonly trap?: { readonly kind: Trap; readonly immediate: number; readonly word: number };
}

/** A core's state but for its RAM, with nothing in it that depends on the engine. Words are signed. */
export interface SavedMachine {
  /** R0 to R14 of the current mode. */
  readonly registers: readonly number[];
  readonly pc: number;
  readonly cpsr: number;
  /** R8 to R14 at rest, and the SPSR, of user, FIQ, IRQ, supervisor, abort and undefined mode. */
  readonly banked: readonly number[];
  readonly spsrs: readonly number[];
  /** Pairs of a register, as the hexadecimal digits CRn, CRm and opc2, and its value. */
  readonly cp15: readonly [number, number][];
  readonly irq: boolean;
  readonly fiq: boolean;
  readonly asleep: boolean;
  readonly cycles: number;
  readonly instructions: number;
  readonly interlock: number;
  /** The running hash of its shared accesses. */
  readonly digest: readonly number[];
  /** Pairs of an address and a word that the loader left in the vector table by accident. */
  readonly strayWords: readonly [number, number][];
  readonly exception?: SavedException;
  readonly icache?: CacheState;
  readonly dcache?: CacheState;
}

function describeEntry({ vector, fromKey: from, fromLr: lr, cause }: ExceptionState["entry"]): SavedException {
  if (cause === undefined) return { vector, from, lr };
  if ("address" in cause) return { vector, from, lr, abort: { ...cause } };
  const kind = (Object.keys(TRAPS) as Trap[]).find((trap) => TRAPS[trap] === cause.op) ?? "undefined";
  return { vector, from, lr, trap: { kind, immediate: cause.imm, word: cause.word } };
}

function entryOf(saved: SavedException | undefined): ExceptionState["entry"] {
  const { vector = 0, from = 0, lr = 0, abort, trap } = saved ?? {};
  const cause = trap ? { op: TRAPS[trap.kind], imm: trap.immediate, word: trap.word } : abort;
  return { justEntered: saved !== undefined, vector, fromKey: from, fromLr: lr, cause };
}

export function describeMachine(machine: Machine): SavedMachine {
  const { cpu, cp15, exceptions, icache, dcache } = takeCheckpoint(machine);
  const { slots, asleep, cycles, instructions, interlock } = cpu;
  return {
    registers: [...slots.subarray(0, Reg.Pc)],
    pc: cpu.pc & ~1,
    cpsr: machine.cpu.cpsr,
    banked: [...cpu.resting],
    spsrs: [...cpu.spsrs],
    cp15,
    irq: (slots[Slot.Lines] & Psr.IrqDisabled) !== 0,
    fiq: (slots[Slot.Lines] & Psr.FiqDisabled) !== 0,
    asleep,
    cycles,
    instructions,
    interlock,
    digest: [slots[Slot.DigestLow], slots[Slot.DigestHigh]],
    strayWords: exceptions.strayWords,
    exception: exceptions.entry.justEntered ? describeEntry(exceptions.entry) : undefined,
    icache,
    dcache,
  };
}

export function reinstateMachine(machine: Machine, saved: SavedMachine): void {
  const { cpsr, asleep, cycles, instructions, interlock, cp15, strayWords, icache, dcache } = saved;
  const slots = new Int32Array(Slot.Count);
  slots.set(saved.registers);
  slots[Slot.Control] = cpsr & Psr.Writable & ~Psr.Nzcv;
  slots[Slot.Lines] = (saved.irq ? Psr.IrqDisabled : 0) | (saved.fiq ? Psr.FiqDisabled : 0);
  [slots[Slot.DigestLow], slots[Slot.DigestHigh]] = saved.digest;
  const pc = cpsr & Psr.Thumb ? saved.pc | 1 : saved.pc & ~3;
  const [resting, spsrs] = [Int32Array.from(saved.banked), Int32Array.from(saved.spsrs)];
  const cpu = { pc, flags: cpsr >>> 28, interlock, cycles, instructions, asleep, slots, resting, spsrs };
  const exceptions = { strayWords, entry: entryOf(saved.exception) };
  restoreCheckpoint(machine, { cpu, cp15, exceptions, icache, dcache });
  machine.space.abandon();
}
