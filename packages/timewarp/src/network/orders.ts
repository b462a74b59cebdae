// What partition 0 asks of another while that is not running, and how that answers.
import { deserialize, serialize } from "node:v8";
import type { Link } from "@tandemsim/link";
import type { Partition } from "../optimistic/partition.ts";
import { type Outcome, outcomeOf } from "../outcome.ts";
import { allIn, declaredHomes, NOWHERE } from "../placement/homes.ts";
import { checkCopies, Obstacle, pack, type Shipment, unpack } from "../placement/shipment.ts";
import { homesFromTraffic, type Traffic } from "../placement/traffic.ts";
import { Frame, MAX_BLOB_BYTES } from "./protocol.ts";

/** A shipment replaces all the processes that the partition has. It runs once it has answered. */
export interface RunOrder {
  readonly kind: "run";
  readonly limit: number;
  readonly move?: { readonly homes: Uint16Array; readonly shipment: Shipment };
}

/** `return` asks for a copy of its processes, and `end` for their results. `leave` is for one that has returned them. */
export type Order =
  | RunOrder
  | { kind: "plan"; traffic: Traffic }
  | { kind: "return"; checksCopies?: boolean }
  | { kind: "end" }
  | { kind: "leave" };

export interface Answers {
  run: undefined;
  plan: Uint16Array;
  return: { shipment: Shipment } | { obstacle: string };
  end: Outcome;
  leave: Outcome;
}

export function obey(partition: Partition, order: Order): Answers[Order["kind"]] {
  const { model } = partition;
  switch (order.kind) {
    case "plan":
      return homesFromTraffic(order.traffic, declaredHomes(model, order.traffic.partitions));
    case "run":
      partition.limit = order.limit;
      if (order.move === undefined) {
        partition.settle();
        return undefined;
      }
      partition.place(allIn(NOWHERE, model));
      unpack(partition, order.move.shipment);
      partition.place(order.move.homes);
      return undefined;
    case "return":
      try {
        if (order.checksCopies) checkCopies(partition, partition.members);
        return { shipment: pack(partition, allIn(0, model), 0) };
      } catch (error) {
        if (error instanceof Obstacle) return { obstacle: error.message };
        throw error;
      }
    default:
      return order.kind === "end" ? outcomeOf(partition) : { counters: partition.counters, results: [] };
  }
}

/** It passes over the reports that were under way when the partition stopped. */
export async function ask<Given extends Order>(link: Link, order: Given): Promise<Answers[Given["kind"]]> {
  const late = new Error("a report that was under way");
  const passOver = (): never => {
    throw late;
  };
  await link.sendBlob(Frame.Order, serialize(order));
  for (;;) {
    try {
      return deserialize(await link.receiveBlob(Frame.Answer, MAX_BLOB_BYTES, passOver));
    } catch (error) {
      if (error !== late) throw error;
    }
  }
}
