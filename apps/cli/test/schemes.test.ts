import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { sample } from "../../../tools/testing/depth.ts";
import { EXAMPLES, observe, tandemsim, words } from "./command.ts";

const platformOf = (example) => join(EXAMPLES, example, "platform.yaml");

/** The flags that make each example's run short. */
const SIZES = {
  component: "",
  duo: "",
  fft: "-- 256",
  harts: "--max-cycles 10000",
  jpeg: "-- 32 16",
  lu: "-- 32",
  mailbox: "--max-cycles 150000",
  mesh: "--max-cycles 10000",
  mixed: "--max-cycles 150000",
  patterns: "--max-cycles 15000",
  pendsv: "--max-cycles 200000",
  primes: "-- 3000",
  radix: "-- 1000",
  rtos: "--max-cycles 700000",
  video: "-- 1 64",
};

/** Their cores stay in one process, whatever the flags ask for. */
const IN_MAIN_MEMORY = ["harts"];

const LINKS = ["memory", "pipe", "tcp"];
const UPDATE_PERIODS = ["700", "off", "20000", "100000"];

/** What an example is run with beside lock-step. Each gets every link; pairings, threads and periods take turns. */
function waysFor(index) {
  const link = (shift) => LINKS[(index + shift) % LINKS.length];
  const threads = (shift) => 1 + ((Math.floor(index / LINKS.length) + shift) % 3);
  return [
    { sync: "central", link: link(0), threads: threads(0) },
    { sync: "periodic", link: link(1), threads: threads(1), more: `--update-period ${UPDATE_PERIODS[index % 4]}` },
    { sync: "distributed", link: link(2), threads: threads(2) },
    { sync: "optimistic", link: link(1), threads: threads(2) },
    { sync: "distributed", link: "memory", threads: 1, more: "--check-prediction" },
  ];
}

// These have to be built first, and are tested where that is done.
const UNBUILT = ["accumulator", "linux", "smp", "systemc", "verilog-timer"];
const examples = readdirSync(EXAMPLES).filter((name) => !UNBUILT.includes(name) && existsSync(platformOf(name)));

test("every example has a size here", () => {
  expect(Object.keys(SIZES)).toEqual(examples.sort());
});

describe.each(Object.entries(SIZES).map((entry, index) => [...entry, index]))("%s", (example, size, index) => {
  const platform = platformOf(example);

  test("has one result under every scheme", () => {
    const { model } = observe(platform, `--sync lockstep --threads 1 ${size}`);
    expect(model.status).toBe(size.includes("--max-cycles") ? 124 : 0);
    for (const { sync, link, threads, more = "" } of sample(waysFor(index), 5, index + 3)) {
      const flags = `--sync ${sync} --link ${link} --threads ${threads} ${more} ${size}`;
      const inProcess = { sync: sync === "periodic" ? "distributed" : sync, link: "memory" };
      const host = IN_MAIN_MEMORY.includes(example) ? inProcess : { sync, link };
      expect(observe(platform, flags), flags).toMatchObject({ model, host });
    }
  });
});

// This takes a round trip for each cycle, so it runs only the start.
test.each(
  sample(
    [
      ["lu", "memory"],
      ["patterns", "pipe"],
      ["mailbox", "tcp"],
    ],
    3,
  ),
)("%s starts the same in lock-step on two hosts over %s", (example, link) => {
  const start = (flags) => observe(platformOf(example), `--max-cycles 3000 ${flags}`).model;
  expect(start(`--sync lockstep --link ${link} --threads 2`)).toEqual(start("--threads 1"));
});

describe("flags", () => {
  const primes = platformOf("primes");

  test.each([
    ["", { sync: "distributed", link: "memory" }],
    ["--update-period 5_000,cpu1=off --update-period cpu2=1e3", { sync: "periodic", threads: 4 }],
    ["--no-prediction --threads AUTO --link-timeout 2500ms", { sync: "distributed" }],
    ["--listen 0 --peers 0 --wait 1", { link: "tcp" }],
  ])("%j runs with %j", (flags, host) => {
    expect(observe(primes, `${flags} -- 100`)).toMatchObject({ model: { status: 0 }, host });
  });

  test("an update period under another scheme brings a warning", () => {
    const { stderr } = observe(primes, "--sync central --update-period 100 -- 100");
    expect(stderr).toMatch(/warning: --update-period is for --sync periodic/);
  });

  test.each([
    ["--sync eager", /--sync.*choices are lockstep, central, periodic, distributed, optimistic/],
    ["--link udp", /--link.*choices are memory, pipe, tcp/],
    ["--update-period 1.5", /--update-period.*a number of cycles or off/],
    ["--update-period 10,000", /without commas/],
    ["--update-period cpu9=100", /given for "cpu9", but the platform has only cpu0, cpu1, cpu2, cpu3/],
    ["--link-timeout 0", /--link-timeout.*a time above 0/],
    ["--check-prediction --no-prediction", /nothing to check/],
    ["--check-prediction --sync lockstep", /none to check/],
    ["--peers 2", /go with --listen/],
    ["--listen 0 --link pipe", /cannot go with --link pipe/],
    ["--listen 0 --peers 5", /5 peers are too many for a platform with 4 cores/],
    ["--listen 0 --wait soon", /--wait.*a time above 0/],
    ["--listen 99999", /99999/],
  ])("%s is refused", (flags, message) => {
    const { status, stdout, stderr } = tandemsim("run", primes, ...words(flags));
    expect(stderr).toMatch(message);
    expect(stderr).not.toContain("internal error");
    expect([status, stdout]).toEqual([125, ""]);
  });
});
