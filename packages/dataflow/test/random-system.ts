import { Random } from "../../../tools/testing/random.ts";
import { ARBITERS } from "../src/index.ts";
import { splitInto } from "./cyclo-static.ts";

const gcd = (a, b) => (b === 0 ? a : gcd(b, a % b));

/** Live for the order of its actors: a channel against that order starts with a whole iteration of tokens. */
function randomApplication(random, name, processors) {
  const size = 1 + random.below(5);
  const counts = Array.from({ length: size }, () => random.pick([1, 1, 1, 2, 3, 4]));
  const repetition = counts.map((count) => count / counts.reduce(gcd));
  const zeros = random.oneIn(3);
  const actors = counts.map((_, i) => ({
    name: `a${i}`,
    time: i > 0 && zeros && random.oneIn(2) ? 0 : random.pick([1, 1, 2, 3, 5, 20]),
  }));
  const pairs = counts.slice(1).map((_, i) => [random.below(i + 1), i + 1]);
  for (let extra = random.below(4); extra > 0; extra--) pairs.push([random.below(size), random.below(size)]);
  const buffers = {};
  const channels = pairs.map(([from, to], i) => {
    const each = (repetition[from] * repetition[to] * random.pick([1, 1, 2])) / gcd(repetition[from], repetition[to]);
    const tokens = (from >= to ? each * (1 + random.below(3)) : 0) + (random.oneIn(3) ? random.below(each + 1) : 0);
    if (random.oneIn(2)) buffers[`c${i}`] = tokens + each + random.below(3 * each);
    return {
      name: `c${i}`,
      from: `a${from}`,
      to: `a${to}`,
      produce: each / repetition[from],
      consume: each / repetition[to],
      tokens,
    };
  });
  const mapping = Object.fromEntries(actors.map((actor) => [actor.name, random.pick(processors).name]));
  return { graph: { name, actors, channels }, mapping, buffers, repetition };
}

/** Splits each firing of some actors into phases. */
function withPhases(random, { graph, repetition, ...rest }) {
  const counts = Object.fromEntries(graph.actors.map(({ name }) => [name, random.pick([1, 2, 3])]));
  const actors = graph.actors.map(({ name, time }) => ({
    name,
    phases: { time: splitInto(random, time, counts[name]) },
  }));
  const channels = graph.channels.map(({ produce, consume, ...channel }) => {
    const phases = {
      produce: splitInto(random, produce, counts[channel.from]),
      consume: splitInto(random, consume, counts[channel.to]),
    };
    return { ...channel, phases };
  });
  return {
    ...rest,
    graph: { ...graph, actors, channels },
    repetition: repetition.map((count, i) => count * counts[`a${i}`]),
  };
}

/** A slot for each application, and now and then one for an actor, or for nobody. */
function randomSlots(random, processor, applications) {
  const owners = applications.flatMap(({ graph, mapping }) => {
    const own = graph.actors.filter(({ name }) => mapping[name] === processor && random.oneIn(4));
    return [graph.name, ...own.map(({ name }) => `${graph.name}.${name}`)];
  });
  return [...owners, ...(random.oneIn(2) ? [undefined] : [])].map((owner) => ({
    owner,
    time: random.pick([1, 2, 2.5, 7, 30]),
  }));
}

/** With no `arbiter`, each processor has its own. By default there are up to four, and a third of the systems are cyclo-static. */
export function randomSystem(seed, arbiter?, { size = 0, isPhased = seed % 3 === 2 } = {}) {
  const random = new Random(seed);
  const processors = Array.from({ length: size || 1 + random.below(4) }, (_, i) => ({
    name: `p${i}`,
    arbiter: arbiter ?? random.pick(ARBITERS),
  }));
  const applications = Array.from({ length: size >> 1 || 1 + random.below(3) }, (_, i) => {
    const application = randomApplication(random, `g${i}`, processors);
    return isPhased ? withPhases(random, application) : application;
  });
  // One order of all firings, in which the applications are interleaved at random, cannot deadlock on any processor.
  const queues = applications.map(({ graph, mapping, repetition }) =>
    graph.actors.flatMap(({ name }, i) =>
      Array(repetition[i]).fill({ on: mapping[name], name: `${graph.name}.${name}` }),
    ),
  );
  const firings = [];
  while (queues.some(({ length }) => length > 0)) firings.push(...random.pick(queues).splice(0, 1));
  const isMixed = processors.some((processor) => processor.arbiter === "round-robin");
  if (isMixed) firings.sort((a, b) => a.name.localeCompare(b.name));
  for (const processor of processors) {
    if (processor.arbiter === "tdma") processor.slots = randomSlots(random, processor.name, applications);
    if (processor.arbiter === "static-order")
      processor.order = firings.filter(({ on }) => on === processor.name).map(({ name }) => name);
  }
  const links = processors.length > 1 && random.oneIn(2) ? [{ from: "p0", to: "p1", delay: random.below(7) }] : [];
  return { processors, applications, links, delay: random.pick([0, 0, 1, 0.5]) };
}

/** As JSON. A file has its lists of phases in the places of the plain values. */
export function systemFileOf({ applications, ...rest }) {
  const flat = (items) => items.map(({ phases, ...item }) => ({ ...item, ...phases }));
  const inline = applications.map(({ graph: { name, actors, channels }, mapping, buffers }) => {
    return { name, graph: { actors: flat(actors), channels: flat(channels) }, mapping, buffers };
  });
  return JSON.stringify({ version: 1, ...rest, applications: inline });
}
