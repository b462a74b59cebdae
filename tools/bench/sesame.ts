// The experiments of Thompson, Pimentel, Polstra and Erbas on the mjpeg example, and a few more.
import { type Benchmark, choose, compare, joinReports, type Options, type Report, type Result } from "./benchmark.ts";
import { repositoryPath, tandemsim } from "./commands.ts";
import { execute, peakMemory, race } from "./measure.ts";
import { scratchPath } from "./scratch.ts";
import { platformAlone, type Stage } from "./sesame/alone.ts";
import { calibrating, checkSameCycles, kpn, raceForSeconds, resultOf, type Timed, withServer } from "./sesame/runs.ts";
import { againstPlatform } from "./sesame/whole.ts";

/** Enough for the slower runs of each experiment to last two or three seconds. */
const FRAMES = { uncalibrated: 1000, translator: 400, interpreter: 64, accuracy: 64, memory: 200 };
const ENGINES = ["translator", "interpreter"] as const;
const STAGES = ["rgb2yuv", "dct", "quant", "vle"];
const TARGET_MILLION_EVENTS = 4;

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
const kcps = ({ cycles, seconds }: Timed): number => cycles / seconds / 1000;

/** The paper's form of table. Each peer is the run that `peers` gives the index of. */
function speeds(title: string, trials: Record<string, string[]>, peers: number[], runs: number): Report {
  const names = Object.keys(trials);
  const commands = Object.values(trials).map((flags) => kpn(FRAMES.translator, flags));
  const timed = raceForSeconds(commands, runs);
  const calibratedIn = ({ calibrations }: Timed): number | undefined => calibrations?.length;
  for (const each of timed) checkSameCycles(timed.filter((other) => calibratedIn(other) === calibratedIn(each)));
  const results = timed.map((each, i) => ({
    ...compare(`${title}/${names[i]}`, "s", each.seconds, timed[peers[i]].seconds),
    kcps: kcps(each),
  }));
  const rows = results.map(({ ours, kcps }, i) => [names[i], ours.toFixed(2), kcps.toFixed(0)]);
  return { results, table: [[`${title}, ${FRAMES.translator} frames`, "s", "kcycles/s"], ...rows] };
}

const ONE_THREAD = {
  DCT: calibrating({ dct: "thread" }),
  "DCT+VLE": calibrating({ dct: "thread", vle: "thread" }),
};

function table1(runs: number): Report {
  return speeds("table1", { "Sesame only": [], ...ONE_THREAD }, [0, 0, 0], runs);
}

/** Each remote shadow has a server of its own, as it had a host of its own in the paper. */
function table2(runs: number): Promise<Report> {
  return withServer((first) =>
    withServer((second) => {
      const trials = {
        "DCT local": ONE_THREAD.DCT,
        "DCT remote": calibrating({ dct: first }),
        "DCT+VLE local": ONE_THREAD["DCT+VLE"],
        "DCT local, VLE remote": calibrating({ dct: "thread", vle: second }),
        "DCT+VLE remote": calibrating({ dct: first, vle: second }),
      };
      return speeds("table2", trials, [0, 0, 2, 2, 2], runs);
    }),
  );
}

/** With no shadow. The application's own computation is part of the first figure. */
function events(runs: number): Report {
  const frames = FRAMES.uncalibrated;
  const trace = scratchPath("mjpeg.trace");
  execute(kpn(frames, ["--record", trace]));
  const timed = raceForSeconds([kpn(frames), kpn(frames, ["--replay", trace])], runs);
  checkSameCycles(timed);
  const table = [[`events, ${frames} frames`, "s", "M events/s"]];
  const results = ["uncalibrated", "replay"].map((name, i): Result => {
    const { events = 0, seconds } = timed[i];
    const ours = events / seconds / 1e6;
    table.push([name, seconds.toFixed(2), ours.toFixed(2)]);
    const peer = TARGET_MILLION_EVENTS;
    return { name: `events/${name}`, ours, peer, ratio: ours / peer, unit: "M events/s" };
  });
  return { results, table };
}

/** A loop that did more than the shadow would hide overhead, and one that did less would add to it. */
function checkSameWork(stage: Stage, alone: Timed, { calibrations }: Timed): void {
  const inLoop = alone.cores?.[0].instructions ?? 0;
  const inShadow = calibrations?.find(({ process }) => process === stage)?.figures.instructions ?? 0;
  if (Math.abs(inLoop / inShadow - 1) < 0.01) return;
  throw new Error(`${stage} has run ${inLoop} instructions alone, and ${inShadow} as a shadow`);
}

