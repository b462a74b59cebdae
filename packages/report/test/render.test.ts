import { expect, test } from "vitest";
import { abbreviate, formatNumber } from "../src/format.ts";
import { renderReport, type Section } from "../src/index.ts";
import { everyKind, lanes, times } from "./samples.ts";

const render = (section: Section): string => renderReport({ title: "t", sections: [section] });
const dataOf = (html: string) => JSON.parse(html.match(/application\/json">(.*?)<\/script>/)[1]);
const x = { label: "x" };

test("the same data gives the same bytes, with the licences", () => {
  const html = renderReport(everyKind());
  expect(html === renderReport(everyKind())).toBe(true);
  for (const owner of ["The Apache Software Foundation", "zrender: LICENSE", "Mike Bostock"]) {
    expect(html.includes(owner), owner).toBe(true);
  }
});

test("a page without charts carries no library", () => {
  expect(render({ kind: "facts", facts: [{ label: "<figure", value: "1" }] }).length).toBeLessThan(5000);
});

test("a flame graph gives each caller the width of its callees, and keeps names as text", () => {
  const nodes = [
    { name: "main", parent: null, own: 10 },
    { name: 'operator<<"', parent: 0, own: 30 },
    { name: "idle", parent: null, own: 60 },
  ];
  const frames = [...render({ kind: "flame", unit: "cycles", nodes }).matchAll(/left:([\d.]+)%;width:([\d.]+)%/g)];
  expect(frames.map(([, left, width]) => [Number(left), Number(width)])).toEqual([
    [0, 40],
    [0, 30],
    [40, 60],
  ]);
  expect(render({ kind: "flame", unit: "cycles", nodes })).not.toContain("operator<");
});

test("numbers", () => {
  expect([1234567, 0.012345, -0, NaN, -Infinity].map(formatNumber)).toEqual(["1,234,567", "0.01235", "0", "–", "-∞"]);
  expect([0, 0.1 + 0.2, 1000, -2.5e6, 1000100].map(abbreviate)).toEqual(["0", "0.3", "1k", "-2.5M", "1.0001M"]);
});

test("a column of written figures is aligned as numbers are", () => {
  const html = render({ kind: "table", columns: ["a", "b", "c"], rows: [["cpu0", "-12.5%", "1,000"]] });
  expect(html).toContain('<td>cpu0</td><td class="number">-12.5%</td><td class="number">1,000</td>');
});

test("timelines stay small", () => {
  expect(render(lanes(64, 512)).length).toBeLessThan(1e6);
  expect(render(lanes(1024, 512)).length).toBeLessThan(2.5e6);
});

test("merged bins are averages, and a short last one is not diluted", () => {
  const shares = [times(2049, (bin) => 1 - (bin % 2))];
  const data = dataOf(render({ kind: "lanes", x, binWidth: 1, states: ["a"], lanes: [{ name: "l", shares }] }));
  expect(data).toMatchObject({ bins: 1025, binWidth: 2, end: 2049 });
  expect([...Buffer.from(data.lanes[0].shares, "base64")]).toEqual([...times(1024, () => 100), 200]);
});

test("spans are cut at one time in every lane", () => {
  const all = times(2, () => ({ name: "l", spans: times(30_000, (i): [number, number, number] => [i, i + 1, 0]) }));
  const html = render({ kind: "gantt", x, categories: ["c"], lanes: all });
  expect(dataOf(html).lanes.map(({ spans }) => spans.length)).toEqual([25_000, 25_000]);
  expect(html.includes("earliest 50,000 of 60,000 spans")).toBe(true);
});

test("thinning keeps a spike and the ends", () => {
  const long = times(200_000, (i): [number, number] => [i, i === 77_777 ? 9 : 1]);
  const html = render({ kind: "lines", x, y: x, series: [{ name: "s", points: long }] });
  const { points } = dataOf(html).series[0];
  expect(points.length).toBeLessThanOrEqual(50_000);
  for (const index of [0, 77_777, 199_999]) expect(points).toContainEqual(long[index]);
  expect(html.includes("Thinned to")).toBe(true);
});

test("a long table says where it stops", () => {
  expect(render({ kind: "table", columns: ["n"], rows: times(5000, (i) => [i]) })).toContain("4,096 of 5,000 rows");
});
