import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { hashOf, type Metrics, type Outcome, type Workplace } from "@tandemsim/explore";
import { loadPlatform, type RunResult, runPlatform } from "@tandemsim/machine";
import type { Task } from "../task.ts";
import { overLimit, sum } from "./figures.ts";

/** How much of the console's end is kept, to explain a failure with. */
const TAIL_BYTES = 200;

/** Guests get only the files that the sweep lists, since any other would change a result and not its key. */
function guestFolder(model: string, { guestFiles = [] }: Task, { folder, scratch }: Workplace): string {
  const directory = join(scratch, hashOf([model, guestFiles]));
  if (existsSync(directory)) return directory;
  mkdirSync(directory);
  for (const file of guestFiles.map((name) => join(folder, name))) {
    const name = relative(dirname(model), file);
    if (name.split(sep)[0] === "..") continue;
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    copyFileSync(file, join(directory, name));
  }
  return directory;
}

function emptied(folder: string): string {
  mkdirSync(folder, { recursive: true });
  for (const name of readdirSync(folder)) rmSync(join(folder, name), { recursive: true });
  return folder;
}

function metricsOf({ cycles, cores, bus }: RunResult, clockHz: number): Metrics {
  const each = cores.flatMap(({ name, cycles, instructions }) => [
    [`${name}.cycles`, cycles],
    [`${name}.instructions`, instructions],
  ]);
  return {
    cycles,
    seconds: cycles / clockHz,
    instructions: sum(cores, ({ instructions }) => instructions),
    coreCount: cores.length,
    icacheMisses: sum(cores, ({ icache }) => icache?.misses ?? 0),
    dcacheMisses: sum(cores, ({ dcache }) => dcache?.misses ?? 0),
    "bus.utilisation": bus?.utilisation ?? null,
    "bus.waitCycles": bus ? sum(bus.masters, ({ waitCycles }) => waitCycles) : null,
    ...Object.fromEntries(each),
  };
}

export async function evaluatePlatform(model: string, task: Task, workplace: Workplace): Promise<Outcome> {
  const { settings, maxCycles, outputFolders = [] } = task;
  // Nothing is written there, but a platform is refused without them.
  for (const name of outputFolders) mkdirSync(join(workplace.folder, name), { recursive: true });
  const platform = await loadPlatform(model, { settings });
  let tail = Buffer.alloc(0);
  const result = await runPlatform(platform, {
    // Points run side by side, which costs no synchronisation.
    threads: 1,
    maxCycles,
    directory: guestFolder(model, task, workplace),
    scratch: emptied(join(workplace.scratch, "written")),
    onOutput: (_, bytes) => {
      tail = Buffer.concat([tail, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
    },
  });
  if (result.status === "limit") return overLimit(maxCycles);
  const metrics = metricsOf(result, platform.clockHz);
  const culprit = result.cores.find(({ exitCode }) => exitCode !== 0 && exitCode !== null);
  if (!culprit) return { status: "ok", metrics };
  const lastLine = tail.toString().trim().split("\n").at(-1);
  const cause = `${culprit.name} exited with ${culprit.exitCode}${lastLine && `; the console ends: ${lastLine}`}`;
  return { status: "failed", metrics, cause };
}
