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

/** Another architecture may be valid, may not deadlock, or may be faster. It cannot mend the application. */
function isFinal(outcome: Outcome | undefined): outcome is Outcome {
  return outcome !== undefined && !["invalid", "deadlock", "limit"].includes(outcome.status);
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
  /** By file, the last attempt to make it. Points take their turns in order. */
  private readonly attempts = new Map<string, Promise<Outcome | undefined>>();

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
    const earlier = this.attempts.get(file) ?? this.lookUp(file, model);
    const attempt = earlier.then((state) => (isFinal(state) ? state : this.record(file, record)));
    this.attempts.set(file, attempt);
    return attempt.then((outcome) => (outcome.status === "ok" ? undefined : outcome));
  }

  private async lookUp(file: string, model: KahnModel): Promise<Outcome | undefined> {
    return this.options.rerun !== "all" && (await isFresh(file, model)) ? { status: "ok", metrics: {} } : undefined;
  }

  private async record(file: string, record: Recorder): Promise<Outcome> {
    mkdirSync(dirname(file), { recursive: true });
    const outcome = await record(file);
    const { calibrate } = this.sweep;
    const shadows = calibrate.length > 0 ? `, with ${calibrate.join(", ")} calibrated` : "";
    if (outcome.status === "ok") this.options.onNotice?.(`recorded a trace${shadows}`);
    return outcome;
  }
}
