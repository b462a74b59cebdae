// The validation of Yun, Kim and Ha: predicted against measured speed of `periodic`.
import { dirname } from "node:path";
import { Analysis, MODELS, type Profile } from "@tandemsim/analyzer";
import { type LinkKind, loadPlatform, type Platform, profilePlatform, runPlatform } from "@tandemsim/prototype";
import { type Benchmark, choose, type Options, type Report, type Result } from "./benchmark.ts";
import { repositoryPath } from "./commands.ts";
import { scratchPath } from "./scratch.ts";
import { mean, median } from "./statistics.ts";

const LINKS = ["pipe", "tcp"] as const;
const OFF = Number.POSITIVE_INFINITY;
/** For a platform that does not end by itself. The first part is warm-up. */
const SECONDS = 1.6;
const WARM_SECONDS = 0.6;

interface Point {
  label: string;
  platform: Platform;
  link: LinkKind;
  periods: number | readonly number[];
}

interface Sweep {
  name: string;
  points: Point[];
  /** Whether it varies nothing but the period, so that a choice can be judged. */
  chooses?: boolean;
}

/** Generators that cost the host a nanosecond a cycle, with periods that differ so that their phases drift. */
function generators(count: number, period: number): Platform {
  const all = Array.from({ length: count }, (_, index) => {
    const patterns = [{ period: Math.round(period * (1 + 0.07 * index)), bursts: 8, gap: 10, start: index * 100 }];
    return { name: `gen${index}`, cycles: 2 ** 50, work: 1, patterns };
  });
  const shared = [{ name: "ram", base: 0, size: 64, latency: 1 }];
  return { clockHz: 200e6, interruptPeriod: 1000, cores: [], generators: all, shared };
}

async function example(name: string, args: string[], periods: number[]): Promise<Sweep> {
  const platform = await loadPlatform(repositoryPath(`examples/${name}/platform.yaml`));
  for (const core of platform.cores) core.args = args;
  return {
    name,
    chooses: true,
    points: periods.map((each) => ({ label: `${each}`, platform, link: "pipe", periods: each })),
  };
}

/** As `tune` and `run` have it by default, with a processor for each core. */
async function twoCores(): Promise<Sweep> {
  const { points } = await example("primes", ["1000000"], [1e3, 3e4, 1e6]);
  points[0].platform.cores.splice(2);
  return { name: "two-cores", chooses: true, points: points.map((point) => ({ ...point, link: "memory" })) };
}

async function sweeps(): Promise<Sweep[]> {
  const usual = generators(4, 2_000_000);
  const overLinks = LINKS.flatMap((link): Sweep[] => {
    const point = (label: number, platform: Platform, periods = 100_000): Point => ({
      label: `${label}`,
      platform,
      link,
      periods,
    });
    return [
      { name: `count-${link}`, points: [2, 3, 6].map((count) => point(count, generators(count, 2_000_000))) },
      {
        name: `period-${link}`,
        chooses: true,
        points: [1e3, 1e4, 1e5, 5e5, OFF].map((period) => point(period, usual, period)),
      },
      { name: `rate-${link}`, points: [2e3, 5e4, 4e5].map((period) => point(period, generators(4, period))) },
    ];
  });
  const mixed = [
    [2e3, 2e4, 2e5, 2e6],
    [1e6, 5e3, 5e4, 5e4],
    [3e4, 3e5, 3e5, OFF],
  ];
  return [
    ...overLinks,
    {
      name: "mixed",
      points: mixed.map((periods) => ({ label: periods.join(" "), platform: usual, link: "pipe", periods })),
    },
    await twoCores(),
    await example("primes", ["1500000"], [1e4, 1e5, 1e6, 5e6, OFF]),
    await example("jpeg", ["128", "96"], [100, 1e4, OFF]),
    await example("video", ["2", "64"], [100, 1e4, OFF]),
  ];
}

