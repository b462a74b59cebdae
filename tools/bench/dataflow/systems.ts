// The systems of the benchmark, as files. Each runs for ten to twenty million firings.
import { writeFileSync } from "node:fs";
import { repositoryPath } from "../commands.ts";
import { scratchPath } from "../scratch.ts";

export interface Workload {
  name: string;
  file(): string;
  iterations: number;
}

function range(count: number): number[] {
  return [...Array(count).keys()];
}

/** `pairs` are the ends of channels, and one more channel with `tokens` leads from the last actor to the first. */
function application(index: number, pairs: number[][], tokens: number, processors: number): object {
  const last = Math.max(...pairs.flat());
  const actors = range(last + 1).map((actor) => ({ name: `a${actor}`, time: 10 + ((37 * actor + 53 * index) % 90) }));
  const channels = pairs.map(([from, to]) => ({ from: `a${from}`, to: `a${to}` }));
  return {
    name: `g${index}`,
    graph: { actors, channels: [...channels, { from: `a${last}`, to: "a0", tokens }] },
    mapping: Object.fromEntries(actors.map(({ name }, actor) => [name, `p${(actor + index) % processors}`])),
  };
}

function chain(actors: number): number[][] {
  return range(actors - 1).map((actor) => [actor, actor + 1]);
}

function saved(name: string, arbiters: readonly string[], applications: readonly object[]): string {
  const file = scratchPath(`${name}.json`);
  const processors = arbiters.map((arbiter, index) => ({ name: `p${index}`, arbiter }));
  writeFileSync(file, JSON.stringify({ version: 1, processors, applications }));
  return file;
}

/** As in the paper's figure 6, where an actor with several inputs shares its processor. */
function forkJoin(): string {
  const pairs = [1, 2, 3].flatMap((branch) => [
    [0, branch],
    [branch, 4],
  ]);
  const applications = range(3).map((index) => application(index, pairs, 3, 4));
  return saved("fork-join", Array(4).fill("first-come"), applications);
}

/** The size of the paper's Table II. Every processor has an actor of every application. */
function sixBySix(): string {
  const arbiters = range(6).map((index) => (index % 2 ? "round-robin-skipping" : "first-come"));
  const applications = range(6).map((index) => application(index, chain(6), 2, 6));
  return saved("six-by-six", arbiters, applications);
}

/** As in the paper's section VI-B. Each processor has one actor, so there is no arbitration. */
export function fourteenProcessors(): string {
  return saved("fourteen", Array(14).fill("first-come"), [application(0, chain(14), 14, 14)]);
}

/** Applications on processors of their own, with unrelated periods. Together they never come to repeat themselves. */
function unsettled(): string {
  const applications = range(4).map((index) => {
    const actors = range(4).map((actor) => ({
      name: `a${actor}`,
      time: 1009 + 101 * index * (actor + 1) + 13 * actor,
    }));
    const channels = [...chain(4), [3, 0]].map(([from, to]) => ({
      from: `a${from}`,
      to: `a${to}`,
      tokens: to === 0 ? 3 : 0,
    }));
    const mapping = Object.fromEntries(actors.map(({ name }, actor) => [name, `p${2 * index + (actor % 2)}`]));
    return { name: `g${index}`, graph: { actors, channels }, mapping };
  });
  return saved("unsettled", Array(8).fill("first-come"), applications);
}

export const WORKLOADS: readonly Workload[] = [
  { name: "buffer-study", file: () => repositoryPath("examples/buffer-study/system.yaml"), iterations: 40_000 },
  { name: "fork-join", file: forkJoin, iterations: 750_000 },
  { name: "six-by-six", file: sixBySix, iterations: 300_000 },
  { name: "fourteen", file: fourteenProcessors, iterations: 1_400_000 },
  { name: "unsettled", file: unsettled, iterations: 1_000_000 },
];
