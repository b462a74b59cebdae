// The flags for traces and the profile.
import type { TraceKind, TraceTime } from "@tandemsim/prototype";
import { InvalidArgumentError } from "commander";
import { UsageError } from "./errors.ts";
import { collectNames, parseCountFromZero, parseSeconds } from "./values.ts";

export interface TraceFlags {
  trace?: string;
  traceOnly?: TraceKind[];
  perfetto?: string;
  vcd?: string;
  profile?: boolean;
  speedscope?: string;
  traceCores?: string[];
  traceFrom?: TraceTime;
  traceTo?: TraceTime;
}

const KINDS: readonly string[] = ["instructions", "bus", "interrupts"] satisfies TraceKind[];

export function parseTraceKinds(text: string, earlier: TraceKind[] = []): TraceKind[] {
  const kinds = collectNames(text, earlier);
  if (kinds.every((kind) => KINDS.includes(kind))) return kinds as TraceKind[];
  throw new InvalidArgumentError(`It must be some of ${KINDS.join(", ")}, with commas between them.`);
}

export function parseTraceTime(text: string): TraceTime {
  return /s(ec)?$/i.test(text.trim()) ? { seconds: parseSeconds(text) } : { cycles: parseCountFromZero(text) };
}

/** Throws for a flag that limits what has not been asked for. */
export function isTraced(flags: TraceFlags): boolean {
  if (flags.traceOnly && flags.trace === undefined) throw new UsageError("--trace-only goes with --trace");
  if ((flags.trace ?? flags.perfetto ?? flags.vcd ?? flags.profile ?? flags.speedscope) !== undefined) return true;
  if ((flags.traceCores ?? flags.traceFrom ?? flags.traceTo) === undefined) return false;
  throw new UsageError("--trace-cores, --trace-from and --trace-to go with --trace, --perfetto, --vcd or --profile");
}
