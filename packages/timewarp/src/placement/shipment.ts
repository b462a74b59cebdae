// Moves processes, with their pending events, between partitions that hold nothing speculative.
import { Real, Word } from "../events/pool.ts";
import { blame, messageOf, nameOf } from "../model.ts";
import { History } from "../optimistic/history.ts";
import type { Partition } from "../optimistic/partition.ts";
import { type Image, imageOf, type Landmarks, prototypesOf, rebuild } from "../state/image.ts";
import { checkFields, classNameOf } from "../state/kinds.ts";
import { objectsIn, Snapshot } from "../state/snapshot.ts";

export interface Shipment {
  readonly processes: [id: number, draws: number, time: number, serial: number, data: Image][];
  /** For each, the arguments of `EventPool.create`. */
  readonly events: Parameters<Partition["pool"]["create"]>[];
  /** Of the list of their payloads. */
  readonly payloads: Image;
}

/** Says which process cannot move, and why. */
export class Obstacle extends Error {}

/** Whether it must stay where it is, since the engine does not know all that it holds. */
export function isPinned({ isIrreversible, process, belongings }: History): boolean {
  return isIrreversible || process.save !== undefined || !belongings.isComplete;
}

function dataOf({ process, belongings }: History): (object | undefined)[] {
  return [process.state, ...belongings.covered];
}

function landmarksOf({ executor }: Partition, { belongings: { originals } }: History): Landmarks {
  return { originals, prototypes: [...executor.payloads.prototypes, ...prototypesOf(originals)] };
}

function obstacleOf({ model }: Partition, { id }: History, cause: unknown): Obstacle {
  return new Obstacle(`${nameOf(model, id)} cannot move, since ${messageOf(cause)}`);
}

/** Just after the processes' starts. Returns roughly how many bytes they hold. Throws `Obstacle`. */
export function noteOriginals(partition: Partition, histories: readonly History[]): number {
  const snapshot = new Snapshot();
  let bytes = 0;
  for (const history of histories) {
    if (isPinned(history)) continue;
    try {
      snapshot.list(dataOf(history));
    } catch (error) {
      throw obstacleOf(partition, history, error);
    }
    history.belongings.originals = snapshot.objects.slice(1, snapshot.count);
    bytes += snapshot.bytes;
  }
  return bytes;
}

/**
 * An object that has entered a state since its start arrives as a copy. If it is really a constant of the model, as the member
 * of an enumeration is, it would no longer be equal to that. The engine cannot tell, so the model must vouch for its class.
 * Throws `Obstacle`.
 */
export function checkCopies(partition: Partition, histories: readonly History[]): void {
  // The first is that of plain objects, which a payload may hold though the model does not list it.
  const vouched = new Set(partition.executor.payloads.prototypes.slice(1));
  for (const history of histories) {
    if (isPinned(history)) continue;
    const originals = new Set(history.belongings.originals);
    try {
      for (const object of objectsIn(dataOf(history)).slice(1)) {
        checkFields(object);
        if (originals.has(object)) continue;
        const prototype = Object.getPrototypeOf(object);
        if (!vouched.has(prototype))
          throw new Error(`it has gained an instance of ${classNameOf(prototype)}, which is not in \`classes\``);
        if (ArrayBuffer.isView(object) && object.byteLength < object.buffer.byteLength)
          throw new Error("it has gained a view of a part of a buffer");
      }
    } catch (error) {
      throw obstacleOf(partition, history, error);
    }
  }
}

/** Copies the processes whose new home is `to`. Throws `Obstacle`. */
export function pack(partition: Partition, homes: Uint16Array, to: number): Shipment {
  const { pool, pending, members, executor } = partition;
  const { words, numbers } = pool;
  const leaving = members.filter(({ id }) => homes[id] === to);
  const ids = [...pending.all()].filter((event) => homes[words[event + Word.Target]] === to);
  return {
    processes: leaving.map((history) => {
      const { id, draws, time, serial } = history;
      try {
        if (isPinned(history)) throw new Error("it has used its journal for data that it has not named");
        return [id, draws, time, serial, imageOf(dataOf(history), landmarksOf(partition, history))];
      } catch (error) {
        throw obstacleOf(partition, history, error);
      }
    }),
    events: ids.map((id) => [
      words[id + Word.Target],
      pool.timeOf(id),
      words[id + Word.Depth],
      words[id + Word.Source],
      numbers[(id >> 1) + Real.SentAt],
      words[id + Word.Serial],
    ]),
    payloads: imageOf(
      ids.map((id) => pool.payloadOf(id)),
      executor.payloads,
    ),
  };
}

/** A process that is new here is started again, with no effect, since its start may set up more than its state. */
function recreate(partition: Partition, id: number): History {
  const { model, executor, pool, histories } = partition;
  const history = new History(model, id, partition);
  const start = executor.createStart(history);
  if (!executor.execute(history, start, undefined)) throw executor.failure;
  executor.discard();
  pool.free(start);
  noteOriginals(partition, [history]);
  histories[id] = history;
  return history;
}

/** The partition must be given its new homes afterwards. */
export function unpack(partition: Partition, { processes, events, payloads }: Shipment): void {
  const { model, pool, pending, histories, executor } = partition;
  for (const [id, draws, time, serial, data] of processes) {
    const history = histories[id] ?? recreate(partition, id);
    try {
      history.putState((rebuild(data, landmarksOf(partition, history)) as object[])[0]);
    } catch (error) {
      throw blame(model, id, "cannot move", error);
    }
    history.draws = draws;
    history.time = time;
    history.serial = serial;
  }
  for (const [index, payload] of (rebuild(payloads, executor.payloads) as unknown[]).entries()) {
    const event = pool.create(...events[index]);
    pool.setPayload(event, payload);
    pending.push(event);
  }
}
