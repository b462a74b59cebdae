import type { Transaction } from "@tandemsim/devices";
import { Exchange } from "../exchange.ts";

/** What a core asks a user's interconnect to carry. */
export interface Request {
  readonly command: Transaction["command"];
  readonly address: number;
  readonly length: number;
  /** For a device: what is to be written, or 0. Undefined for shared memory, which the core has accessed already. */
  readonly value?: number;
}

export interface Answer {
  readonly tick: number;
  /** What was read, or undefined if the access failed. */
  readonly value: number | undefined;
}

const COMMANDS = ["read", "write", "swap"] as const;

const enum Word {
  /** The index of the core whose request the hub has yet to take, plus one. */
  Core,
  Tick,
  Command,
  Address,
  Length,
  /** -1 stands for undefined, here and in an answer. */
  Value,
  /** The latest tick at which a core has ended. */
  End,
  /** For each core: the tick of its answer plus one, or 0, and the value. */
  Answers,
}

/**
 * Where cores leave their requests for the hub, and find the answers. It follows the `Exchange` in that one's buffer, and is
 * used only in turn. The hub has the turn after each request, so one place will do for those.
 */
export class Requests {
  private readonly words: Float64Array;

  constructor(buffer: SharedArrayBuffer) {
    this.words = new Float64Array(buffer, Exchange.BYTES);
  }

  static bytesFor(cores: number): number {
    return 8 * (Word.Answers + 2 * cores);
  }

  get end(): number {
    return this.words[Word.End];
  }

  noteEnd(tick: number): void {
    this.words[Word.End] = Math.max(this.end, tick);
  }

  post(core: number, tick: number, { command, address, length, value }: Request): void {
    this.words.set([core + 1, tick, COMMANDS.indexOf(command), address, length, value ?? -1]);
  }

  take(): (Request & { core: number; tick: number }) | undefined {
    const { words } = this;
    if (words[Word.Core] === 0) return undefined;
    const core = words[Word.Core] - 1;
    words[Word.Core] = 0;
    return {
      core,
      tick: words[Word.Tick],
      command: COMMANDS[words[Word.Command]],
      address: words[Word.Address],
      length: words[Word.Length],
      value: this.valueAt(Word.Value),
    };
  }

  answer(core: number, { tick, value }: Answer): void {
    this.words[Word.Answers + 2 * core] = tick + 1;
    this.words[Word.Answers + 2 * core + 1] = value ?? -1;
  }

  takeAnswer(core: number): Answer | undefined {
    const at = Word.Answers + 2 * core;
    const tick = this.words[at] - 1;
    if (tick < 0) return undefined;
    this.words[at] = 0;
    return { tick, value: this.valueAt(at + 1) };
  }

  private valueAt(word: number): number | undefined {
    return this.words[word] < 0 ? undefined : this.words[word];
  }
}
