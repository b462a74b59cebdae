import { createHash } from "node:crypto";
import type { Engine, SharedRam } from "@tandemsim/iss";
import type { CoreReport } from "./core-component.ts";
import { SimulationError } from "./errors.ts";

export interface CoreResult {
  name: string;
  instructions: number;
  cycles: number;
  /** Null if the core had not exited when the run ended. */
  exitCode: number | null;
}

/** The stored form of a run's result. Only `host` depends on the host, unless the run was interrupted. */
export interface RunResult {
  version: 1;
  /** Every core exited, or `maxCycles` was reached, or the run's signal was aborted. */
  status: "exited" | "limit" | "interrupted";
  /** The time of the last core. */
  cycles: number;
  /** SHA-256 over all registers and counters, shared RAM, and each core's shared accesses with time and value. */
  digest: string;
  cores: CoreResult[];
  host: {
    /** From the first instruction to the last. */
    seconds: number;
    threads: number;
    engine: Engine;
    /** How many of all the instructions ran as translated code. */
    translatedInstructions: number;
  };
}

const HASH_CHUNK = 1 << 28;

function statusOf(reports: readonly CoreReport[]): RunResult["status"] {
  if (reports.some(({ state }) => state === "running")) return "interrupted";
  if (reports.some(({ state }) => state === "limit")) return "limit";
  const sleepers = reports.filter(({ state }) => state === "asleep");
  if (sleepers.length === 0) return "exited";
  const named = sleepers.slice(0, 8).map(({ name, place }) => `${name} at PC ${place}`);
  if (sleepers.length > named.length) named.push(`and ${sleepers.length - named.length} more`);
  const who = sleepers.length === reports.length ? "all cores are" : "all cores that have not exited are";
  throw new SimulationError(`${who} asleep, waiting for an interrupt, with nothing to wake them: ${named.join(", ")}`);
}

function digestOf(reports: readonly CoreReport[], shared: readonly SharedRam[]): string {
  const hash = createHash("sha256");
  for (const { fingerprint } of reports) hash.update(fingerprint);
  for (const { memory, offset, size } of shared) {
    for (let done = 0; done < size; done += HASH_CHUNK) {
      hash.update(new Uint8Array(memory.buffer, offset + done, Math.min(HASH_CHUNK, size - done)));
    }
  }
  return hash.digest("hex");
}

/** Throws `SimulationError` if the cores ended in a deadlock. */
export function summarise(
  reports: readonly CoreReport[],
  shared: readonly SharedRam[],
  host: Omit<RunResult["host"], "translatedInstructions">,
): RunResult {
  return {
    version: 1,
    status: statusOf(reports),
    cycles: Math.max(...reports.map(({ cycles }) => cycles)),
    digest: digestOf(reports, shared),
    cores: reports.map(({ name, instructions, cycles, exitCode }) => ({ name, instructions, cycles, exitCode })),
    host: { ...host, translatedInstructions: reports.reduce((sum, core) => sum + core.translatedInstructions, 0) },
  };
}
