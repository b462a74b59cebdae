import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { needTools } from "../../../tools/testing/external-tools.ts";
import { inTemporaryFolder } from "../../../tools/testing/temporary-folder.ts";
import { Clock, In, Module, Signal, Simulation, VcdWriter } from "../src/index.ts";
import { traced } from "./scenarios/traced.ts";
import { parseVcd } from "./support/vcd.ts";

/** Dumps variables that take the next of their values at each tick. */
const sequences =
  (variables, resolution = "1 ns") =>
  (file) => {
    const sim = new Simulation({ resolution });
    const writer = new VcdWriter(sim, file);
    for (const { values, ...options } of variables) writer.trace(() => values[sim.now] ?? values.at(-1), options);
    for (let i = 0; i < 10; i++) sim.runFor(1);
    writer.close();
  };

const valuesOf = ({ changes }) => changes.map(([, value]) => value);

describe("gtkwave", () => {
  needTools("gtkwave");

  /** Returns the dump as gtkwave has read it, having checked that this is what was written. */
  function roundTrip(write) {
    return inTemporaryFolder((folder) => {
      const [vcd, fst] = [join(folder, "dump.vcd"), join(folder, "dump.fst")];
      write(vcd);
      execFileSync("vcd2fst", [vcd, fst]);
      const dump = parseVcd(execFileSync("fst2vcd", [fst], { encoding: "utf8", maxBuffer: 1 << 26 }));
      expect(dump).toEqual(parseVcd(readFileSync(vcd, "utf8")));
      return dump;
    });
  }

  test("reads a model's trace, with no glitch of a delta cycle in it", () => {
    const { variables } = roundTrip((file) => traced(new Simulation({ resolution: "1 ns" }), file));
    expect(variables.glitch.changes).toEqual([
      [0, 0n],
      [21, 1n],
    ]);
  });

  test.each(["1 fs", "10 ps", "100 us", "1 s"])("reads the time scale %s", (resolution) => {
    const { timescale } = roundTrip(sequences([{ name: "a", values: [0, 1] }], resolution));
    expect(timescale).toBe(resolution.replace(" ", ""));
  });

  test.each([
    ["booleans", undefined, [false, true], [0n, 1n]],
    ["negative numbers", 8, [-1, -128, 127], [255n, 128n, 127n]],
    ["numbers of 32 bits", undefined, [2 ** 32 - 1, -(2 ** 31)], [2n ** 32n - 1n, 2n ** 31n]],
    ["large numbers", 64, [2 ** 53 - 1, 2 ** 63, -1], [2n ** 53n - 1n, 2n ** 63n, 2n ** 64n - 1n]],
    ["wide values", 200, [2n ** 199n + 1n, -2n], [2n ** 199n + 1n, 2n ** 200n - 2n]],
    ["values that do not fit", 8, [256, 1, -129, 2, 0.5, 3, Number.NaN], ["x", 1n, "x", 2n, "x", 3n, "x"]],
    ["a bit that does not fit", 1, [2, 1], ["x", 1n]],
    ["reals", "real", [-0.25, 1e300, 1e-7, -Infinity, Number.NaN], [-0.25, 1e300, 1e-7, -Infinity, Number.NaN]],
  ])("reads %s", (_, width, values, expected) => {
    expect(valuesOf(roundTrip(sequences([{ name: "v", width, values }])).variables.v)).toEqual(expected);
  });

  test("reads odd names, and scopes that are named out of order", () => {
    const names = {
      "a.x": "a.x",
      "a-b.x": "a-b.x",
      "a.b.x": "a.b.x",
      "a.y": "a.y",
      a: "a",
      $end: "_end",
      "two words\n": "two_words_",
      "bus[3].größe": "bus(3).gr__e",
      "#1..": "#1._._",
    };
    const { variables } = roundTrip(sequences(Object.keys(names).map((name, i) => ({ name, values: [i] }))));
    expect(Object.values(names).map((name) => valuesOf(variables[name]))).toEqual(
      Object.keys(names).map((_, i) => [BigInt(i)]),
    );
  });

  test("tells apart variables whose codes have one, two and three characters", () => {
    const indices = Array.from({ length: 8200 }, (_, i) => i);
    const { variables } = roundTrip(sequences(indices.map((i) => ({ name: `v${i}`, values: [i, i + 1] }))));
    expect(indices.map((i) => valuesOf(variables[`v${i}`]))).toEqual(indices.map((i) => [BigInt(i), BigInt(i + 1)]));
  });
});

