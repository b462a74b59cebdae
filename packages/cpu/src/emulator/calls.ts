import type { CoreInside } from "../options.ts";
import { wholePhysicalRanges } from "../paging/virtual-range.ts";
import type { CoreParts } from "../parts.ts";
import type { CallingConvention, Introspection } from "../state/introspection.ts";
import type { Control, EmulatorStop } from "./control.ts";
import { RETURN_ADDRESS } from "./dispatcher.ts";
import { checkWord } from "./registers.ts";

/**
 * A word, or as a bigint an integer of 64 bits. Bytes and text are copied to the stack, and the function gets their address. Text
 * is UTF-8 with a zero after it. What the function writes into bytes is copied back.
 */
export type CallArgument = number | bigint | Uint8Array | string;

/** The core has stopped before a function that the host has called could return. It stays as it is, to be looked at. */
export class CallStopped extends Error {
  override readonly name = "CallStopped";

  constructor(
    message: string,
    readonly reason: EmulatorStop,
  ) {
    super(message);
  }
}

/** The bytes that have been copied to the stack. */
export type Buffers = readonly { readonly address: number; readonly bytes: Uint8Array }[];

/** Passes arguments and results between the host and the guest's functions. */
export class Calls {
  private readonly parts: CoreParts;
  private readonly introspection: Introspection | undefined;

  constructor(
    { parts, introspection }: CoreInside,
    private readonly control: Control,
    private readonly typeName: string,
  ) {
    this.parts = parts;
    this.introspection = introspection;
  }

  /** The key that a jump to a pointer leads to. */
  keyOf(pointer: number): number {
    const state = this.introspection?.calls?.interworks ? pointer : this.control.key;
    return this.parts.decoder.keyOf((pointer & ~1) | (state & 1));
  }

  /** Does what start-up code would do for the functions of a program that has just been loaded. */
  prepare(addressOf: (symbol: string) => number | undefined): void {
    const { register = 0, symbol } = this.introspection?.calls?.globalPointer ?? {};
    const address = symbol === undefined ? undefined : addressOf(symbol);
    if (address !== undefined) this.parts.cpu.state[register] = address;
  }

  /** Sets the registers and the stack as a caller would, but for the PC. No register changes if it throws. */
  pass(given: readonly CallArgument[]): Buffers {
    if (!Array.isArray(given)) throw new TypeError("the arguments of a call must be in an array");
    const { stackPointer, firstArgument, returnAddress, calls } = this.convention;
    const { argumentRegisters, alignsPairs, stackAlignment } = calls;
    const { state } = this.parts.cpu;
    const buffers: Buffers[number][] = [];
    const words: number[] = [];
    let top = state[stackPointer];
    const push = (bytes: Uint8Array): number => {
      top = (top - bytes.length) & -stackAlignment;
      this.onStack(top, bytes.length, (address, start, end) =>
        this.parts.space.copyIn(address, bytes.subarray(start, end)),
      );
      return top;
    };
    for (const [index, argument] of given.entries()) {
      if (typeof argument === "string") words.push(push(Buffer.from(`${argument}\0`)));
      else if (argument instanceof Uint8Array) {
        words.push(push(argument));
        buffers.push({ address: top, bytes: argument });
      } else if (typeof argument === "bigint") {
        if (argument < -(2n ** 63n) || argument >= 2n ** 64n)
          throw new RangeError(`argument ${index + 1} has more than 64 bits`);
        if (words.length % 2 === 1 && (alignsPairs || words.length >= argumentRegisters)) words.push(0);
        words.push(Number(BigInt.asIntN(32, argument)), Number(BigInt.asIntN(32, argument >> 32n)));
      } else words.push(checkWord(argument, `argument ${index + 1}`));
    }
    if (words.length > argumentRegisters) push(new Uint8Array(Int32Array.from(words.slice(argumentRegisters)).buffer));
    for (let index = 0; index < Math.min(words.length, argumentRegisters); index++)
      state[firstArgument + index] = words[index];
    state[stackPointer] = top & -stackAlignment;
    // A Cortex-M returns only to an odd address, and every other core drops that bit.
    state[returnAddress] = RETURN_ADDRESS | 1;
    return buffers;
  }

  copyBack(buffers: Buffers): void {
    for (const { address, bytes } of buffers) this.readStack(address, bytes);
  }

  /** At a function's first instruction, a word of its arguments. When it has returned, a word of its result. */
  argument(index: number): number {
    const { stackPointer, firstArgument, calls } = this.convention;
    const { state } = this.parts.cpu;
    if (!Number.isInteger(index) || index < 0) throw new RangeError(`there is no argument ${index}`);
    this.control.look();
    if (index < calls.argumentRegisters) return state[firstArgument + index] >>> 0;
    const bytes = Buffer.alloc(4);
    this.readStack(state[stackPointer] + 4 * (index - calls.argumentRegisters), bytes);
    return bytes.readUInt32LE();
  }

  returnToCaller(result: number | bigint | undefined): void {
    const { firstArgument, returnAddress } = this.convention;
    const { state } = this.parts.cpu;
    this.control.change();
    if (typeof result === "bigint") {
      state[firstArgument] = Number(BigInt.asIntN(32, result));
      state[firstArgument + 1] = Number(BigInt.asIntN(32, result >> 32n));
    } else if (result !== undefined) state[firstArgument] = checkWord(result, "a result");
    this.control.goTo(this.keyOf(state[returnAddress]));
  }

  private get convention(): Introspection & { calls: CallingConvention } {
    if (this.introspection?.calls !== undefined)
      return this.introspection as Introspection & { calls: CallingConvention };
    throw new RangeError(`the core type ${this.typeName} does not say how its functions are called`);
  }

  private readStack(address: number, bytes: Uint8Array): void {
    this.onStack(address, bytes.length, (at, start, end) =>
      this.parts.space.copyOut(at, end - start, bytes.subarray(start, end)),
    );
  }

  /** The stack pointer is a virtual address. `copy` gets each physical piece, with its bounds among the bytes. */
  private onStack(address: number, length: number, copy: (address: number, start: number, end: number) => void): void {
    const { paging } = this.parts;
    try {
      if (paging?.mmu.isOn !== true) copy(address >>> 0, 0, length);
      else {
        const pieces = wholePhysicalRanges({ physicalAddressOf: (at) => paging.peek(at) }, address >>> 0, length);
        for (const { base, size, start } of pieces) copy(base, start, start + size);
      }
    } catch (error) {
      throw error instanceof RangeError
        ? new RangeError(`the stack cannot hold the arguments: ${error.message}`)
        : error;
    }
  }
}
