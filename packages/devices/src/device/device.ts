import {
  type Blocking,
  type InitiatorSocket,
  Module,
  type Parent,
  Payload,
  type Process,
  type ProcessOptions,
  SimEvent,
  TargetSocket,
  type Thread,
  type Wait,
} from "@tandemsim/kernel";
import { Disk } from "./disk.ts";
import { type DeviceHost, NO_HOST, type Picture } from "./host.ts";
import { InterruptInput, InterruptLine } from "./interrupt.ts";
import { Inventory } from "./inventory.ts";
import { keptInPlace } from "./kept.ts";
import { MasterPort } from "./master-port.ts";
import { Rate } from "./rate.ts";
import { Register, type RegisterSpec, refuseAsync } from "./register.ts";

export type OptionValue = number | boolean | string;
export type DeviceOptions = Readonly<Record<string, OptionValue>>;

/**
 * One option of a device. The numeric kinds are whole numbers, and differ in the units that a platform file may use.
 * A `list` has its entries on lines of their own, and a platform file may give it as a list, or as a mapping for `KEY=VALUE`.
 * `output` is `console`, `none` or a file to write; `input` is `stdin`, `none` or a file to read; `disk` is `none` or an image file.
 */
export interface OptionSpec {
  kind:
    | "count"
    | "size"
    | "address"
    | "cycles"
    | "frequency"
    | "boolean"
    | "text"
    | "list"
    | "output"
    | "input"
    | "disk";
  description?: string;
  /** Without one, the option is required. */
  default?: OptionValue;
  min?: number;
  max?: number;
  /** The values that a `text` may have. */
  choices?: readonly string[];
}

/**
 * A kind of device: what a platform file's `type` names, and what a custom module exports as its default. It is
 * plain data and one function, so a custom device has to import nothing but types.
 */
export interface DeviceType<Options extends DeviceOptions = DeviceOptions> {
  description?: string;
  /** The bytes of address space that it takes. */
  size: number;
  options?: { readonly [Key in keyof Options]: OptionSpec };
  /** The names of its interrupt outputs, in order. */
  outputs?: readonly string[] | ((options: Options) => readonly string[]);
  /** How many interrupt inputs it has. */
  inputs?: number;
  /** Whether it makes accesses of its own, through `Device.read` and `Device.write`. */
  master?: boolean;
  /** False for hardware that takes a byte or halfword write as a whole word, with zeros in the other bytes. */
  byteLanes?: boolean;
  /** With 1, each byte is a register, and a wider access reaches only the one at its address. The default is 4. */
  registerBytes?: 1 | 4;
  /** The offset of a count of 64 bits that is the time of the cores which see it, as RISC-V's `mtime` is. */
  timeOffset?: number;
  /**
   * How many registers it declares, where an option can make them many. A platform counts them towards its limit
   * before any device is made.
   */
  registerCount?(options: Options): number;
  /**
   * Says that all its state is in its registers, its events and what it passes to `device.keep`, and that each of its
   * threads finds its way from its top back to its wait with no effect. `saveDevices` takes no other type.
   */
  restorable?: boolean;
  /** Declares the registers and processes of one instance. */
  create(device: Device, options: Options): void;
}

// biome-ignore lint/suspicious/noExplicitAny: a table of types cannot name each one's options
export type AnyDeviceType = DeviceType<any>;

export class OptionError extends Error {
  override name = "OptionError";

  constructor(
    readonly key: string,
    message: string,
  ) {
    super(message);
  }
}

function problemWith(
  value: unknown,
  { kind, min = kind === "frequency" ? 1 : 0, max, choices }: OptionSpec,
): string | undefined {
  if (kind === "boolean") return typeof value === "boolean" ? undefined : "true or false";
  if (kind === "text" || kind === "list" || kind === "output" || kind === "input" || kind === "disk") {
    if (choices !== undefined) return choices.includes(value as string) ? undefined : `one of ${choices.join(", ")}`;
    return typeof value === "string" ? undefined : "text";
  }
  const fits =
    Number.isSafeInteger(value) && (value as number) >= min && (value as number) <= (max ?? Number.MAX_SAFE_INTEGER);
  return fits ? undefined : `a whole number from ${min} ${max === undefined ? "up" : `to ${max}`}`;
}

