import { beforeAll, describe, expect, test } from "vitest";
import { IS_THOROUGH } from "../../../tools/testing/depth.ts";
import { takeResult, tandemsim, words } from "./command.ts";

beforeAll(() => {
  for (const name of ["cnc", "phold", "queues"])
    expect(tandemsim("init", name, name).stderr).toContain(`warp ${name}/model.ts`);
});

function warp(example, flags) {
  const { status, stdout, stderr } = tandemsim("warp", `${example}/model.ts`, "--json", "result.json", ...words(flags));
  expect(status, stderr).toBe(0);
  return { stdout, ...takeResult("result.json") };
}

test("PHOLD has the rates that its parameters imply, on one thread or two", () => {
  const { result, host } = warp("phold", "--set until=400 --threads 2");
  expect(result).toEqual(warp("phold", "--set until=400 --sequential").result);
  const handled = result.results.reduce((sum, each) => sum + each.handled, 0);
  expect(result.events).toBe(handled + 1024);
  // A delay is 2 on average. A tenth of the events go anywhere, and half of those to the other partition.
  expect(handled / ((1024 * 400) / 2)).toBeCloseTo(1, 2);
  const { positive, anti } = host.statistics.messages;
  expect((positive - anti) / handled).toBeCloseTo(0.05, 2);
});

test.each([0, 2])("the queueing network agrees with mean value analysis, with a travel time of %i", (travel) => {
  const flags = `--set stations=100 --set until=2500 --set travel=${travel}`;
  const { result } = warp("queues", `${flags} --threads 2`);
  expect(result).toEqual(warp("queues", `${flags} --sequential`).result);
  let [length, stay, throughput] = [0, 0, 0];
  for (let jobs = 1; jobs <= 200; jobs++) {
    stay = 1 + length;
    throughput = jobs / (100 * (stay + travel));
    length = throughput * stay;
  }
  expect(result.summary.stay.mean / stay).toBeCloseTo(1, 1);
  expect(result.summary.utilisation).toBeCloseTo(throughput, 2);
});

describe("the CNC machine", () => {
  test("cuts one circle to within 2 µm, with rollbacks on the way", () => {
    const { stdout, result, host } = warp("cnc", "--outputs --threads 2");
    expect({ stdout, result }).toEqual({ ...warp("cnc", "--outputs --sequential"), host: undefined });
    const outputs = stdout.trim().split("\n").map(JSON.parse);
    expect(outputs.map(({ time }) => time)).toEqual(Array.from({ length: 2000 }, (_, i) => 3000 * i));
    let turned = 0;
    for (const [index, { value }] of outputs.entries()) {
      const { x, y } = outputs[Math.max(index - 1, 0)].value;
      expect(Math.abs(Math.hypot(value.x, value.y) - 10)).toBeLessThan(0.002);
      turned += Math.atan2(x * value.y - y * value.x, x * value.x + y * value.y);
    }
    expect(turned).toBeCloseTo(2 * Math.PI, 3);
    expect(result.results.flatMap(Object.keys)).toHaveLength(7);
    expect(host.statistics.rollbacks.count).toBeGreaterThan(0);
    expect(host.statistics.messages.anti).toBeGreaterThan(0);
  });

  test.runIf(IS_THOROUGH)("commits the same whatever its memory and saving, and passes the check", () => {
    const digestOf = (flags) => warp("cnc", `--set seconds=0.01 ${flags}`).result.digest;
    const expected = digestOf("--sequential");
    for (const flags of [
      "--set saving=whole --set memory=1MiB",
      "--set saving=threads --set memory=1792 --check",
      "--set memory=16MiB --cancellation lazy --link tcp",
    ]) {
      expect(digestOf(`--threads 2 ${flags}`), flags).toBe(expected);
    }
  });
});
