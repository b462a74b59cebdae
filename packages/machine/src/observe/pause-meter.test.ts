import { expect, test } from "vitest";
import { PauseMeter } from "./pause-meter.ts";

/** A component on a clock of its own, with the given milliseconds for a call and for a unit of time. */
function metered(call, work, blocksEvery = Infinity) {
  let clock = 0;
  const component = {
    time: 0,
    advance(_horizon, pauseAt) {
      const block = (Math.floor(this.time / blocksEvery) + 1) * blocksEvery;
      const to = Math.min(pauseAt, block);
      clock += call + work * (to - this.time);
      this.time = to;
      return to === block ? "blocked" : "paused";
    },
  };
  const meter = new PauseMeter(component, 1000, () => clock);
  const stops = Array.from({ length: 40 }, () => [meter.advance(0, component.time + 1e6), component.time]);
  return { meter, stops };
}

test("the cost of a pause is told apart from that of the work between pauses", () => {
  const { meter, stops } = metered(0.0005, 2e-7);
  expect(meter.pauseTime).toBeCloseTo(0.5, 2);
  expect(meter.addedTime).toBeCloseTo(10 * 200 * 0.5, -1);
  expect(stops).toEqual(stops.map((_, index) => ["paused", (index + 1) * 1e6]));
});

test("a component that blocks during a trial is handed back at once, and gives no figure", () => {
  const { meter, stops } = metered(0.0005, 2e-7, 2500);
  expect(stops).toEqual(stops.map((_, index) => ["blocked", (index + 1) * 2500]));
  expect(meter.pauseTime).toBe(0);
});