/** Fills in the defaults. Throws `OptionError` for an option that is unknown, missing or out of range. */
export function resolveOptions(type: Pick<AnyDeviceType, "options">, given: DeviceOptions = {}): DeviceOptions {
  const specs: Readonly<Record<string, OptionSpec>> = type.options ?? {};
  const keys = Object.keys(specs);
  const unknown = Object.keys(given).find((key) => !keys.includes(key));
  if (unknown !== undefined) {
    throw new OptionError(
      unknown,
      `unknown option "${unknown}" (${keys.length > 0 ? `valid here: ${keys.join(", ")}` : "it has none"})`,
    );
  }
  const entries = keys.map((key) => {
    const value = given[key] ?? specs[key].default;
    const expected = problemWith(value, specs[key]);
    if (expected === undefined) return [key, value];
    const found = value === undefined ? "and is missing" : `not ${JSON.stringify(value)}`;
    throw new OptionError(key, `the option "${key}" must be ${expected}, ${found}`);
  });
  return Object.fromEntries(entries);
}

/** `options` must have been resolved. */
export function outputsOf(type: AnyDeviceType, options: DeviceOptions): readonly string[] {
  return typeof type.outputs === "function" ? type.outputs(options) : (type.outputs ?? []);
}

/** Takes a read, or with `value` a write. It gives the value read, or any number for a write, or none for a bus error. */
export type AccessHandler = (
  offset: number,
  size: number,
  value: number | undefined,
) => { value: number | undefined; cycles: number };

/** A generator that holds an access up for as long as it waits. `value` is what is to be written, or undefined for a read. */
export type WaitHandler = (offset: number, size: number, value: number | undefined) => Thread;

/** Goes on with a thread that has been run up to its first wait. */
function* resumed<T>(thread: Thread<T>, first: Wait): Thread<T> {
  try {
    let step = thread.next(yield first);
    while (!step.done) step = thread.next(yield step.value);
    return step.value;
  } finally {
    thread.return(undefined as T);
  }
}

export interface DeviceContext {
  options?: DeviceOptions;
  /** The ticks in one cycle of the clock that the device is on. */
  cycle: number;
  host?: DeviceHost;
}

/** One instance of a `DeviceType`: a module with registers, interrupt lines and perhaps a way onto the bus. */
export class Device extends Module {
  /**
   * Takes accesses, addressed from the device's base. Offsets with no register read as 0 and ignore writes. An access
   * acts at the simulation's time, so an initiator that runs ahead must synchronise first.
   */
  readonly socket: TargetSocket;
  /** Only a master has one. */
  readonly masterSocket: InitiatorSocket | undefined;
  readonly outputs: readonly InterruptLine[];
  readonly inputs: readonly InterruptInput[];
  readonly size: number;
  readonly cycle: number;
  readonly host: DeviceHost;
  /** @internal Only a restorable device has one. */
  readonly inventory: Inventory | undefined;

  /** Those that it has opened. */
  readonly disks: Disk[] = [];
  /** A display sets this. It gives what that shows now, or undefined while it is off, and changes nothing. */
  picture: (() => Picture | undefined) | undefined = undefined;

  private readonly port: MasterPort | undefined;
  private readonly hasByteLanes: boolean;
  private readonly registerBytes: number;
  private readonly registers = new Map<number, Register>();
  private inputHandler: (index: number, level: boolean) => void = () => {};
  private accessHandler: AccessHandler | undefined;
  private waitHandler: WaitHandler | undefined;
  /** Of the present transaction. */
  private waitCycles = 0;
  private resetHandler: (() => void) | undefined;
  private storeHandler: ((address: number, size: number, value: number) => boolean) | undefined;

  constructor(
    parent: Parent,
    name: string,
    type: AnyDeviceType,
    { options: given, cycle, host = NO_HOST }: DeviceContext,
  ) {
    super(parent, name);
    const options = resolveOptions(type, given);
    this.size = type.size;
    this.cycle = cycle;
    this.hasByteLanes = type.byteLanes ?? true;
    this.registerBytes = type.registerBytes ?? 4;
    this.outputs = outputsOf(type, options).map((output) => new InterruptLine(output));
    this.inputs = Array.from({ length: type.inputs ?? 0 }, (_, index) => {
      return new InterruptInput((level) => refuseAsync(this.inputHandler(index, level), "an input handler"));
    });
    const handlers = {
      transport: (payload: Payload, delay: number): number | Blocking<number> => {
        if (this.waitHandler !== undefined) {
          // An access that has no need to wait is answered at once, and so is welcome on any bus.
          const thread = this.serveAfterWaits(this.waitHandler, payload, delay);
          const step = thread.next();
          return step.done ? step.value : resumed(thread, step.value);
        }
        this.waitCycles = 0;
        this.serve(payload, false);
        return delay + this.waitCycles * cycle;
      },
      debug: (payload: Payload): number =>
        payload.command === "read" && this.serve(payload, true) ? payload.length : 0,
    };
    this.socket = new TargetSocket(this, "socket", handlers, { optional: true });
    this.port = type.master ? new MasterPort(this, cycle) : undefined;
    this.masterSocket = this.port?.socket;
    this.inventory = type.restorable === true ? new Inventory(this, this.port, host, options) : undefined;
    this.host = this.inventory?.host ?? host;
    refuseAsync(type.create(this, options), "create");
  }

