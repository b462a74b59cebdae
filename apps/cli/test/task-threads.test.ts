// gdb shows the tasks of FreeRTOS as threads. The kernel here is a small one with the same layout and frames.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { sample } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { M_PROFILE } from "../../../tools/testing/m-profile.ts";
import { compileIn, compileRiscv } from "../../../tools/testing/toolchain.ts";
import { cwd, observe, takeResult, words } from "./command.ts";
import { session } from "./gdb-session.ts";

needTools("gdb-multiarch", "gcc-arm-none-eabi", "gcc-riscv64-unknown-elf");

const SOURCE = fileURLToPath(new URL("task-threads/kernel.c", import.meta.url));
const RISCV = ["-mcmodel=medany", "-Wl,--no-relax"];
const PORTS = {
  ARM_CM0: ["-DFRAME=CM3", ...M_PROFILE["cortex-m0"]],
  "the newer ARM_CM0": ["-DFRAME=CM0_NEWER", ...M_PROFILE["cortex-m0"]],
  ARM_CM3: ["-DFRAME=CM3", ...M_PROFILE["cortex-m3"]],
  "ARM_CM3 on an M4F": ["-DFRAME=CM3", ...M_PROFILE["cortex-m4f"]],
  ARM_CM4F: ["-DFRAME=CM4F", ...M_PROFILE["cortex-m4f"]],
  ARM7: ["-DFRAME=ARM7", "-marm"],
  "ARM7 with Thumb": ["-DFRAME=ARM7", "-mthumb"],
  "the oldest RISC-V": ["-DFRAME=RISCV_OLDEST", ...RISCV],
  "RISC-V with nesting": ["-DFRAME=RISCV_NESTING", ...RISCV],
  "the newest RISC-V": ["-DFRAME=RISCV_NEWEST", ...RISCV],
};
type Port = keyof typeof PORTS;
const ALL = Object.keys(PORTS) as Port[];
/** The worker's exit code. */
const PRODUCED = 10;

/** Writes kernel.elf. Without frame pointers, a backtrace needs none of the registers that `hold` changes. */
function build(port: Port, more = "-g"): void {
  const isRiscv = port.includes("RISC-V");
  const base = isRiscv ? "80000" : "";
  const places = `-Wl,--nmagic,--section-start=.vectors=${base}000,-Ttext=${base}100,-Tbss=${base.slice(0, 4)}4000`;
  const flags = [
    ...PORTS[port],
    ...words(`${more} -fomit-frame-pointer -ffreestanding -nostdlib`),
    places,
    SOURCE,
    "-lgcc",
  ];
  writeFileSync(join(cwd, "kernel.elf"), isRiscv ? compileRiscv(flags) : compileIn(cwd, flags));
}

/** Returns what gdb prints between one `|` and the next, and last its errors and the monitor's answers. */
async function debug(commands: string, run = "kernel.elf"): Promise<string[]> {
  const { answers, remarks } = await session(
    words(run),
    "kernel.elf",
    `${commands.replaceAll("|", "; echo <part>\\n;")}; kill`,
  );
  return [...answers.split("<part>\n"), remarks];
}

