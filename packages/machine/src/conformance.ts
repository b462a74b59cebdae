// The conformance kit: holds a platform, with its users' own cores and devices, to the promise of one result on any host.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { ClockBoard, runSequentially } from "@tandemsim/backplane";
import { abridge } from "@tandemsim/model-file";
import { CoreGroup } from "./hosts/core-group.ts";
import { prepare } from "./hosts/prepare.ts";
import { type RunResult, summarise } from "./hosts/result.ts";
import { SimulationError } from "./model/errors.ts";
import type { ModelOptions } from "./model/setup.ts";
import type { Platform } from "./platform/platform.ts";
import { type RunOptions, runPlatform } from "./run.ts";

/** All of a run that must not depend on the host: its result less `host`, and its console. A failed run has `error`. */
export type ModelOutcome = Partial<Omit<RunResult, "host">> & { output: string; error?: string };

export interface ConformanceTrial {
  readonly name: string;
  /** The first field that differs from the twin's, with both values. */
  readonly difference?: string;
  /** Why this platform cannot be run that way. */
  readonly skipped?: string;
}

const TRIALS: Readonly<Record<string, RunOptions>> = {
  "the interpreter": { engine: "interpreter", threads: 1 },
  "the translator": { threads: 1 },
  "two threads": { threads: 2 },
  "checked predictions": { threads: 1, prediction: "check" },
  central: { sync: "central", threads: 2 },
  periodic: { sync: "periodic", threads: 2 },
  optimistic: { sync: "optimistic", threads: 2 },
  "child processes": { link: "pipe", threads: 2 },
  "a trace": { trace: { text() {} } },
};
/** How a run says that the platform lacks a capability. */
const REFUSAL = /cannot (be saved|be traced|go to another process)/;

async function outcomeOf(
  run: (onOutput: (to: string, bytes: Uint8Array) => void) => Promise<RunResult>,
): Promise<ModelOutcome> {
  let output = "";
  const onOutput = (to: string, bytes: Uint8Array): void => {
    if (to === "stdout" || to === "stderr") output += Buffer.from(bytes).toString("latin1");
  };
  try {
    const { host: _, ...result } = await run(onOutput);
    return { ...result, output };
  } catch (error) {
    return { error: String(error), output };
  }
}

/** The definition of a right result: the interpreter, one instruction at a time, always on the earliest component. */
export function runTwin(platform: Platform, options: ModelOptions = {}): Promise<ModelOutcome> {
  return outcomeOf(async (write) => {
    const { run, cores } = await prepare(platform, { ...options, engine: "interpreter" }, false);
    const board = new ClockBoard(run.components);
    const group = new CoreGroup({ run, cores }, board, { write });
    try {
      await group.load();
      runSequentially([...group.components.values()], board);
      return await summarise([group.report()], run, {} as RunResult["host"]);
    } finally {
      await group.close();
    }
  });
}

function compare(name: string, expected: ModelOutcome, found: ModelOutcome): ConformanceTrial {
  if (found.error !== expected.error && REFUSAL.test(found.error ?? "")) return { name, skipped: found.error };
  const fields = ["error", "output", "cores", ...Object.keys(expected)] as (keyof ModelOutcome)[];
  const field = fields.find((each) => !isDeepStrictEqual(found[each], expected[each]));
  const [got, wanted] = [found, expected].map((outcome) => field && JSON.stringify(outcome[field]));
  return field ? { name, difference: abridge(`${field} is ${got}, and the twin has ${wanted}`) } : { name };
}

/**
 * Runs a platform with both engines, under each scheme, on threads and in processes, with a trace, and through a
 * snapshot, and compares each outcome with the twin's. The twin is slow, so keep the run to some million instructions.
 * Its guests get no input. Rejects if the twin's own run fails.
 */
export async function checkConformance(platform: Platform, options: ModelOptions = {}): Promise<ConformanceTrial[]> {
  const expected = await runTwin(platform, options);
  if (expected.error !== undefined) throw new SimulationError(`the sequential twin failed: ${expected.error}`);
  const attempt = (more: RunOptions): Promise<ModelOutcome> =>
    outcomeOf((onOutput) => runPlatform(platform, { ...options, ...more, onOutput }));
  const trials: ConformanceTrial[] = [];
  for (const [name, more] of Object.entries(TRIALS)) trials.push(compare(name, expected, await attempt(more)));
  const folder = mkdtempSync(join(tmpdir(), "tandemsim-conformance-"));
  try {
    const resume = join(folder, "halfway.snapshot");
    const saveSnapshot = {
      atCycles: Math.ceil((expected.cycles as number) / 2),
      onSaved: (bytes: Uint8Array) => writeFileSync(resume, bytes),
    };
    const saving = compare("saving a snapshot", expected, await attempt({ saveSnapshot }));
    if (saving.skipped) return [...trials, saving];
    const resumed = await attempt({ resume });
    // A resumed run prints only what comes after the snapshot.
    const output = expected.output.endsWith(resumed.output) ? expected.output : resumed.output;
    return [...trials, saving, compare("resuming it", expected, { ...resumed, output })];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
