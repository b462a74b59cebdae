// Reports a run that a fault, a deadlock or a limit has ended. It is loaded only then.
import type { Platform, SimulationError, StopReport } from "@tandemsim/prototype";
import { describeError, ExitStatus } from "./errors.ts";
import { gdbCommand } from "./gdb-command.ts";
import { formatStop } from "./post-mortem-format.ts";
import { writeResultFile } from "./result-file.ts";
import type { Terminal } from "./terminal.ts";

export interface EndedRun {
  readonly platform: Platform;
  readonly flags: { readonly gdb?: number; readonly json?: string; readonly vary?: unknown };
  readonly terminal: Terminal;
  /** Whether a guest has asked for standard input. */
  readonly hasReadInput: boolean;
}

const WHEN = { fault: "just before the fault", deadlock: "in the deadlock", limit: "at the limit" };

export async function printStop(
  stop: StopReport,
  { platform, flags, terminal, hasReadInput }: EndedRun,
): Promise<void> {
  // Whoever has had gdb on the run has seen all this.
  if (flags.gdb !== undefined) return;
  terminal.message(formatStop(stop));
  // A run to a time after the fault goes back from there to the instruction that has caused it.
  const command = await gdbCommand(platform, stop.core, stop.kind === "limit" ? stop.at : stop.at + 1).catch(
    () => undefined,
  );
  if (command === undefined) return;
  const input = hasReadInput ? " (put any input that the run has read in place of /dev/null)" : "";
  terminal.message(`\nTo open gdb ${WHEN[stop.kind]}, able to run backwards${input}:\n  ${command}`);
}

/** For an error that has a `stop`. Returns the exit status. */
export async function reportFailure(error: SimulationError, stop: StopReport, run: EndedRun): Promise<number> {
  const { platform, flags, terminal } = run;
  terminal.message(`tandemsim: ${describeError(error)}`);
  await printStop(stop, run);
  const stops = new Map([stop, ...stop.otherCores].map((each) => [each.core, each]));
  const cores = platform.cores.flatMap(({ name }) => {
    const known = stops.get(name);
    return known ? { name, instructions: known.instructions, cycles: known.cycles, exitCode: known.exitCode } : [];
  });
  const { findings, stacks, races } = error;
  const result = {
    version: 1,
    status: stop.kind,
    vary: flags.vary,
    cycles: stop.at,
    cores,
    stop,
    findings,
    stacks,
    races,
  };
  if (flags.json !== undefined) writeResultFile(flags.json, result);
  return ExitStatus.Failure;
}
