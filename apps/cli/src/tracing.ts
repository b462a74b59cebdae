import type { CoreProfile, TraceOptions } from "@tandemsim/prototype";
import { grouped, table } from "./format.ts";
import { GrowingFile } from "./growing-file.ts";
import { writeWhole } from "./result-file.ts";
import { speedscopeOf } from "./speedscope.ts";
import type { Terminal } from "./terminal.ts";
import type { TraceFlags } from "./trace-flags.ts";

const MAX_FUNCTIONS = 20;

function profileTable({ name, cycles, sleepCycles, busWaitCycles, functions }: CoreProfile): string {
  const row = (label: string, part: number, ...counts: (number | undefined)[]): string[] => {
    const share = `${((100 * part) / Math.max(cycles, 1)).toFixed(1)}%`;
    return [
      label,
      grouped(part),
      share,
      ...[0, 1, 2].map((at) => (counts[at] === undefined ? "" : grouped(counts[at]))),
    ];
  };
  const rest = functions.slice(MAX_FUNCTIONS);
  const others = Object.entries({
    [`(${rest.length} more)`]: rest.reduce((sum, each) => sum + each.cycles, 0),
    "(waiting for the bus)": busWaitCycles,
    "(asleep)": sleepCycles,
  });
  return table([
    [name, "cycles", "share", "instructions", "calls", "with callees"],
    ...functions
      .slice(0, MAX_FUNCTIONS)
      .map((each) => row(each.name, each.cycles, each.instructions, each.calls, each.totalCycles)),
    ...others.filter(([, part]) => part > 0).map(([label, part]) => row(label, part)),
    row("total", cycles),
  ]).join("\n");
}

/** The command's side of a traced run: its files, and the profile as text. */
export class Tracing {
  readonly options: TraceOptions;

  private readonly files: GrowingFile[] = [];
  private isWhole = false;

  constructor(private readonly flags: TraceFlags) {
    this.options = {
      text: this.writerFor(flags.trace),
      perfetto: this.writerFor(flags.perfetto),
      vcd: this.writerFor(flags.vcd),
      kinds: flags.traceOnly,
      profile: flags.profile ?? flags.speedscope !== undefined,
      cores: flags.traceCores,
      from: flags.traceFrom,
      to: flags.traceTo,
      onEnd: () => {
        this.isWhole = true;
      },
    };
  }

  close(): void {
    for (const file of this.files) file.close(this.isWhole);
  }

  reportProfile(name: string, profile: readonly CoreProfile[], terminal: Terminal): void {
    const { profile: isShown, speedscope } = this.flags;
    if (isShown) terminal.message(profile.map((core) => `\n${profileTable(core)}`).join("\n"));
    if (speedscope !== undefined) writeWhole(speedscope, `${JSON.stringify(speedscopeOf(name, profile))}\n`);
  }

  private writerFor(name: string | undefined): TraceOptions["text"] {
    if (name === undefined) return undefined;
    const file = new GrowingFile(name);
    this.files.push(file);
    return file.write;
  }
}
