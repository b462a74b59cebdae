import {
  type InitiatorSocket,
  Module,
  type Parent,
  type Payload,
  type Process,
  SimEvent,
  TargetSocket,
  type Thread,
} from "@tandemsim/kernel";
import { Bus, type Slave } from "../bus/bus.ts";
import { type DeviceOptions, OptionError, resolveOptions } from "../device/device.ts";
import { refuseAsync } from "../device/register.ts";
import { isDelay, withCheckedWaits } from "./checked-waits.ts";
import { copyFigures } from "./figures.ts";
import {
  type AnyInterconnectType,
  INTERCONNECT_API,
  type Interconnect,
  type InterconnectContext,
  type InterconnectFigures,
  type Transaction,
} from "./interconnect-type.ts";

export interface CustomBusOptions {
  /** The ticks in one cycle. */
  cycle: number;
  /** Those of its type. */
  options?: DeviceOptions;
  /** The names of the masters, by their numbers. One that is left out is named after its socket. */
  masters?: readonly string[];
  /** The cycles after which a transaction that has no answer ends the simulation. The default is 10,000,000. */
  timeout?: number;
}

/** The transactions that have been answered. A latency is in cycles, from the request to the answer. */
export interface TrafficFigures {
  name: string;
  transactions: number;
  meanLatency: number;
  maxLatency: number;
}

export interface InterconnectResult extends Required<InterconnectFigures> {
  /** That of its type. */
  name: string;
  /** Those over which the figures were taken. */
  cycles: number;
  masters: TrafficFigures[];
  targets: TrafficFigures[];
}

/** A transaction that has been asked for and not answered. */
interface Journey {
  readonly transaction: Transaction;
  readonly slave: Slave;
  /** Undefined for an access to memory that its master has made already, and that only has to take its time. */
  readonly payload: Payload | undefined;
  readonly start: number;
  /** The thread in which it travels: the master's, unless the interconnect delivers it in one of its own. */
  process: Process | undefined;
  stage: "outward" | "at target" | "homeward";
  /** What its target has thrown, or a breach of the contract. The interconnect cannot make it go away by catching it. */
  failure: Error | undefined;
}

const DEFAULT_TIMEOUT = 10_000_000;

/** Latencies in ticks. */
class Tally {
  private transactions = 0;
  private total = 0;
  private most = 0;

  add(latency: number): void {
    this.transactions++;
    this.total += latency;
    this.most = Math.max(this.most, latency);
  }

  figures(name: string, cycle: number): TrafficFigures {
    const { transactions, total, most } = this;
    return { name, transactions, meanLatency: total / cycle / Math.max(transactions, 1), maxLatency: most / cycle };
  }
}

class Context extends Module implements InterconnectContext {
  constructor(
    parent: Parent,
    readonly cycle: number,
    readonly masters: readonly string[],
    readonly targets: readonly string[],
  ) {
    super(parent, "interconnect");
  }

  event(name: string): SimEvent {
    return new SimEvent(this, name);
  }
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A bus on which an `InterconnectType` decides how long each transaction takes, and whose targets may wait. */
export class CustomBus extends Bus {
  private readonly options: DeviceOptions;
  private readonly timeout: number;
  private readonly masterNames: string[];
  private attached = 0;
  /** The master whose transaction `onTransaction` is hearing of, or -1. */
  private reportedMaster = -1;
  private interconnect: Interconnect | undefined;
  /** The oldest first. */
  private readonly journeys: Journey[] = [];
  private readonly overdue = new SimEvent(this, "overdue");
  private byMaster: Tally[] = [];
  private byTarget: Tally[] = [];

  constructor(
    parent: Parent,
    name: string,
    private readonly type: AnyInterconnectType,
    { cycle, options, masters = [], timeout = DEFAULT_TIMEOUT }: CustomBusOptions,
  ) {
    super(parent, name, { cycle });
    if (type.api !== INTERCONNECT_API)
      throw new RangeError(`${this.label} is for version ${type.api} of the contract, and this is ${INTERCONNECT_API}`);
    if (!(Number.isSafeInteger(timeout) && timeout >= 1))
      throw new RangeError(`the timeout must be a positive whole number of cycles, not ${timeout}`);
    this.options = resolveOptions(type, options);
    this.timeout = timeout;
    this.masterNames = [...masters];
    this.method("timeout", () => this.reportOverdue(), { sensitive: [this.overdue], initialize: false });
  }

