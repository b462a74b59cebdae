// Plain self-timed execution, which shares nothing with the analysis, and random graphs to try both on.
import { Random } from "../../../tools/testing/random.ts";

export const gcd = (a, b) => (b === 0 ? a : gcd(b, a % b));

/**
 * Runs a strongly connected graph with whole times, not all 0, until a state recurs.
 * Gives [time, firings of the first actor] between the two, or undefined at a deadlock.
 */
export function execute({ actors, channels }) {
  const tokens = channels.map((channel) => channel.tokens ?? 0);
  const sides = (end) => actors.map(({ name }) => [...channels.keys()].filter((i) => channels[i][end] === name));
  const [inputs, outputs] = [sides("to"), sides("from")];
  const running = actors.map(() => []);
  const seen = new Map();
  for (let now = 0, fired = 0; ; ) {
    for (const [a, { time }] of actors.entries()) {
      while (inputs[a].every((i) => tokens[i] >= (channels[i].consume ?? 1))) {
        for (const i of inputs[a]) tokens[i] -= channels[i].consume ?? 1;
        running[a].push(now + time);
        if (a === 0) fired++;
      }
    }
    if (running.every((ends) => ends.length === 0)) return undefined;
    const state = JSON.stringify([tokens, running.map((ends) => ends.map((end) => end - now))]);
    if (seen.has(state)) return [now - seen.get(state).now, fired - seen.get(state).fired];
    seen.set(state, { now, fired });
    now = Math.min(...running.map((ends) => ends[0] ?? Infinity));
    for (const [a, ends] of running.entries()) {
      for (; ends[0] === now; ends.shift()) for (const i of outputs[a]) tokens[i] += channels[i].produce ?? 1;
    }
  }
}

/** As `formatRational` writes it, or "deadlock". */
export function executedPeriod(graph, repetition) {
  const found = execute(graph);
  if (found === undefined) return "deadlock";
  const [time, firings] = [found[0] * repetition[graph.actors[0].name], found[1]];
  const common = gcd(time, firings);
  return firings === common ? `${time / common}` : `${time / common}/${firings / common}`;
}

export function withRoom(graph, sizes) {
  const room = graph.channels.map(({ name, from, to, produce, consume, tokens = 0 }) => ({
    name: `${name}-room`,
    from: to,
    to: from,
    produce: consume,
    consume: produce,
    tokens: sizes[name] - tokens,
  }));
  return { ...graph, channels: [...graph.channels, ...room] };
}

/** Consistent and connected, and with `isRing` strongly so. It may deadlock. */
export function randomGraph(seed, { size = 6, extra = 5, counts = [1, 1, 2, 3, 4, 6], isRing = true } = {}) {
  const random = new Random(seed);
  const given = Array.from({ length: 1 + random.below(size) }, () => random.pick(counts));
  const q = given.map((count) => count / given.reduce(gcd));
  const actors = q.map((_, i) => ({ name: `a${i}`, time: i > 0 && random.oneIn(4) ? 0 : 1 + random.below(12) }));
  const pairs = q.slice(1).map((_, i) => [isRing ? i : random.below(i + 1), i + 1]);
  if (isRing) pairs.push([q.length - 1, 0]);
  for (let left = random.below(extra + 1); left > 0; left--)
    pairs.push([random.below(q.length), random.below(q.length)]);
  const channels = pairs.map(([from, to], i) => {
    const each = (q[from] * q[to] * random.pick([1, 1, 2])) / gcd(q[from], q[to]);
    const tokens = from >= to ? (each >> 1) + random.below(3 * each) : random.oneIn(3) ? random.below(each + 1) : 0;
    return { name: `c${i}`, from: `a${from}`, to: `a${to}`, produce: each / q[from], consume: each / q[to], tokens };
  });
  return { graph: { name: "g", actors, channels }, repetition: Object.fromEntries(q.map((n, i) => [`a${i}`, n])) };
}
