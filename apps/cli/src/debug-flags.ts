// The flags for gdb and for snapshots.
import type { DebugOptions, RunResult, SnapshotOptions } from "@tandemsim/prototype";
import { InvalidArgumentError } from "commander";
import { UsageError } from "./errors.ts";
import { grouped } from "./format.ts";
import { writeWhole } from "./result-file.ts";
import type { Terminal } from "./terminal.ts";
import { parseCount, parseCountFromZero, parseSeconds } from "./values.ts";

type SnapshotTime = { atCycles: number } | { atSeconds: number };

export interface DebugFlags {
  gdb?: number;
  gdbAt?: SnapshotTime;
  taskThreads?: boolean;
  saveSnapshot?: string;
  snapshotAt?: SnapshotTime;
  resume?: string;
  maxCycles?: number;
  /** In simulated seconds. */
  maxTime?: number;
  quiet?: boolean;
}

/** Also takes the colon with which gdb writes a port. */
export function parsePort(text: string): number {
  const port = /^:?\d+$/.test(text.trim()) ? Number(text.replace(":", "")) : Number.NaN;
  if (port < 2 ** 16) return port;
  throw new InvalidArgumentError("It must be a port from 0 to 65535; the host is always 127.0.0.1.");
}

export function parseSnapshotTime(text: string): SnapshotTime {
  return /s(ec)?$/i.test(text.trim()) ? { atSeconds: parseSeconds(text) } : { atCycles: parseCount(text) };
}

export function parseGdbTime(text: string): SnapshotTime {
  return /s(ec)?$/i.test(text.trim()) ? { atSeconds: parseSeconds(text) } : { atCycles: parseCountFromZero(text) };
}

export function debugOptions(
  { gdb: port, gdbAt, taskThreads, saveSnapshot: file, snapshotAt, resume, maxCycles, maxTime, quiet }: DebugFlags,
  terminal: Terminal,
  exitCodeOf: (result: RunResult) => number,
): DebugOptions & SnapshotOptions {
  if (port === undefined && gdbAt !== undefined) throw new UsageError("--gdb-at goes with --gdb");
  if (file === undefined && snapshotAt !== undefined) throw new UsageError("--snapshot-at goes with --save-snapshot");
  if (file !== undefined && (snapshotAt ?? maxCycles ?? maxTime) === undefined) {
    throw new UsageError("--save-snapshot needs a time: give --snapshot-at, --max-cycles or --max-time");
  }
  const onListening = (bound: number, cores?: readonly string[]): void =>
    terminal.message(`tandemsim: waiting for gdb on 127.0.0.1:${bound}${cores ? ` for ${cores.join(", ")}` : ""}`);
  const onSaved = (bytes: Uint8Array, cycles: number): void => {
    writeWhole(file as string, bytes);
    if (!quiet) terminal.message(`tandemsim: saved ${file} at cycle ${grouped(cycles)}`);
  };
  return {
    gdb: port === undefined ? undefined : { port, ...gdbAt, taskThreads, onListening, exitCodeOf },
    saveSnapshot: file === undefined ? undefined : { ...snapshotAt, onSaved },
    resume,
  };
}