/** The rows of `info threads`, by name and with no frame's arguments, as in `* 3 running on cpu, priority 1 in checkpoint`. */
function threadsIn(text: string): Record<string, string> {
  const rows = text.matchAll(/^([* ]) (\d+) +Thread \S+ "(.*?)" \((.*?)\) +(?:0x\w+ in )?(\S+) \(/gm);
  return Object.fromEntries(
    [...rows].map(([, mark, number, name, state, at]) => [name, `${mark} ${number} ${state} in ${at}`.trim()]),
  );
}

function statesIn(text: string): Record<string, string> {
  return Object.fromEntries(Object.entries(threadsIn(text)).map(([name, row]) => [name, row.replace(/^\D*\d+ /, "")]));
}

const framesIn = (text: string): string[] =>
  [...text.matchAll(/^#\d+ +(?:0x\w+ in )?(\w+) \(/gm)].map(([, name]) => name);

/** Stops with all tasks created, so that gdb numbers them in the order of the ready lists, and then once each has run. */
const START =
  "break vTaskStartScheduler; continue; delete; info threads | break checkpoint if xTickCount == 1; continue; delete";
const NUMBERS = { IDLE: 2, checker: 3, parked: 4, brief: 5, worker: 6, waiter: 7, holder: 8 };
const RUNNING = {
  checker: "running on cpu, priority 1 in checkpoint",
  IDLE: "ready, priority 0 in yield",
  parked: "suspended, priority 1 in yield",
  brief: "deleted, priority 1 in yield",
  worker: "blocked, priority 2 in yield",
  waiter: "blocked, priority 3 in yield",
  holder: "blocked, priority 4 in hold",
};

test.each(ALL)("%s: tasks have names, states, backtraces and their own registers", async (port) => {
  build(port);
  const [before, stop, threads, worker, holder, float, own] = await debug(
    `${START} | info threads | thread ${NUMBERS.worker}; backtrace | thread ${NUMBERS.holder}; backtrace; info registers
    | print $s0; print $s15; print $s16; print $s31 | thread ${NUMBERS.worker}; print $s16`,
  );
  expect(threadsIn(before)).toMatchObject({
    cpu: "* 1 running in vTaskStartScheduler",
    worker: `${NUMBERS.worker} ready, priority 2 in worker`,
    holder: `${NUMBERS.holder} ready, priority 4 in holder`,
  });
  expect(stop).toContain(`Thread ${NUMBERS.checker} "checker" hit Breakpoint 2, checkpoint`);
  expect(statesIn(threads)).toEqual(RUNNING);
  expect(framesIn(worker).slice(1, 5)).toEqual(["yield", "vTaskDelay", "produce", "worker"]);
  expect(worker).toContain("produce (round=1)");
  expect(framesIn(holder).slice(1, 3)).toEqual(["hold", "holder"]);
  const values = [...holder.matchAll(/^\w+ +0x(\w+)\s/gm)].map(([, value]) => Number.parseInt(value, 16));
  // gdb does not list the register `zero`.
  const [numbers, held] = port.includes("RISC-V") ? [[5, 31], values.slice(4, 31)] : [[0, 12], values.slice(0, 13)];
  expect(held).toEqual(Array.from({ length: numbers[1] - numbers[0] + 1 }, (_, at) => 0x100 + numbers[0] + at));
  if (port === "ARM_CM4F") expect([float, own].join("").match(/(?<=\$\d = ).*/g)).toEqual(["1", "16", "17", "32", "0"]);
});

test.each(sample(ALL, 5, 3))("%s: stepping follows a task, both ways, and leaves the run as it was", async (port) => {
  build(port);
  const { answers: log, status } = await session(
    "kernel.elf",
    "kernel.elf",
    `${START.replace("|", ";")}; echo <part>\\n
      thread ${NUMBERS.worker}; stepi; print xTickCount; backtrace; echo <part>\\n
      break vTaskDelay thread ${NUMBERS.worker}; continue; delete; next; next; print xTickCount; print $_thread; echo <part>\\n
      watch produced; reverse-continue; delete; echo <part>\\n
      thread ${NUMBERS.waiter}; reverse-stepi; print xTickCount; info threads; echo <part>\\n
      break vTaskStartScheduler; reverse-continue; delete; info threads; echo <part>\\n
      next; next; info threads; echo <part>\\n
      break produce; continue; delete; continue`,
  );
  const [, resumed, stepped, written, before, unstarted, starting, end] = log.split("<part>\n");
  expect(resumed).toMatch(/\$1 = 2\n.*produce \(round=1\)/s);
  expect(stepped).toContain(`\t}\n$2 = 4\n$3 = ${NUMBERS.worker}\n`);
  expect(written).toMatch(/Thread 6 "worker" hit Hardware watchpoint.*Old value = 1\nNew value = 0\n/s);
  expect(before).toContain("= 0\n");
  expect(threadsIn(before).waiter).toBe(`* ${NUMBERS.waiter} running on cpu, priority 3 in vTaskSwitchContext`);
  expect(statesIn(unstarted)).toMatchObject({
    cpu: "running in vTaskStartScheduler",
    waiter: "ready, priority 3 in waiter",
  });
  expect(threadsIn(starting).cpu).toMatch(/^\* \d+ running in vTaskStartScheduler/);
  expect(end).toContain(`Thread ${NUMBERS.worker} "worker" hit Breakpoint`);
  expect(log).not.toContain("SIGTRAP");
  expect([status, takeResult("result.json").result]).toEqual([PRODUCED, observe("kernel.elf").model.result]);
});

test("single steps through a switch stay with their task", async () => {
  build("ARM_CM3");
  const where = 'printf "%d %d\\n", $_thread, xTickCount';
  const [, , forwards, backwards] = await debug(`${START} | stepi 220; ${where} | reverse-stepi 220; ${where}`);
  expect(forwards).toMatch(new RegExp(`^${NUMBERS.checker} 2$`, "m"));
  expect(backwards).toMatch(new RegExp(`^${NUMBERS.checker} 1$`, "m"));
  expect(forwards + backwards).not.toContain("Switching");
});

test("a locked thread passes the breakpoints of others, and a saved register can be changed", async () => {
  build("ARM_CM3");
  const [, , locked, changed, remarks] = await debug(
    `${START} | break vTaskDelay; thread ${NUMBERS.worker}; set scheduler-locking on; continue; print xTickCount
    | thread ${NUMBERS.holder}; set $r4 = 77; print *tasks[6].pxTopOfStack; set $sp = 0`,
  );
  expect(locked).toMatch(/"worker" hit Breakpoint 3, vTaskDelay \(ticks=2\).*= 2\n/s);
  expect(changed).toContain("= 77\n");
  expect(remarks).toContain('Could not write register "sp"');
});

test.each([
  ["no debug information", ""],
  ["another layout", "-g -DPADDED"],
])("tasks are found with %s", async (_, flags) => {
  build("ARM_CM3", flags);
  const [, threads] = await debug("break checkpoint; ignore 1 1; continue | info threads");
  expect(statesIn(threads)).toEqual(RUNNING);
});

test("a task that is between two lists keeps its thread", async () => {
  build("ARM_CM3");
  const [, , between, after] = await debug(
    `${START} | break append if new == &tasks[4].xStateListItem; continue; delete; info threads | finish; info threads`,
  );
  expect(threadsIn(between).worker).toBe(`${NUMBERS.worker} unlisted, priority 2 in yield`);
  expect(threadsIn(after).worker).toBe(`${NUMBERS.worker} ready, priority 2 in yield`);
});

test("damaged lists and stack pointers lose no task, and are named", async () => {
  build("ARM_CM3");
  const [, threads, , report] = await debug(
    `break checkpoint if xTickCount == 1; continue
    set tasks[6].xStateListItem.pxNext = &tasks[6].xStateListItem; set xSuspendedTaskList.xListEnd.pxNext = 0xdeadbee0
    set tasks[2].pxTopOfStack = 0x70000000; set tasks[0].pcTaskName[1] = 7; set uxCurrentNumberOfTasks = 0
    | info threads | monitor tasks`,
  );
  const { IDLE, ...others } = RUNNING;
  const parked = expect.stringContaining("suspended, priority 1, bad stack pointer");
  expect(statesIn(threads)).toEqual({ ...others, "I?LE": IDLE, parked });
  expect(report).toContain("xDelayedTaskList1 is damaged\nxSuspendedTaskList is damaged\n");
});

test("tasks can be turned off and on, and gdb goes on after a reset", async () => {
  build("ARM_CM3");
  const [, off, on, reset, again] = await debug(
    `break checkpoint if xTickCount == 1; continue | info threads
    | monitor tasks on; break wake; continue; info threads; delete
    | monitor reset; maintenance flush register-cache; info threads | break produce; continue; monitor tasks off; info threads`,
    "kernel.elf --no-task-threads",
  );
  expect(statesIn(off)).toEqual({ cpu: "running in checkpoint" });
  expect(statesIn(on)).toMatchObject({ IDLE: "running on cpu, priority 0 in wake", holder: RUNNING.holder });
  expect(statesIn(reset)).toEqual({ cpu: "running in _start" });
  expect(again).toContain('"worker" hit Breakpoint');
  expect(statesIn(again)).toEqual({ cpu: "running in produce" });
});

test("each core with its own memory has its own kernel", async () => {
  build("ARM7");
  const cores = [{ name: "fast" }, { name: "slow", clock: "20MHz" }].map((core) => ({
    ...core,
    firmware: "kernel.elf",
  }));
  writeFileSync(join(cwd, "two.yaml"), JSON.stringify({ version: 1, cores }));
  const [, threads] = await debug(
    "break produce if round == 4; continue; delete; break produce; continue | info threads",
    "two.yaml",
  );
  const waiters = [...threads.matchAll(/"waiter" \((.*?)\)/g)].map(([, state]) => state);
  expect(waiters).toEqual(["blocked on fast, priority 3", "blocked on slow, priority 3"]);
  expect(threads).toMatch(/^\* .*"worker" \(running on slow, priority 2\)/m);
});

test.each(["-g", ""])("harts that share a kernel each run one of its tasks, built with '%s'", async (flags) => {
  build("the newest RISC-V", `${flags} -DSMP`);
  const [, threads] = await debug(
    "break checkpoint; ignore 1 1; continue | info threads",
    "kernel.elf --board virt --cores 2",
  );
  expect(statesIn(threads)).toEqual({
    ...RUNNING,
    checker: "running on cpu0, priority 1 in checkpoint",
    spinner: "running on cpu1, priority 0 in spinner",
  });
});