async function measureKcps({ platform, link, periods }: Point): Promise<number> {
  const names = [...platform.cores, ...(platform.generators ?? [])].map(({ name }) => name);
  const each = names.map((name, index) => [name, typeof periods === "number" ? periods : periods[index]] as const);
  const updatePeriods = Object.fromEntries(
    each.map(([name, period]) => [name, period === OFF ? ("off" as const) : period]),
  );
  const timeUp = new AbortController();
  const marks: { seconds: number; cycles: number }[] = [];
  const { status, cycles, host } = await runPlatform(platform, {
    link,
    updatePeriods,
    directory: dirname(scratchPath("picture.jpg")),
    signal: timeUp.signal,
    onProgress({ cycles }) {
      if (cycles !== marks.at(-1)?.cycles) marks.push({ seconds: performance.now() / 1000, cycles });
      if (platform.generators && performance.now() / 1000 > marks[0].seconds + SECONDS) timeUp.abort();
    },
  });
  if (status !== "interrupted") return cycles / host.seconds / 1000;
  const warm = marks.filter(({ seconds }) => seconds > marks[0].seconds + WARM_SECONDS);
  const [first, last] = [warm[0], warm[warm.length - 1]];
  return (last.cycles - first.cycles) / (last.seconds - first.seconds) / 1000;
}

interface Figures {
  predicted: number;
  low: number;
  high: number;
  paper: number;
  measured: number;
}

/** For each platform a profile on one thread, and a calibration as `tune` makes it. No prediction sees a run of `periodic` on it. */
async function round(all: readonly Sweep[]): Promise<Figures[][]> {
  const figures: Figures[][] = all.map(() => []);
  for (const [index, { points }] of all.entries()) {
    const profiles = new Map<Platform, Profile>();
    for (const point of points) {
      const { platform, link, periods } = point;
      const options = { links: [link], directory: dirname(scratchPath("picture.jpg")) };
      const profile = profiles.get(platform) ?? (await profilePlatform(platform, options));
      profiles.set(platform, profile);
      const [{ kcps: predicted, interval }, { kcps: paper }] = MODELS.map((model) =>
        new Analysis(profile, { link, model }).predict(periods),
      );
      figures[index].push({
        predicted,
        low: interval[0],
        high: interval[1],
        paper,
        measured: await measureKcps(point),
      });
    }
  }
  return figures;
}

function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

function compareKcps(name: string, ours: number, peer: number): Result {
  return { name, ours, peer, ratio: ours / peer, unit: "KCPS" };
}

async function run({ runs, only }: Options): Promise<Report> {
  const all = choose(await sweeps(), only);
  const rounds: Figures[][][] = [];
  while (rounds.length < runs) rounds.push(await round(all));
  const results: Result[] = [];
  const table = [
    ["case", "predicted KCPS", "measured KCPS", "error", "paper's error", "spread of runs", "in the interval"],
  ];
  const errors: number[][] = [];
  let inside = 0;
  for (const [sweep, { name, points, chooses }] of all.entries()) {
    const medians = points.map(({ label }, point) => {
      const samples = (key: keyof Figures): number[] => rounds.map((figures) => figures[sweep][point][key]);
      const [predicted, low, high, paper, measured] = (["predicted", "low", "high", "paper", "measured"] as const).map(
        (key) => median(samples(key)),
      );
      const spread = (Math.max(...samples("measured")) - Math.min(...samples("measured"))) / measured;
      const row = [predicted / measured - 1, paper / measured - 1, spread];
      errors.push(row.map(Math.abs));
      const isInside = low <= measured && measured <= high;
      if (isInside) inside++;
      results.push(compareKcps(`${name}/${label}`, predicted, measured));
      table.push([
        `${name} ${label.replaceAll("Infinity", "off")}`,
        predicted.toFixed(0),
        measured.toFixed(0),
        ...row.map(percent),
        isInside ? "yes" : "no",
      ]);
      return { predicted, measured };
    });
    if (!chooses) continue;
    const chosen = medians.reduce((best, each) => (each.predicted > best.predicted ? each : best)).measured;
    const best = Math.max(...medians.map(({ measured }) => measured));
    results.push(compareKcps(`${name}/chosen`, chosen, best));
    table.push([`${name}: the chosen period, against the best`, "", "", percent(chosen / best - 1), "", "", ""]);
  }
  for (const [label, summary] of Object.entries({ average: mean, worst: (values: number[]) => Math.max(...values) })) {
    const columns = [0, 1, 2].map((column) => percent(summary(errors.map((row) => row[column]))));
    table.push([label, "", "", ...columns, summary === mean ? percent(inside / errors.length) : ""]);
  }
  return { results, table };
}

export const analyzer: Benchmark = { summary: "the analyzer's predictions against measured speeds; 1 is exact", run };
