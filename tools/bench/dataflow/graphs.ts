// Cyclo-static graphs of industrial size, as files. They are seeded, and have the shapes of published benchmarks.
import { writeFileSync } from "node:fs";
import { Random } from "../../testing/random.ts";
import { scratchPath } from "../scratch.ts";

export interface Shape {
  name: string;
  actors: number;
  /** What an actor's cycles in an iteration are chosen from. */
  cycles: readonly number[];
  /** A buffer's size, in the tokens of a cycle of both its ends. At 0 there is no bound. */
  room: number;
}

/** The frames, slices, macroblocks and blocks of a video coder. */
const NESTED = [1, 18, 396, 1584, 6336, 25_344];
/** Converters of sample rates, whose counts share few factors. */
const MIXED = [147, 160, 441, 480, 1152, 3675, 7056, 11_025, 16_000];

export const SHAPES: readonly Shape[] = [
  { name: "coder", actors: 660, cycles: NESTED, room: 0 },
  { name: "coder-sized", actors: 660, cycles: NESTED, room: 2 },
  { name: "converters-sized", actors: 300, cycles: MIXED, room: 2 },
  { name: "converters-tight", actors: 300, cycles: MIXED, room: 1 },
];

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

function split(random: Random, total: number, parts: number): number[] {
  const cuts = [0, ...Array.from({ length: parts - 1 }, () => random.below(total + 1)).sort((a, b) => a - b), total];
  return cuts.slice(1).map((cut, at) => cut - cuts[at]);
}

/**
 * A chain of stages of like actors, with forks and joins within each stage, self-loops, and one channel back round them all.
 * Every actor has about the same work in an iteration, so that no one of them decides the period.
 */
export function industrialGraph({ name, actors: count, cycles: choices, room }: Shape, seed = 1): string {
  const random = new Random(seed);
  const stages: number[] = [];
  const cycles: number[] = [];
  for (let actor = 0; actor < count; actor++) {
    const isFirst = actor === 0 || random.oneIn(6);
    stages.push(isFirst ? actor : stages[actor - 1]);
    cycles.push(isFirst ? random.pick(choices) : cycles[actor - 1]);
  }
  const phases = cycles.map(() => random.pick([1, 1, 2, 4, 6]));
  const actors = cycles.map((each, actor) => {
    const time = Array.from({ length: phases[actor] }, () =>
      Math.ceil(((500 + random.below(1000)) * 1e4) / each / phases[actor]),
    );
    return { name: `a${actor}`, time };
  });
  const channels: object[] = actors.map(({ name }) => ({ from: name, to: name, tokens: 1 }));
  const join = (from: number, to: number, isFeedback = false): void => {
    const [made, taken] = [cycles[to], cycles[from]].map((each) => each / gcd(cycles[from], cycles[to]));
    const [produce, consume] = [split(random, made, phases[from]), split(random, taken, phases[to])];
    const tokens = isFeedback ? (count * made * cycles[from]) / 20 : 0;
    channels.push({
      name: `c${channels.length}`,
      from: `a${from}`,
      to: `a${to}`,
      produce,
      consume,
      tokens: Math.min(Math.ceil(tokens), 2 ** 31 - 1),
    });
    if (room === 0 || isFeedback) return;
    const size = room * (made + taken) * (to - from);
    channels.push({
      name: `c${channels.length}`,
      from: `a${to}`,
      to: `a${from}`,
      produce: consume,
      consume: produce,
      tokens: size,
    });
  };
  for (let actor = 1; actor < count; actor++) {
    join(actor - 1, actor);
    if (actor - stages[actor] > 1) join(stages[actor] + random.below(actor - stages[actor] - 1), actor);
  }
  join(count - 1, 0, true);
  const file = scratchPath(`${name}.json`);
  writeFileSync(file, JSON.stringify({ version: 1, actors, channels }));
  return file;
}
