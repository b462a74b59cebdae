import { mkdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { type FileHashes, hashOf, type Outcome } from "@tandemsim/explore";
import { suggest } from "@tandemsim/model-file";
import { replay } from "@tandemsim/sesame";
import type { KahnModel } from "../../kpn/model.ts";
import { filesIn, presentSources, type Sources } from "../../kpn/sources.ts";
import type { SweepOptions } from "../options.ts";
import type { Sweep } from "../sweep.ts";

/** Runs a point with its application and shadows, and records that. */
type Recorder = (file: string) => Promise<Outcome>;

/** Another architecture may be valid, may not deadlock, or may be faster. It cannot mend the application. */
function isFinal(outcome: Outcome | undefined): outcome is Outcome {
  return outcome !== undefined && !["invalid", "deadlock", "limit"].includes(outcome.status);
}

/** Undefined if the trace is missing or damaged. */
async function recordedSources(file: string, { architecture, mapping }: KahnModel): Promise<Sources | undefined> {
  let recorded: Sources | undefined;
  const sources = (summary: { sources: Sources }): Sources => (recorded = summary.sources);
  // Whatever else goes wrong comes after the answer is known.
  await replay(file, { architecture, mapping, maxCycles: 1, sources }).catch(() => {});
  return recorded;
}

/** One trace for each distinct application and set of shadows, kept in the store from one run to the next. */
export class Traces {
  /** By file, the last attempt to make it. Points take their turns in order. */
  private readonly attempts = new Map<string, Promise<Outcome | undefined>>();

  constructor(
    private readonly sweep: Sweep,
    private readonly options: SweepOptions,
    private readonly version: string,
    private readonly hashes: FileHashes,
  ) {}

  /** Where the model's trace is, or will be. */
  fileOf({ application: { module, parameters }, calibration, clockHz }: KahnModel): string {
    const { model, calibrate, files, errorAt } = this.sweep;
    const fromModel = (path: string): string => relative(dirname(model), path);
    const shadows = calibrate.map((name, index) => {
      if (!Object.hasOwn(calibration, name)) {
        const hint = suggest(name, Object.keys(calibration));
        throw errorAt(["calibrate", index], `the model's "calibration" has no shadow for "${name}"; ${hint}`);
      }
      const spec = calibration[name];
      // Firmware can read the time, and so can tell the clock.
      return [
        name,
        "firmware" in spec
          ? { ...spec, firmware: fromModel(spec.firmware), place: null, clockHz: spec.clockHz ?? clockHz }
          : spec,
      ];
    });
    const listed = files.map((path) => [fromModel(path), this.hashes.of(path).hash]);
    const key = hashOf([this.version, fromModel(module), parameters, Object.fromEntries(shadows), listed]);
    return join(this.options.store, "traces", `${key}.trace`);
  }

  /**
   * Gives undefined once the trace is there. Only a run that finishes leaves one, so if this point's own run does not,
   * that is its outcome, and the next point tries.
   */
  ensure(file: string, model: KahnModel, record: Recorder): Promise<Outcome | undefined> {
    const earlier = this.attempts.get(file) ?? this.lookUp(file, model);
    const attempt = earlier.then((state) => (isFinal(state) ? state : this.record(file, model, record)));
    this.attempts.set(file, attempt);
    return attempt.then((outcome) => (outcome.status === "ok" ? undefined : outcome));
  }

  private async lookUp(file: string, model: KahnModel): Promise<Outcome | undefined> {
    if (this.options.rerun === "all") return undefined;
    const sources = await this.announceSources(file, model);
    return sources && isDeepStrictEqual(presentSources(model, sources), sources)
      ? { status: "ok", metrics: {} }
      : undefined;
  }

  /** Only a trace tells which files its application reads. */
  private async announceSources(file: string, model: KahnModel): Promise<Sources | undefined> {
    const sources = await recordedSources(file, model);
    for (const input of filesIn(model, sources ?? {})) this.options.onInput?.(input);
    return sources;
  }

  private async record(file: string, model: KahnModel, record: Recorder): Promise<Outcome> {
    mkdirSync(dirname(file), { recursive: true });
    const outcome = await record(file);
    await this.announceSources(file, model);
    const { calibrate } = this.sweep;
    const shadows = calibrate.length > 0 ? `, with ${calibrate.join(", ")} calibrated` : "";
    if (outcome.status === "ok") this.options.onNotice?.(`recorded a trace${shadows}`);
    return outcome;
  }
}
