import { instructionsOf } from "./commands.ts";
import type { Command } from "./measure.ts";
import { type Observation, observe } from "./observe.ts";

/** Where the seconds of a run went. All but `compiling` add up to its wall time. */
export interface TimeSplit {
  startUp: number;
  interpreting: number;
  translating: number;
  running: number;
  compiling: number;
}

export const TIME_SPLIT_NOTE = `Start-up is the wall time less host.seconds, and so includes the exit. Translating is timed by Tandemsim.
~ marks an estimate. Interpreting is the instructions that ran untranslated, at the rate of the interpreter alone on
about as many. Running is the rest of the wall time, devices included. Compiling is processor time beyond wall time:
V8's compilers and collector on other threads. It is no part of the sum, and reads too low on a busy host.`;

/** Enough for V8 to have optimised the interpreter, so that more would only take longer. */
const LONGEST_SAMPLE = 30e6;

/** `interpret` gives the command that runs a fraction of the same work on the interpreter alone. */
export function splitTime(run: Observation, interpret: (fraction: number) => Command): TimeSplit {
  const { host } = run.summary;
  const instructions = instructionsOf(run.summary);
  const interpreted = instructions - host.translatedInstructions;
  // The interpreter starts slowly, so its rate is taken over a run of about the right length.
  const sample = observe(interpret(Math.min(interpreted, LONGEST_SAMPLE) / instructions)).summary;
  const translating = host.time.reduce((sum, thread) => sum + thread.translating, 0);
  const simulating = host.seconds - translating;
  const interpreting = Math.min((interpreted * sample.host.seconds) / instructionsOf(sample), simulating);
  return {
    startUp: run.wallSeconds - host.seconds,
    interpreting,
    translating,
    running: simulating - interpreting,
    compiling: Math.max(run.processorSeconds - run.wallSeconds, 0),
  };
}
