import type { Answers, RunOrder } from "../network/orders.ts";
import type { Partition } from "../optimistic/partition.ts";
import { allIn } from "../placement/homes.ts";
import { isPinned, pack, unpack } from "../placement/shipment.ts";

/**
 * Takes processes out of partition 0, which has all, and gives an order for each other partition. Those that are pinned
 * stay, whatever `wanted` says. If it throws `Obstacle`, nothing has changed.
 */
export function spread(hub: Partition, wanted: Uint16Array, partitions: number): RunOrder[] {
  const homes = wanted.slice();
  for (const history of hub.members) if (isPinned(history)) homes[history.id] = 0;
  const shipments = Array.from({ length: partitions - 1 }, (_, index) => pack(hub, homes, index + 1));
  hub.place(homes);
  hub.limit = 0;
  return shipments.map((shipment) => ({ kind: "run", limit: hub.limit, move: { homes, shipment } }));
}

/** Brings all processes back to partition 0. If one cannot come, it changes nothing and returns the reason. */
export function gather(hub: Partition, answers: readonly Answers["return"][]): string | undefined {
  hub.settle();
  for (const answer of answers) if ("obstacle" in answer) return answer.obstacle;
  for (const answer of answers) if ("shipment" in answer) unpack(hub, answer.shipment);
  hub.place(allIn(0, hub.model));
  return undefined;
}
