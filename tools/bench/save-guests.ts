// Keeps the guests of the `iss` and `engine` benchmarks, for profiling. `tandemsim run $(cat NAME.args)` runs each.
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { compile } from "./commands.ts";
import { SPINLOCK_PLATFORM } from "./engine.ts";
import { WORKLOADS } from "./iss.ts";
import { LARGE_CODE, REWRITER, RTOS, SMALL_FUNCTIONS, SPINLOCK } from "./programs.ts";

function saveGuests(folder: string): void {
  const others = [SPINLOCK, LARGE_CODE, REWRITER, SMALL_FUNCTIONS].map((program) => ({ ...program, program }));
  const workloads = [...WORKLOADS, ...others];
  mkdirSync(folder, { recursive: true });
  for (const program of new Set(workloads.map((workload) => workload.program))) {
    copyFileSync(compile(program), join(folder, `${program.name}.elf`));
  }
  writeFileSync(join(folder, `${SPINLOCK.name}.yaml`), `${JSON.stringify(SPINLOCK_PLATFORM, null, 2)}\n`);
  for (const { name, program, repeats } of workloads) {
    const file = join(folder, `${program.name}.${program === SPINLOCK ? "yaml" : "elf"}`);
    const board = program === RTOS ? " --board versatilepb" : "";
    writeFileSync(join(folder, `${name}.args`), `${file}${board} -- ${repeats}\n`);
  }
}

try {
  if (process.argv.length !== 3) throw new Error("usage: node --import tsx tools/bench/save-guests.ts FOLDER");
  saveGuests(resolve(process.argv[2]));
} catch (error) {
  console.error(`save-guests: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
