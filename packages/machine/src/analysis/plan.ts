import { instrumentBytes } from "@tandemsim/cpu/instruments";
import type { Instrumenter } from "../hosts/prepare.ts";
import type { AnalysisOptions } from "../model/analysis.ts";
import { SimulationError } from "../model/errors.ts";
import type { Platform } from "../platform/platform.ts";
import type { CoveredSources } from "./covered-sources.ts";

const MAX_COUNTED_MIB = 64;
/** The shadows take twice as much again, and all must lie in one WebAssembly memory. */
const MAX_CHECKED_MIB = 1024;

export function nameOfAnalysis({ coverage, checkMemory, races }: AnalysisOptions): string | undefined {
  return checkMemory ? "a check of memory" : races ? "a search for races" : coverage ? "coverage" : undefined;
}

export function checkAnalysable(
  { simulators = [], interconnect, devices = [] }: Platform,
  options: AnalysisOptions & { listen?: unknown; gdb?: unknown; resume?: unknown },
): void {
  const name = nameOfAnalysis(options);
  const refuse = (reason: string): never => {
    throw new SimulationError(`${name} is not possible in this run: ${reason}`);
  };
  if (name === undefined) return;
  if (options.listen !== undefined) refuse("it listens for peers, and every core must be in one process");
  if (options.gdb !== undefined) refuse("a debugger can take it back in time");
  if (simulators.length > 0 && (options.checkMemory || options.races))
    refuse(`${simulators[0].name} is a foreign simulator`);
  // A core logs an access to a device when the answer arrives, which need not be in the order in which the device took them.
  if (options.races && interconnect !== undefined && devices.length > 0)
    refuse(`the interconnect hides the order of accesses to the shared device ${devices[0].name}`);
  if (options.checkMemory && options.resume !== undefined)
    refuse("a snapshot does not say what has been initialised or allocated");
}

/** `isProfiled` says of a core, by its name, whether it needs a call graph. */
export function instrumenterFor(
  options: AnalysisOptions,
  covered: CoveredSources,
  isProfiled: (core: string) => boolean,
): Instrumenter {
  const { coverage, checkMemory: checksMemory, races: logsAccesses } = options;
  const analysis = nameOfAnalysis(options);
  return {
    isShadowed: checksMemory === true,
    planFor({ name, type, files, ram, speculates }) {
      if (type.instrumentable === undefined && analysis !== undefined)
        throw new SimulationError(`${name}: a core of type ${type.name} does not support ${analysis}`);
      if (type.instrumentable === undefined || (analysis === undefined && !isProfiled(name))) return undefined;
      if (checksMemory && ram.size > MAX_CHECKED_MIB * 2 ** 20)
        throw new SimulationError(`${name}: a check of memory can cover at most ${MAX_CHECKED_MIB} MiB of addresses`);
      const counted = coverage ? covered.rangesOf(files) : undefined;
      if (counted && counted.reduce((sum, { size }) => sum + size, 0) > MAX_COUNTED_MIB * 2 ** 20)
        throw new SimulationError(`${name}: coverage can count at most ${MAX_COUNTED_MIB} MiB of code`);
      const plan = {
        coverage: counted,
        callGraph: isProfiled(name),
        checksMemory,
        logsAccesses,
        ram,
        speculates,
      };
      return { plan, bytes: instrumentBytes(plan) };
    },
  };
}
