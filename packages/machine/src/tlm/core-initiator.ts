import {
  type CoreInstance,
  type CoreOptions,
  type CoreType,
  ElfError,
  type ElfImage,
  hex,
  Semihost,
  type SemihostOptions,
  type StopReason,
} from "@tandemsim/cpu";
import { InterruptInput, type InterruptSink } from "@tandemsim/devices";
import {
  type EventSource,
  InitiatorSocket,
  Module,
  type Parent,
  SimEvent,
  type Thread,
  timeout,
} from "@tandemsim/kernel";
import { suggest } from "@tandemsim/model-file";
import { parseFirmware } from "../platform/firmware.ts";
import { SocketBus } from "./socket-bus.ts";
import { Turns } from "./turns.ts";

export interface CoreInitiatorOptions extends Omit<CoreOptions, "bus" | "semihost" | "mainMemory" | "clockHz"> {
  /** The ticks in one of its cycles. */
  cycle: number;
  /** An image, or the contents of a file that is ELF, Intel HEX, S-records or a uImage. */
  firmware: ElfImage | Uint8Array;
  /** Its console, arguments and files. Without a console, output is dropped. */
  semihost?: Omit<SemihostOptions, "clockHz">;
  /** It looks at its interrupt inputs at each multiple of this many cycles, and after each access. The default, 1, is exact. */
  interruptPeriod?: number;
}

/** A change of an interrupt input, which the core sees at its first instruction boundary from the cycle `due`. */
interface Change {
  readonly due: number;
  readonly pin: string;
  readonly level: boolean;
}

const NEVER = Number.POSITIVE_INFINITY;

function checkPositive(name: string, value: number): number {
  if (Number.isSafeInteger(value) && value >= 1) return value;
  throw new RangeError(`${name} must be a positive whole number, not ${value}`);
}

/** What it reads and writes for the guest takes no time, and so goes by debug transport. */
class DebugSemihost extends Semihost {
  constructor(
    options: SemihostOptions,
    private readonly bus: SocketBus,
  ) {
    super(options);
  }

  override call(...args: Parameters<Semihost["call"]>): ReturnType<Semihost["call"]> {
    this.bus.isGuest = false;
    try {
      return super.call(...args);
    } finally {
      this.bus.isGuest = true;
    }
  }
}

/** A core of any type as a module of a simulation. Every address outside its own memories is a transaction on its socket. */
export class CoreInitiator<C extends CoreInstance = CoreInstance> extends Module {
  readonly socket: InitiatorSocket = new InitiatorSocket(this, "socket");
  /** Notified when the guest has exited, with `core.exitCode`. */
  readonly exited: SimEvent = new SimEvent(this, "exited");
  /** Its counters, registers and memory. It may be ahead of the simulation's time, but never past an event that it could see. */
  readonly core: C;

  private readonly bus = new SocketBus(this.socket, () => this.noteEndlessLoop());
  private readonly semihost: Semihost;
  private readonly image: ElfImage;
  private readonly cycle: number;
  private readonly period: number;
  private readonly turns: Turns;
  private readonly turnNumber: number;
  private readonly pins: readonly string[];
  private readonly inputs = new Map<string, InterruptInput>();
  /** The oldest first. */
  private readonly changes: Change[] = [];
  private readonly changed = new SimEvent(this, "changed");
  private signals = 0;

  constructor(
    parent: Parent,
    name: string,
    type: CoreType<C>,
    private readonly options: CoreInitiatorOptions,
  ) {
    super(parent, name);
    const { cycle, firmware, semihost, interruptPeriod = 1, ...rest } = options;
    if (typeof type?.create !== "function")
      throw new TypeError(`${this.fullName} needs a core type, such as rv32imac from @tandemsim/riscv`);
    if (!(firmware instanceof Uint8Array || Array.isArray(firmware?.segments)))
      throw new TypeError(`the firmware of ${this.fullName} must be an image, or the contents of a file`);
    this.cycle = checkPositive(`the cycle of ${this.fullName}`, cycle);
    this.period = checkPositive(`the interruptPeriod of ${this.fullName}`, interruptPeriod);
    const file = { firmware: `the firmware of ${this.fullName}`, ram: rest.ram ?? { base: 0, size: 0 } };
    this.image = firmware instanceof Uint8Array ? parseFirmware(firmware, file, type) : firmware;
    const clockHz = Math.max(Math.round(this.simulation.ticks("1 s") / cycle), 1);
    this.semihost = new DebugSemihost({ ...semihost, clockHz }, this.bus);
    this.core = type.create({ ...rest, clockHz, bus: this.bus, semihost: this.semihost });
    this.pins = type.pinsWith?.(rest.configuration ?? {}) ?? type.pins;
    this.turns = Turns.of(this.simulation);
    this.turnNumber = this.turns.join();
    this.thread("run", this.run);
  }

  /** A sink for one more line into an interrupt input, which is high while any of its lines is. */
  input(pin: string): InterruptSink {
    if (!this.pins.includes(pin))
      throw new RangeError(`${this.fullName} has no interrupt input "${pin}"; ${suggest(pin, this.pins)}`);
    const input = this.inputs.get(pin) ?? new InterruptInput((level) => this.noteChange(pin, level));
    this.inputs.set(pin, input);
    const driver = input.addDriver();
    let isHigh = false;
    return {
      set(level) {
        if (Boolean(level) === isHigh) return;
        isHigh = !isHigh;
        driver.set(isHigh);
      },
    };
  }