  register(spec: RegisterSpec): Register {
    const { name, offset } = spec;
    const { registerBytes } = this;
    if (!Number.isInteger(offset / registerBytes) || offset < 0 || offset >= this.size) {
      throw new RangeError(
        `the offset of register ${name} must be a multiple of ${registerBytes} below ${this.size}, not ${offset}`,
      );
    }
    const other = this.registers.get(offset);
    if (other !== undefined) throw new RangeError(`registers ${other.name} and ${name} have the same offset`);
    const register = new Register(registerBytes === 1 ? { mask: 0xff, ...spec } : spec, this.hasByteLanes);
    this.registers.set(offset, register);
    this.inventory?.addRegister(register);
    return register;
  }

  /** After a read at an offset: the `stableUntil` of the register there. */
  stableUntil(offset: number): number {
    if (this.accessHandler !== undefined || this.waitHandler !== undefined) return 0;
    return this.registers.get(offset - (offset % this.registerBytes))?.stableUntil ?? Number.POSITIVE_INFINITY;
  }

  /**
   * Declares state that is in no register, and returns it. It is a plain object, an array or a typed array, and holds
   * only data. A restore refills it with copies, so reach what is inside through it each time.
   */
  keep<State extends object>(state: State): State;
  /** The same for state that has a smaller form. Neither function may change what `save` has returned. */
  keep<Saved>(save: () => Saved, restore: (saved: Saved) => void): void;
  keep(state: object, restore?: (saved: unknown) => void): object | undefined {
    const kept = restore === undefined ? keptInPlace(state) : { save: state as () => unknown, restore };
    this.inventory?.addKept(kept);
    return restore === undefined ? state : undefined;
  }

  override thread(name: string, body: (this: this) => Thread<unknown>, options?: ProcessOptions): Process {
    let hasBegun = false;
    const begin = (): Thread<unknown> => {
      hasBegun = true;
      return body.call(this);
    };
    const process = super.thread(name, begin, options);
    this.inventory?.addProcess({ process, hasBegun: () => hasBegun });
    return process;
  }

  override method(name: string, body: (this: this) => void, options?: ProcessOptions): Process {
    const process = super.method(name, body, options);
    this.inventory?.addProcess({ process, hasBegun: () => false });
    return process;
  }

  /** Takes the value of a `disk` option, and gives undefined for `none`. With `keepsWrites`, the file gets them when the run ends. */
  openDisk(file: string, keepsWrites = false): Disk | undefined {
    if (file === "none") return undefined;
    const image = this.host.openImage?.(file);
    if (image === undefined) throw new Error("its host cannot open a disk image");
    const disk = new Disk(file, image, keepsWrites);
    this.inventory?.addKept(disk);
    this.disks.push(disk);
    return disk;
  }

  /** One of the interrupt outputs that its type lists. */
  output(name: string): InterruptLine {
    const line = this.outputs.find((output) => output.name === name);
    if (line === undefined) throw new RangeError(`its type lists no interrupt output "${name}"`);
    return line;
  }

  /** Sets what takes every access, in place of registers. Its `cycles` are those from now to its end. A debugger cannot read such a device. */
  onAccess(handler: AccessHandler): void {
    this.accessHandler = handler;
  }

  /**
   * Sets what runs before each access, and before each word of a burst. The access acts as soon as that returns, with no
   * other process between. It can really wait only on a bus that allows that, such as a `CustomBus`.
   */
  beforeAccess(handler: WaitHandler): void {
    this.waitHandler = handler;
  }

  /** Sets what happens when an interrupt input changes. */
  onInput(handler: (index: number, level: boolean) => void): void {
    this.inputHandler = handler;
  }

  /** Sets what happens when the core to which it is private resets the chip. Without this, it keeps its state. */
  onReset(handler: () => void): void {
    this.resetHandler = handler;
  }

  /** Gives each register its reset value, and calls no `write`. */
  resetRegisters(): void {
    for (const register of this.registers.values()) register.value = register.resetValue;
  }

  reset(): void {
    refuseAsync(this.resetHandler?.(), "a reset handler");
  }

  /** For a flash controller: sets what happens when its core stores to a read-only memory. The handler returns whether it takes the store. */
  onStore(handler: (address: number, size: number, value: number) => boolean): void {
    this.storeHandler = handler;
  }

  offerStore(address: number, size: number, value: number): boolean {
    return this.storeHandler?.(address, size, value) === true;
  }

  event(name: string): SimEvent {
    const event = new SimEvent(this, name);
    this.inventory?.addEvent(event);
    return event;
  }