  /** @internal The tick at which the oldest transaction that has no answer was asked for, or infinity. */
  get openSince(): number {
    return this.journeys[0]?.start ?? Number.POSITIVE_INFINITY;
  }

  /** @internal The number of the master whose access a target is taking just now, or -1. */
  get servedMaster(): number {
    if (this.reportedMaster >= 0) return this.reportedMaster;
    const { currentProcess } = this.simulation;
    const served = this.journeys.find(({ stage, process }) => stage === "at target" && process === currentProcess);
    return served?.transaction.master ?? -1;
  }

  /** Adds a master. Its `number` by default counts up from 0. */
  override attach(master: InitiatorSocket, number = this.attached): void {
    if (!(Number.isInteger(number) && number >= 0 && number <= this.masterNames.length))
      throw new RangeError(`${master.fullName} cannot be master ${number} of ${this.fullName}, which leaves a gap`);
    this.masterNames[number] ??= master.fullName;
    const transport = (payload: Payload, delay: number): Thread<number> => this.carry(number, payload, delay, master);
    const debug = (payload: Payload): number => this.debug(payload);
    master.bind(new TargetSocket(this, `master${this.attached++}`, { transport, debug }));
  }

  override access(): never {
    throw new Error(`a transaction on ${this.fullName} may wait, so it must come through a socket`);
  }

  /** All masters and targets are known by now. */
  override beforeEndOfElaboration(): void {
    const { type, options } = this;
    const masters = Object.freeze([...this.masterNames]);
    const targets = Object.freeze(this.slaves.map(({ name }) => name));
    this.byMaster = masters.map(() => new Tally());
    this.byTarget = targets.map(() => new Tally());
    try {
      const flaw = type.check?.({ masters, targets }, options);
      if (flaw) throw new OptionError(flaw.option, flaw.message);
      this.interconnect = type.create(new Context(this, this.cycle, masters, targets), options);
      refuseAsync(this.interconnect, "create");
      if (typeof this.interconnect?.transport !== "function")
        throw new TypeError('"create" must return an object with a generator "transport"');
    } catch (error) {
      throw new Error(`${this.label} could not be made: ${messageOf(error)}`, { cause: error });
    }
  }

  /** What it has carried so far, with the interconnect's own figures for a run that has lasted this many ticks. */
  result(ticks = this.now): InterconnectResult {
    const { cycle, interconnect } = this;
    const cycles = Math.max(Math.ceil(ticks / cycle), 1);
    let own: Required<InterconnectFigures>;
    try {
      const given = interconnect?.figures === undefined ? {} : interconnect.figures(cycles);
      refuseAsync(given, "figures");
      own = copyFigures(given);
    } catch (error) {
      throw new Error(`the figures of ${this.label} cannot be used: ${messageOf(error)}`, { cause: error });
    }
    return {
      name: this.type.name,
      cycles,
      masters: this.byMaster.map((tally, master) => tally.figures(this.masterNames[master], cycle)),
      targets: this.byTarget.map((tally, target) => tally.figures(this.slaves[target].name, cycle)),
      ...own,
    };
  }

  /** @internal One transaction of a master, which need not have a socket. It returns with no delay left. */
  *carry(master: number, payload: Payload, delay = 0, socket?: InitiatorSocket): Thread<number> {
    if (delay > 0) yield delay;
    const start = this.now;
    const slave = this.decode(payload);
    const command = payload.command === "write" ? "write" : "read";
    if (slave === undefined) yield this.untilNextCycle;
    else yield* this.travel(master, slave, command, payload.address, payload.length, payload);
    this.reportedMaster = master;
    this.onTransaction?.(payload, start, this.now - start, socket);
    this.reportedMaster = -1;
    return 0;
  }

  /** @internal Takes the time of an access to memory that its master has made already. */
  carryDone(master: number, command: Transaction["command"], address: number, length: number): Thread {
    const slave = this.slaves.find(({ base, size }) => address >= base && address - base < size) as Slave;
    return this.travel(master, slave, command, address, length, undefined);
  }

  private get label(): string {
    return `the interconnect ${JSON.stringify(this.type.name)}`;
  }

  /** All the requests of one cycle enter in the first delta cycle of the next, so that an arbiter can see them together. */
  private get untilNextCycle(): number {
    return this.cycle - (this.now % this.cycle);
  }