  /** Makes a signal, or a port for one, such a line. */
  bindInput(pin: string, signal: EventSource & { read(): boolean }): void {
    const sink = this.input(pin);
    this.method(`input${this.signals++}`, () => sink.set(signal.read()), { sensitive: [signal] });
  }

  /** The socket can be used by now, for the parts of the image that lie behind it. */
  override startOfSimulation(): void {
    const { core, image } = this;
    try {
      this.zeroOutside();
      for (const warning of core.load(image)) this.options.onWarning?.(warning);
    } catch (error) {
      if (!(error instanceof ElfError && error.message.includes("does not fit"))) throw error;
      throw new ElfError(
        `${error.message}, and ${this.socket.fullName} has no target that takes it by debug transport`,
      );
    }
    core.stall(Math.ceil(this.now / this.cycle));
  }

  override endOfSimulation(): void {
    this.semihost.close();
  }

  /** A core's loader zeroes only the memories that the core holds itself. */
  private zeroOutside(): void {
    const { ram, memories = [], shared = [], onWarning } = this.options;
    const own = [...(ram ? [ram] : []), ...memories, ...shared];
    for (const { address, data, memorySize } of this.image.segments) {
      const start = address + data.length;
      if (memorySize <= data.length || own.some(({ base, size }) => start >= base && start - base < size)) continue;
      let at = start;
      while (at < address + memorySize && this.bus.write(at, 1, 0) === true) at++;
      if (at < address + memorySize)
        onWarning?.(`${this.image.name}: no target takes the zero-filled segment at ${hex(at)} by debug transport`);
    }
  }

  private *run(): Thread {
    const { core } = this;
    let hasAccessed = false;
    for (;;) {
      yield* this.takeTurn();
      if (core.exitCode !== undefined) break;
      this.applyChanges(hasAccessed ? NEVER : core.cycles);
      hasAccessed = false;
      if (core.asleep) yield* this.sleep();
      else if ((yield* this.compute()) === "blocked") hasAccessed = yield* this.completeInstruction();
    }
    this.semihost.close();
    this.exited.notify(0);
  }

  private takeTurn(): Thread {
    return this.turns.take(this.turnNumber, this.core.cycles * this.cycle);
  }

  /** The first cycle in which it may find that an input has changed. */
  private get deadline(): number {
    const { nextEventTime, runLimit } = this.simulation;
    return Math.min(this.firstLookFrom(Math.min(nextEventTime, runLimit)), this.changes[0]?.due ?? NEVER);
  }

  /** The core is in a loop that only an interrupt could end. */
  private noteEndlessLoop(): void {
    if (this.deadline !== NEVER) return;
    const place = this.core.describeAddress(this.core.pc);
    throw new Error(
      `the guest loops for ever at PC ${place}, and no event is left; give the run a limit with runUntil`,
    );
  }

  /** Runs ahead for as long as no interrupt can come, up to the first instruction that others could notice. */
  private *compute(): Thread<StopReason> {
    const { core, deadline } = this;
    core.horizon = 0;
    try {
      return this.bus.attempt(() => core.run(Math.max(deadline, core.cycles + 1), NEVER, false));
    } catch (error) {
      // All that comes before a fault still happens.
      yield* this.takeTurn();
      throw error;
    }
  }

  /** Runs the instruction at which the core is blocked, at its time. Returns whether it has used the socket. */
  private *completeInstruction(): Thread<boolean> {
    const { core, bus, cycle } = this;
    if (core.cycles * cycle > this.now) yield* this.takeTurn();
    const start = this.now;
    let reason = bus.attempt(() => core.step());
    while (reason === "blocked" && bus.hasRequest) {
      const delay = yield* bus.transport();
      const end = Math.ceil((this.now + delay) / cycle) * cycle;
      if (end > this.now) yield end - this.now;
      reason = bus.attempt(() => core.step());
    }
    if (reason === "input") throw new Error("the guest waits for input, and its console's `read` has given undefined");
    if (reason === "blocked" || reason === "halted") throw new Error(`the core is ${reason}, and cannot go on`);
    // The core's time stands still between the attempts, so that none of its own timers can change what they do.
    core.stall((this.now - start) / cycle);
    const { isUsed } = bus;
    bus.endInstruction();
    return isUsed;
  }

  /** Waits for the next change of an input, or a timer in the core. With neither, the simulation may run out of events. */
  private *sleep(): Thread {
    const { core, cycle } = this;
    for (;;) {
      const wake = Math.max(Math.min(core.nextEvent ?? NEVER, this.changes[0]?.due ?? NEVER), core.cycles + 1);
      if (wake * cycle <= this.now) return core.stall(this.now / cycle - core.cycles);
      yield wake === NEVER ? this.changed : timeout(wake * cycle - this.now, this.changed);
    }
  }

  /** The first cycle, from a tick, in which the core looks at its inputs. */
  private firstLookFrom(tick: number): number {
    return Math.ceil(tick / (this.period * this.cycle)) * this.period;
  }

  private noteChange(pin: string, level: boolean): void {
    if (this.core.exitCode !== undefined) return;
    this.changes.push({ due: this.firstLookFrom(this.now), pin, level });
    this.changed.notify(0);
  }

  private applyChanges(until: number): void {
    const { changes, core } = this;
    let count = 0;
    for (; count < changes.length && changes[count].due <= until; count++)
      core.setPin(changes[count].pin, changes[count].level);
    if (count > 0) changes.splice(0, count);
  }
}
