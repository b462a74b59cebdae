import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { openPage } from "../../../tools/testing/browser.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { cwd, EXAMPLES, takeResult, tandemsim, words } from "./command.ts";

const STUDY = join(EXAMPLES, "buffer-study/system.yaml");

function save(name, text) {
  writeFileSync(join(cwd, name), text);
  return name;
}

function sdf(file, flags = "") {
  const { status, stdout, stderr } = tandemsim("sdf", file, "--json", "result.json", ...words(flags));
  expect([status, stderr]).toEqual([0, ""]);
  return { stdout, ...takeResult("result.json") };
}

const periods = ({ applications }) => applications.map(({ period }) => period);

/** Two tokens go round a cycle of 3 + 4, and `c` is beside it. */
const ring = (a = "a") => `version: 1
actors: [{ name: ${a}, time: 3 }, { name: b, time: 4 }, { name: c, time: 0.5 }]
channels:
  - { from: ${a}, to: b }
  - { name: back, from: b, to: ${a}, tokens: 2 }
  - { from: b, to: c, produce: 2 }
`;

describe("a graph", () => {
  test("has an exact period, a critical cycle and a trade-off, in YAML and as XML", () => {
    const { stdout, result } = sdf(save("ring.yaml", ring()), "--trade-off");
    expect(result).toMatchObject({
      version: 1,
      applications: [
        {
          name: "ring",
          period: 3.5,
          exactPeriod: "7/2",
          actors: [{ repetition: 1 }, { repetition: 1 }, { repetition: 2 }],
          criticalCycle: { actors: ["a", "b"], channels: ["a-b", "back"] },
        },
      ],
    });
    expect(result.applications[0].tradeOff.points.at(-1).period).toBe(3.5);
    expect(stdout).toMatch(/period +7\/2 \(3\.5\)/);
    expect(tandemsim("sdf", "ring.yaml", "--write-xml", "ring.xml").status).toBe(0);
    expect(sdf("ring.xml", "--trade-off").result).toEqual(result);
  });

  test("with no cycle is reported as unbounded", () => {
    const { stdout, result } = sdf(save("one.yaml", "version: 1\nactors: [{ name: a, time: 1 }]"));
    expect(result.applications[0]).toMatchObject({ period: 0, throughput: null, criticalCycle: null });
    expect(stdout).toMatch(/throughput +unbounded/);
  });
});

describe("buffer-study", () => {
  test("has one result on every engine and on two threads", () => {
    const { result, host } = sdf(STUDY, "--engine reference");
    // The ARM7 is the bottleneck, and does a frame's `vld` and an image's `cc` in turn.
    expect(periods(result)).toEqual([1_568_160 + 990_720, 1_568_160 + 990_720]);
    expect(host.controlTokens).toBe(0);
    for (const flags of ["", "--engine conservative", "--threads 2"]) expect(sdf(STUDY, flags).result).toEqual(result);
  });

  test("with no token, one decoder is deadlocked and the other runs as if alone", () => {
    const { stdout, result } = sdf(STUDY, "--set applications.jpeg.tokens.images=0 --all-use-cases");
    const alone = sdf(STUDY, "--use-case h263").result;
    expect(periods(result)).toEqual([1_568_160, null]);
    expect(result.applications[0]).toEqual(alone.applications[0]);
    expect(result.useCases).toMatchObject([
      { useCase: ["h263"], applications: alone.applications },
      { useCase: ["jpeg"], error: expect.stringContaining("deadlock in jpeg") },
      { useCase: ["h263", "jpeg"], applications: result.applications },
    ]);
    expect(stdout).toContain('Deadlock in jpeg: vld waits for tokens on "images" from cc');
  });

  test("flags replace the file's length of run", () => {
    expect(sdf(STUDY, "--iterations 3 --use-case jpeg").result.applications[0].iterations).toBe(3);
    expect(sdf(STUDY, "--time 1e9").result.time).toBe(1e9);
  });
});

