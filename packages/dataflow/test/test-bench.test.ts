import { expect, test } from "vitest";
import { analyse, bufferTradeOff, formatRational, readSdf3, simulate, writeSdf3 } from "../src/index.ts";
import { needSharedGraphs, readCase, readShared } from "./shared.ts";

needSharedGraphs();

function bench() {
  const entries = Object.entries(JSON.parse(readShared("expected.json")));
  return entries.map(([file, expected]) => ({ file, expected, graph: readSdf3(readShared(file), file).graph }));
}

test("the eight graphs have SDF3's repetition vectors and periods", () => {
  expect(bench()).toHaveLength(8);
  for (const { file, graph, expected } of bench()) {
    const { repetition, period } = analyse(graph);
    const sum = Object.values(repetition).reduce((a, b) => a + b);
    expect([sum, formatRational(period)], file).toEqual([expected.repetitionSum, String(expected.period)]);
  }
});

test("three have SDF3's trade-off curves", () => {
  const curves = bench().filter(({ expected }) => expected.bufferTradeOff);
  expect(curves).toHaveLength(3);
  for (const { file, graph, expected } of curves) {
    const { points, isComplete } = bufferTradeOff(graph);
    const curve = points.map(({ tokens, period }) => [tokens, formatRational(period)]);
    expect({ curve, isComplete }, file).toEqual({ curve: expected.bufferTradeOff, isComplete: true });
  }
});

test("all come back from being written", () => {
  for (const { graph } of bench()) expect(readSdf3(writeSdf3(graph)).graph).toEqual(graph);
});

test("BlackScholes has the period that Kiter publishes", () => {
  expect(formatRational(analyse(readSdf3(readCase("BlackScholes.xml")).graph).period)).toBe("42053349");
});

test.each(["BlackScholes.xml", "Echo.xml", "mp3_csdf.xml"])(
  "the cyclo-static %s simulates at its analysed period",
  async (file) => {
    const { graph } = readSdf3(readCase(file));
    const mapping = Object.fromEntries(graph.actors.map(({ name }) => [name, name]));
    const system = { processors: graph.actors.map(({ name }) => ({ name })), applications: [{ graph, mapping }] };
    const { applications } = await simulate(system, { iterations: 16 });
    expect(`${applications[0].period}`).toBe(formatRational(analyse(graph).period));
    expect(analyse(readSdf3(writeSdf3(graph)).graph)).toEqual(analyse(graph));
  },
);
