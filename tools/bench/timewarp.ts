import { readFileSync } from "node:fs";
import type { WarpResult } from "@tandemsim/prototype";
import { type Benchmark, choose, compare, type Options, type Report, type Result } from "./benchmark.ts";
import { repositoryPath } from "./commands.ts";
import { type Command, execute, peakMemory, race, type Sample } from "./measure.ts";
import { scratchPath } from "./scratch.ts";
import { median } from "./statistics.ts";
import { exactInterrupts } from "./timewarp/cores.ts";

type Row = Result & { note: string };

const CNC_SECONDS = 0.6;
/** A round trip for each tick would take minutes over the whole span. */
const LOCKSTEP_SECONDS = { memory: 0.06, tcp: 0.012 };
const MEMORIES = ["4KiB", "256KiB", "16MiB"];
/** Each takes the sequential twin some seconds, but for the short one. */
const MODELS = {
  phold: ["phold", "--set until=100000"],
  "phold-short": ["phold", "--set until=10000"],
  "phold-work": ["phold", "--set until=10000 --set work=600"],
  queues: ["queues", "--set until=80000"],
  "queues-no-travel": ["queues", "--set until=50000 --set travel=0"],
  "cnc-long": ["cnc", "--set seconds=30"],
} as const;

function warp(example: string, flags: string): Command {
  const [main, model] = ["apps/cli/dist/main.js", `examples/${example}/model.ts`].map(repositoryPath);
  return [process.execPath, main, "warp", model, "--json", scratchPath("warp.json"), ...flags.split(" ")];
}

function lastResult(): WarpResult {
  return JSON.parse(readFileSync(scratchPath("warp.json"), "utf8"));
}

/** Without start-up. The digest stands for the output, so runs in one race must commit the same. */
function hostTime(command: Command): Sample {
  execute(command);
  const { host, digest } = lastResult();
  return { value: host.seconds, output: digest };
}

function againstLockstep(runs: number): Row[] {
  return Object.entries(LOCKSTEP_SECONDS).map(([link, seconds]) => {
    const perSecond = (span: number, flags: string): number =>
      race([warp("cnc", `--threads 2 --link ${link} --set seconds=${span}${flags}`)], runs, hostTime)[0] / span;
    return {
      ...compare(`cnc/lockstep-${link}`, "s", perSecond(CNC_SECONDS, ""), perSecond(seconds, " --lockstep")),
      note: `for each simulated second: ${CNC_SECONDS} s of Time Warp, but only ${seconds} s of lockstep`,
    };
  });
}

function saving(runs: number): Row[] {
  const cases = ["pages", "threads", "whole"].flatMap((kind) => MEMORIES.map((memory) => ({ kind, memory })));
  const commands = cases.map(({ kind, memory }) =>
    warp("cnc", `--threads 2 --set saving=${kind} --set memory=${memory}`),
  );
  const times = race(commands, runs, hostTime);
  return cases.flatMap(({ kind, memory }, index) => {
    const smallest = index - MEMORIES.indexOf(memory);
    if (index === smallest) return [];
    const note = `CNC against the same with ${MEMORIES[0]}`;
    return { ...compare(`saving/${kind}-${memory}`, "s", times[index], times[smallest]), note };
  });
}

/** Two threads are timed without start-up, and the default, which starts its thread late, as a whole process. */
function againstTwin(name: string, [example, settings]: readonly [string, string], runs: number): Row[] {
  const commands = ["--sequential", "--threads 2", "--quiet"].map((flags) => warp(example, `${settings} ${flags}`));
  const wholeTimes: number[][] = commands.map(() => []);
  const meter = (command: Command): Sample => {
    const start = performance.now();
    const sample = hostTime(command);
    wholeTimes[commands.indexOf(command)].push((performance.now() - start) / 1000);
    return sample;
  };
  const [peer, ours] = race(commands, runs, meter).map((seconds) => lastResult().events / seconds / 1e6);
  const [sequential, , usual] = wholeTimes.map(median);
  return [
    {
      name: `${name}/sequential`,
      ours,
      peer,
      ratio: ours / peer,
      unit: "M events/s",
      note: "two threads against the sequential twin",
    },
    {
      ...compare(`${name}/default`, "s", usual, sequential),
      note: "the whole process with no flags, against the twin",
    },
  ];
}

function memory(runs: number): Row[] {
  const spans = { phold: ["until", 10_000], cnc: ["seconds", CNC_SECONDS] } as const;
  return Object.entries(spans).map(([example, [parameter, span]]) => {
    const commands = [10 * span, span].map((each) => warp(example, `--threads 2 --set ${parameter}=${each}`));
    const [long, short] = race(commands, runs, peakMemory);
    return { ...compare(`memory/${example}`, "MB", long, short), note: "the peak of a run ten times as long" };
  });
}

const WORKLOADS = [
  { name: "cnc", measure: againstLockstep },
  { name: "saving", measure: saving },
  { name: "arm", measure: (runs: number): Row[] => [exactInterrupts(runs)] },
  ...Object.entries(MODELS).map(([name, model]) => ({
    name,
    measure: (runs: number): Row[] => againstTwin(name, model, runs),
  })),
  { name: "memory", measure: memory },
];

function run({ runs, only }: Options): Report {
  const results = choose(WORKLOADS, only).flatMap(({ measure }) => measure(runs));
  const width = Math.max(...results.map(({ note }) => note.length));
  const rows = results.map(({ name, ours, peer, ratio, unit, note }) => {
    return [name, ...[ours, peer, ratio].map((figure) => figure.toFixed(2)), unit, note.padEnd(width)];
  });
  return { results, table: [["comparison", "ours", "peer", "ratio", "unit", "what".padEnd(width)], ...rows] };
}

export const timewarp: Benchmark = {
  summary: "Time Warp against lockstep, whole-state saving, conservative cores and its sequential twin",
  run,
};