test.each([
  [STUDY, "--use-case mp3", /system.yaml: there is no application "mp3"; there are h263, jpeg/],
  [STUDY, "--latency a,b", /is for a graph alone/],
  [STUDY, "--write-xml out.xml", /holds one graph/],
  [STUDY, "--time soon", /must be a number above 0/],
  ["ring.yaml", "--iterations 5", /is for a system/],
  ["ring.yaml", "--generate chip", /generated from a system/],
  ["ring.yaml", "--json ring.yaml", /would overwrite an input/],
])("refuses %s %s", (file, flags, message) => {
  save("ring.yaml", ring());
  const { status, stderr } = tandemsim("sdf", file, ...words(flags));
  expect([status, stderr]).toEqual([125, expect.stringMatching(message)]);
});

describe("the page", () => {
  needTools("chromium");
  const name = "<script>alert(1)</script>";

  async function open(file) {
    const opened = await openPage(join(cwd, file));
    onTestFinished(opened.close);
    return opened;
  }

  test("of a graph marks the critical cycle, and keeps names as text", async () => {
    sdf(save("odd.yaml", ring(`"${name}"`)), "--trade-off --report graph.html");
    const { page, problems, text } = await open("graph.html");
    expect(await page.locator(".node.marked title").allTextContents()).toEqual([name, "b"]);
    expect(await page.locator(".edge.marked title").allTextContents()).toEqual([`${name}-b`, "back"]);
    expect(await page.locator(".gantt svg text").allTextContents()).toContain(name);
    expect(await text()).toContain("tokens in all buffers");
    expect(problems).toEqual([]);
  });

  test("of a system draws each graph and each processor's actors", async () => {
    const study = readFileSync(STUDY, "utf8").replaceAll("graph: ", `graph: ${EXAMPLES}/buffer-study/`);
    sdf(save("study.yaml", study), `--set applications.jpeg.name=${name} --report system.html`);
    const { page, problems } = await open("system.html");
    expect(await page.locator(".graph h2").allTextContents()).toEqual(["h263", name]);
    expect(await page.locator(".node").count()).toBe(10);
    expect(await page.locator(".gantt svg text").allTextContents()).toContain("dsp: h263.idct");
    expect(await page.textContent(".gantt .legend")).toContain(name);
    expect(problems).toEqual([]);
  });
});

describe("a cyclo-static graph in YAML", () => {
  const save = (produce) =>
    writeFileSync(
      join(cwd, "phases.yaml"),
      `version: 1
actors: [{ name: a, time: [1, 2*2] }, { name: b, time: 4 }]
channels:
  - { from: a, to: b, produce: ${produce} }
  - { from: b, to: a, consume: [1, 0, 0], tokens: 1 }
  - { from: a, to: a, tokens: 1 }
`,
    );

  test("has its period, its latency and its report", () => {
    save("[2*0, 1]");
    expect(
      tandemsim(...words("sdf phases.yaml --latency b,a --trade-off --json phases.json --report phases.html")).status,
    ).toBe(0);
    expect(takeResult("phases.json").result.applications[0]).toMatchObject({
      period: 9,
      latency: 5,
      actors: [{ repetition: 3 }, {}],
    });
  });

  test("stops with bounds at a limit of work", () => {
    save("[0, 0, 1]");
    const { status, stderr } = tandemsim(...words("sdf phases.yaml --max-steps 1 --json phases.json"));
    expect([status, stderr]).toEqual([
      124,
      expect.stringContaining("has reached its limit of work; the period is at least"),
    ]);
    expect(takeResult("phases.json").result.applications[0]).toMatchObject({
      period: null,
      periodBounds: { upper: null },
    });
  });

  test.each([
    ["[1, 0]", 'phases.yaml:4:32: the rate into "a-b" has 2 phases, and "a" has 3'],
    ["[1, x, 0]", "phases.yaml:4:36: "],
    ["[]", "is an empty list"],
    ["[9999999*1]", "has more than 1000000 phases"],
  ])("with the rates %s is refused", (produce, message) => {
    save(produce);
    expect(tandemsim("sdf", "phases.yaml").stderr).toContain(message);
  });
});
