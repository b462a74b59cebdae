import fc from "fast-check";
import { expect, test } from "vitest";
import { PerfettoWriter } from "./perfetto-writer.ts";

/** The events that a reader of the file finds, after a trip through UTF-8. */
function record(fill, options) {
  const pieces = [];
  const trace = new PerfettoWriter((piece) => pieces.push(Buffer.from(piece)), options);
  fill(trace);
  trace.end();
  return JSON.parse(Buffer.concat(pieces).toString()).traceEvents;
}

/** Puts the names that the metadata gives in place of each event's numbers, as a viewer does. */
function resolve(events) {
  const nameOf = (kind, pid, tid) =>
    events.find((event) => event.ph === "M" && event.name === kind && event.pid === pid && event.tid === tid)?.args
      .name;
  return events
    .filter(({ ph }) => ph !== "M")
    .map(({ pid, tid, ...rest }) => ({
      group: nameOf("process_name", pid),
      track: nameOf("thread_name", pid, tid),
      ...rest,
    }));
}

test("an empty trace is valid", () => {
  expect(record(() => {})).toEqual([]);
});

test("events lie on their tracks, in microseconds", () => {
  const fill = (trace) => {
    const [first, bus, second] = [trace.track("cores", "a"), trace.track("bus", "a"), trace.track("cores", "b")];
    trace.slice(second, "main", 200, 1001, { pc: "0x8000" });
    trace.slice(bus, "read", 0, 0);
    trace.instant(first, "irq", 3, { line: 4, fast: false });
    trace.count(trace.counter("bus", "waiting"), 400, -2.5);
  };
  const events = record(fill, { ticksPerSecond: 200e6 });
  expect(resolve(events)).toEqual([
    { group: "cores", track: "b", ph: "X", name: "main", ts: 1, dur: 4.005, args: { pc: "0x8000" } },
    { group: "bus", track: "a", ph: "X", name: "read", ts: 0, dur: 0 },
    { group: "cores", track: "a", ph: "i", s: "t", name: "irq", ts: 0.015, args: { line: 4, fast: false } },
    { group: "bus", ph: "C", name: "waiting", ts: 2, args: { value: -2.5 } },
  ]);
  expect(events.filter(({ name }) => name === "process_name")).toHaveLength(2);
});

test("any name comes back as it was given", () => {
  const awkward = fc.constantFrom('"', "\\", "\n", "\0", "\ud800", "\u2028", "]}", "__proto__", "é", "😀");
  const names = fc.string({ unit: fc.oneof(awkward, fc.string()) });
  const property = fc.property(names, (name) => {
    const events = record((trace) => {
      trace.instant(trace.track(name, name), name, 0, { [name]: name });
      trace.count(trace.counter(name, name), 0, 1);
    });
    expect(resolve(events)).toMatchObject([
      { group: name, track: name, name, args: { [name]: name } },
      { group: name, name },
    ]);
  });
  fc.assert(property, { seed: 1 });
});

test("slices that touch still do when a tick is no whole number of nanoseconds, even after an hour", () => {
  const fill = (trace) => {
    const track = trace.track("cores", "cpu");
    for (let tick = 3600 * 333e6, left = 1000; left > 0; left--, tick += 7) trace.slice(track, "step", tick, tick + 7);
  };
  const slices = resolve(record(fill, { ticksPerSecond: 333e6 }));
  const starts = slices.map(({ ts }) => Math.round(ts * 1000));
  const ends = slices.map(({ dur }, index) => starts[index] + Math.round(dur * 1000));
  expect(starts[0]).toBe(3600e9);
  expect(ends.slice(0, -1)).toEqual(starts.slice(1));
});

test("a long trace leaves in small pieces as it is made", () => {
  const pieces = [];
  const trace = new PerfettoWriter((piece) => pieces.push(piece));
  const track = trace.track("cores", "cpu");
  for (let time = 0; time < 50_000; time++) trace.instant(track, "tick", time);
  const early = pieces.length;
  trace.end();
  expect(pieces).toHaveLength(early + 1);
  expect(Math.max(...pieces.map((piece) => piece.length))).toBeLessThan(66_000);
  expect(JSON.parse(pieces.join("")).traceEvents.filter(({ ph }) => ph === "i")).toHaveLength(50_000);
});

test("bad figures are refused, and leave the trace valid", () => {
  const events = record((trace) => {
    const track = trace.track("cores", "cpu");
    expect(() => trace.slice(track, "main", 5, 4)).toThrow('"main" ends at 4, before its start at 5');
    expect(() => trace.slice(track, "main", 0, Infinity)).toThrow("not Infinity");
    expect(() => trace.instant(track, "irq", -1)).toThrow('"irq" needs a finite time from 0 up, not -1');
    expect(() => trace.count(trace.counter("bus", "load"), 0, NaN)).toThrow('"load" needs a finite value, not NaN');
  });
  expect(resolve(events)).toEqual([]);
  expect(() => new PerfettoWriter(() => {}, { ticksPerSecond: 0 })).toThrow("ticksPerSecond");
});

test("a trace ends once", () => {
  const events = record((trace) => {
    const track = trace.track("cores", "cpu");
    trace.end();
    expect(() => trace.instant(track, "late", 0)).toThrow("has ended");
  });
  expect(resolve(events)).toEqual([]);
});
