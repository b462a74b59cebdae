// Completes the report of a fault or a deadlock. When a core faults, the others may have run past that time, and nothing has
// recorded a branch. But a run is repeatable, so this runs it again in silence, and watches its last cycles.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { BRANCH_WINDOW_CYCLES } from "./components/branch-log.ts";
import type { InputRecord } from "./hosts/input-record.ts";
import { type Prepared, prepare } from "./hosts/prepare.ts";
import type { RunCallbacks } from "./hosts/supervisor.ts";
import type { ModelOptions } from "./model/setup.ts";
import type { CoreStop, StopReport } from "./model/stop-report.ts";
import { isBefore, type Position, startOf } from "./observe/position.ts";
import { type Outcome, type StoppableHost, StoppableRun } from "./observe/stoppable-run.ts";
import type { Platform } from "./platform/platform.ts";
import { readSnapshot } from "./snapshot/file.ts";
import type { SnapshotOptions } from "./snapshot/options.ts";
import { resumeFrom } from "./snapshot/resume.ts";
import { Examiner } from "./source/index.ts";

type Options = ModelOptions & RunCallbacks & SnapshotOptions & { signal?: AbortSignal };

/** Over all cores. It is a count, and not a time, so that a report does not depend on the host. */
const MAX_INSTRUCTIONS = 2e9;

const TOO_LONG = "the run is too long to be run again";
const DIVERGED = "the run took another course when it was run again, so a file that it reads may have changed";

/** Returns the report with the other cores and the last branches, or else with the reason why it lacks them. */
export async function completeReport(
  stop: StopReport,
  platform: Platform,
  options: Options,
  input: InputRecord,
): Promise<StopReport> {
  const outcome =
    obstacleTo(stop, platform, input) ??
    (await inScratchFolder((scratch) => replay(stop, platform, { ...options, scratch }, input)));
  return typeof outcome === "string" ? { ...stop, incomplete: outcome } : outcome;
}

function obstacleTo(stop: StopReport, platform: Platform, input: InputRecord): string | undefined {
  if (platform.simulators?.length) return "a foreign simulator cannot be run again";
  if (!input.isWhole) return "the run has read too much input to be run again";
  return [stop, ...stop.otherCores].reduce((sum, { instructions }) => sum + instructions, 0) > MAX_INSTRUCTIONS
    ? TOO_LONG
    : undefined;
}

/** Whatever goes wrong here must not hide the fault itself. */
async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T | string> {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), "tandemsim-replay-"));
    return await work(folder);
  } catch (error) {
    return `the run could not be run again: ${(error as Error).message}`;
  } finally {
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  }
}

async function prepareAgain(platform: Platform, options: Options): Promise<Prepared> {
  const quiet = {
    ...options,
    sync: "distributed",
    threads: 1,
    timeline: false,
    postMortem: false,
    onWarning: undefined,
  } as const;
  const prepared = await prepare(platform, quiet);
  return options.resume === undefined ? prepared : resumeFrom(options.resume, readSnapshot(options.resume), prepared);
}

function silentHost(input: InputRecord, { onReplay }: Options, count: (instructions: number) => void): StoppableHost {
  const answers = input.answers();
  return {
    write: () => {},
    read: async () => answers.next().value,
    yieldToHost: ({ cycles, instructions }) => {
      count(instructions);
      onReplay?.({ cycles, instructions });
      return new Promise((resolve) => setImmediate(resolve, undefined));
    },
  };
}

async function replay(
  stop: StopReport,
  platform: Platform,
  options: Options,
  input: InputRecord,
): Promise<StopReport | string> {
  const { run: setup, cores } = await prepareAgain(platform, options);
  const own = cores.findIndex(({ name }) => name === stop.core);
  const known = [stop, ...stop.otherCores];
  const isFault = stop.kind === "fault";
  // In a deadlock, each core has stopped at a time of its own.
  const ends = cores.map(({ name, cycle }) =>
    isFault ? stop.cycles * cores[own].cycle : (known.find(({ core }) => core === name)?.cycles ?? 0) * cycle,
  );
  const branchesFrom = cores.map(({ cycle }, core) => ends[core] - BRANCH_WINDOW_CYCLES * cycle);
  let instructions = 0;
  const host = silentHost(input, options, (count) => {
    instructions = count;
  });
  const run = new StoppableRun({ ...setup, features: { ...setup.features, branchesFrom } }, cores, host, false);
  const goTo = async (target: Position): Promise<Outcome> => {
    let outcome: Outcome = "reached";
    while (outcome === "reached" && isBefore(run.position, target)) {
      outcome = options.signal?.aborted || instructions > MAX_INSTRUCTIONS ? "abandoned" : await run.runTo(target);
    }
    return outcome;
  };
  try {
    await run.load();
    const examiner = new Examiner();
    const last = startOf(Math.max(setup.limit, stop.at * setup.busCycle) + 1);
    const arrival = await goTo(isFault ? { tick: ends[own], core: own } : last);
    if (options.signal?.aborted) return "the replay was interrupted";
    if (run.subsystems.reduce((sum, { processor }) => sum + processor.instructions, 0) > MAX_INSTRUCTIONS)
      return TOO_LONG;
    if (arrival !== (isFault ? "reached" : "finished")) return DIVERGED;
    const otherCores = run.subsystems.flatMap((subsystem, core) => (core !== own && examiner.examine(subsystem)) || []);
    const ending = isFault ? await goTo(startOf(ends[own] + 1)) : undefined;
    const error = typeof ending === "object" ? ending.error : undefined;
    const again: CoreStop | undefined = isFault ? error?.stop : examiner.examine(run.subsystems[own]);
    const isSame = (["core", "pc", "cycles", "instructions"] as const).every((field) => again?.[field] === stop[field]);
    return isSame && (!isFault || error?.stop?.reason === stop.reason) ? { ...stop, ...again, otherCores } : DIVERGED;
  } finally {
    await run.group.close();
  }
}
