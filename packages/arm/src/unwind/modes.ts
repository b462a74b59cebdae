// The banked registers of an ARM926, as the unwinder keeps them after R0 to R15.
import type { Known, UnwindState } from "@tandemsim/cpu";
import { Reg } from "../decode/instruction.ts";
import { Mode, Psr } from "../state/registers.ts";
import { GENERAL_NAMES } from "./values.ts";

export const MODE = 16;
export const SPSR = 17;

const SUFFIXES: Readonly<Record<number, string | undefined>> = {
  [Mode.User]: "usr",
  [Mode.System]: "usr",
  [Mode.Fiq]: "fiq",
  [Mode.Irq]: "irq",
  [Mode.Supervisor]: "svc",
  [Mode.Abort]: "abt",
  [Mode.Undefined]: "und",
};
const BANKED = [8, 9, 10, 11, 12, Reg.Sp, Reg.Lr, SPSR];

/** User mode has no SPSR, so that name stands for a place that nothing reads. */
function restingName(register: number, suffix: string | undefined): string {
  if (register === SPSR) return suffix === "usr" ? "cpsr" : `spsr_${suffix}`;
  return `${GENERAL_NAMES[register]}_${register < Reg.Sp && suffix !== "fiq" ? "usr" : suffix}`;
}

const RESTING = [
  ...new Set(Object.values(SUFFIXES).flatMap((suffix) => BANKED.map((each) => restingName(each, suffix)))),
];

export function isMode(status: Known): status is number {
  return status !== undefined && SUFFIXES[status & Psr.Mode] !== undefined;
}

export function readRegisters(read: (name: string) => number): Known[] {
  return [...GENERAL_NAMES.map(read), read("cpsr") & Psr.Mode, read("spsr"), ...RESTING.map(read)];
}

export function hasTakenException({ registers }: UnwindState): boolean {
  return RESTING.some((name, index) => name.startsWith("spsr") && registers[SPSR + 1 + index] !== 0);
}

/** A status that is unknown is most likely one that only masks interrupts, so it changes nothing. */
export function switchMode({ registers }: UnwindState, status: Known): void {
  if (!isMode(status)) return;
  const placeOf = (register: number, mode = 0): number =>
    SPSR + 1 + RESTING.indexOf(restingName(register, SUFFIXES[mode]));
  for (const register of BANKED) {
    registers[placeOf(register, registers[MODE])] = registers[register];
    registers[register] = registers[placeOf(register, status & Psr.Mode)];
  }
  registers[MODE] = status & Psr.Mode;
}

/** Returns the key to go on at. The exception has overwritten its mode's LR and SPSR. */
export function returnFromException(state: UnwindState, address: Known): Known {
  const { registers } = state;
  const status = registers[SPSR];
  if (address === undefined || !isMode(status)) return undefined;
  registers[Reg.Lr] = registers[SPSR] = undefined;
  switchMode(state, status);
  return (status & Psr.Thumb ? address | 1 : address & ~3) >>> 0;
}
