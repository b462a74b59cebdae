import { runInterleaved, runSequential } from "../dist/index.js";

/** All that must be the same however a model is run, and the statistics beside it. */
export async function observe(run, model, options = {}) {
  const commits = [];
  const onCommit = (commit) => commits.push(commit);
  const ending = await run(model, { ...options, onCommit }).catch((error) => ({ error: `${error}` }));
  const { statistics, seconds: _, ...result } = ending;
  return { history: { ...result, commits }, statistics };
}

export async function twin(model) {
  return (await observe(runSequential, model)).history;
}

/** Two partitions that nothing holds back, unless the options say otherwise. */
export function interleave(model, options) {
  return observe(runInterleaved, model, { partitions: 2, window: Number.POSITIVE_INFINITY, ...options });
}

/** A model from a list of functions that make its processes. */
export function modelOf(until, ...makers) {
  return { processes: makers.length, until, create: (id, journal) => makers[id](journal) };
}

/** A process with an event every `period`. `onMessage` gets those from others. */
export function ticker(period, { state = {}, onTick = () => {}, onMessage = () => {}, ...rest } = {}) {
  return () => ({
    ...rest,
    state: structuredClone(state),
    start: (context) => context.schedule(period),
    handle(context, payload) {
      if (context.source !== context.self) return onMessage(context, this.state, payload);
      context.schedule(period);
      return onTick(context, this.state);
    },
  });
}

/** It takes an event for each tick, so another partition gets ahead of it, and its messages come late. */
export function laggard(to, every) {
  return ticker(1, { onTick: (context) => context.now % every === 0 && context.send(to, 1, context.now) });
}

export function randomPolicy(random) {
  return {
    partitions: random.pick([1, 2, 2, 3, 5]),
    cancellation: random.pick(["aggressive", "lazy"]),
    checkpointInterval: random.pick([1, 3, 8, 50]),
    jumpForward: !random.oneIn(4),
    window: random.pick(["adaptive", "adaptive", 40, 12, 0]),
    memoryBudget: random.pick([2 ** 28, 2 ** 28, 60_000]),
    check: random.oneIn(10),
    lockstep: random.oneIn(20),
  };
}
