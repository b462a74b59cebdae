// Which partition each process runs in.
import { checkWhole, type Model, nameOf } from "../model.ts";

/** Stands for no partition. */
export const NOWHERE = 0xffff;

/** As the model says, or else in equal blocks. */
export function declaredHomes(model: Model, partitions: number): Uint16Array {
  return Uint16Array.from({ length: model.processes }, (_, id) => {
    const home = model.partitionOf?.(id, partitions) ?? Math.floor((id * partitions) / model.processes);
    return checkWhole(`the partition of ${nameOf(model, id)}`, home, 0, partitions - 1);
  });
}

export function allIn(partition: number, { processes }: Pick<Model, "processes">): Uint16Array {
  return new Uint16Array(processes).fill(partition);
}
