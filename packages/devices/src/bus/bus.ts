import {
  type Blocking,
  InitiatorSocket,
  Module,
  Mutex,
  type Parent,
  type Payload,
  TargetSocket,
  type Thread,
} from "@tandemsim/kernel";
import type { Arbiter } from "./arbiter.ts";

export interface BusOptions {
  /** The ticks in one cycle. */
  cycle: number;
  /** The cycles that each transaction takes before its target's own. With an arbiter it is at least 1, the default. */
  latency?: number;
  /** Without one the bus is ideal: masters never wait for each other. */
  arbiter?: Arbiter;
}

/** A target's place and speed. */
export interface Mapping {
  /** For messages and figures. The default is the full name of its socket. */
  name?: string;
  base: number;
  size: number;
  /** The cycles for the first word of a transaction. The default is 0. */
  latency?: number;
  /** The cycles for each further word. The default is `latency`. */
  burst?: number;
}

/** @internal */
export interface Slave extends Required<Mapping> {
  readonly socket: InitiatorSocket;
}

interface Master {
  readonly socket: InitiatorSocket;
  /** Its number at the arbiter. */
  readonly number: number;
  readonly turn: Mutex;
  /** A `restored` request is in the arbiter already, and the master's next transaction takes it up. */
  request: "none" | "made" | "restored";
}

/** A shared bus: decodes addresses, adds latency, and lets one master at a time make one burst. */
export class Bus extends Module {
  /** Hears of each transaction once its target has answered. `master` is undefined for a call of `access`. */
  onTransaction: ((payload: Payload, start: number, ticks: number, master?: InitiatorSocket) => void) | undefined;

  /** @internal */
  protected readonly slaves: Slave[] = [];
  /** @internal */
  protected readonly cycle: number;
  private readonly latency: number;
  private readonly arbiter: Arbiter | undefined;
  private readonly masters = new Map<InitiatorSocket, Master>();
  /** The target of the last transaction, which is likely that of the next. */
  private latest: Slave | undefined;

  constructor(parent: Parent, name: string, { cycle, arbiter, latency = arbiter ? 1 : 0 }: BusOptions) {
    super(parent, name);
    if (arbiter !== undefined && latency < 1)
      throw new RangeError("a bus with an arbiter needs a latency of at least 1");
    this.cycle = cycle;
    this.latency = latency;
    this.arbiter = arbiter;
  }

  /** Adds a target, which sees addresses from its own base. Only on a `CustomBus` may it wait. */
  map(target: TargetSocket, { base, size, latency = 0, burst = latency, name = target.fullName }: Mapping): void {
    const other = this.slaves.find((slave) => slave.base < base + size && base < slave.base + slave.size);
    if (other !== undefined) throw new RangeError(`${name} overlaps ${other.name} on ${this.fullName}`);
    const socket = new InitiatorSocket(this, `slave${this.slaves.length}`);
    socket.bind(target);
    this.slaves.push({ name, base, size, latency, burst, socket });
  }

  /** Adds a master. `number` is its number at the arbiter, and by default counts up from 0. */
  attach(master: InitiatorSocket, number = this.masters.size): void {
    const { arbiter } = this;
    if (arbiter !== undefined && !(Number.isInteger(number) && number >= 0 && number < arbiter.masters)) {
      throw new RangeError(
        `${master.fullName} is master ${number} of ${this.fullName}, whose arbiter has no such number`,
      );
    }
    const index = this.masters.size;
    const entry: Master = { socket: master, number, turn: new Mutex(this, `turn${index}`), request: "none" };
    this.masters.set(master, entry);
    const transport = (payload: Payload, delay: number): number | Blocking<number> =>
      arbiter === undefined
        ? delay + this.carryOut(payload, this.now, master)
        : this.arbitrate(arbiter, entry, payload, delay);
    const debug = (payload: Payload): number => this.debug(payload);
    master.bind(new TargetSocket(this, `master${index}`, { transport, debug }));
  }

