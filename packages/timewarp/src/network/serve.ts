// The side of a partition that is not the caller's.
import { deserialize, serialize } from "node:v8";
import { connect, type Link } from "@tandemsim/link";
import { checkModel, type Model, TimeWarpError } from "../model.ts";
import { Partition } from "../optimistic/partition.ts";
import type { Policy } from "../optimistic/policy.ts";
import { allIn, declaredHomes, NOWHERE } from "../placement/homes.ts";
import { drive, type Hosting } from "./drive.ts";
import { Node } from "./node.ts";
import { type Order, obey } from "./orders.ts";
import { asTimeWarpError, Frame, MAX_BLOB_BYTES, PROTOCOL } from "./protocol.ts";

/** Makes a model from its parameters. Every partition must get the same one. */
// biome-ignore lint/suspicious/noExplicitAny: each model knows its own parameters
export type ModelFactory = (parameters: any) => Model | Promise<Model>;

/** What every partition's model must agree on. */
const ESSENTIALS = ["processes", "until", "resolution", "lookahead", "seed"] as const;

export interface Setup extends Hosting, Pick<Model, (typeof ESSENTIALS)[number]> {
  readonly index: number;
  readonly partitions: number;
  readonly policy: Policy;
  /** If so, it starts with no process. */
  readonly isAdaptive: boolean;
  /** The model's module. A partition that has joined over TCP gets none, and brings its own. */
  readonly module?: string;
  readonly parameters: unknown;
}

/** Runs one partition, and closes the link. The run hears of a failure too. */
export function servePartition(link: Link, factoryFor: (setup: Setup) => Promise<ModelFactory>): Promise<void> {
  return link.serve(async () => {
    const setup: Setup = deserialize(await link.receiveBlob(Frame.Setup, MAX_BLOB_BYTES));
    const model = await (await factoryFor(setup))(setup.parameters);
    checkModel(model);
    const other = ESSENTIALS.find((key) => model[key] !== setup[key]);
    if (other) throw new TimeWarpError(`its model has ${other} ${model[other]}, and the run's has ${setup[other]}`);
    const { index, partitions, policy, isAdaptive } = setup;
    const partition = new Partition(
      model,
      index,
      isAdaptive ? allIn(NOWHERE, model) : declaredHomes(model, partitions),
      policy,
    );
    for (let kind: Order["kind"] = "run"; kind !== "end" && kind !== "leave"; ) {
      const order: Order = deserialize(await link.receiveBlob(Frame.Order, MAX_BLOB_BYTES));
      ({ kind } = order);
      await link.sendBlob(Frame.Answer, serialize(obey(partition, order)));
      if (kind === "run") await drive(new Node(partition, partitions, [link]), setup);
    }
  });
}

export interface JoinOptions {
  token?: string;
  /** The milliseconds for which to keep trying while nothing listens there. */
  retry?: number;
  timeout?: number;
}

/** Runs a partition of a run that listens at HOST:PORT. Only its parameters come from there, and no code. */
export async function joinOptimistic(address: string, factory: ModelFactory, options: JoinOptions = {}): Promise<void> {
  try {
    const link = await connect(address, { ...options, protocol: PROTOCOL, peer: `the run at ${address}` });
    await servePartition(link, async () => factory);
  } catch (error) {
    throw asTimeWarpError(error);
  }
}
