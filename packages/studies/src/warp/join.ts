// A peer runs its own copy of the model. The run sends it the parameters, and a hash of the code that it must have.
import { createHash } from "node:crypto";
import { SimulationError } from "@tandemsim/machine";
import { shown } from "@tandemsim/model-file";
import { joinOptimistic, type Model, TimeWarpError } from "@tandemsim/timewarp";
import { makeModel } from "./make.ts";
import type { WarpJoinOptions, WarpModel } from "./options.ts";

interface Invitation extends Pick<WarpModel, "parameters"> {
  readonly hash: string;
}

/** The compiled code names its files in comments, and may name its own place. Neither is the same on every host. */
function hashOf({ script }: WarpModel): string {
  const code = script.code.replace(/^\/\/ .*$/gm, "").replace(/"file:\/\/[^"]*"/g, "");
  return createHash("sha256").update(code).digest("hex");
}

export function invitationTo(model: WarpModel): Invitation {
  return { parameters: model.parameters, hash: hashOf(model) };
}

export async function joinModel(own: WarpModel, address: string, options: WarpJoinOptions): Promise<void> {
  const { token, wait = 0, linkTimeout, onJoined } = options;
  const make = (invitation: Invitation | undefined): Promise<Model> => {
    if (invitation?.hash !== hashOf(own))
      throw new TimeWarpError(`the peer's ${shown(own.script.file)} is not the same model as the run's`);
    onJoined?.();
    return makeModel({ script: own.script, parameters: invitation.parameters });
  };
  await joinOptimistic(address, make, { token, retry: 1000 * wait, timeout: linkTimeout && 1000 * linkTimeout }).catch(
    (error) => {
      throw error instanceof TimeWarpError ? new SimulationError(error.message, { cause: error }) : error;
    },
  );
}
