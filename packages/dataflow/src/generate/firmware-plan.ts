// What the writers of the firmware's tables have in common.
import type { Plan } from "../system/plan.ts";
import { fields } from "./c-text.ts";
import type { Topology } from "./topology.ts";

export interface FirmwarePlan {
  readonly plan: Plan;
  readonly topology: Topology;
  /** Whether the monitor hears of every firing, and gives the figures of actors, buffers and processors. */
  readonly hasTallies: boolean;
  /** Whether switches choose among the plan's applications. Otherwise all have the same bit. */
  readonly hasSwitches: boolean;
}

export function hostOf({ actors, processors }: Plan, actor: number): number {
  return processors[actors[actor].processor].host;
}

export function bitOf({ hasSwitches }: FirmwarePlan, application: number): number {
  return hasSwitches ? 2 ** application : 1;
}

/** The slots of these actors. */
export function slotDefinitions({ actors, processors }: Plan, ids: readonly number[]): string[] {
  return [...new Set(ids.map((id) => actors[id].processor))].flatMap((index) => {
    const { slot } = processors[index];
    return slot ? `static Slot slot${index} = ${fields({ ...slot })};` : [];
  });
}

export function slotOf({ actors, processors }: Plan, actor: number): string | undefined {
  const index = actors[actor].processor;
  return processors[index].slot && `&slot${index}`;
}
