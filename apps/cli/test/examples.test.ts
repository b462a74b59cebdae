import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { byDepth, sample } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { eliminate, fourierBin, picture, psnr, sortedKeys } from "./example-references.ts";

const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), "tandemsim-test-"));
afterAll(() => rmSync(cwd, { recursive: true, force: true }));

function tandemsim(...args) {
  return spawnSync(process.execPath, [MAIN, ...args], { cwd, input: "", encoding: "utf8", timeout: 100_000 });
}

/** Copies an example into a folder, unless an earlier test has, and returns the path. */
function copyOf(example, folder = example) {
  if (!existsSync(join(cwd, folder))) expect(tandemsim("init", example, folder).status).toBe(0);
  return join(cwd, folder);
}

function edit(file, from, to) {
  const text = readFileSync(file, "utf8");
  expect(text).toMatch(from);
  writeFileSync(file, text.replace(from, to));
}

function run(folder, cores, args, flags = []) {
  const platform = join(folder, "platform.yaml");
  edit(platform, /count: \d+/, `count: ${cores}`);
  const { status, stdout } = tandemsim("run", platform, "--threads", "1", ...flags, "--", ...args.map(String));
  return { status, lines: stdout.trimEnd().split("\n") };
}

/** The lines after the heading, which must be the same on each number of cores. */
function resultOf(example, coreCounts, args, mostCoresUsed = 64) {
  const results = coreCounts.map((cores) => {
    const { status, lines } = run(copyOf(example), cores, args);
    const heading = new RegExp(`^${example}: .*, cores ${Math.min(cores, mostCoresUsed)}$`);
    expect([status, lines[0]]).toEqual([0, expect.stringMatching(heading)]);
    return lines.slice(1);
  });
  for (const result of results) expect(result).toEqual(results[0]);
  return results[0];
}

const numbersIn = (line) => line.match(/-?[\d.]+/g).map(Number);

test.each([
  [5001, 2, byDepth([1, 7], [1, 2, 4, 7])],
  [50, 1, byDepth([65], [64, 65])],
])("radix sorts %i keys as JavaScript does", (keys, rounds, coreCounts) => {
  expect(resultOf("radix", coreCounts, [keys, rounds])).toEqual(sortedKeys(keys, rounds));
});

test.each([
  [byDepth(1024, 4096), 2, byDepth([1, 7], [1, 2, 4, 7])],
  [256, 1, byDepth([20], [64])],
])("fft of %i points agrees with the definition", (points, rounds, coreCounts) => {
  const lines = resultOf("fft", coreCounts, [points, rounds]);
  expect(lines).toHaveLength(4);
  for (const [bin, re, im] of lines.map(numbersIn)) {
    const [trueRe, trueIm] = fourierBin(points, rounds, bin);
    expect(Math.hypot(re - trueRe, im - trueIm)).toBeLessThan(16);
  }
});

test.each([
  [byDepth(32, 80), 2, byDepth([1, 6], [1, 2, 4, 6])],
  [48, 1, byDepth([12], [64])],
])("lu of order %i agrees with plain elimination", (order, rounds, coreCounts) => {
  const expected = eliminate(order, rounds).map((value) => expect.closeTo(value, 6));
  expect(resultOf("lu", coreCounts, [order, rounds]).flatMap(numbersIn)).toEqual(expected);
});

describe("jpeg", () => {
  needTools("libjpeg-turbo-progs");

  test.each([
    [256, 192, [3]],
    [61, 35, byDepth([1, 2, 4], [1, 2, 4, 64])],
  ])("writes a picture of %ix%i that libjpeg decodes", (width, height, coreCounts) => {
    const [summary] = resultOf("jpeg", coreCounts, [width, height], 3);
    expect(summary).toContain(`picture.jpg: ${readFileSync(join(cwd, "picture.jpg")).length} bytes`);

    const { status, stdout, stderr } = spawnSync("djpeg", ["-pnm", "picture.jpg"], { cwd });
    expect([status, stderr.toString()]).toEqual([0, ""]);
    const header = `P6\n${width} ${height}\n255\n`;
    expect(stdout.toString("latin1", 0, header.length)).toBe(header);
    expect(psnr(stdout.subarray(header.length), picture(width, height))).toBeGreaterThan(30);
  });

  test("stops every core if it cannot create its file", () => {
    mkdirSync(join(cwd, "blocked", "picture.jpg"), { recursive: true });
    const result = run(copyOf("jpeg"), 3, [], ["--dir", "blocked"]);
    expect(result).toEqual({ status: 1, lines: ["failed: cannot create picture.jpg"] });
  });
});

