import { GuestFault } from "@tandemsim/cpu";
import type { DebugInfo } from "@tandemsim/dwarf";
import type { FirmwareCore } from "../components/firmware-core.ts";
import type { Subsystem } from "../components/subsystem.ts";
import type { Branch, CoreStop, Frame } from "../model/stop-report.ts";
import { Backtracer } from "./backtrace.ts";
import { FirmwareSource } from "./firmware-source.ts";

/** It keeps a report on the deepest stack within a second. */
const MAX_DEPTH = 50_000;
const MAX_BRANCHES = 16;

function lastBranches(taken: readonly { from: number; to: number }[], source: FirmwareSource): Branch[] {
  const folded: { from: number; to: number; count: number }[] = [];
  for (const { from, to } of taken) {
    const last = folded.at(-1);
    if (last?.from === from && last.to === to) last.count++;
    else folded.push({ from, to, count: 1 });
  }
  const place = (pc: number): Frame => {
    const { function: name, file, line } = source.framesAt(pc)[0];
    return { function: name, file, line, pc };
  };
  return folded.slice(-MAX_BRANCHES).map(({ from, to, count }) => ({ from: place(from), to: place(to), count }));
}

/** Says where cores stand. It reads each firmware's debug information once. */
export class Examiner {
  private readonly known = new Map<Uint8Array, DebugInfo>();

  /** Undefined for a stand-in. With the `failure` that the core has met, it is as it was before the instruction at fault. */
  examine({ core, component, branchLog }: Subsystem, failure?: Error): CoreStop | undefined {
    if (core === undefined) return undefined;
    const { processor, setup } = core;
    const { exitCode = null } = component;
    const fault = failure?.cause instanceof GuestFault ? failure.cause : undefined;
    const pc = fault?.pc ?? processor.pc;
    const registers = { ...fault?.registers, pc };
    const tracer = new Backtracer(core, new FirmwareSource(core, this.known));
    const backtrace = tracer.backtrace({ registers, maxDepth: MAX_DEPTH });
    const shown = tracer.registers(registers);
    const taken = (exitCode === null && branchLog?.branchesTo(pc, failure !== undefined)) || [];
    return {
      core: setup.name,
      state: failure ? "faulted" : exitCode !== null ? "exited" : processor.asleep ? "asleep" : "running",
      cycles: processor.cycles,
      instructions: processor.instructions,
      exitCode,
      pc,
      registers: shown,
      backtrace,
      ...(exitCode === null && hasOverflowed(core, tracer.source, shown.sp, backtrace) && { hasOverflowed: true }),
      ...(taken.length > 0 && { branches: lastBranches(taken, tracer.source) }),
    };
  }
}

/** A stack may be a variable, and a small one may lie among assembly code. None lies in a function, or outside all memory. */
function hasOverflowed(
  core: FirmwareCore,
  source: FirmwareSource,
  sp: number | undefined,
  frames: readonly Frame[],
): boolean {
  if (!sp) return false;
  const isInMemory = [sp - 4, sp].some((address) => core.peekMemory(address, 4) !== undefined);
  return (
    !isInMemory ||
    source.functionStart(sp) !== undefined ||
    (source.isCode(sp) && frames.some(({ omittedBefore }) => omittedBefore))
  );
}
