import { spawnSync } from "node:child_process";
import { afterEach, describe, expect, test } from "vitest";
import { childrenOf } from "../../../tools/testing/processes.ts";
import { joinOptimistic, runInterleaved, runOptimistic, runSequential } from "../dist/index.js";
import mortalModel from "./mortal-model.js";
import randomModel from "./random-model.js";
import { observe, twin } from "./support.ts";

const module = new URL("mortal-model.js", import.meta.url);
const LINKS = ["memory", "pipe", "tcp"];

afterEach(() => {
  expect(childrenOf(process.pid)).toEqual([]);
  expect(process.report.getReport().workers).toEqual([]);
});

async function runMortal(fate, options) {
  const model = await mortalModel({ fate, isCaller: true });
  return runOptimistic(model, { partitions: 2, module, parameters: { fate }, ...options });
}

test.each([
  ["memory", /partition 1 .*exited with code 3/],
  ["pipe", /partition 1 .*SIGKILL/],
  ["tcp", /partition 1 .*SIGKILL/],
])("a partition that dies ends the run with a message, over %s", async (link, message) => {
  await expect(runMortal("die", { link })).rejects.toMatchObject({
    name: "TimeWarpError",
    message: expect.stringMatching(message),
  });
});

test("a partition with another model, or none, is named", async () => {
  await expect(runMortal("differ")).rejects.toThrow(/partition 1.*its model has seed 1, and the run's has 0/);
  await expect(runMortal("live", { module: "absent.js" })).rejects.toThrow(/partition 1.*absent\.js/);
});

describe("a signal", () => {
  function abortAtOutput() {
    const controller = new AbortController();
    return { signal: controller.signal, onCommit: ({ time }) => time > 50 && controller.abort("enough") };
  }

  test.each(LINKS)("aborts a run over %s", (link) =>
    expect(runMortal("live", { link, ...abortAtOutput() })).rejects.toBe("enough"),
  );

  test.each([runSequential, runInterleaved, runOptimistic])("aborts %o, also beforehand", async (run) => {
    await expect(run(await mortalModel({}), abortAtOutput())).rejects.toBe("enough");
    await expect(run(randomModel({ seed: 0, until: 1 }), { signal: AbortSignal.abort("early") })).rejects.toBe("early");
  });

  test("aborts the wait for a partition that never gets its model", () =>
    expect(runMortal("hang", { signal: AbortSignal.timeout(1000) })).rejects.toMatchObject({ name: "TimeoutError" }));

  test("aborts the wait for callers", async () => {
    const controller = new AbortController();
    const listen = { address: "127.0.0.1:0", onListening: () => controller.abort("enough") };
    await expect(runMortal("live", { listen, signal: controller.signal })).rejects.toBe("enough");
  });
});

test.each(LINKS)("a program ends by itself after runs that finish and fail, over %s", (link) => {
  const input = `import { runOptimistic } from "${new URL("../dist/index.js", import.meta.url)}";
    const module = "${new URL("random-model.js", import.meta.url)}";
    const { default: make } = await import(module);
    for (const parameters of [{ seed: 1 }, { seed: 1, failAt: 50 }]) {
      const run = runOptimistic(make(parameters), { partitions: 2, link: "${link}", module, parameters });
      console.log(await run.then(() => "finished", (error) => error.name));
    }`;
  const result = spawnSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8", timeout: 60_000 });
  expect(result).toMatchObject({ status: 0, stdout: "finished\nTimeWarpError\n", stderr: "" });
});

describe("listening", () => {
  /** `join` is called with the address, and gives the callers' promises. */
  async function host(parameters, partitions, join, settings = {}) {
    let callers = Promise.resolve([]);
    const onListening = (address) => (callers = Promise.allSettled(join(address)));
    const listen = { address: "127.0.0.1:0", token: "secret", onListening, ...settings };
    const { history } = await observe(runOptimistic, randomModel(parameters), { partitions, listen, parameters });
    return { history, callers: (await callers).map(({ reason }) => reason?.message) };
  }
  const join = (address, factory = randomModel, token = "secret") => joinOptimistic(address, factory, { token });

  test("callers run the other partitions, and one with the wrong token is turned away", async () => {
    const parameters = { seed: 5 };
    const { history, callers } = await host(parameters, 3, (address) => {
      const stranger = join(address, randomModel, "guess");
      return [stranger, ...[1, 2].map(() => stranger.catch(() => join(address)))];
    });
    expect(history).toEqual(await twin(randomModel(parameters)));
    expect(callers).toEqual([expect.stringContaining("token"), undefined, undefined]);
  });

  test("callers hear why a run has failed", async () => {
    const parameters = { seed: 5, failAt: 100 };
    const { history, callers } = await host(parameters, 2, (address) => [join(address)]);
    expect(history).toEqual(await twin(randomModel(parameters)));
    expect(callers[0]).toContain(history.error.replace("TimeWarpError: ", ""));
  });

  test("a caller with another model is refused", async () => {
    const { history, callers } = await host({ seed: 5 }, 2, (address) => [
      join(address, () => randomModel({ seed: 6 })),
    ]);
    for (const message of [history.error, callers[0]]) expect(message).toContain("its model has processes 9");
  });

  test("the run says how many have joined when its patience ends", async () => {
    const { history } = await host({ seed: 5 }, 2, () => [], { wait: 50 });
    expect(history.error).toBe("TimeWarpError: 0 of 1 partitions have joined after 50 ms");
  });
});
