import type { Outcome } from "../study.ts";

export interface Request {
  input: unknown;
  folder: string;
}

export interface Answer {
  kind: "outcome";
  outcome: Outcome;
  /** Asks for the process to be replaced. */
  isSpent: boolean;
}

/** A process first says whether it could load the evaluator, and then answers each request. */
export type Reply = { kind: "ready" } | { kind: "unusable"; cause: string } | Answer;
