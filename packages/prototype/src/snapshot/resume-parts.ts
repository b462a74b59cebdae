// The end of resuming, on whichever thread or process has the part.
import type { Core } from "@tandemsim/iss";
import type { CoreModel, SavedComponent } from "../run/components/core-model.ts";
import type { Processor } from "../run/components/processor.ts";
import type { Hub, SavedHub } from "../run/devices/hub.ts";
import type { ComponentSetup, RunSetup } from "../run/setup.ts";
import { fromText } from "./json.ts";

export function resumeCore(model: CoreModel, { state, ram }: NonNullable<ComponentSetup["resumed"]>): void {
  model.restore(fromText(state) as SavedComponent);
  for (const { address, bytes } of ram) (model.processor as Processor & Core).writeMemory(address, bytes);
}

export function resumeHub(hub: Hub, { resumed }: RunSetup): void {
  if (resumed?.hub !== undefined) hub.restore(fromText(resumed.hub) as SavedHub);
}