  private *travel(
    master: number,
    slave: Slave,
    command: Transaction["command"],
    address: number,
    length: number,
    payload: Payload | undefined,
  ): Thread {
    const { journeys } = this;
    const target = this.slaves.indexOf(slave);
    const transaction = { master, target, command, address, length, deliver: () => this.deliver(journey) };
    const journey: Journey = {
      transaction: Object.freeze(transaction),
      slave,
      payload,
      start: this.now,
      process: this.simulation.currentProcess,
      stage: "outward",
      failure: undefined,
    };
    if (journeys.push(journey) === 1) this.watchOldest();
    try {
      yield this.untilNextCycle;
      yield* this.passThrough(journey);
    } finally {
      const place = journeys.indexOf(journey);
      journeys.splice(place, 1);
      if (place === 0) this.watchOldest();
    }
    this.byMaster[master].add(this.now - journey.start);
    this.byTarget[target].add(this.now - journey.start);
  }

  private *passThrough(journey: Journey): Thread {
    try {
      const thread = (this.interconnect as Interconnect).transport(journey.transaction);
      refuseAsync(thread, "transport");
      if (typeof thread?.throw !== "function") throw new TypeError('"transport" must be a generator');
      yield* withCheckedWaits(thread);
    } catch (error) {
      const message = `${this.label} failed in ${this.describe(journey)}: ${messageOf(error)}`;
      throw journey.failure ?? new Error(message, { cause: error });
    }
    if (journey.failure !== undefined) throw journey.failure;
    if (journey.stage === "homeward") return;
    const cause = journey.stage === "outward" ? "without `yield* transaction.deliver()`" : "before its target did";
    throw new Error(`${this.label} answered ${this.describe(journey)} ${cause}`);
  }

  private *deliver(journey: Journey): Thread {
    if (journey.stage !== "outward") {
      journey.failure ??= new Error(`${this.label} delivered ${this.describe(journey)} twice`);
      throw journey.failure;
    }
    journey.stage = "at target";
    const carrier = journey.process;
    journey.process = this.simulation.currentProcess;
    const { slave, payload, transaction } = journey;
    const words = Math.ceil(transaction.length / 4) * (transaction.command === "swap" ? 2 : 1);
    let ticks = this.ticksAt(slave, 4 * words);
    try {
      if (payload !== undefined) ticks += yield* this.callTarget(journey, payload);
    } catch (error) {
      const message = `${slave.name} failed in ${this.describe(journey)}: ${messageOf(error)}`;
      journey.failure ??= new Error(message, { cause: error });
      throw journey.failure;
    }
    if (ticks > 0) yield ticks;
    journey.stage = "homeward";
    journey.process = carrier;
  }

  /** Returns the delay that the target has annotated. */
  private *callTarget({ slave, transaction }: Journey, payload: Payload): Thread<number> {
    payload.address = transaction.address - slave.base;
    const delay = yield* slave.socket.transport(payload);
    payload.address = transaction.address;
    if (!isDelay(delay)) throw new RangeError(`it must return a whole number of ticks as its delay, not ${delay}`);
    return delay;
  }

  private watchOldest(): void {
    const due = this.openSince + this.timeout * this.cycle + 1;
    this.overdue.cancel();
    if (due <= Number.MAX_SAFE_INTEGER) this.overdue.notify(Math.max(due - this.now, 0));
  }

  private reportOverdue(): never {
    const [oldest] = this.journeys;
    const where = {
      outward: `${this.label} has not delivered it`,
      "at target": `${oldest.slave.name} has it, and has not answered`,
      homeward: `its target has answered, and ${this.label} has not passed that on`,
    }[oldest.stage];
    const events = oldest.process?.report()?.events ?? [];
    const awaited = events.length > 0 ? `; it waits for ${events.join(", ")}` : "";
    const silence = `has had no answer within the bus's timeout of ${this.timeout} cycles`;
    throw new Error(`${this.describe(oldest)} ${silence}: ${where}${awaited}`);
  }

  private describe({ transaction: { master, command, address }, slave, start }: Journey): string {
    const place = `0x${address.toString(16).padStart(8, "0")} (${slave.name})`;
    return `the ${command} of ${place} by ${this.masterNames[master]} from cycle ${Math.floor(start / this.cycle)}`;
  }
}
