import type { FrameReader, Link } from "@tandemsim/link";
import { Instant } from "../events/instant.ts";
import { type EventId, Word } from "../events/pool.ts";
import { type RunOptions, TimeWarpError } from "../model.ts";
import type { Mail, Partition } from "../optimistic/partition.ts";
import { Budget, type Holding } from "./budget.ts";
import { Neighbour } from "./neighbour.ts";
import { Kind, Parcel, Unpacker } from "./parcel.ts";
import { Frame } from "./protocol.ts";

/**
 * A partition with its links. They form a star: partition 0 has a link to each other one, passes on their messages,
 * and commits all output. Global virtual time needs no rounds, since each side of a link reports on itself as it goes.
 */
export class Node implements Mail {
  readonly budget: Budget;
  isFinished = false;
  /** For partition 0: whether it has finished at the end of the run, and not only at a limit. */
  hasEnded = false;

  /** For partition 0: by how many ticks it keeps the limit ahead of global virtual time. At 0, the run ends at the limit. */
  stride = 0;

  private readonly neighbours: Neighbour[];
  private readonly parcels: Parcel[];
  private readonly unpacker: Unpacker;
  /** For each sender, the record here of the message that it knows by each of its ids. */
  private readonly records: EventId[][];
  private readonly eventsBefore: number;
  private readonly scratch = new Instant();
  private readonly others: Holding = { bytes: 0, footprint: 0, isLean: true };

  constructor(
    private readonly partition: Partition,
    private readonly partitions: number,
    readonly links: readonly Link[],
    private readonly onCommit?: RunOptions["onCommit"],
  ) {
    const { pool, executor, policy, counters } = partition;
    partition.mail = this;
    this.budget = new Budget(partition, partitions, policy);
    this.neighbours = links.map((link) => new Neighbour(link));
    this.parcels = Array.from({ length: partitions }, () => new Parcel(executor.payloads));
    this.unpacker = new Unpacker(pool, executor.payloads, partitions, this.takeMessage);
    this.records = this.parcels.map(() => []);
    this.eventsBefore = counters.processed - counters.rolledBack;
  }

  /** For partition 0: roughly how many events all partitions have run and not undone, since it was made. */
  get events(): number {
    return this.neighbours.reduce((sum, { report }) => sum + report.events, this.ownEvents);
  }

  private get ownEvents(): number {
    const { processed, rolledBack } = this.partition.counters;
    return processed - rolledBack - this.eventsBefore;
  }

  /** Takes frames, runs events and reports. Returns how many events it has run. */
  step(mostEvents: number, mostFrames = Number.POSITIVE_INFINITY): number {
    const { partition, neighbours } = this;
    let isCongested = false;
    for (const neighbour of neighbours) {
      this.receive(neighbour, mostFrames);
      isCongested ||= neighbour.link.isCongested;
    }
    if (this.isFinished) return 0;
    this.updateGvt();
    if (this.stride > 0) this.raiseLimit();
    const count = isCongested ? 0 : partition.run(mostEvents);
    if (count > 0) this.updateGvt();
    this.commit();
    for (const neighbour of neighbours) this.reportTo(neighbour);
    return count;
  }

  /** Once it has finished, partition 0 tells the others to stop too. */
  dismiss(): void {
    if (this.partition.index === 0) for (const link of this.links) link.begin(Frame.Finish).end();
  }

  send(to: number, message: EventId, isAnti: boolean): void {
    this.pack(to, message, isAnti ? Kind.Anti : Kind.Positive);
  }

  private raiseLimit(): void {
    const { partition, stride } = this;
    const { end } = partition.executor.scale;
    if (partition.gvt.time + stride / 2 < partition.limit || partition.limit === end) return;
    partition.limit = Math.min(partition.gvt.time + stride, end);
    for (const link of this.links) link.begin(Frame.Limit).f64(partition.limit).end();
  }

  private pack(to: number, record: EventId, kind: Kind): void {
    this.parcels[to].add(this.partition.pool, record, kind);
    if (this.parcels[to].isFull) this.dispatch(to);
  }

  private dispatch(to: number): void {
    const parcel = this.parcels[to];
    if (parcel.length > 0) parcel.writeTo(this.towards(to).beginMessages(this.partition.index, to, parcel.earliest));
  }

  private towards(partition: number): Neighbour {
    return this.neighbours[this.partition.index === 0 ? partition - 1 : 0];
  }

  private receive(neighbour: Neighbour, most: number): void {
    const { link } = neighbour;
    for (let count = 0; count < most && !this.isFinished; count++) {
      const frame = link.receive();
      if (frame === undefined) return;
      if (frame.type === Frame.Report) neighbour.takeReport(frame);
      else if (frame.type === Frame.Messages) this.takeMessages(neighbour, frame);
      else if (frame.type === Frame.Limit && this.partition.index > 0) this.partition.limit = frame.f64();
      else if (frame.type === Frame.Finish && this.partition.index > 0) this.isFinished = true;
      else throw link.malformed(`there is no message of type ${frame.type}`);
    }
  }