  /** An event that calls a function each time that it happens. */
  alarm(name: string, action: () => void): SimEvent {
    const event = this.event(name);
    this.method(name, action, { sensitive: [event], initialize: false });
    return event;
  }

  /** Moves an event to a time, or to now if that is past. A time out of reach, such as infinity, cancels it. */
  schedule(event: SimEvent, time: number): void {
    event.cancel();
    if (time <= Number.MAX_SAFE_INTEGER) event.notify(Math.max(time - this.now, 0));
  }

  /** A clock of its own, such as a timer's. */
  rate(hz: number): Rate {
    return new Rate(this.simulation, hz);
  }

  /** From a master's thread: fills `data` in one burst, and gives false on a bus error. */
  read(address: number, data: Uint8Array): Thread<boolean> {
    return this.transfer(new Payload(data).prepare("read", address));
  }

  write(address: number, data: Uint8Array): Thread<boolean> {
    return this.transfer(new Payload(data).prepare("write", address));
  }

  private transfer(payload: Payload): Thread<boolean> {
    if (this.port === undefined) throw new Error("only a device whose type has `master: true` can use the bus");
    return this.port.transfer(payload);
  }

  private *serveAfterWaits(handler: WaitHandler, payload: Payload, delay: number): Thread<number> {
    if (!this.accepts(payload) || payload.command === "ignore") return delay;
    const { address, data, length, command } = payload;
    const size = Math.min(length, 4);
    const width = Math.min(payload.streamingWidth ?? length, length);
    let cycles = 0;
    if (delay > 0) yield delay;
    for (let done = 0; done < length && payload.ok; done += size) {
      const word = new Payload(data.subarray(done, done + size)).prepare(command, address + (done % width));
      const value = command === "write" ? word.data.reduceRight((high, byte) => 256 * high + byte, 0) : undefined;
      const wait = handler(word.address, size, value);
      refuseAsync(wait, "the handler of beforeAccess");
      if (typeof wait?.[Symbol.iterator] !== "function")
        throw new TypeError("the handler of beforeAccess must be a generator");
      yield* wait;
      this.waitCycles = 0;
      this.serve(word, false);
      cycles = Math.max(cycles, this.waitCycles);
      payload.response = word.response;
    }
    return cycles * this.cycle;
  }

  /** Whether it is one aligned byte, halfword or word, or a burst of words. It sets the response. */
  private accepts(payload: Payload): boolean {
    const { address, length } = payload;
    const size = Math.min(length, 4);
    const width = Math.min(payload.streamingWidth ?? length, length);
    if (payload.byteEnables !== undefined) payload.response = "byte-enable-error";
    else if (size === 3 || length % size !== 0 || width % size !== 0) payload.response = "burst-error";
    else if (address % size !== 0 || address + width > this.size) payload.response = "address-error";
    else payload.response = "ok";
    return payload.ok;
  }

  /** Returns whether it has taken the access. */
  private serve(payload: Payload, isDebug: boolean): boolean {
    if (!this.accepts(payload)) return false;
    const { address, data, length, command } = payload;
    const size = Math.min(length, 4);
    const width = Math.min(payload.streamingWidth ?? length, length);
    if (this.accessHandler !== undefined) return !isDebug && this.handOver(this.accessHandler, payload, size, width);

    // A debugger sees each of the registers in a word.
    const step = isDebug ? Math.min(size, this.registerBytes) : size;
    for (let done = 0; done < length; done += step) {
      const offset = address + (done % width);
      const lane = offset % this.registerBytes;
      const register = this.registers.get(offset - lane);
      if (command === "read") {
        const lanes = ((-1 >>> (32 - 8 * size)) << (8 * lane)) >>> 0;
        const value = (register?.busRead(isDebug, lanes) ?? 0) >>> (8 * lane);
        for (let i = 0; i < step; i++) data[done + i] = value >>> (8 * i);
      } else if (command === "write") {
        let value = 0;
        for (let i = 0; i < size; i++) value |= data[done + i] << (8 * i);
        register?.busWrite(lane, size, value);
      }
    }
    return true;
  }

  private handOver(handler: AccessHandler, payload: Payload, size: number, width: number): boolean {
    const { address, data, length, command } = payload;
    for (let done = 0; done < length && payload.ok && command !== "ignore"; done += size) {
      let written = 0;
      for (let i = 0; i < size; i++) written |= data[done + i] << (8 * i);
      const { value, cycles } = handler(
        address + (done % width),
        size,
        command === "write" ? written >>> 0 : undefined,
      );
      // Each word's cycles count from the start of the burst.
      this.waitCycles = Math.max(this.waitCycles, cycles);
      if (value === undefined) payload.response = "generic-error";
      else if (command === "read") for (let i = 0; i < size; i++) data[done + i] = value >>> (8 * i);
    }
    return payload.ok;
  }
}
