import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { byDepth } from "../../../tools/testing/depth.ts";
import { Random } from "../../../tools/testing/random.ts";
import { replay, SCHEDULERS, simulate } from "../dist/index.js";
import { reference } from "./reference.ts";
import { byName, execute, read, scripted, write } from "./support.ts";

const folder = mkdtempSync(join(tmpdir(), "tandemsim-test-"));
afterAll(() => rmSync(folder, { recursive: true }));

const ORDERS = [
  "check-data load execute signal-room check-room store signal-data",
  "check-data load signal-room check-room execute store signal-data",
  "check-data check-room load execute store signal-data signal-room",
].map((order) => order.split(" "));

/** The events come from one sequential run within the buffers' sizes, so only a refinement can deadlock them. */
function randomApplication(random, length) {
  const names = Array.from({ length: random.between(2, 5) }, (_, index) => `k${index}`);
  const scripts = Object.fromEntries(names.map((name) => [name, []]));
  const channels = Array.from({ length: random.between(1, 6) }, (_, index) => {
    return { name: `c${index}`, from: random.pick(names), to: random.pick(names), size: random.between(1, 3), held: 0 };
  });
  const move = (channel, step) => {
    channel.held += step;
    if (step > 0) scripts[channel.from].push(write(channel.name, random.below(12)));
    else scripts[channel.to].push(read(channel.name));
  };
  for (const channel of channels) move(channel, 1);
  for (let made = 0; made < length; made++) {
    const channel = random.pick(channels);
    if (random.oneIn(3)) scripts[random.pick(names)].push(execute(random.pick(["f", "g"]), random.below(3)));
    else move(channel, channel.held === 0 || (channel.held < channel.size && random.oneIn(2)) ? 1 : -1);
  }
  for (const channel of channels) while (channel.held > 0) move(channel, -1);
  return { scripts, channels };
}

function randomModel(random, { scripts, channels }, mayRefine) {
  const small = () => random.below(4);
  const processors = Array.from({ length: random.between(1, 4) }, (_, index) => {
    const syncs = random.sample(["check-data", "signal-room", "check-room", "signal-data"], random.below(3));
    const latencies = Object.fromEntries(["f", "g", ...syncs].map((name) => [name, small()]));
    return {
      name: `p${index}`,
      scheduler: random.pick(SCHEDULERS),
      latencies,
      ...(random.oneIn(2) && { switchCycles: small(), cyclesPerWord: small() }),
    };
  });
  const memories = ["bus", "bus", undefined].map((bus, index) => {
    return { name: `m${index}`, bus, latency: small(), cyclesPerWord: small() };
  });
  const fifos = processors.flatMap(({ name: from }) =>
    processors.map(({ name: to }) => ({ name: from + to, from, to, width: 1 + small(), latency: small() })),
  );
  const processes = Object.fromEntries(
    Object.keys(scripts).map((name) => {
      const refine = mayRefine && random.oneIn(2) ? random.pick(ORDERS) : undefined;
      return [name, { processor: random.pick(processors).name, priority: small(), refine }];
    }),
  );
  const places = channels.map(({ name, from, to, size }) => {
    const [a, b] = [processes[from].processor, processes[to].processor];
    return [name, { on: random.pick(["m0", "m1", "m2", a + b, a === b ? "local" : "m0"]), size: size + small() }];
  });
  return {
    architecture: { processors, buses: [{ name: "bus", width: 1 + small(), latency: small() }], memories, fifos },
    mapping: { processes, channels: Object.fromEntries(places) },
  };
}

test("random networks keep the schedule of a cycle-by-cycle reference", async () => {
  const seeds = byDepth(150, 600);
  let deadlocks = 0;
  for (let seed = 0; seed < seeds; seed++) {
    const random = new Random(seed);
    // In the long ones, the model often has to stop for more events.
    const isLong = seed % 50 === 0;
    const application = randomApplication(random, isLong ? 8000 : 40);
    const model = randomModel(random, application, !isLong);
    const maxCycles = seed % 4 === 1 ? 1 + random.below(60) : undefined;
    const expected = reference(application.scripts, model, maxCycles);
    const running = simulate(scripted(application.scripts), { ...model, maxCycles });
    if (expected === undefined) {
      deadlocks++;
      await expect(running, `seed ${seed}`).rejects.toThrow(/^deadlock at cycle/);
    } else {
      const result = await running;
      expect({ ...result, channels: byName(result.channels) }, `seed ${seed}`).toMatchObject(expected);
    }
  }
  expect(deadlocks).toBeGreaterThan(0);
  expect(deadlocks).toBeLessThan(seeds / 3);
});

test("a trace from one architecture gives on another what a direct run does", async () => {
  const file = join(folder, "random.trace");
  for (let seed = 0; seed < byDepth(10, 40); seed++) {
    const random = new Random(seed);
    // The long ones have several chunks for each process.
    const application = randomApplication(random, seed % 10 === 0 ? 60_000 : 200);
    const network = scripted(application.scripts);
    await simulate(network, { ...randomModel(random, application, false), record: { file } });
    const other = { ...randomModel(random, application, false), ganttSpans: 500 };
    expect(await replay(file, other), `seed ${seed}`).toEqual(await simulate(network, other));
  }
});
