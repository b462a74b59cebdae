import { KernelError } from "../errors.ts";

const COMMANDS = ["read", "write", "ignore"] as const;
const RESPONSES = [
  "incomplete",
  "ok",
  "generic-error",
  "address-error",
  "command-error",
  "burst-error",
  "byte-enable-error",
] as const;

export type Command = (typeof COMMANDS)[number];
export type ResponseStatus = (typeof RESPONSES)[number];

const enum CommandCode {
  Read,
  Write,
  Ignore,
}

const enum ResponseCode {
  Incomplete,
  Ok,
}

function codeOf(names: readonly string[], name: string): number {
  const code = names.indexOf(name);
  if (code < 0) throw new KernelError(`"${name}" is not one of ${names.join(", ")}`);
  return code;
}

/** Up to this length a loop beats making a view and copying it. */
const SHORT_COPY = 32;

function copy(from: Uint8Array, fromStart: number, to: Uint8Array, toStart: number, length: number): void {
  if (length !== 4) {
    copyAny(from, fromStart, to, toStart, length);
    return;
  }
  // Most transactions are one word, and V8 checks both arrays again on each pass of a loop.
  to[toStart] = from[fromStart];
  to[toStart + 1] = from[fromStart + 1];
  to[toStart + 2] = from[fromStart + 2];
  to[toStart + 3] = from[fromStart + 3];
}

function copyAny(from: Uint8Array, fromStart: number, to: Uint8Array, toStart: number, length: number): void {
  if (length > SHORT_COPY) to.set(from.subarray(fromStart, fromStart + length), toStart);
  else for (let i = 0; i < length; i++) to[toStart + i] = from[fromStart + i];
}

/** The generic payload of TLM-2.0. An initiator may reuse one, and must then set `response` back to `incomplete`. */
export class Payload {
  /** A whole number below 2^53. An interconnect may change it on the way. */
  address = 0;
  data: Uint8Array;
  /** How many bytes of `data` take part. */
  length = 0;
  /** A byte takes part only if its entry here is not 0. The pattern repeats if it is shorter than the data. */
  byteEnables: Uint8Array | undefined = undefined;
  /** The address starts again after this many bytes. Undefined, or `length` or more, means that it does not. */
  streamingWidth: number | undefined = undefined;
  /** A target's hint that it would grant direct access. */
  dmiAllowed = false;

  /** Indices into `COMMANDS` and `RESPONSES`. V8 stores a number with less ado than a string. */
  private commandCode: CommandCode = CommandCode.Ignore;
  private responseCode: ResponseCode = ResponseCode.Incomplete;
  private extensions: Map<unknown, object> | undefined = undefined;

  /** Takes the buffer, or its size. */
  constructor(data: Uint8Array | number = 4) {
    this.data = typeof data === "number" ? new Uint8Array(data) : data;
    this.length = this.data.length;
  }

  get command(): Command {
    return COMMANDS[this.commandCode];
  }

  set command(command: Command) {
    this.commandCode = codeOf(COMMANDS, command);
  }

  get response(): ResponseStatus {
    return RESPONSES[this.responseCode];
  }

  set response(response: ResponseStatus) {
    this.responseCode = response === "ok" ? ResponseCode.Ok : codeOf(RESPONSES, response);
  }

  get ok(): boolean {
    return this.responseCode === ResponseCode.Ok;
  }

  /** Makes it ready for another transaction, with the same buffer, byte enables and streaming width. */
  prepare(command: Command, address: number, length = this.data.length): this {
    if (command === "read") this.commandCode = CommandCode.Read;
    else if (command === "write") this.commandCode = CommandCode.Write;
    else this.command = command;
    this.address = address;
    this.length = length;
    this.responseCode = ResponseCode.Incomplete;
    this.dmiAllowed = false;
    return this;
  }

  /**
   * For a target: carries out the command on `memory` at `offset`, with byte enables and streaming, and sets the
   * response. A transaction that does not fit changes nothing.
   */
  applyTo(memory: Uint8Array, offset = this.address): void {
    const { data, length, commandCode } = this;
    const isPlain = this.byteEnables === undefined && this.streamingWidth === undefined;
    if (!(isPlain && length > 0 && length <= data.length && offset >= 0 && offset + length <= memory.length)) {
      this.response = this.applyByteByByte(memory, offset);
      return;
    }
    if (commandCode === CommandCode.Read) copy(memory, offset, data, 0, length);
    else if (commandCode === CommandCode.Write) copy(data, 0, memory, offset, length);
    this.responseCode = ResponseCode.Ok;
  }

  /** An extension is any object, and is found again by its class. */
  setExtension(extension: object): void {
    this.extensions ??= new Map();
    this.extensions.set(extension.constructor, extension);
  }

  getExtension<T extends object>(kind: abstract new (...args: never[]) => T): T | undefined {
    return this.extensions?.get(kind) as T | undefined;
  }

  clearExtension(kind: abstract new (...args: never[]) => object): void {
    this.extensions?.delete(kind);
  }

  private applyByteByByte(memory: Uint8Array, offset: number): ResponseStatus {
    const { data, length, byteEnables, command } = this;
    const width = Math.min(this.streamingWidth ?? length, length);
    if (length > data.length || !(width >= 1)) return "burst-error";
    if (!(offset >= 0 && offset + width <= memory.length)) return "address-error";
    if (byteEnables?.length === 0) return "byte-enable-error";
    for (let i = 0; i < length; i++) {
      if (byteEnables?.[i % byteEnables.length] === 0) continue;
      if (command === "read") data[i] = memory[offset + (i % width)];
      else if (command === "write") memory[offset + (i % width)] = data[i];
    }
    return "ok";
  }
}
