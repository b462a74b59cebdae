import {
  type Analysis,
  analyse,
  bufferTradeOff,
  DataflowError,
  formatRational,
  latencyOf,
  type Rational,
  WorkLimitError,
} from "@tandemsim/dataflow";
import { SimulationError } from "@tandemsim/machine";
import type { GraphModel } from "./model.ts";
import type { DataflowOptions, GraphAnalysis, GraphBounds, GraphRunResult } from "./options.ts";

/** What only a simulation has, as messages call it. */
const SYSTEM_OPTIONS = {
  useCase: "a use-case",
  allUseCases: "a use-case",
  engine: "an engine",
  iterations: "a number of iterations",
  time: "a time to run for",
} as const;

/** Up to this many firings in an iteration, its latency takes no noticeable time. */
const QUICK_FIRINGS = 1_000_000;

function periodOf(period: Rational): Pick<GraphAnalysis, "period" | "exactPeriod"> {
  return { period: Number(period.numerator) / Number(period.denominator), exactPeriod: formatRational(period) };
}

function analysed({ graph, source }: GraphModel, { maxSteps }: DataflowOptions): Analysis {
  try {
    return analyse(graph, { maxSteps });
  } catch (cause) {
    if (!(cause instanceof WorkLimitError)) throw cause;
    const { lower, upper } = cause.bounds;
    const periodBounds = { lower: periodOf(lower).period, upper: upper ? periodOf(upper).period : null };
    const bounds: GraphBounds = {
      version: 1,
      kind: "graph",
      applications: [{ name: graph.name, period: null, periodBounds }],
    };
    throw Object.assign(new SimulationError(`${source}: ${cause.message}`, { cause }), { bounds });
  }
}

export function runGraph(model: GraphModel, options: DataflowOptions): GraphRunResult {
  const { graph } = model;
  const [from, to] = options.latency ?? [];
  if (options.latency && options.latency.length !== 2)
    throw new DataflowError("a latency is between two actors, as in FROM,TO");
  for (const [key, what] of Object.entries(SYSTEM_OPTIONS)) {
    if (options[key as keyof DataflowOptions]) throw new DataflowError(`${what} is for a system, and this is a graph`);
  }
  const start = performance.now();
  const { repetition, period, criticalCycle = null } = analysed(model, options);
  const firings = Object.values(repetition).reduce((sum, count) => sum + count);
  const analysis: GraphAnalysis = {
    name: graph.name,
    ...periodOf(period),
    throughput: period.numerator === 0n ? null : Number(period.denominator) / Number(period.numerator),
    ...((from !== undefined || firings <= QUICK_FIRINGS) && { latency: latencyOf(graph, { from, to }) }),
    actors: graph.actors.map(({ name }) => ({ name, repetition: repetition[name] })),
    criticalCycle,
  };
  if (options.tradeOff) {
    const { points, isComplete } = bufferTradeOff(graph, { maxSteps: options.maxSteps });
    analysis.tradeOff = {
      points: points.map(({ tokens, period, sizes }) => ({ tokens, ...periodOf(period), sizes })),
      isComplete,
    };
  }
  return { version: 1, kind: "graph", applications: [analysis], host: { seconds: (performance.now() - start) / 1000 } };
}
