import type { CoreProfile, TraceOptions } from "@tandemsim/prototype";
import { grouped, table } from "./format.ts";
import { GrowingFile } from "./growing-file.ts";
import type { TraceFlags } from "./trace-flags.ts";

const MAX_FUNCTIONS = 20;

function profileTable({ name, cycles, sleepCycles, busWaitCycles, functions }: CoreProfile): string {
  const row = (label: string, part: number, ...counts: number[]): string[] => {
    const share = `${((100 * part) / Math.max(cycles, 1)).toFixed(1)}%`;
    return [label, grouped(part), share, ...(counts.length > 0 ? counts.map(grouped) : ["", ""])];
  };
  const rest = functions.slice(MAX_FUNCTIONS);
  const others = Object.entries({
    [`(${rest.length} more)`]: rest.reduce((sum, each) => sum + each.cycles, 0),
    "(waiting for the bus)": busWaitCycles,
    "(asleep)": sleepCycles,
  });
  return table([
    [name, "cycles", "share", "instructions", "calls"],
    ...functions.slice(0, MAX_FUNCTIONS).map((each) => row(each.name, each.cycles, each.instructions, each.calls)),
    ...others.filter(([, part]) => part > 0).map(([label, part]) => row(label, part)),
    row("total", cycles),
  ]).join("\n");
}

/** The command's side of a traced run: its files, and the profile as text. */
export class Tracing {
  readonly options: TraceOptions;

  private readonly files: GrowingFile[] = [];
  private isWhole = false;

  constructor(flags: TraceFlags) {
    this.options = {
      text: this.writerFor(flags.trace),
      perfetto: this.writerFor(flags.perfetto),
      vcd: this.writerFor(flags.vcd),
      kinds: flags.traceOnly,
      profile: flags.profile,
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

  formatProfile(profile: readonly CoreProfile[]): string {
    return profile.map((core) => `\n${profileTable(core)}`).join("\n");
  }

  private writerFor(name: string | undefined): TraceOptions["text"] {
    if (name === undefined) return undefined;
    const file = new GrowingFile(name);
    this.files.push(file);
    return file.write;
  }
}
