import type {
  AnalysisOptions,
  ApplicationResult,
  Channel,
  MappedTradeOff,
  SimulateOptions,
  SystemResult,
} from "@tandemsim/dataflow";

/** `iterations` and `time` together replace the file's. */
export interface DataflowOptions extends SimulateOptions, AnalysisOptions {
  /** For a system: also runs every smaller set of its applications. */
  allUseCases?: boolean;
  /** Also finds the least buffer space for each period. */
  tradeOff?: boolean;
  /** For a graph: the two actors between which its latency is taken, in place of that of a whole iteration. */
  latency?: readonly string[];
}

export interface GraphAnalysis {
  name: string;
  /** 0 if the throughput is unbounded. */
  period: number;
  /** A whole number, or a fraction such as `7/2`. */
  exactPeriod: string;
  /** Null if it is unbounded. */
  throughput: number | null;
  /** Left out for a whole iteration of very many firings. */
  latency?: number;
  /** Each one's firings in an iteration. */
  actors: { name: string; repetition: number }[];
  criticalCycle: { actors: string[]; channels: string[] } | null;
  tradeOff?: {
    points: { tokens: number; period: number; exactPeriod: string; sizes: Record<string, number> }[];
    isComplete: boolean;
  };
}

export interface GraphRunResult {
  version: 1;
  kind: "graph";
  applications: GraphAnalysis[];
  host: { seconds: number };
}

/** One that cannot run has an `error` in place of figures. */
export type UseCaseResult = { useCase: string[] } & (Omit<SystemResult, "host"> | { error: string });

export interface SystemRunResult extends SystemResult {
  version: 1;
  kind: "system";
  applications: (ApplicationResult & { tradeOff?: MappedTradeOff })[];
  /** With `allUseCases`, the smallest first. The other figures are then the last one's, and `host` counts them all. */
  useCases?: UseCaseResult[];
}

/** What is known of a graph whose analysis has reached its limit of work. It is the `bounds` of that error. */
export interface GraphBounds {
  version: 1;
  kind: "graph";
  /** With no `upper`, the graph may deadlock. */
  applications: { name: string; period: null; periodBounds: { lower: number; upper: number | null } }[];
}

export type DataflowResult = GraphRunResult | SystemRunResult;

/** A graph with its defaults filled in. In a system, each actor has the time of its processor. */
export interface Drawing {
  name: string;
  /** With phases, a time is their mean, and a rate is their sum. */
  actors: { name: string; time?: number; processor?: string }[];
  channels: (Required<Omit<Channel, "phases">> & Pick<Channel, "phases">)[];
  /** In a system, that of the graph with those times and nothing else in its way. */
  criticalCycle: GraphAnalysis["criticalCycle"];
}

export interface Illustration {
  drawings: Drawing[];
  /** The start of the run, with every firing up to `end`. A graph gets a processor for each actor, if it can run so. */
  trace?: Pick<SystemResult, "applications" | "processors"> & { end: number };
}
