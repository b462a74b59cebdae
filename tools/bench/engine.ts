// The core's other targets: the interpreter, the cache model, contention, and guests that strain the translator.
import { writeFileSync } from "node:fs";
import { type Benchmark, choose, compare, compareSpeeds, type Options, type Report, type Result } from "./benchmark.ts";
import { compile, instructionsOf, qemuUser, tandemsim } from "./commands.ts";
import { type Command, race } from "./measure.ts";
import { type Observation, observable, observe, typical } from "./observe.ts";
import { LARGE_CODE, PROGRAMS, REWRITER, SMALL_FUNCTIONS, SPINLOCK, type TimedProgram } from "./programs.ts";
import { scratchPath } from "./scratch.ts";
import { geometricMean } from "./statistics.ts";

interface Finding extends Result {
  /** What the peer's figure is. */
  against: string;
}

const TARGET = { interpreterMips: 60, cacheCost: 2.5, spinLockMips: 200, megabytes: 500 };

/** Library code, soft float in Thumb state, and loops over memory. */
const SAMPLE = choose(PROGRAMS, ["ledger", "raytrace", "compress"]);

export const SPINLOCK_PLATFORM = {
  version: 1,
  cores: [{ name: "cpu", count: 4, firmware: `${SPINLOCK.name}.elf` }],
  shared: [{ name: "sram", base: 0x40000000, size: 4096, latency: 4 }],
};

const CACHES = ["icache", "dcache"].flatMap((cache) => ["--set", `cores[0].${cache}.size=16KiB`]);

/** The commands take turns, and each gives its typical run. */
function observeAll(commands: readonly Command[], runs: number): Observation[] {
  const rounds = Array.from({ length: runs }, () => commands.map(observe));
  return commands.map((_, index) => typical(rounds.map((round) => round[index])));
}

/** Over all cores, with warm-up and without start-up. */
function mipsOf({ summary }: Observation): number {
  return instructionsOf(summary) / summary.host.seconds / 1e6;
}

function writePlatform(name: string, platform: object): string {
  const file = scratchPath(`${name}.yaml`);
  writeFileSync(file, JSON.stringify(platform));
  return file;
}

function withMean(name: string, findings: readonly Finding[]): Finding[] {
  const meanOf = (field: "ours" | "peer" | "ratio"): number => geometricMean(findings.map((each) => each[field]));
  const means = { ours: meanOf("ours"), peer: meanOf("peer"), ratio: meanOf("ratio") };
  return [...findings, { ...findings[0], name: `${name}, geometric mean`, ...means }];
}

function interpreter(runs: number): Finding[] {
  const findings = SAMPLE.map((program) => {
    const command = observable(compile(program), ["--engine", "interpreter"], Math.ceil(program.repeats / 100));
    const mips = mipsOf(observeAll([command], runs)[0]);
    return { ...compareSpeeds(`interpreter, ${program.name}`, mips, TARGET.interpreterMips), against: "the target" };
  });
  return withMean("interpreter", findings);
}

function caches(runs: number): Finding[] {
  const findings = SAMPLE.map((program) => {
    const platform = writePlatform(program.name, { version: 1, cores: [{ name: "cpu", firmware: compile(program) }] });
    const args = [String(Math.ceil(program.repeats / 3))];
    const [cached, plain] = race([tandemsim(platform, CACHES, args), tandemsim(platform, [], args)], runs);
    const against = `no caches; the target is ${(1 / TARGET.cacheCost).toFixed(2)}`;
    return { ...compare(`caches, ${program.name}`, "s", cached, plain), against };
  });
  return withMean("caches", findings);
}

function spinLock(runs: number): Finding[] {
  compile(SPINLOCK);
  const [run] = observeAll([observable(writePlatform(SPINLOCK.name, SPINLOCK_PLATFORM), [], SPINLOCK.repeats)], runs);
  return [{ ...compareSpeeds("spinlock, four cores", mipsOf(run), TARGET.spinLockMips), against: "the target" }];
}

/** Whether a guest stays as fast, and as small, when it runs four times as long. */
function endurance(program: TimedProgram, runs: number): Finding[] {
  const elf = compile(program);
  const commands = [1, 4].map((times) => observable(elf, [], times * program.repeats));
  const [short, long] = observeAll(commands, runs);
  const peak = Math.max(short.peakMegabytes, long.peakMegabytes);
  const against = "a run a quarter as long";
  return [
    { ...compareSpeeds(`${program.name}, speed`, mipsOf(long), mipsOf(short)), against },
    { ...compare(`${program.name}, growth`, "MB", long.peakMegabytes, short.peakMegabytes), against },
    { ...compare(`${program.name}, peak memory`, "MB", peak, TARGET.megabytes), against: "the target" },
  ];
}

function smallFunctions(runs: number): Finding[] {
  const elf = compile(SMALL_FUNCTIONS);
  const args = [String(SMALL_FUNCTIONS.repeats)];
  const [ours, peer] = race([tandemsim(elf, [], args), qemuUser(elf, args)], runs);
  return [{ ...compare(SMALL_FUNCTIONS.name, "s", ours, peer), against: "qemu-arm" }];
}

const WORKLOADS: readonly { name: string; measure(runs: number): Finding[] }[] = [
  { name: "interpreter", measure: interpreter },
  { name: "caches", measure: caches },
  { name: SPINLOCK.name, measure: spinLock },
  { name: LARGE_CODE.name, measure: (runs) => endurance(LARGE_CODE, runs) },
  { name: REWRITER.name, measure: (runs) => endurance(REWRITER, runs) },
  { name: SMALL_FUNCTIONS.name, measure: smallFunctions },
];

function run({ runs, only }: Options): Report {
  const results = choose(WORKLOADS, only).flatMap(({ name, measure }, index, chosen) => {
    console.error(`[${index + 1}/${chosen.length}] ${name}`);
    return measure(runs);
  });
  const rows = results.map(({ name, ours, peer, ratio, unit, against }) => {
    const show = (figure: number): string => `${figure.toFixed(unit === "s" ? 2 : 0)} ${unit}`;
    return [name, show(ours), show(peer), ratio.toFixed(2), against];
  });
  return { results, table: [["workload", "Tandemsim", "peer", "ratio", "the peer is"], ...rows] };
}

export const engine: Benchmark = {
  summary: "the interpreter, the cache model, a contended lock, and code that is large, rewritten or in small pieces",
  run,
};