  /** @internal Differs between buses that do not keep time alike. */
  get shape(): string {
    const arbiter = this.arbiter === undefined ? "no arbiter" : "an arbiter";
    const period = this.simulation.formatTime(this.cycle);
    return `cycle ${period} in ${this.cycle} ticks, latency ${this.latency}, ${arbiter}`;
  }

  /** @internal Whether a master is waiting for the arbiter. That and the time of its next look are all its state. */
  hasRequestFrom(master: InitiatorSocket): boolean {
    return this.masters.get(master)?.request === "made";
  }

  /** @internal */
  restoreRequestFrom(master: InitiatorSocket): void {
    const entry = this.masters.get(master);
    if (entry === undefined) throw new Error(`${master.fullName} was saved on ${this.fullName}, and is not attached`);
    entry.request = "restored";
  }

  /** Carries out a transaction now, for a master that has the bus, and returns the ticks that it takes. */
  access(payload: Payload): number {
    return this.carryOut(payload, this.now);
  }

  private carryOut(payload: Payload, start: number, master?: InitiatorSocket): number {
    const ticks = this.forward(payload);
    this.onTransaction?.(payload, start, ticks, master);
    return ticks;
  }

  private forward(payload: Payload): number {
    const { address } = payload;
    const slave = this.decode(payload);
    if (slave === undefined) return this.latency * this.cycle;
    payload.address -= slave.base;
    const delay = slave.socket.forward(payload, 0);
    payload.address = address;
    if (typeof delay !== "number") {
      const remedy = "a target can wait only on an interconnect that is a module";
      throw new Error(`${slave.name} is on a bus, so it must annotate its delay and not wait; ${remedy}`);
    }
    return delay + this.ticksAt(slave, payload.length);
  }

  /** @internal The ticks that the bus and a target's mapping give a transaction of so many bytes. */
  protected ticksAt({ latency, burst }: Slave, length: number): number {
    return (this.latency + latency + burst * Math.max(Math.ceil(length / 4) - 1, 0)) * this.cycle;
  }

  /** Reads as a debugger does, with no effect and in no time. Returns the bytes that it has read. */
  debug(payload: Payload): number {
    const { address } = payload;
    const slave = this.decode(payload);
    if (slave === undefined) return 0;
    payload.address -= slave.base;
    const count = slave.socket.debug(payload);
    payload.address = address;
    return count;
  }

  /** @internal Undefined, with an address error, unless one target holds the whole transaction. */
  protected decode(payload: Payload): Slave | undefined {
    const { address, length } = payload;
    const end = address + Math.min(length, payload.streamingWidth ?? length);
    const { latest } = this;
    if (latest !== undefined && address >= latest.base && end <= latest.base + latest.size) return latest;
    this.latest = this.slaves.find(({ base, size }) => address >= base && end <= base + size);
    if (this.latest === undefined) payload.response = "address-error";
    return this.latest;
  }

  /**
   * A decision needs every request of its instant, whichever delta cycle or thread makes it. So a master asks one tick
   * after the instant in question, and dates its transaction back.
   */
  private *arbitrate(arbiter: Arbiter, master: Master, payload: Payload, delay: number): Thread<number> {
    const { number, turn } = master;
    if (delay > 0) yield delay;
    // The arbiter holds one request for each master, and a master may have several threads.
    yield* turn.lock();
    let time = this.now;
    if (master.request !== "restored") arbiter.request(number, time);
    master.request = "made";
    for (;;) {
      yield Math.max(time, arbiter.freeAt) + 1 - this.now;
      // From the clock, since a restore sets the end of this wait afresh.
      time = this.now - 1;
      if (arbiter.isGranted(number, time)) break;
      if (arbiter.freeAt <= time) time += this.cycle;
    }
    master.request = "none";
    const end = time + this.carryOut(payload, time, master.socket);
    arbiter.release(end);
    turn.unlock();
    return end - this.now;
  }
}