test.each([
  [64, 48, 10, byDepth([1, 16], [1, 2, 4, 64])],
  [320, 240, 2, [4]],
])("video decodes frames of %ix%i that are close to the encoder's source", async (width, height, count, coreCounts) => {
  resultOf("video", coreCounts, [count, width, 1]);
  const { drawFrame } = await import(pathToFileURL(join(copyOf("video"), "scene.mjs")).href);
  const [header, ...frames] = readFileSync(join(cwd, "video.y4m"), "latin1").split("FRAME\n");
  expect([header, frames.length]).toEqual([`YUV4MPEG2 W${width} H${height} F25:1\n`, count]);
  for (const [number, frame] of frames.entries()) {
    const source = drawFrame(width, height, number % 8).flatMap(({ samples }) => [...samples]);
    expect(psnr(Buffer.from(frame, "latin1"), source)).toBeGreaterThan(35);
  }
});

test.each([
  ["radix", ["0"]],
  ["radix", ["1", "1", "1"]],
  ["fft", ["512"]],
  ["lu", ["40"]],
  ["jpeg", ["8", "8193"]],
  ["video", ["1", "100"]],
  ["video", ["many"]],
])("%s answers %j with one usage line", (example, args) => {
  expect(run(copyOf(example), 2, args)).toEqual({
    status: 2,
    lines: [expect.stringMatching(`^usage: ${example}.elf`)],
  });
});

describe("init", () => {
  test("does not offer the runtime as an example", () => {
    const { status, stderr } = tandemsim("init", "runtime", "runtime");
    expect(status).toBe(125);
    expect(stderr.split("choose from:")[1]).not.toContain("runtime");
  });

  test("adds the runtime only to examples that use it, and keeps their README", () => {
    expect(readFileSync(join(copyOf("lu"), "README.md"), "utf8")).toMatch(/^# lu\n/);
    expect(readdirSync(copyOf("mailbox"))).not.toContain("runtime.c");
  });

  test("copies nothing if a file of the runtime is in the way", () => {
    mkdirSync(join(cwd, "taken"));
    writeFileSync(join(cwd, "taken", "start.S"), "mine");
    expect(tandemsim("init", "lu", "taken").stderr).toContain("start.S already exists");
    expect(readdirSync(join(cwd, "taken"))).toEqual(["start.S"]);
  });
});

describe("a copy builds alone", () => {
  needTools("gcc-arm-none-eabi");

  function buildWith(example, file, from, to) {
    const folder = copyOf(example, `edited ${example}`);
    edit(join(folder, file), from, to);
    // The edit may have the same timestamp as the copy of the binary.
    const made = spawnSync("make", ["--silent", "--always-make"], { cwd: folder, encoding: "utf8" });
    expect(made).toMatchObject({ status: 0, stderr: "" });
    return folder;
  }

  test("primes, with another limit", () => {
    const folder = buildWith("primes", "primes.c", "DEFAULT_LIMIT 1000000u", "DEFAULT_LIMIT 100u");
    expect(run(folder, 2, []).lines.at(-1)).toBe("25 primes up to 100");
  });

  const bugs = [
    ["radix", "radix.c", "shift < 32", "shift < 16", [1000], "the keys are out of order"],
    ["fft", "fft.c", "(row * column)", "(row + column)", [256], "a bin differs from its definition"],
    ["lu", "lu.c", "upper, j, SIDE", "upper, j, SIDE - 1", [48], "L times U is not the matrix"],
    ["jpeg", "writer.c", "value - 1 : value", "-value : value", [32, 32], "picture.jpg does not look like the picture"],
    ["video", "dct.c", "C7 = 799", "C7 = 790", [2, 64], "a slice differs from what the encoder expects"],
  ];
  test.each(sample(bugs, 2, 1))("%s, which notices a bug in %s", (example, file, from, to, args, reason) => {
    const { status, lines } = run(buildWith(example, file, from, to), 3, args);
    expect([status, ...new Set(lines)]).toEqual([1, `failed: ${reason}`]);
  });
});
