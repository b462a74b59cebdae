// Cores move between threads in mid-run, and the result stays the same.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { ClockBoard } from "@tandemsim/backplane";
import { expect, test, vi } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { observeWith } from "../../../tools/testing/platforms.ts";
import { compile } from "../../../tools/testing/toolchain.ts";
import { randomTraffic } from "../../../tools/testing/traffic.ts";
import { CoreGroup } from "../src/hosts/core-group.ts";
import { prepare } from "../src/hosts/prepare.ts";
import { summarise } from "../src/hosts/result.ts";
import { runPlatform } from "../src/index.ts";
import { racingPlatform } from "./racer.ts";
import { folder, platformOf, program, runTwin, save } from "./support.ts";

// Mocks reach the sources, and not the built package.
const observe = observeWith(runPlatform);

const SEEDS = Number(process.env.TANDEMSIM_FUZZ_SEEDS ?? byDepth(2, 8));

vi.mock("node:os", async (original) => ({ ...(await original()), availableParallelism: () => 2 }));
vi.mock("../src/hosts/threads/thread-policy.ts", () => ({
  ThreadPolicy: class {
    threads = 1;
    samples = 0;
    noteMove() {}
    observe() {
      if (++this.samples % 2 === 0) this.threads = 3 - this.threads;
    }
  },
}));

needTools("gcc-arm-none-eabi", "libnewlib-arm-none-eabi", "gcc-riscv64-unknown-elf");

/** As the twin, but every few steps the core that is to run first moves to the other of two groups. */
async function runMoving(platform, options) {
  const { run, cores } = await prepare(platform, options);
  let output = "";
  const write = (_destination, bytes) => {
    output += Buffer.from(bytes).toString("latin1");
  };
  const board = new ClockBoard(run.components);
  const groups = [cores, []].map((own) => new CoreGroup({ run, cores: own }, board, { write }));
  await groups[0].load();
  const running = new Set(groups[0].components.keys());
  const homeOf = (index) => groups.findIndex(({ components }) => components.has(index));
  const componentOf = (index) => groups[homeOf(index)].components.get(index);
  const timeOf = (index) => Math.min(componentOf(index).time, board.wakeTime(index));
  let moves = 0;
  for (let step = 0; running.size > 0; step++) {
    const index = [...running].reduce((best, each) => (timeOf(each) < timeOf(best) ? each : best));
    if (step % 37 === 0) {
      const home = homeOf(index);
      const moving = await groups[home].release([index - (run.hasHub ? 1 : 0)]);
      await groups[1 - home].adopt(moving.map(({ setup, ...state }) => ({ setup, ...structuredClone(state) })));
      moves += moving.length;
    }
    const time = timeOf(index);
    board.takeWake(index, time);
    if (componentOf(index).advance(time + 1, time + 100_000) === "finished") running.delete(index);
  }
  const { host: _, ...model } = await summarise(
    groups.map((group) => group.report()),
    run,
    {},
  );
  return { moves, model: { ...model, output } };
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))("cores move with their devices, seed %i", async (seed) => {
  const { platform, options } = randomTraffic(seed, byDepth(15, 150));
  platform.generators = [
    { name: "gen", cycles: 20_000, patterns: [{ period: 300, bursts: 3, gap: 9, access: "swap" }] },
  ];
  const { moves, model } = await runMoving(platform, options);
  expect(moves).toBeGreaterThan(10);
  expect(model).toEqual(await runTwin(platform, options));
});

test.each(Array.from({ length: SEEDS }, (_, seed) => 8 + seed))(
  "cores in main memory move with their transactions, seed %i",
  async (seed) => {
    // A short run may end before a busy host has started the second thread.
    let [platform, model, regroupings] = [undefined, undefined, 0];
    for (let rounds = 2400; regroupings < 2 && rounds < 100_000; rounds *= 3) {
      platform = racingPlatform(seed, rounds);
      const run = await observe(platform, {});
      [model, regroupings] = [run.model, run.host.regroupings];
    }
    expect(regroupings).toBeGreaterThan(1);
    expect(model).toEqual((await observe(platform, { threads: 1 })).model);
  },
);

test("a racy program has one result while it is regrouped again and again", async () => {
  const firmware = save(compile(new URL("races.c", import.meta.url), { state: "arm", optimisation: "O2" }));
  const platform = platformOf(firmware, 4, { args: ["1", "100000"] });
  const { model, host } = await observe(platform, {});
  expect(host.regroupings).toBeGreaterThan(1);
  expect(model).toEqual((await observe(platform, { threads: 1 })).model);
});

test("open files and standard input follow a core to another thread", async () => {
  const body = `adr r2, 1f; mov r3, #8; mov r4, #9; push {r2-r4}; mov r1, sp; semihost 1; mov r7, r0; mov r10, #150
    2: semihost 7; add r2, r0, r8; push {r2}; mov r5, sp; mov r6, #1; mov r4, r7; push {r4-r6}; mov r1, sp; semihost 5
    ldr r1, =3000000; delay; subs r10, #1; bne 2b; mov r1, #0; exit
    1: .asciz "moves.txt"; .align`;
  const input = Readable.from([Buffer.from("a".repeat(300))]);
  const { model, host } = await observe(platformOf(program(body), 2), { directory: folder, input });
  expect([model.status, host.regroupings > 1]).toEqual(["exited", true]);
  expect(readFileSync(join(folder, "moves.txt"), "utf8")).toBe("ab".repeat(150));
});
