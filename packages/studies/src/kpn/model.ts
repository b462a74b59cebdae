import type { CoreSpec } from "@tandemsim/machine";
import type { Origin, Path } from "@tandemsim/model-file";
import type { Architecture, Mapping, ReplayOptions } from "@tandemsim/sesame";

interface AnyShadowSpec {
  /** @internal Where the file gives it, if not under `calibration`. */
  path?: Path;
  mode?: "compare" | "shadow-only";
  /** The kinds of processor that it stands for. A processor's name means its kind. */
  kinds?: string[];
}

export interface FirmwareShadowSpec
  extends AnyShadowSpec,
    Pick<CoreSpec, "firmware" | "args" | "ram" | "icache" | "dcache"> {
  /** By default it follows from the firmware. */
  core?: "arm926" | "cortex-m0" | "cortex-m3" | "cortex-m4f" | "rv32imac";
  /** That of its processor, if that has its own. */
  clockHz?: number;
  timing: "arm926" | "simple" | "five-stage" | "picorv32" | "cortex-m0" | "cortex-m0plus" | "cortex-m3" | "cortex-m4";
  /** `thread`, `worker`, `process` or HOST:PORT. By default several shadows get workers, and one does not. */
  place?: string;
  /** The cycles that it may compute between two communications. */
  limit: number;
}

export interface CommandShadowSpec extends AnyShadowSpec {
  command: string[];
  /** In seconds. */
  timeout?: number;
}

export type ShadowSpec = FirmwareShadowSpec | CommandShadowSpec;

/** A model file, read and checked as far as can be without its application. Paths are absolute. */
export interface KahnModel {
  source: string;
  clockHz: number;
  /** `origin` is for an application from a package. */
  application: { module: string; parameters: Record<string, string>; origin?: Origin };
  architecture: Architecture;
  mapping: Mapping;
  /** The shadows that a run may use, by process: that of the processor that it is mapped to, or else the model's. */
  calibration: Record<string, ShadowSpec>;
  /** The files that it names, and itself. */
  files: string[];
  /** @internal An error at a place in the file. */
  errorAt(path: Path, message: string): Error;
}

/** The part of a model that `sesame` runs a trace on. */
export function systemOf({
  architecture,
  mapping,
  calibration,
}: KahnModel): Pick<ReplayOptions, "architecture" | "mapping" | "shadowKinds"> {
  const named = Object.entries(calibration).flatMap(([name, { kinds }]) => (kinds ? [[name, kinds]] : []));
  return { architecture, mapping, shadowKinds: Object.fromEntries(named) };
}