function clocked(output) {
  const sim = new Simulation();
  const port = new In(new Module(sim, "top"), "clock");
  port.bind(new Clock(sim, "source", 2));
  const writer = new VcdWriter(sim, output);
  writer.trace(port);
  return { sim, writer };
}

const clockChanges = (text) => parseVcd(text).variables["top.clock"].changes;
const broken = {
  write() {
    throw new Error("the disk is full");
  },
};

describe("the output", () => {
  test("streams in pieces of bounded size, and is closed once", () => {
    const pieces = [];
    let closes = 0;
    const { sim, writer } = clocked({ write: (text) => pieces.push(text), close: () => closes++ });
    sim.runFor(30_000);
    expect(pieces.length).toBeGreaterThan(2);
    writer.close();
    sim.runFor(10);
    sim.stop();
    expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(70_000);
    expect([clockChanges(pieces.join("")).length, closes]).toEqual([30_000, 1]);
  });

  test("replaces an old file only when the simulation stops", () => {
    inTemporaryFolder((folder) => {
      const file = join(folder, "dump.vcd");
      writeFileSync(file, "old");
      const { sim } = clocked(file);
      sim.runFor(10_000);
      expect(readFileSync(file, "utf8")).toBe("old");
      expect(clockChanges(readFileSync(`${file}.partial`, "utf8")).length).toBeGreaterThan(1000);
      sim.stop();
      expect(readdirSync(folder)).toEqual(["dump.vcd"]);
      expect(clockChanges(readFileSync(file, "utf8"))).toHaveLength(10_000);
    });
  });

  test("is kept when the simulation fails, and a broken one hides neither the failure nor the others", () => {
    const { sim } = clocked(broken);
    let text = "";
    new VcdWriter(sim, { write: (piece) => (text += piece) }).trace(sim.find("top.clock"));
    sim.spawn(function* () {
      yield 3;
      throw new Error("the model is wrong");
    });
    expect(() => sim.run()).toThrow("the model is wrong");
    expect(clockChanges(text).map(([time]) => time)).toEqual([0, 1, 2]);
  });

  test("that breaks at a stop is reported", () => {
    const { sim } = clocked(broken);
    sim.runFor(3);
    expect(() => sim.stop()).toThrow("the disk is full");
  });

  test("that cannot be opened is refused at once, and leaves nothing behind", () => {
    inTemporaryFolder((folder) => {
      const file = join(folder, "missing", "dump.vcd");
      expect(() => clocked(file)).toThrow(`${file}: cannot be written (ENOENT)`);
      expect(() => clocked(folder)).toThrow(`${folder}: cannot be written (EISDIR)`);
      expect(readdirSync(folder)).toEqual([]);
    });
  });
});

test.each([
  ["a traced function needs a name", ({ writer }) => writer.trace(() => 0)],
  ["top.clock is traced twice", ({ sim, writer }) => writer.trace(sim.find("top.clock"))],
  [
    'v: the width must be "real" or from 1 to 65536, not 0',
    ({ writer }) => writer.trace(() => 0, { name: "v", width: 0 }),
  ],
  [
    "source cannot be traced: the dump has begun",
    ({ sim, writer }) => [sim.runFor(1), writer.trace(sim.find("source"))],
  ],
  [
    "text cannot be traced: it is not a boolean, number or bigint",
    ({ sim, writer }) => [writer.trace(new Signal(sim, "text", "")), sim.runFor(1)],
  ],
])("tracing is refused with: %s", (message, misuse) => {
  expect(() => misuse(clocked({ write() {} }))).toThrow(message);
});
