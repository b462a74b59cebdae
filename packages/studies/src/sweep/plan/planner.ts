import { dirname, resolve } from "node:path";
import { FileHashes, FileSet, hashOf, type Job, type Outcome, type Parameters, type Pool } from "@tandemsim/explore";
import { PlatformError, type Settings } from "@tandemsim/model-file";
import type { KahnModel } from "../../kpn/model.ts";
import { outcomeOfError } from "../evaluate/evaluate.ts";
import type { SweepOptions } from "../options.ts";
import { type Sweep, settingsOf } from "../sweep.ts";
import type { Task } from "../task.ts";
import { Base } from "./base.ts";
import { findInputs, type Inputs } from "./inputs.ts";
import type { Traces } from "./traces.ts";

/** The points that read the same files. */
interface Family extends Inputs {
  trace?: string;
  /** Made once any trace is there. */
  shipment?: Shipment;
}

interface Shipment {
  files: FileSet;
  /** Of all that its points have in common. */
  hash: string;
  /** Its settings come after a point's own. */
  task: Task;
}

/** Turns points into jobs. It loads the model once for each family, and hashes each file once. */
export class Planner {
  private readonly hashes = new FileHashes();
  private readonly families = new Map<string, Promise<Family | Outcome>>();
  private readonly components = new Map<string, Inputs["components"]>();
  private readonly base: Base;
  private traces: Promise<Traces> | undefined;

  /** `pool` records traces. */
  constructor(
    private readonly sweep: Sweep,
    private readonly options: SweepOptions,
    private readonly pool: Pool,
    private readonly version: string,
  ) {
    // Before it is read, so that any later edit shows.
    this.hashes.of(sweep.model);
    this.base = new Base(sweep);
  }

  /** Gives an outcome if the point has ended before there was a job to make. */
  async plan(parameters: Parameters): Promise<Job | Outcome> {
    const settings = settingsOf(this.sweep, parameters);
    const family = await this.familyOf(parameters, settings);
    if ("status" in family) return family;
    this.components.set(this.familyKey(parameters), family.components);
    const ending = family.kahn && (await this.ensureTrace(family.trace as string, family.kahn, settings));
    if (ending) return ending;
    family.shipment ??= this.ship(family, settings);
    const { files, hash, task } = family.shipment;
    const input: Task = { ...task, settings: { ...settings, ...task.settings } };
    const { components } = family;
    return { key: hashOf([hash, settings]), input, files, seconds: this.sweep.limits.seconds, components };
  }

  /** For a point that has been planned. */
  componentsOf(parameters: Parameters): Inputs["components"] {
    return this.components.get(this.familyKey(parameters));
  }

  private familyKey(parameters: Parameters): string {
    return JSON.stringify(this.base.structural.map((name) => parameters[name]));
  }

  /** The model may refuse one point and take the next, so a refusal is never the family's. */
  private async familyOf(parameters: Parameters, settings: Settings): Promise<Family | Outcome> {
    const key = this.familyKey(parameters);
    const earlier = this.families.get(key);
    const load = (): Promise<Family | Outcome> => this.load(settings);
    const own = earlier ? earlier.then((family) => ("status" in family ? load() : family)) : load();
    this.families.set(key, own);
    return own;
  }

  private async load(settings: Settings): Promise<Family | Outcome> {
    let inputs: Inputs;
    try {
      inputs = await findInputs(this.sweep, settings);
    } catch (error) {
      if (!(error instanceof PlatformError)) throw error;
      this.base.checkKeys(error, settings);
      return outcomeOfError(error, this.sweep.model);
    }
    for (const file of [...inputs.files, ...(inputs.kahn?.files ?? [])]) this.options.onInput?.(file);
    return { ...inputs, trace: inputs.kahn && resolve((await this.openTraces()).fileOf(inputs.kahn)) };
  }

  private openTraces(): Promise<Traces> {
    this.traces ??= import("./traces.ts").then(
      ({ Traces }) => new Traces(this.sweep, this.options, this.version, this.hashes),
    );
    return this.traces;
  }

  private async ensureTrace(trace: string, kahn: KahnModel, settings: Settings): Promise<Outcome | undefined> {
    const { model, calibrate, limits } = this.sweep;
    return (await this.openTraces()).ensure(trace, kahn, async (file) => {
      const files = new FileSet([this.hashes.of(model)]);
      const record = { file, calibrate };
      const input: Task = { kind: "kahn", model: files.nameOf(model), settings, maxCycles: limits.cycles, record };
      const outcome = await this.pool.run({ input, files, seconds: limits.calibrationSeconds ?? limits.seconds });
      files.checkUnchanged();
      return outcome;
    });
  }

  private ship({ files: named, outputs, kahn, trace }: Family, settings: Settings): Shipment {
    const { base, hashes } = this;
    const { kind, model, files: extra, limits } = this.sweep;
    const inputs = [...named, ...extra];
    // A replay runs no application, but a model whose module is missing is refused.
    const module = kahn?.application.module;
    const all = [model, ...inputs, trace, module].flatMap((path) => (path ? hashes.of(path) : []));
    const files = new FileSet(all, outputs);
    const relocations = { ...base.relocations([...inputs, ...outputs], settings) };
    if (module) relocations["application.module"] = base.fromModel(module);
    const task: Task = {
      kind,
      model: files.nameOf(model),
      settings: relocations,
      maxCycles: limits.cycles,
      trace: trace && files.nameOf(trace),
      guestFiles: extra.map((file) => files.nameOf(file)),
      outputFolders: outputs.map((file) => files.nameOf(dirname(file))),
    };
    const contents = Object.fromEntries(inputs.map((path) => [base.fromModel(path), hashes.of(path).hash]));
    const hash = hashOf([this.version, base.hash, contents, trace && hashes.of(trace).hash, limits.cycles]);
    // A platform's components are among its files, and a Kahn application's manifest is not.
    const origin = kahn?.application.origin;
    return { files, hash: origin ? hashOf([hash, origin]) : hash, task };
  }
}
