import { mkdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { hashOf, type Outcome } from "@tandemsim/explore";
import { replay } from "@tandemsim/sesame";
import type { KahnModel } from "../../kpn/model.ts";
import { presentSources } from "../../kpn/sources.ts";
import { suggest } from "../../platform/nearest.ts";
import type { SweepOptions } from "../options.ts";
import type { Sweep } from "../sweep.ts";

/** Runs a point with its application and shadows, and records that. */
type Recorder = (file: string) => Promise<Outcome>;

interface Trace {
  isReady: boolean;
  /** Settles when the points that came before have had their turn. */
  turn: Promise<unknown>;
}

async function isFresh(file: string, model: KahnModel): Promise<boolean> {
  let isSame = false;
  const { architecture, mapping } = model;
  await replay(file, {
    architecture,
    mapping,
    maxCycles: 1,
    sources: ({ sources }) => {
      isSame = isDeepStrictEqual(presentSources(model, sources), sources);
      return sources;
    },
    // Either the file is missing or damaged, or the answer is known by then.
  }).catch(() => {});
  return isSame;
}

/** One trace for each distinct application and set of shadows, kept in the store from one run to the next. */
export class Traces {
  private readonly traces = new Map<string, Trace>();

  constructor(
    private readonly sweep: Sweep,
    private readonly options: SweepOptions,
    private readonly version: string,
  ) {}

  /** Where the model's trace is, or will be. */
  fileOf({ application: { module, parameters }, calibration, clockHz }: KahnModel): string {
    const { model, calibrate, errorAt } = this.sweep;
    const fromModel = (path: string): string => relative(dirname(model), path);
    const shadows = calibrate.map((name, index) => {
      if (!Object.hasOwn(calibration, name)) {
        const hint = suggest(name, Object.keys(calibration));
        throw errorAt(["calibrate", index], `the model's "calibration" has no shadow for "${name}"; ${hint}`);
      }
      const spec = calibration[name];
      // Firmware can read the time, and so can tell the clock.
      return [name, "firmware" in spec ? { ...spec, firmware: fromModel(spec.firmware), place: null, clockHz } : spec];
    });
    const key = hashOf([this.version, fromModel(module), parameters, Object.fromEntries(shadows)]);
    return join(this.options.store, "traces", `${key}.trace`);
  }

  /**
   * Gives undefined once the trace is there. Only a run that finishes leaves one, so if this point's own run does not,
   * that is its outcome, and the next point tries.
   */
  ensure(file: string, model: KahnModel, record: Recorder): Promise<Outcome | undefined> {
    let trace = this.traces.get(file);
    if (!trace) {
      const made: Trace = { isReady: false, turn: Promise.resolve() };
      if (this.options.rerun !== "all") made.turn = isFresh(file, model).then((fresh) => (made.isReady = fresh));
      this.traces.set(file, made);
      trace = made;
    }
    const own = trace;
    const attempt = own.turn.then(() => (own.isReady ? undefined : this.record(file, own, record)));
    own.turn = attempt;
    return attempt;
  }

  private async record(file: string, trace: Trace, record: Recorder): Promise<Outcome | undefined> {
    mkdirSync(dirname(file), { recursive: true });
    const outcome = await record(file);
    trace.isReady = outcome.status === "ok";
    if (!trace.isReady) return outcome;
    const { calibrate } = this.sweep;
    this.options.onNotice?.(
      `recorded a trace${calibrate.length > 0 ? `, with ${calibrate.join(", ")} calibrated` : ""}`,
    );
    return undefined;
  }
}