/** What Sesame and the simulators do not take alone is overhead. A worker hides some of it, and of the simulator too. */
async function overhead(runs: number): Promise<Report> {
  const table = [["overhead", "run, s", "Sesame, s", "simulators, s", "overhead, s", "of the run"]];
  const results: Result[] = [];
  for (const engine of ENGINES) {
    const frames = FRAMES[engine];
    const platforms = [await platformAlone("dct", frames), await platformAlone("vle", frames)];
    const commands = [
      kpn(frames),
      ...platforms.map((platform) => tandemsim(platform, ["--engine", engine, "--quiet"], [])),
      ...[...Object.values(ONE_THREAD), calibrating({ dct: "worker" })].map((flags) =>
        kpn(frames, [...flags, "--engine", engine]),
      ),
    ];
    const [{ seconds: sesame }, dct, vle, withDct, withBoth, onWorker] = raceForSeconds(commands, runs);
    checkSameWork("dct", dct, withBoth);
    checkSameWork("vle", vle, withBoth);
    for (const [name, { seconds }, simulators] of [
      ["DCT", withDct, dct.seconds],
      ["DCT+VLE", withBoth, dct.seconds + vle.seconds],
      ["DCT on a worker", onWorker, dct.seconds],
    ] as const) {
      const rest = seconds - sesame - simulators;
      const parts = { sesame, simulators, overhead: rest / seconds };
      results.push({ ...compare(`overhead/${engine}/${name}`, "s", seconds, sesame + simulators), ...parts });
      const times = [seconds, sesame, simulators, rest].map((time) => time.toFixed(2));
      table.push([`${name}, ${engine}, ${frames} frames`, ...times, percent(parts.overhead)]);
    }
  }
  return { results, table };
}

/** Two DCT shadows that take every other block. On two threads, one of them shares that of the model. */
function threads(runs: number): Report {
  const model = repositoryPath("examples/mjpeg/lanes.yaml");
  const table = [["threads", "one, s", "two, s", "speed-up", "two workers, s", "speed-up"]];
  const results = ENGINES.map((engine) => {
    const commands = [
      { dct0: "thread", dct1: "thread" },
      { dct0: "thread", dct1: "worker" },
      { dct0: "worker", dct1: "worker" },
    ].map((places) => kpn(FRAMES[engine], [...calibrating(places), "--engine", engine], model));
    const timed = raceForSeconds(commands, runs);
    checkSameCycles(timed);
    const [one, two, workers] = timed.map(({ seconds }) => seconds);
    const figures = [one, two, one / two, workers, one / workers].map((figure) => figure.toFixed(2));
    table.push([`${engine}, ${FRAMES[engine]} frames`, ...figures]);
    return { ...compare(`threads/${engine}`, "s", two, one), workers };
  });
  return { results, table };
}

/** The paper's table had the DCT 16% out. Cycles do not depend on the host, so one run of each is enough. */
function accuracy(): Report {
  const frames = FRAMES.accuracy;
  const { cycles: truth, latencies = {} } = resultOf(kpn(frames, ["--calibrate", STAGES.join()]));
  const mistakes: Record<string, number>[] = [
    {},
    ...[0.16, -0.16, 0.5, -0.5].map((error) => ({ dct: error })),
    { vle: 0.5 },
  ];
  const table = [
    [`accuracy, ${frames} frames`, "cycles", "error"],
    ["all calibrated", String(truth), ""],
  ];
  const signed = (share: number): string => `${share > 0 ? "+" : ""}${percent(share)}`;
  const results = mistakes.map((errors) => {
    const flags = STAGES.flatMap((stage) => {
      const latency = Math.round(latencies[stage] * (1 + (errors[stage] ?? 0)));
      return ["--set", `architecture.processors.0.latencies.${stage}=${latency}`];
    });
    const { cycles } = resultOf(kpn(frames, flags));
    const wrong = Object.entries(errors).map(([stage, error]) => `${stage} ${signed(error)}`);
    const name = wrong.join() || "measured means";
    const error = cycles / truth - 1;
    table.push([name, String(cycles), signed(error)]);
    return { ...compare(`accuracy/${name}`, "cycles", cycles, truth), error };
  });
  return { results, table };
}

function memory(runs: number): Report {
  const counts = [FRAMES.memory, 10 * FRAMES.memory];
  const table = [["peak memory", ...counts.map((frames) => `${frames} frames, MB`)]];
  const trials = { uncalibrated: [], "DCT, recorded": [...ONE_THREAD.DCT, "--record", scratchPath("memory.trace")] };
  const results = Object.entries(trials).map(([name, flags]) => {
    const commands = counts.map((frames) => kpn(frames, flags));
    const [few, many] = race(commands, runs, peakMemory);
    table.push([name, few.toFixed(0), many.toFixed(0)]);
    return compare(`memory/${name}`, "MB", many, few);
  });
  return { results, table };
}

const EXPERIMENTS = Object.entries({
  table1,
  table2,
  events,
  overhead,
  threads,
  accuracy,
  platform: againstPlatform,
  memory,
}).map(([name, measure]) => ({ name, measure }));

async function run({ runs, only }: Options): Promise<Report> {
  const reports: Report[] = [];
  for (const { measure } of choose(EXPERIMENTS, only)) reports.push(await measure(runs));
  return joinReports(reports);
}

export const sesame: Benchmark = {
  summary: "the mjpeg Kahn model: speed with and without shadows, overhead, accuracy and memory",
  run,
};
