// How a core starts, when its firmware is loaded and when it is reset.
import { type CoreParts, ElfError, type ElfImage, GuestFault, hex, RETRY } from "@tandemsim/cpu";
import { Reg } from "../../decode/instruction.ts";
import { refuseStrayTable, TABLE_ALIGNMENT, tableOfEntry } from "../../firmware/vector-table.ts";
import { PRIVILEGED, type Profile } from "../decode/instruction.ts";
import { MWord } from "../words.ts";
import type { MProcessor } from "./processor.ts";
import { Ccr, Fpccr } from "./registers.ts";

const FULL_ACCESS_TO_FPU = 0xf << 20;

/** The first two words of a vector table, if they are in memory. */
function startAt({ space, bus }: CoreParts<MProcessor>, table: number): { sp: number; pc: number } | undefined {
  const bytes = space.ramAt(table >>> 0, 8);
  if (bytes === undefined) {
    const [sp, pc] = [0, 4].map((offset) => bus?.peek?.((table + offset) >>> 0));
    return sp === undefined || pc === undefined ? undefined : { sp: sp | 0, pc: pc | 0 };
  }
  const view = bytes.length === 8 ? new DataView(bytes.buffer, bytes.byteOffset, 8) : undefined;
  return view && { sp: view.getInt32(0, true), pc: view.getInt32(4, true) };
}

/** Gives all registers their values after a reset, but for the debug ones, which outlast it. */
export function resetRegisters(
  { cpu, policy, code }: CoreParts<MProcessor>,
  { isMainline, hasDspAndFloat }: Profile,
): void {
  const { state } = cpu;
  const { [MWord.ResetTable]: table, [MWord.Demcr]: demcr, [MWord.Ccr]: ccr } = state;
  state.fill(0, 0, MWord.End);
  state[MWord.Vtor] = state[MWord.ResetTable] = table;
  state[MWord.Demcr] = demcr;
  state[Reg.Lr] = -1;
  state[MWord.Ccr] = Ccr.AlignsStack | (isMainline ? 0 : Ccr.TrapsUnaligned);
  state[MWord.Fpccr] = hasDspAndFloat ? Fpccr.Automatic | Fpccr.Lazy : 0;
  Object.assign(cpu, { pc: PRIVILEGED, flags: 0, interlock: 0, asleep: false });
  cpu.nvic.reset();
  cpu.sysTick.reset(cpu.cycles);
  cpu.scheduleTick();
  if ((ccr ^ state[MWord.Ccr]) & Ccr.TrapsUnaligned) code.listener?.discardAll();
  policy.noteChange();
}

/**
 * Starts from the vector table at `given`, or else at 0, at the image's lowest address, or wherever one leads to its entry.
 * A program with no table starts at its entry, with a stack and with the FPU on, as a debugger would leave it.
 */
export function start(
  parts: CoreParts<MProcessor>,
  profile: Profile,
  image: ElfImage,
  stackTop = 0,
  given?: number,
): void {
  const { cpu } = parts;
  const { state } = cpu;
  const segments = image.segments.filter(({ data }) => data.length > 0);
  const isTable = (address: number): boolean => {
    const { sp = 1, pc = 0 } = startAt(parts, address) ?? {};
    const isLoaded = segments.some(({ address: first, data }) => (pc - first) >>> 0 < data.length);
    return address % TABLE_ALIGNMENT === 0 && sp % 4 === 0 && (pc & 1) !== 0 && isLoaded;
  };
  const lowest = segments.reduce((least, { address }) => Math.min(least, address), 2 ** 32);
  const table = given ?? [0, lowest].find(isTable) ?? tableOfEntry(image);
  if (table === undefined) refuseStrayTable(image);
  const first = table === undefined ? undefined : startAt(parts, table);
  if (given !== undefined && (given % TABLE_ALIGNMENT !== 0 || !((first?.pc ?? 0) & 1))) {
    const rule = `a multiple of ${TABLE_ALIGNMENT} at which memory holds a stack pointer and an odd reset vector`;
    throw new ElfError(`${image.name}: the core's "vectorTable" must be ${rule}, not ${hex(given)}`);
  }
  state[MWord.Vtor] = state[MWord.ResetTable] = table ?? 0;
  state[Reg.Sp] = (first?.sp ?? stackTop) & ~3;
  cpu.pc = (first?.pc ?? image.entry) | PRIVILEGED;
  if (first === undefined && profile.hasDspAndFloat) state[MWord.Cpacr] = FULL_ACCESS_TO_FPU;
  cpu.refreshFloat();
}

/** Resets the core and its chip. Returns false if that must wait. */
export function restart(parts: CoreParts<MProcessor>, profile: Profile): boolean {
  const { cpu, space, bus } = parts;
  const table = cpu.state[MWord.ResetTable];
  if (!space.admits(table, 8, false) || bus?.reset?.() === RETRY) return false;
  const { sp = 0, pc = 0 } = startAt(parts, table) ?? {};
  if ((pc & 1) === 0) {
    const message = `the core has been reset, and the vector table at ${hex(table)} has no reset handler`;
    throw new GuestFault(message, (cpu.pc & ~PRIVILEGED) >>> 0, undefined, "unhandled");
  }
  resetRegisters(parts, profile);
  cpu.state[Reg.Sp] = sp & ~3;
  cpu.pc = pc;
  return true;
}
