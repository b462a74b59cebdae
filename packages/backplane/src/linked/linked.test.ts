import { createRings, openRing } from "@tandemsim/link";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scripted } from "../../test/scripted.ts";
import { ClockBoard, IDLE, runBackplane, runSequentially, serveBackplane } from "../index.ts";

const OPTIONS = { protocol: { name: "test", version: 1 }, peer: "the simulator" };

function linkPair() {
  const [{ near, far }] = createRings(1);
  return Promise.all([near, far].map((end) => openRing(end, OPTIONS)));
}

/** Each maker is given its side's board. Those at place 0 run inside the backplane, and the others over links. */
async function runLinked(scheme, makers, places, periods = []) {
  const sideAt = (place) => {
    const board = new ClockBoard(makers.length);
    const own = [...makers.entries()].filter(([index]) => places[index] === place);
    return { scheme, board, components: new Map(own.map(([index, make]) => [index, make(board)])) };
  };
  const updatePeriods = new Map([...periods.entries()].filter(([, period]) => period > 0));
  const pairs = await Promise.all([linkPair(), linkPair()]);
  const sides = pairs.map(([, link], i) => ({ ...sideAt(i + 1), link, updatePeriods }));
  const peers = pairs.map(([link], i) => ({ link, indices: [...sides[i].components.keys()] }));
  try {
    const [statistics] = await Promise.all([runBackplane({ ...sideAt(0), peers }), ...sides.map(serveBackplane)]);
    return statistics;
  } finally {
    await Promise.all(pairs.flat().map((link) => link.close()));
  }
}

const step = fc.record({ sync: fc.boolean(), cycles: fc.integer({ min: 1, max: 6 }) });
const member = fc.record({
  steps: fc.array(step, { maxLength: 20, size: "max" }),
  place: fc.nat(2),
  period: fc.nat(12),
});
const SCHEMES = ["periodic", "distributed", "central", "lockstep"];

test.each(SCHEMES)("%s over links passes sync points in the sequential order", async (scheme) => {
  const property = fc.asyncProperty(fc.array(member, { minLength: 1, maxLength: 5 }), async (members) => {
    const [expected, log] = [[], []];
    runSequentially(members.map(({ steps }, index) => scripted(index, steps, expected)));
    const makers = members.map(
      ({ steps }, index) =>
        () =>
          scripted(index, steps, log),
    );
    await runLinked(
      scheme,
      makers,
      members.map(({ place }) => place),
      members.map(({ period }) => period),
    );
    expect(log).toEqual(expected);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

// The paper's figure 2: accesses at 25 and at 40, in runs of 60 cycles.
test.each([
  [[10, 10], 5 + 5],
  [[10, 30], 5 + 1],
  [[0, 0], 0],
])("with update periods of %j, two simulators send %i null messages", async (periods, updates) => {
  const stepsWith = (access) => Array.from({ length: 60 }, (_, time) => ({ sync: time === access, cycles: 1 }));
  const makers = [25, 40].map((access, index) => () => scripted(index, stepsWith(access), { push() {}, length: 0 }));
  expect(await runLinked("periodic", makers, [1, 2], periods)).toMatchObject({ requests: 2, updates });
});

test.each(
  SCHEMES.flatMap((scheme) =>
    [
      [0, 1],
      [1, 0],
      [1, 2],
      [1, 1],
    ].map((places) => [scheme, places]),
  ),
)("under %s an idle component has its turn when it is woken, from the places %j", async (scheme, places) => {
  const log = [];
  let due = IDLE;
  const idler = () => ({
    time: IDLE,
    advance(horizon) {
      if (due < Math.min(horizon, IDLE)) {
        log.push(`idler at ${due}`);
        due = IDLE;
      }
      return horizon > IDLE ? "finished" : "blocked";
    },
  });
  const waker = (board) => ({
    time: 10,
    advance(horizon) {
      if (this.time >= horizon) return "blocked";
      log.push(`waker at ${this.time}`);
      if (this.time === 10) {
        due = 25;
        board.wake(0, due);
      }
      this.time += 10;
      return this.time > 30 ? "finished" : "paused";
    },
  });
  await runLinked(scheme, [idler, waker], places);
  expect(log).toEqual(["waker at 10", "waker at 20", "idler at 25", "waker at 30"]);
});

test.each([
  ["a time that is none", (link) => link.begin(16, 0).f64(Number.NaN).end(), /NaN is not a time/],
  ["another's component", (link) => link.begin(16, 1).f64(1).end(), /type 16 about component 1 has no place/],
  ["an unknown message", (link) => link.begin(40, 0).end(), /type 40/],
  ["a short message", (link) => link.begin(17, 0).u8(1).end(), /too short/],
])("a simulator that sends %s is named", async (_, send, message) => {
  const [near, far] = await linkPair();
  send(far);
  far.flush();
  const run = runBackplane({ scheme: "periodic", board: new ClockBoard(1), peers: [{ link: near, indices: [0] }] });
  await expect(run).rejects.toThrow(/^the simulator /);
  await expect(run).rejects.toThrow(message);
  await Promise.all([near.close(), far.close()]);
});

test("a component must be in one place", async () => {
  await expect(runBackplane({ scheme: "periodic", board: new ClockBoard(1), peers: [] })).rejects.toThrow(
    "exactly one",
  );
});
