import type { CoreType } from "@tandemsim/cpu";
import type { Prepared } from "../hosts/prepare.ts";
import type { RunCallbacks } from "../hosts/supervisor.ts";
import type { Analysis, AnalysisOptions } from "../model/analysis.ts";
import type { CoreSetup } from "../model/setup.ts";
import type { RunObserver } from "../observe/observed-execution.ts";
import { loadCoreType } from "../platform/core-types.ts";
import type { SharedSpec } from "../platform/platform.ts";
import { coverageOfCores } from "./coverage.ts";
import type { CoveredSources } from "./covered-sources.ts";
import { MemoryObserver } from "./memory-observer.ts";
import { RaceObserver } from "./races/race-observer.ts";
import { Sources } from "./sources.ts";
import { Suppression } from "./suppression.ts";

export interface Analyser {
  /** Coverage needs none, and so leaves the run its threads. */
  readonly observers: readonly RunObserver[];
  /** Once the run has ended, in any way. */
  analysis(): Analysis;
}

export async function analyserFor(
  { run, cores }: Prepared,
  regions: readonly SharedSpec[],
  covered: CoveredSources,
  { coverage, checkMemory, races, suppress, onWarning }: AnalysisOptions & RunCallbacks,
): Promise<Analyser> {
  const sources = new Sources();
  const observers = [
    ...(checkMemory ? [new MemoryObserver(sources, new Suppression(suppress))] : []),
    ...(races ? [new RaceObserver(run, regions, sources, new Suppression(suppress))] : []),
  ];
  const typed: [CoreSetup, CoreType][] = [];
  for (const core of cores) if (core.kind === "core") typed.push([core, await loadCoreType(core.type)]);
  return {
    observers,
    analysis: () =>
      Object.assign(
        coverage ? { coverage: coverageOfCores(typed, covered, (message) => onWarning?.(message)) } : {},
        ...observers.map((observer) => observer.analysis()),
      ),
  };
}
