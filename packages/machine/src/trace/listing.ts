import type { ObservedInstruction, SymbolTable, Tracing } from "@tandemsim/cpu";
import { hexDigits } from "./events.ts";
import { MAX_ADDRESSES } from "./profiler.ts";

/** A core's instructions as text. Finding a symbol is slow, so each is kept for as long as its bits stay the same. */
export class Listing {
  private readonly known = new Map<
    number,
    { word: number; context?: number; previous: number | undefined; text: string }
  >();
  private last = { end: -1, word: 0 };

  constructor(
    private readonly tracing: Tracing,
    private readonly symbols: SymbolTable,
  ) {}

  textOf(instruction: Readonly<ObservedInstruction>): string {
    const { known, last, symbols } = this;
    const { address, word, context, length } = instruction;
    const previous = last.end === address ? last.word : undefined;
    const key = address + (length === 2 ? 1 : 0);
    this.last = { end: address + length, word };
    const entry = known.get(key);
    if (entry?.word === word && entry.context === context && entry.previous === previous) return entry.text;

    const statement = this.tracing.disassemble(instruction, symbols, previous);
    const place = (symbols.describe(address) ?? "-").padEnd(24);
    const text = `${hexDigits(address)} ${place} ${hexDigits(word, 2 * length).padEnd(8)} ${statement}`;
    if (known.size >= MAX_ADDRESSES) known.clear();
    known.set(key, { word, context, previous, text });
    return text;
  }
}