  private takeMessages(neighbour: Neighbour, frame: FrameReader): void {
    const { partitions } = this;
    const { channel: to } = frame;
    const from = frame.u32();
    const earliest = this.scratch.set(frame.f64(), frame.f64());
    if (from >= partitions || to >= partitions) throw neighbour.link.malformed("a message names no partition");
    neighbour.received++;
    if (to !== this.partition.index)
      this.towards(to).beginMessages(from, to, earliest).bytes(frame.bytes()).bytes(frame.bytes()).end();
    else if (!this.unpacker.unpack(from, frame)) this.partition.reclaim(earliest);
  }

  private readonly takeMessage = (sender: number, kind: Kind, sendersId: number, record: EventId): void => {
    const { partition } = this;
    const records = this.records[sender];
    if (kind === Kind.Output) partition.outputs.heap.push(record);
    else if (kind === Kind.Anti) partition.cancel(records[sendersId]);
    else if (partition.isHome(partition.pool.words[record + Word.Target])) {
      while (records.length < sendersId) records.push(0);
      records[sendersId] = record;
      partition.receive(record);
    } else throw new TimeWarpError(`partition ${sender} has another model: it places the processes differently`);
  };

  /** Brings global virtual time up to date, and acts on the budget. */
  private updateGvt(): void {
    const { partition, neighbours, budget, others } = this;
    const { horizon, gvt } = partition;
    this.dispatchAll();
    partition.outputs.lowerToFailure(horizon.clear());
    for (const neighbour of neighbours) neighbour.bound(horizon);
    partition.lowerToNext(gvt.clear());
    const isEarliest = gvt.compare(horizon.time, horizon.depth) <= 0 && Number.isFinite(gvt.time);
    gvt.lower(horizon);
    this.sumHoldings(others, undefined);
    if (budget.collect(others) && isEarliest && this.isUpToDate) {
      this.reclaim();
      budget.collect(others);
    }
    // Only partition 0 hears directly of all, so only it may conclude that the budget cannot be kept.
    budget.allot(others, this.partition.index === 0 && this.isUpToDate);
  }

  private get isUpToDate(): boolean {
    return this.neighbours.every(({ isUpToDate }) => isUpToDate);
  }

  /** What the partitions beyond all links but one hold. */
  private sumHoldings(sum: Holding, except: Neighbour | undefined): void {
    sum.bytes = sum.footprint = 0;
    sum.isLean = true;
    for (const neighbour of this.neighbours) {
      if (neighbour === except) continue;
      sum.bytes += neighbour.report.bytes;
      sum.footprint += neighbour.report.footprint;
      sum.isLean &&= neighbour.report.isLean;
    }
  }

  /** Has every partition undo all that is later than this one's next event, which is the earliest anywhere. */
  private reclaim(): void {
    const { partition } = this;
    const { horizon, gvt } = partition;
    partition.reclaim(gvt);
    this.dispatchAll();
    if (this.others.isLean) return;
    horizon.lower(gvt);
    for (const [to, empty] of this.parcels.entries())
      if (to !== partition.index) empty.writeTo(this.towards(to).beginMessages(partition.index, to, gvt));
  }

  private dispatchAll(): void {
    for (let to = 0; to < this.parcels.length; to++) this.dispatch(to);
  }

  private commit(): void {
    const { partition, neighbours } = this;
    const { gvt, outputs } = partition;
    if (this.partition.index > 0) outputs.release(gvt, this.forward);
    else {
      const complete = this.scratch.set(gvt.time, gvt.depth);
      for (const { report } of neighbours) complete.lower(report.output);
      outputs.release(complete, this.deliver);
      // Processes can change places only once every message for a later time has arrived.
      const isAtLimit = this.stride === 0 && complete.time >= partition.limit && this.isUpToDate;
      this.hasEnded = complete.time >= partition.executor.scale.end;
      this.isFinished = isAtLimit || this.hasEnded;
    }
    this.dispatchAll();
  }

  private readonly forward = (record: EventId): void => this.pack(0, record, Kind.Output);

  private readonly deliver = (record: EventId): void => {
    const { pool, executor } = this.partition;
    const what = pool.payloadOf(record) as unknown[] | string;
    if (typeof what === "string") throw new TimeWarpError(what);
    for (const value of what)
      this.onCommit?.({
        time: executor.scale.toTime(pool.timeOf(record)),
        process: pool.words[record + Word.Target],
        value,
      });
  };

  private reportTo(neighbour: Neighbour): void {
    const { partition } = this;
    const { draft } = neighbour;
    partition.lowerToNext(draft.earliest.clear());
    draft.output.clear();
    if (partition.index > 0) draft.output.lowerTo(partition.pool, partition.outputs.heap.first());
    for (const other of this.neighbours) if (other !== neighbour) other.bound(draft.earliest);
    this.sumHoldings(draft, neighbour);
    draft.events = this.ownEvents;
    draft.bytes += partition.bytes;
    draft.footprint += partition.footprint;
    draft.isLean &&= partition.isLean;
    if (partition.policy.lockstep) draft.earliest.lower(this.scratch.set(partition.gvt.time + 1, 0));
    if (neighbour.sendReport()) partition.counters.gvt++;
    neighbour.link.flush();
  }
}
