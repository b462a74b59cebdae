import { expect, test } from "vitest";
import { IS_THOROUGH } from "../../../tools/testing/depth.ts";
import { shareOfHypervolume } from "../../../tools/testing/hypervolume.ts";
import { project } from "./sweeps.ts";

function copyOf(example) {
  const copy = project();
  copy.run("init", example, ".");
  return copy;
}

test("the buffer study has its 25 points, each as `tandemsim sdf` gives it", () => {
  const { explore, rerun, read, write } = copyOf("buffer-study");
  const { points, stdout } = explore();
  expect(points.map(({ parameters }) => parameters)).toEqual(
    Array.from({ length: 25 }, (_, index) => ({ frames: Math.floor(index / 5), images: index % 5 })),
  );
  expect(points.map(({ status }) => status)).toEqual(["deadlock", ...Array(24).fill("ok")]);
  for (const point of [points[3], points[13]]) {
    const periods = rerun(point).applications.map(({ period }) => period);
    expect([point.metrics["h263.period"], point.metrics["jpeg.period"]]).toEqual(periods);
  }
  const listed = [...stdout.matchAll(/^(\d+) /gm)].map(([, index]) => Number(index)).sort((a, b) => a - b);
  expect(listed).toEqual(points.flatMap(({ pareto }, index) => (pareto ? index : [])));

  const limit = Math.round(points[13].metrics.time) + 1;
  write("sweep.yaml", `${read("sweep.yaml")}\nconstraints: tokens > 4\nlimits: { cycles: ${limit} }\n`);
  const within = points.filter(({ metrics }) => metrics.tokens > 4).map(({ metrics }) => metrics.time < limit);
  expect(new Set(within).size).toBe(2);
  expect(explore().points.map(({ status }) => status)).toEqual(within.map((is) => (is ? "ok" : "limit")));
});

test("a calibrated sweep times each point with the shadow of its own processor", () => {
  const { explore, rerun, write } = copyOf("mjpeg");
  const set = { frames: 1, width: 32, height: 32 };
  const sweep = {
    version: 1,
    model: "power.yaml",
    calibrate: ["dct"],
    set: Object.fromEntries(Object.entries(set).map(([key, value]) => [`application.parameters.${key}`, value])),
    parameters: { "mapping.processes.dct": ["fast1", "frugal2"], "architecture.processors.frugal.icache.size": [256] },
  };
  write("sweep.yaml", JSON.stringify(sweep));
  const { points } = explore();
  expect(points.map(({ metrics }) => metrics.cycles)).toEqual(points.map((point) => rerun(point).cycles));
});

test.runIf(IS_THOROUGH)("NSGA-II finds 95% of the hypervolume of mjpeg's mappings with a fifth of the points", () => {
  const { explore, rerun, read, write } = copyOf("mjpeg");
  const small = read("sweep.yaml")
    .replace("frames: 2", "frames: 1, application.parameters.width: 32, application.parameters.height: 32")
    .replace("p2, p3, p4", "p2")
    .replace("[1, 2, 4]", "[1, 4]");
  const costsOf = ({ front, points }) => front.map((index) => Object.values(points[index].objectives));
  write("sweep.yaml", small.replace(/^search:.*/m, ""));
  const truth = explore();
  expect(truth.stderr.match(/recorded a trace/g)).toHaveLength(1);
  expect(rerun(truth.points[100]).cycles).toBe(truth.points[100].metrics.cycles);
  write("sweep.yaml", small.replace("points: 240", `points: ${Math.floor(truth.points.length / 5)}`));
  const found = explore();
  expect([found.points.length, found.host.evaluated]).toEqual([97, 0]);
  expect(shareOfHypervolume(costsOf(found), costsOf(truth))).toBeGreaterThanOrEqual(0.95);
});

test.runIf(IS_THOROUGH)("the FFT gains from cores, and loses by a slow bus", () => {
  const { explore, rerun, read, write } = copyOf("fft");
  if (!IS_THOROUGH)
    write("platform.yaml", read("platform.yaml").replace(/^( +)firmware: .*/m, "$&\n$1args: [1024, 1]"));
  write("sweep.yaml", `${read("sweep.yaml")}\nconstraints: [cores == 2 or cores == 4, 4 <= latency <= 16]\n`);
  const { points } = explore();
  const cycles = points.map(({ metrics }) => metrics.cycles);
  expect(cycles.toSorted((a, b) => a - b)).toEqual([2, 3, 0, 1].map((index) => cycles[index]));
  expect(rerun(points[3]).cycles).toBe(cycles[3]);
});
