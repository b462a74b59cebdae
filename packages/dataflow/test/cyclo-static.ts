// A token-by-token expansion of cyclo-static graphs, which shares nothing with the analysis, and random graphs to try both on.
import { Random } from "../../../tools/testing/random.ts";
import { gcd } from "./self-timed.ts";

/** `total` in `count` random parts, of which some may be 0. */
export function splitInto(random, total, count) {
  const cuts = [0, ...Array.from({ length: count - 1 }, () => random.below(total + 1)).sort((a, b) => a - b), total];
  return cuts.slice(1).map((cut, i) => cut - cuts[i]);
}

/** Consistent and strongly connected. It may deadlock. `loops` is how rarely an actor has a self-loop. */
export function randomPhasedGraph(seed, { size = 5, extra = 4, counts = [1, 1, 2, 3, 4], loops = 2, zeros = 5 } = {}) {
  const random = new Random(seed);
  const given = Array.from({ length: 1 + random.below(size) }, () => random.pick(counts));
  const cycles = given.map((count) => count / given.reduce(gcd));
  const phases = cycles.map(() => random.pick([1, 2, 2, 3, 5]));
  const actors = phases.map((count, i) => {
    const time = Array.from({ length: count }, () => (random.oneIn(zeros) ? 0 : 1 + random.below(12)));
    return { name: `a${i}`, phases: { time } };
  });
  const pairs = cycles.map((_, i) => [i, (i + 1) % cycles.length]);
  for (let left = random.below(extra + 1); left > 0; left--)
    pairs.push([random.below(cycles.length), random.below(cycles.length)]);
  const channels = pairs.map(([from, to], i) => {
    const each = (cycles[from] * cycles[to] * random.pick([1, 2, 3])) / gcd(cycles[from], cycles[to]);
    const [produce, consume] = [from, to].map((end) => splitInto(random, each / cycles[end], phases[end]));
    const most = random.oneIn(2) ? 2 * each : (3 * each) / Math.min(cycles[from], cycles[to]);
    const tokens = from >= to ? (most >> 2) + random.below(most + 1) : random.oneIn(3) ? random.below(most) : 0;
    return { name: `c${i}`, from: `a${from}`, to: `a${to}`, tokens, phases: { produce, consume } };
  });
  for (const { name } of actors) if (random.oneIn(loops)) channels.push({ name, from: name, to: name, tokens: 1 });
  const repetition = Object.fromEntries(cycles.map((count, i) => [`a${i}`, count * phases[i]]));
  return { graph: { name: "g", actors, channels }, repetition };
}

/** The homogeneous graph: an actor for each firing, a channel for each pair that a token joins, and the firings' order. */
export function homogeneous({ actors, channels }, repetition) {
  const arcs = new Map();
  const join = (from, to, delay) => arcs.set(`${from} ${to} ${delay}`, { from, to, tokens: delay });
  const nodes = actors.flatMap(({ name, phases: { time } }) =>
    Array.from({ length: repetition[name] }, (_, n) => {
      join(`${name} start ${n}`, `${name} start ${(n + 1) % repetition[name]}`, Number(n + 1 === repetition[name]));
      join(`${name} start ${n}`, `${name} work ${n}`, 0);
      return [
        { name: `${name} start ${n}`, time: 0 },
        { name: `${name} work ${n}`, time: time[n % time.length] },
      ];
    }).flat(),
  );
  for (const { from, to, tokens = 0, phases: { produce = [1], consume = [1] } = {} } of channels) {
    const owners = (name, rates) =>
      Array.from({ length: repetition[name] }, (_, n) => Array(rates[n % rates.length]).fill(n)).flat();
    const takers = owners(to, consume);
    for (const [token, maker] of owners(from, produce).entries()) {
      const place = token + tokens;
      join(`${from} work ${maker}`, `${to} start ${takers[place % takers.length]}`, Math.floor(place / takers.length));
    }
  }
  return { nodes, arcs: [...arcs.values()] };
}

/** The start of each node in each of some iterations, or undefined at a deadlock. */
export function startsOf({ nodes, arcs }, iterations) {
  const times = new Map(nodes.map(({ name, time }) => [name, time]));
  const inputs = new Map(nodes.map(({ name }) => [name, []]));
  for (const arc of arcs) inputs.get(arc.to).push(arc);
  const order = new Set();
  for (let size = -1; size < order.size; ) {
    size = order.size;
    for (const [name, own] of inputs)
      if (own.every(({ from, tokens }) => tokens > 0 || order.has(from))) order.add(name);
  }
  if (order.size < nodes.length) return undefined;
  const starts = new Map(nodes.map(({ name }) => [name, []]));
  for (let n = 0; n < iterations; n++) {
    for (const name of order) {
      const ends = inputs
        .get(name)
        .map(({ from, tokens }) => (n < tokens ? 0 : starts.get(from)[n - tokens] + times.get(from)));
      starts.get(name).push(Math.max(0, ...ends));
    }
  }
  return starts;
}

/** As `formatRational` writes it, or "deadlock". The run must settle within its first half. */
export function expandedPeriod(graph, repetition, iterations = 240) {
  const all = startsOf(homogeneous(graph, repetition), iterations);
  if (all === undefined) return "deadlock";
  const rates = [...all.values()].map((starts) => {
    const late = starts.slice(iterations / 2);
    const length = late.findIndex(
      (_, n) => n > 0 && late.slice(n).every((start, i) => start - late[i] === late[n] - late[0]),
    );
    return [late[length] - late[0], length];
  });
  const [time, length] = rates.reduce((a, b) => (a[0] * b[1] >= b[0] * a[1] ? a : b));
  const common = gcd(time, length);
  return length === common ? `${time / common}` : `${time / common}/${length / common}`;
}
