import type { Engine } from "@tandemsim/cpu";
import type { FirmwareShadowSpec } from "../model.ts";

export const PROTOCOL = { name: "tandemsim-shadow", version: 2 };

/** These come before `sesame`'s messages. */
export const enum SetupMessage {
  /** `ShadowSetup` as JSON. */
  Setup = 32,
  /** A blob. */
  Firmware,
  Ready,
}

export interface ShadowSetup extends Omit<FirmwareShadowSpec, "place" | "mode" | "path"> {
  engine?: Engine;
  clockHz: number;
}
